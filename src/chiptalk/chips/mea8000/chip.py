"""The MEA8000 behind the interface that every chip has."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.columns import Column, Fields
from chiptalk.chips.common.evidence import JUDGED_BYTES, smoothness_bits
from chiptalk.chips.common.settings import (
    Choice,
    Count,
    Settings,
    Value,
    clock_and_rate,
    clock_setting,
    model_setting,
    rate_setting,
)
from chiptalk.chips.mea8000.faults import overload_faults, pitch_faults, without_clipping
from chiptalk.chips.mea8000.files import MOST_FRAMES, SpeechFile, read_files, write_files
from chiptalk.chips.mea8000.playing import CORES, OVERSAMPLING, corrected, file_lengths, play, through_dac
from chiptalk.chips.mea8000.rom import Philips
from chiptalk.chips.mea8000.rows import FRAME_COLUMNS, HEADER_COLUMNS, files_of, named_rows
from chiptalk.chips.mea8000.tables import (
    AMPL,
    CYCLES_PER_SAMPLE,
    FRAME_BYTES,
    MASKS,
    NOMINAL_RATE,
    PITCH_FACTOR,
    faded,
    pack,
)
from chiptalk.support.errors import OptionError, warn

if TYPE_CHECKING:
    from chiptalk.chips.common.device import Device
    from chiptalk.chips.common.editor import Editor
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track

RATES = (NOMINAL_RATE, 1_000, 48_000)  # the default, the lowest and the highest
HEADER_BITS = 16  # the evidence of a length that is right
SETTINGS = (
    clock_setting(*(CYCLES_PER_SAMPLE * rate for rate in RATES)),
    rate_setting(*RATES),
    model_setting(*CORES),
    Choice(
        "ending",
        "How a speech file ends: after its last frame, before a stored dummy frame, or with SLOW STOP's fade.",
        "stop",
        ("stop", "dummy", "slow"),
    ),
    Count(
        "start_pitch", "The data is bare frames with no header, and this is its pitch byte, such as 0x3C.", 0, 0, 255
    ),
)


@dataclass(frozen=True)
class Mea8000(Chip):
    def reconcile(self, given: dict[str, Value]) -> dict[str, Value]:
        return clock_and_rate(given, CYCLES_PER_SAMPLE)

    def sample_rate(self, settings: Settings) -> float:
        return float(settings["rate"])

    def render(self, data: bytes, settings: Settings) -> NDArray[np.int16]:
        return play(*_playable(data, settings))

    def signal(self, data: bytes, settings: Settings, name: str) -> tuple[NDArray[np.int16], float]:
        dac = through_dac(*_playable(data, settings))
        return dac if name == "dac" else corrected(dac), OVERSAMPLING * self.sample_rate(settings)

    def sample_count(self, data: bytes, settings: Settings) -> int:
        return sum(file_lengths(_read(data, settings)[0], str(settings["ending"])))

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        from chiptalk.chips.mea8000.frames import list_frames

        files, rate = _read(data, settings)[0], self.sample_rate(settings)
        return list_frames(files, rate, str(settings["model"]), str(settings["ending"]))

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        (files, faults), ending = _read(data, settings), str(settings["ending"])
        return faults + pitch_faults(files, ending) + overload_faults(files, str(settings["model"]), ending)

    def repaired(self, data: bytes, settings: Settings) -> bytes:
        if not self.faults(data, settings) or not (
            files := [each for each in _read(data, settings)[0] if len(each.rows)]
        ):
            return data
        files = without_clipping(files, str(settings["model"]), str(settings["ending"]))
        return self.from_rows(named_rows(files, True), settings)

    def editor(self, settings: Settings) -> Editor:
        from chiptalk.chips.mea8000.editor import MeaEditor

        return MeaEditor(self, settings)

    def columns(self, settings: Settings) -> Sequence[Column]:
        return FRAME_COLUMNS if settings["start_pitch"] else [*HEADER_COLUMNS, *FRAME_COLUMNS]

    def rows(self, data: bytes, settings: Settings) -> list[Fields]:
        return named_rows(_read(data, settings)[0], not settings["start_pitch"])

    def from_rows(self, rows: Sequence[Fields], settings: Settings) -> bytes:
        files = files_of(rows, int(settings["start_pitch"]))
        return pack(files[0].rows) if settings["start_pitch"] else write_files(files)

    def evidence(self, data: bytes, settings: Settings) -> float:
        files, faults = _read(data, settings)
        if not files:
            return 0
        rows = np.vstack([file.rows for file in files[:JUDGED_BYTES]])[: JUDGED_BYTES // FRAME_BYTES, : AMPL + 1]
        rows = rows[rows[:, AMPL] > 0]  # silent frames may hold anything
        form = -HEADER_BITS if faults else 0 if settings["start_pitch"] else HEADER_BITS
        return smoothness_bits(rows, (MASKS[: AMPL + 1] + 1).tolist()) + form

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.mea8000.encoder import encode
        from chiptalk.track.track import Prosody

        if track.pitch_is_exact and settings["model"] == "mame":  # a note must be in tune where it will be heard
            track = track.spoken_with(Prosody(pitch=12 * math.log2(PITCH_FACTOR)))
        has_dummy, start_pitch = settings["ending"] == "dummy", int(settings["start_pitch"])
        files = encode(track, self.sample_rate(settings), goal, has_dummy, start_pitch)
        data = _written(files, "stop", settings)
        assert data is not None
        return data, settings

    def pitches(self, settings: Settings) -> NDArray[np.float64]:
        from chiptalk.chips.mea8000.fit.guess import HIGHEST_PITCH, LOWEST_PITCH

        hz_per_unit = 1 if settings["model"] == "mame" else PITCH_FACTOR
        return np.arange(LOWEST_PITCH, HIGHEST_PITCH + 1) * hz_per_unit * self.sample_rate(settings) / NOMINAL_RATE

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        if other != self or other_settings["rate"] != settings["rate"]:
            return None
        if dict(settings, model="") == dict(other_settings, model=""):
            return data
        return _written(_playable(data, settings)[0], str(settings["ending"]), other_settings)

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.mea8000.device import Mea8000Device

        if rom is not None or settings["ending"] != "stop" or settings["start_pitch"]:
            raise OptionError("An MEA8000 has no ROM, ending or starting pitch of its own: the host sends everything.")
        return Mea8000Device(float(settings["clock"]), str(settings["model"]))


def _read(data: bytes, settings: Settings) -> tuple[list[SpeechFile], list[Fault]]:
    files, faults = read_files(data, int(settings["start_pitch"]))
    return files, list({fault.kind: fault for fault in reversed(faults)}.values())[::-1]


def _playable(data: bytes, settings: Settings) -> tuple[list[SpeechFile], str, str]:
    """The files, the model and the ending. Damage is warned of, since the sound alone would not tell its cause."""
    (files, faults), ending = _read(data, settings), str(settings["ending"])
    for fault in faults + pitch_faults(files, ending):
        warn(fault.message)
    return files, str(settings["model"]), ending


def _written(files: list[SpeechFile], ending: str, settings: Settings) -> bytes | None:
    """The files, which have that ending, in the form that the settings ask for, if they can take it."""
    if ending == "dummy":
        files = [replace(file, rows=file.rows[:-1]) for file in files]
    if settings["ending"] == "dummy":
        files = [replace(file, rows=np.vstack([file.rows, faded(file.rows[-1:])])) for file in files]
    if settings["start_pitch"]:
        return pack(files[0].rows) if [file.pitch_byte for file in files] == [settings["start_pitch"]] else None
    return write_files(files) if all(len(file.rows) <= MOST_FRAMES for file in files) else None


MEA8000 = Mea8000(
    "mea8000",
    "Philips formant",
    "Thomson, Amstrad CPC, Oric and Apple II add-ons",
    ("mea",),
    SETTINGS,
    suffix=".mea",
    indexes=(Philips,),
    readings=({}, {"start_pitch": 0x3C}),
    signals=("dac", "dac-corrected"),
)

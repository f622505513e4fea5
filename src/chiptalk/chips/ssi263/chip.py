"""The SSI 263 behind the interface that every chip has."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.columns import Column, Fields, code_in
from chiptalk.chips.common.evidence import JUDGED_BYTES, smoothness_bits
from chiptalk.chips.common.settings import LAYOUT_HELP, Choice, Settings, Switch, clock_setting
from chiptalk.chips.ssi263 import notation
from chiptalk.chips.ssi263.core import Core
from chiptalk.chips.ssi263.end_marks import END_MARK, marked_phrases
from chiptalk.chips.ssi263.rows import (
    GLIDING,
    IMMEDIATE,
    PAUSE,
    POWER_DOWN,
    RECORD_BYTES,
    Registers,
    nominal,
    records_of,
    rows_of,
    with_immediate_pitch,
    with_pitch,
)
from chiptalk.chips.ssi263.tables import CODES, CYCLES_PER_SAMPLE, FRAME_CYCLES, OTHER_SPELLINGS, PHONEMES
from chiptalk.support.errors import InputError, OptionError, warn

if TYPE_CHECKING:
    from chiptalk.chips.common.device import Device
    from chiptalk.chips.common.editor import Editor
    from chiptalk.search.goal import Goal
    from chiptalk.track.track import Track

MOST_SAMPLES = 1 << 28  # over an hour
HIGHEST_SUNG = 4096 - 127  # of the pitch's count, which is near 1 kHz
USUAL_FILTER = 0xD0  # FF is seldom below this in speech
NOMINAL_RECORDS = np.frombuffer(records_of(map(nominal, range(256))), np.uint8).reshape(-1, RECORD_BYTES)
COLUMNS = [
    Column("phoneme", len(PHONEMES) - 1, tuple(phoneme.symbol for phoneme in PHONEMES)),
    *map(Column, Registers._fields[1:], notation.HIGHEST.values()),
]
SETTINGS = (
    clock_setting(1_000_000, 250_000, 4_000_000),
    Switch("div2", "The DIV2 pin is high, which halves the clock."),
    Choice("layout", LAYOUT_HELP, "records", ("records", "reversed", "phonemes")),
    Choice(
        "mode",
        "3 glides between 64 pitches; 2 goes at once to any of 4096, as singing needs.",
        GLIDING,
        (GLIDING, IMMEDIATE),
    ),
)


@dataclass(frozen=True)
class PhonemeFrame(Frame):
    """`kind` is voiced, unvoiced, mixed, closure or silent."""

    name: str
    example: str
    pitch_hz: float  # where it glides to
    filter_hz: float  # the filter clock
    codes: dict[str, int]

    def cells(self) -> dict[str, str]:
        row = notation.write_rows([Registers(**self.codes)]).splitlines()[1]
        more = {"ms": f"{1000 * self.seconds:.1f}", notation.HEADING: row, "pitch Hz": f"{self.pitch_hz:.1f}"}
        return super().cells() | more | {"as in": self.example}


@dataclass(frozen=True)
class Ssi263(Chip):
    def sample_rate(self, settings: Settings) -> float:
        return _inner_clock(settings) / CYCLES_PER_SAMPLE

    def render(self, data: bytes, settings: Settings) -> NDArray[np.int16]:
        samples = np.empty(self.sample_count(data, settings), np.int16)
        for fault in _faults_of_form(data, settings):
            warn(fault.message)
        Core().play(_records(data, settings).tobytes(), samples, int(settings["mode"]))
        return samples

    def sample_count(self, data: bytes, settings: Settings) -> int:
        records = _records(data, settings)
        units = np.sum((16 - (records[:, 2] >> 4)) * (4 - (records[:, 0] >> 6)), dtype=np.int64)
        if (count := int(units) * FRAME_CYCLES // CYCLES_PER_SAMPLE) > MOST_SAMPLES:
            raise _too_long()
        return count

    def frames(self, data: bytes, settings: Settings) -> list[Frame]:
        frames: list[Frame] = []
        clock, cycles = _inner_clock(settings), 0
        for row in _rows(data, settings):
            phoneme = PHONEMES[row.phoneme]
            kind = ("silent", "voiced", "unvoiced", "mixed")[(phoneme.voice > 0) + 2 * (phoneme.noise > 0)]
            frames.append(
                PhonemeFrame(
                    start=cycles / clock,
                    seconds=row.cycles / clock,
                    kind="silent" if not row.amplitude else "closure" if "c" in phoneme.flags else kind,
                    bits=8 * _row_bytes(settings),
                    name=phoneme.symbol,
                    example=phoneme.example,
                    pitch_hz=clock / row.period(int(settings["mode"])),
                    filter_hz=clock / (2 * (256 - row.filter)),
                    codes=row._asdict(),
                )
            )
            cycles += row.cycles
        return frames

    def faults(self, data: bytes, settings: Settings) -> list[Fault]:
        faults, records = _faults_of_form(data, settings), _records(data, settings)
        if len(records) and (last := Registers.of(records[-1].tobytes())).phoneme != PAUSE and last.amplitude:
            message = "It does not end with PA, so the last phoneme goes on sounding."
            faults.append(Fault("no-pause", f"{message} `convert --repair` adds one."))
        return faults

    def repaired(self, data: bytes, settings: Settings) -> bytes:
        if not self.faults(data, settings) or not _rows(data, settings):
            return data
        return b"".join(
            _laid_out(_closed(_rows(speech, settings), settings), settings) + marks
            for speech, marks in marked_phrases(data, _row_bytes(settings))
        )

    def editor(self, settings: Settings) -> Editor:
        from chiptalk.chips.ssi263.editor import RowEditor

        return RowEditor(self, settings)

    def columns(self, settings: Settings) -> Sequence[Column]:
        return COLUMNS[:2] if _row_bytes(settings) == 1 else COLUMNS

    def rows(self, data: bytes, settings: Settings) -> list[Fields]:
        return [row._asdict() for row in _rows(data, settings)]

    def from_rows(self, rows: Sequence[Fields], settings: Settings) -> bytes:
        names = [column.name for column in self.columns(settings)]
        full = [Registers(*(code_in(rows, at, name) for name in names)) for at in range(len(rows))]
        return _laid_out([nominal(row.record[0]) for row in full] if _row_bytes(settings) == 1 else full, settings)

    def evidence(self, data: bytes, settings: Settings) -> float:
        """Bare phonemes can be any bytes at all, so only their closing pause tells."""
        records = _records(data[:JUDGED_BYTES], settings)
        if _row_bytes(settings) == 1:
            speech = data.removesuffix(END_MARK)
            return 5 if speech and speech[-1] % 64 == PAUSE else 0
        usual = np.count_nonzero((records[:, 4] >= USUAL_FILTER) & (records[:, 3] < POWER_DOWN))
        fields = np.column_stack([records[:, 1] >> 3, records[:, 2] >> 4, records[:, 3] & 15, records[:, 4]])
        return smoothness_bits(fields, [32, 16, 16, 256]) + 3.4 * usual - 8 * (len(records) - usual)

    def symbol_codes(self, settings: Settings) -> Mapping[str, int]:
        return CODES | {other: CODES[symbol] for other, symbol in OTHER_SPELLINGS.items()}

    def encode(self, track: Track, settings: Settings, goal: Goal) -> tuple[bytes, Settings]:
        from chiptalk.chips.ssi263.encoder import encode
        from chiptalk.chips.ssi263.spelling import spell

        if track.seconds * self.sample_rate(settings) > 0.9 * MOST_SAMPLES:
            raise _too_long()
        if _row_bytes(settings) == 1 and (goal.gain or track.pitch_is_exact):
            raise OptionError("Bare phonemes have a fixed level and pitch. Leave out --layout phonemes.")
        clock, size, mode = _inner_clock(settings), _row_bytes(settings), int(settings["mode"])
        rows = (
            spell(track, clock, goal, size, mode)
            if track.phones
            else _in_mode(encode(track, clock, goal, size), GLIDING, mode)
        )
        if size == 1:  # a program would take LB at its shortest for an end mark
            rows = [row._replace(phoneme=CODES["L"]) if row.record[:1] == END_MARK else row for row in rows]
        return _laid_out(rows, settings), settings

    def pitches(self, settings: Settings) -> NDArray[np.float64]:
        counts = np.arange(0, HIGHEST_SUNG, 1 if settings["mode"] == IMMEDIATE else 64)
        periods = np.array([Registers(0).pitch_cycles]) if _row_bytes(settings) == 1 else 8 * (4096 - counts)
        return _inner_clock(settings) / periods

    def for_singing(self, settings: Settings, fixed: Collection[str]) -> Settings:
        return settings if "mode" in fixed or _row_bytes(settings) == 1 else {**settings, "mode": IMMEDIATE}

    def recode(self, data: bytes, settings: Settings, other: Chip, other_settings: Settings) -> bytes | None:
        """Rows mean the same at any clock. As bare phonemes they lose their other registers."""
        if other != self:
            return None
        if all(other_settings[name] == settings[name] for name in ("layout", "mode")):
            return data
        mode, other_mode = int(settings["mode"]), int(other_settings["mode"])
        return b"".join(
            _laid_out(_in_mode(_rows(speech, settings), mode, other_mode), other_settings) + marks
            for speech, marks in marked_phrases(data, _row_bytes(settings))
        )

    def from_symbols(self, text: str, alphabet: str, settings: Settings) -> bytes:
        return _laid_out(notation.rows_of_names(text), settings)

    def holds_notation(self, text: str) -> bool:
        return notation.holds_rows(text)

    def from_notation(self, text: str, label: str, settings: Settings) -> list[tuple[str | None, bytes]]:
        return [(name, _marked_out(lines, settings)) for name, lines in notation.read_rows(text, label)]

    def as_notation(self, data: bytes, settings: Settings) -> str:
        lines: list[Registers | None] = []
        for speech, marks in marked_phrases(data, _row_bytes(settings)):
            lines += [*_rows(speech, settings), *(None for _ in marks)]
        return notation.write_rows(lines)

    def device(self, settings: Settings, rom: bytes | None) -> Device:
        from chiptalk.chips.ssi263.device import Ssi263Device

        if rom is not None or settings["layout"] != "records" or settings["mode"] != GLIDING:
            raise OptionError("An SSI 263 has no ROM, layout or fixed mode: the host writes each register.")
        return Ssi263Device(float(settings["clock"]), bool(settings["div2"]))


def _in_mode(rows: list[Registers], mode: int, wanted: int) -> list[Registers]:
    """With the pitches that they had."""
    if mode == wanted:
        return rows
    retuned = with_immediate_pitch if wanted == IMMEDIATE else with_pitch
    return [retuned(row._replace(slope=7), row.period(mode)) for row in rows]


def _inner_clock(settings: Settings) -> float:
    return float(settings["clock"]) / (1 + bool(settings["div2"]))


def _row_bytes(settings: Settings) -> int:
    return 1 if settings["layout"] == "phonemes" else RECORD_BYTES


def _unmarked(data: bytes, settings: Settings) -> bytes:
    return b"".join(speech for speech, _ in marked_phrases(data, _row_bytes(settings)))


def _records(data: bytes, settings: Settings) -> NDArray[np.uint8]:
    """The whole ones, with DP first, and without end marks."""
    size = _row_bytes(settings)
    if len(data) // size * FRAME_CYCLES // CYCLES_PER_SAMPLE > MOST_SAMPLES:
        raise _too_long()
    data = _unmarked(data, settings)
    whole = np.frombuffer(data, np.uint8, len(data) // size * size)
    if size == 1:
        return NOMINAL_RECORDS[whole]
    return whole.reshape(-1, size)[:, :: -1 if settings["layout"] == "reversed" else 1]


def _rows(data: bytes, settings: Settings) -> list[Registers]:
    return rows_of(_records(data, settings).tobytes())


def _laid_out(rows: list[Registers], settings: Settings) -> bytes:
    if settings["layout"] == "phonemes":
        if any(row != nominal(row.record[0]) for row in rows):
            warn("As bare phonemes, the rows lose their pitch, rate, amplitude, articulation and filter.")
        data = records_of(rows)[::RECORD_BYTES]
        if _unmarked(data, settings) == data:
            return data
        warn("As a bare phoneme, LB.3 would be taken for an end mark. It is written as LB.2, which is a frame longer.")
        return data.replace(END_MARK, Registers(CODES["LB"], duration=2).record[:1])
    return b"".join(row.record[:: -1 if settings["layout"] == "reversed" else 1] for row in rows)


def _marked_out(lines: list[Registers | None], settings: Settings) -> bytes:
    """Rows, with an end mark for each None among them."""
    data = bytearray()
    for are_marks, run in groupby(lines, lambda line: line is None):
        items = list(run)
        data += END_MARK * len(items) if are_marks else _laid_out([row for row in items if row], settings)
    return bytes(data)


def _closed(rows: list[Registers], settings: Settings) -> list[Registers]:
    """With a pause after them, if the last one would go on sounding."""
    if not rows or rows[-1].phoneme == PAUSE or not rows[-1].amplitude:
        return rows
    return [*rows, nominal(PAUSE) if _row_bytes(settings) == 1 else rows[-1]._replace(phoneme=PAUSE, duration=0)]


def _faults_of_form(data: bytes, settings: Settings) -> list[Fault]:
    faults, spare = [], len(_unmarked(data, settings)) % _row_bytes(settings)
    if spare:
        message = (
            f"The record at offset {len(data) - spare} has only {spare} of its {RECORD_BYTES} bytes, and is left out."
            " If each byte is a phoneme, give --layout phonemes."
        )
        faults.append(Fault("partial-frame", message))
    records = _records(data, settings)
    if _row_bytes(settings) > 1 and len(records) > 1 and records[:, 4].min() < USUAL_FILTER <= records[:, 0].min():
        other = "records" if settings["layout"] == "reversed" else "reversed"
        faults.append(Fault("byte-order", f"Each record seems to have FF at its other end. Give --layout {other}."))
    elif len(down := np.flatnonzero(records[:, 3] & POWER_DOWN)):
        message = f"The record at offset {RECORD_BYTES * down[0]} sets CTL, which would power a real chip down."
        faults.append(Fault("power-down", f"{message} It is played without it.", int(down[0])))
    return faults


def _too_long() -> InputError:
    return InputError(f"The speech would play for more than the limit of {MOST_SAMPLES:,} samples. Split it.")


SSI263 = Ssi263(
    "ssi263",
    "SSI phoneme",
    "Mockingboard, Phasor, Braille 'n Speak",
    ("ssi263a", "ssi263p", "ssi263ap", "sc-02", "votrax-sc-02", "263"),
    SETTINGS,
    alphabets=("ssi",),
    readings=({}, {"layout": "reversed"}, {"layout": "phonemes"}),
)

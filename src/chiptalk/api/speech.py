"""Speech, which is what users hold, and the ways to get one."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from chiptalk.audio.sound import Sound
from chiptalk.chips import DEFAULT_CHIP, chip_of_files, find_chip
from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.rendering import Rendering
from chiptalk.chips.common.settings import Settings, Value, given_names
from chiptalk.formats.oki_wav import HEAD_BYTES, is_oki_wav, read_oki_wav
from chiptalk.formats.reading import OKI_WAV_CHIP
from chiptalk.formats.suffixes import BINARY_FORMATS, FORMAT_OF_SUFFIX
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.formats.writing import Outputs
from chiptalk.machines import with_preset
from chiptalk.search.goal import Effort, Goal
from chiptalk.support.errors import InputError, OptionError
from chiptalk.support.files import STANDARD_STREAM, PathLike, head_of, read_bytes, write_to_open_file

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from chiptalk.audio.analogue.filter import Filter
    from chiptalk.audio.recording import Recording
    from chiptalk.chips.common.device import Device
    from chiptalk.track.track import Track

NO_CHIP = (
    "Speech data does not say which chip it is for. Name it, for example with --chip tms5220 or --chip talkie;"
    " `chiptalk inspect` ranks the likely ones."
)


class Speech:
    """One phrase: its bytes, the chip and settings that they are for, and perhaps a name. It never changes.

    >>> speech = Speech(bytes.fromhex("a928c6c3c3133f"), "tms5220")
    >>> [frame.kind for frame in speech.frames()]
    ['voiced', 'stop']

    With no chip it is only bytes, which can be saved in another format but not heard.
    """

    def __init__(self, data: bytes, chip: str | None = None, *, name: str | None = None, **settings: Value | None):
        self._data, self._name = bytes(memoryview(data)), name
        self._chip = None if chip is None else find_chip(chip)
        if self._chip is None and any(value is not None for value in settings.values()):
            raise OptionError("Settings belong to a chip. Name it too, for example with --chip tms5220.")
        self._settings = self._chip.resolve(settings) if self._chip else {}
        for setting in self._chip.settings if self._chip else ():
            if setting.for_encoding and self._settings[setting.name] != setting.default:
                raise OptionError(f"{setting.option} shapes new bytes. Give it when you encode or convert.")

    @property
    def data(self) -> bytes:
        return self._data

    @property
    def name(self) -> str | None:
        return self._name

    @property
    def chip(self) -> str | None:
        return self._chip.name if self._chip else None

    @property
    def settings(self) -> Mapping[str, Value]:
        """Every setting of the chip, defaults included."""
        return MappingProxyType(self._settings)

    @property
    def rate(self) -> float:
        """The chip's samples a second."""
        return self._known_chip().sample_rate(self._settings)

    @property
    def seconds(self) -> float:
        """How long the chip speaks."""
        return self._known_chip().sample_count(self._data, self._settings) / self.rate

    @property
    def bitrate(self) -> float:
        """Bits of data for each second of sound."""
        return 8 * len(self._data) / (self.seconds or math.inf)

    def frames(self) -> list[Frame]:
        """The frames, with their times and contents in physical units."""
        return self._known_chip().frames(self._data, self._settings)

    def faults(self) -> list[Fault]:
        """What would go wrong on the chip. Anything that `encode` makes has none."""
        return self._known_chip().faults(self._data, self._settings)

    def render(self, *, signal: str | None = None, filter: Filter | str | None = None) -> Sound:
        """The chip's own samples, from reset. Their rate is rounded to a whole number of Hz.

        signal: "staircase" for the DAC's held steps, or one that `chiptalk chips NAME` lists.
        filter: the low-pass filter on the board, from `design_filter` or as text such as "bessel,order=4".
        """
        return Rendering(self._known_chip(), self._settings, signal, filter).of(self._data)

    def play(self, *, signal: str | None = None, filter: Filter | str | None = None) -> None:
        """Play it on the loudspeaker, and return when it has ended."""
        from chiptalk.audio.playback import Loudspeaker

        sound = self.render(signal=signal, filter=filter)
        with Loudspeaker() as loudspeaker:
            loudspeaker.play(sound)

    def save(
        self,
        path: PathLike | IO[Any],
        *,
        format: str | None = None,
        force: bool = False,
        machine: str | None = None,
        wav_rate: int | None = None,
        signal: str | None = None,
        filter: Filter | str | None = None,
    ) -> None:
        """Write the bytes (.bin, .h, .asm and so on) or the sound (.wav, .flac), whole or not at all.

        path: a file's name, or an open file. If that has no name with a suffix, give `format`, or it gets raw bytes.
        force: replace a source or sound file that chiptalk did not write.
        machine: whose assembler an .asm file is for, and whose program a .bas file gets.
        """
        outputs_to = partial(Outputs, machine=machine, wav_rate=wav_rate, signal=signal, filter=filter)
        if isinstance(path, str | os.PathLike):
            outputs_to([path], format, force=force).write([self])
            return
        by_suffix = FORMAT_OF_SUFFIX.get(Path(str(getattr(path, "name", ""))).suffix.lower())
        outputs = outputs_to([STANDARD_STREAM], format or by_suffix)
        content = outputs.contents([self])[STANDARD_STREAM]
        write_to_open_file(path, content, is_text=outputs.each[0].format not in BINARY_FORMATS)

    def convert(self, chip: str | None = None, **settings: Value | None) -> Speech:
        """The same phrase for another chip, or with other settings.

        Where the bytes cannot simply be rearranged, the sound is encoded again. For the same chip, settings that are
        not given stay as they are.
        """
        source = self._known_chip()
        target = source if chip is None else find_chip(chip)
        wanted = target.resolve(
            settings, self._settings if target == source else target.inherited(source, self._settings)
        )
        data = source.recode(self._data, self._settings, target, wanted)
        if data is None:
            from chiptalk.audio.recording import Recording
            from chiptalk.track.recorded import RecordedTrack

            parts = source.split(self._data, self._settings)
            samples = np.concatenate([source.render(part, self._settings) for part in parts])
            track = RecordedTrack(Recording.from_samples(samples, self.rate, self._name or "the phrase"))
            return encode_track(track, target, wanted, Goal(gain=source.conversion_gain(target, samples)), self._name)
        return Speech(data, target.name, name=self._name, **target.for_playing(wanted))

    def repaired(self) -> Speech:
        """With overload and a missing ending cured, by the least change. Other faults need the right settings."""
        data = self._known_chip().repaired(self._data, self._settings)
        return Speech(data, self.chip, name=self._name, **self._settings)

    def describe(self) -> str:
        """One line: the chip, the length, the size, and any options that playing it needs."""
        size = f"{len(self._data)} byte{'' if len(self._data) == 1 else 's'}"
        if self._chip is None:
            return size
        options = self._chip.spelled(self._settings)
        known = self._chip.known_as(self._data, self._settings)
        summary = (
            f"{self.chip}{f' with {known}' if known else ''}, {self.seconds:.2f} s, {size}, {self.bitrate:.0f} bit/s"
        )
        return f"{summary}; play with {options}" if options else summary

    def _known_chip(self) -> Chip:
        if self._chip is None:
            raise OptionError(NO_CHIP)
        return self._chip

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Speech) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self._data, self._name, self.chip))

    def __repr__(self) -> str:
        return f"<Speech {self._name!r}: {self.describe()}>"


def encode(
    recording: PathLike | Sound | tuple[ArrayLike, int],
    chip: str | None = None,
    *,
    machine: str | None = None,
    name: str | None = None,
    bitrate: float | None = None,
    max_bytes: int | None = None,
    effort: Effort = "normal",
    speed: float = 1.0,
    pitch: float = 0.0,
    monotone: float | None = None,
    trim: bool = False,
    gain: float | None = None,
    progress: Callable[[float], None] | None = None,
    **settings: Value | None,
) -> Speech:
    """Make a chip say what a recording says.

    recording: a sound file, `-` for standard input, a Sound, or (samples, rate) as `soundfile.read` gives them.
    chip: by default the machine's, or else the TMS5220.
    machine: a preset that gives the chip and any settings that are not given here.
    name: by default, the file's name without its suffix.
    bitrate, max_bytes: ceilings on the size, in bits for each second of speech and in bytes.
    effort: "fast", "normal" or "best".
    speed, pitch, monotone: a factor, a shift in semitones and a fixed pitch in Hz, each independent of the others.
    trim: leave out the silence at both ends.
    gain: in dB, with the recording's full scale as the chip's. By default the level is set to suit the chip.
    progress: called now and then with the share of the work that is done. It may raise, to cancel.
    settings: the chip's own, such as `clock=800_000`.
    """
    from chiptalk.track.recorded import RecordedTrack
    from chiptalk.track.track import Prosody

    target, settings = chip_to_make_for(machine, chip, settings)
    resolved = target.resolve(settings)
    goal = Goal(bitrate, max_bytes, effort, gain, progress, given_names(settings))
    prosody = Prosody(speed, pitch, monotone)
    if isinstance(recording, str | os.PathLike):
        name = name or name_of(recording)
    track = RecordedTrack(recording_of(recording), trim).spoken_with(prosody)
    return encode_track(track, target, resolved, goal, name)


def chip_to_make_for(
    machine: str | None, chip: str | None, settings: Mapping[str, Value | None]
) -> tuple[Chip, dict[str, Value | None]]:
    chip, settings = with_preset(machine, chip, settings)
    return find_chip(DEFAULT_CHIP if chip is None else chip), settings


def recording_of(recording: PathLike | Sound | tuple[ArrayLike, int]) -> Recording:
    from chiptalk.audio.recording import Recording

    if isinstance(recording, Sound):
        return Recording.from_samples(recording.samples, recording.rate)
    if isinstance(recording, tuple) and len(recording) == 2:
        return Recording.from_samples(*recording)
    if not isinstance(recording, str | os.PathLike):
        raise OptionError("A recording is a file's name, a Sound, or a pair of samples and their rate in Hz.")
    if is_oki_wav(head_of(recording, HEAD_BYTES)):
        codes, rate = read_oki_wav(read_bytes(recording, LARGEST_FILE), os.fspath(recording))
        samples = Speech(codes, OKI_WAV_CHIP).render().samples
        return Recording.from_samples(samples, rate, os.fspath(recording))
    try:
        return Recording.open(recording)
    except InputError:
        if (chip := chip_of_files(recording)) and head_of(recording, 1):
            raise InputError(
                f"{recording} is {chip} data. For another chip, use `chiptalk convert --to-chip`."
            ) from None
        raise


def encode_track(track: Track, chip: Chip, settings: Settings, goal: Goal, name: str | None = None) -> Speech:
    data, chosen = chip.encode(track, settings, goal)
    return Speech(data, chip.name, name=name, **chip.for_playing(chosen))


def tone(chip: str = "msm5205", *, volts: float = 1.5, seconds: float = 1.0, **settings: Value | None) -> Speech:
    """A sine from Oki's data book, at a sixth of the sample rate: 0.85, 1.5 or 2.6 `volts` from peak to peak."""
    found = find_chip(chip)
    resolved = found.resolve(settings)
    return Speech(found.tone(resolved, volts, seconds), found.name, name="tone", **found.for_playing(resolved))


def device(chip: str, *, rom: bytes | PathLike | None = None, **settings: Value | None) -> Device:
    """A chip at its pins, just powered on. `rom` is the image, or the file, of the speech ROM behind it."""
    checked = Speech(b"", chip, name=None, **settings)
    image = read_bytes(rom, LARGEST_FILE) if isinstance(rom, str | os.PathLike) else rom
    return find_chip(chip).device(checked.settings, None if image is None else bytes(memoryview(image)))


def renamed(speech: Speech, name: str | None) -> Speech:
    return Speech(speech.data, speech.chip, name=name, **speech.settings)


def name_of(path: PathLike) -> str | None:
    """What a phrase is called after the file that it came from."""
    return None if path == STANDARD_STREAM else Path(path).stem

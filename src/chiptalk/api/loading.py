"""From a data file to Speech."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from chiptalk.api.rom.image import Rom, phrases_in, recognised
from chiptalk.api.speech import NO_CHIP, Speech, name_of, renamed
from chiptalk.chips import chip_of_files, find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Settings, Value, given_names, with_defaults
from chiptalk.chips.ranking import LEAST_BITS
from chiptalk.formats.choosing import chosen_number
from chiptalk.formats.phrase import Contents, Origin, made_unique
from chiptalk.formats.reading import DataFile
from chiptalk.machines import with_preset
from chiptalk.support.errors import InputError, OptionError, collected_warnings, warn
from chiptalk.support.files import PathLike

Options = Mapping[str, Value | None]

MOST_WARNINGS = 5  # `rom list` gives them all
MOST_STRAY_BYTES = 16  # after the end of a phrase, not counting padding


@dataclass(frozen=True)
class Selection:
    """How to find the phrases in a file's bytes, and which one to keep. `load` describes each field."""

    phrase: str | int | None = None
    through_stops: bool = False
    index: str | None = None
    table: int | str | None = None
    base: int | str | None = None

    @property
    def names_a_layout(self) -> bool:
        return (self.index, self.table, self.base) != (None, None, None)


def load(
    path: PathLike,
    chip: str | None = None,
    *,
    machine: str | None = None,
    phrase: str | int | None = None,
    format: str | None = None,
    through_stops: bool = False,
    index: str | None = None,
    table: int | str | None = None,
    base: int | str | None = None,
    **settings: Value | None,
) -> list[Speech]:
    """The phrases in a data file, or on standard input for `-`. A ROM image gives one for each entry of its index.

    chip: may be left out if the machine or the file tells, as a .vox file or a list of allophones does.
    machine: the one that the data is for. If the file itself names another chip, its phrases are converted.
    phrase: keep only the one with this name or number. Numbers count from 1, or in an image are the chip's own.
    format: such as "bin", "hex", "decimal", "c" or "asm", where the suffix and the content do not settle it.
    through_stops: play on through TI's stop frames, to hear all that any bytes at all would sound like.
    index, table, base: as for `Rom`, where an image's layout is not found by itself.
    settings: the chip's own, such as `bit_order="reversed"`.
    """
    contents = read_data(path, format, machine, chip, settings)
    phrases = numbered_phrases(contents, name_of(path), Selection(phrase, through_stops, index, table, base))
    return for_machine(list(phrases.values()), machine, chip, settings)


def read_data(path: PathLike, format: str | None, machine: str | None, chip: str | None, settings: Options) -> Contents:
    """The user's chip and settings come first, then those that the file names, and then the machine's."""
    file = DataFile(path, format)
    if machine and chip is None and not given_names(settings):
        own, messages = _read_alone(file, {})
        if own and own.is_described:
            return _with_warnings(own, messages)
    chip, settings = with_preset(machine, chip, settings)
    return file.read(None if chip is None else find_chip(chip), settings)


def for_machine(phrases: list[Speech], machine: str | None, chip: str | None, settings: Options) -> list[Speech]:
    """Converts those that `read_data` has read by their own chip and settings."""
    if machine is None or chip is not None or given_names(settings):
        return phrases
    target, preset = with_preset(machine, None, {})
    converted = [speech.convert(target, **preset) for speech in phrases]
    if changed := [old for old, new in zip(phrases, converted, strict=True) if old.data != new.data]:
        own = f"{changed[0].chip} {find_chip(str(changed[0].chip)).spelled(changed[0].settings)}".strip()
        warn(f"The file says that it is for {own}, so it is converted for {machine}.")
    return converted


def load_for_image(
    path: PathLike, chip: Chip, settings: Settings, options: Options, phrase: str | int | None, format: str | None
) -> list[Speech]:
    """Data on its way into an image, which the caller then converts. What it does not say of itself is as given.

    chip, settings: what the data is taken to be for, if it names no chip of its own.
    options: the settings that the user gave for this data, which outrank all others.
    """
    file = DataFile(path, format)
    own, messages = _read_alone(file, options)
    if own and any(each.origin for each in own.phrases):
        phrases = [replace(each, origin=each.origin or Origin(chip, settings)) for each in own.phrases]
        contents = _with_warnings(replace(own, phrases=phrases, chip=chip), messages)
    elif own and own.chip and _is_foreign(own, own.chip, chip, path, options):
        if own.chip.family == chip.family:
            own = replace(own, settings=with_defaults(own.settings, {"rate": chip.sample_rate(settings)}))
        contents = _with_warnings(own, messages)
    else:
        contents = file.read(chip, with_defaults(options, settings))
        if contents.is_described:  # a comment that was in doubt, and names this very chip
            contents = replace(contents, settings=options)
    return list(numbered_phrases(contents, name_of(path), Selection(phrase)).values())


def _is_foreign(own: Contents, own_chip: Chip, chip: Chip, path: PathLike, options: Options) -> bool:
    """Whether the file shows its own chip or settings: by a header, its suffix or its phonemes' names."""
    if dict(own.settings) != dict(options):
        return True
    if own_chip.parses_like(chip):
        return False
    has_own_names = bool(chip.symbol_codes(chip.resolve({})))  # which two chips may spell alike
    return chip_of_files(path) is not None or not has_own_names


def _read_alone(file: DataFile, options: Options) -> tuple[Contents | None, list[str]]:
    """What the file holds if no chip is named, with the warnings held back. None if it cannot be read so."""
    with collected_warnings() as messages, suppress(InputError):
        return file.read(None, options), messages
    return None, []


def _with_warnings(contents: Contents, messages: list[str]) -> Contents:
    for message in messages:
        warn(message)
    return contents


def phrases_of(contents: Contents) -> list[Speech]:
    """One for each array or label. An image stays one run of bytes."""
    phrases = []
    for found in contents.phrases:
        chip, settings = contents.chip, contents.settings
        if chip and found.origin:
            chip, settings = found.origin.chip, with_defaults(settings, found.origin.settings)
        phrases.append(Speech(found.data, chip.name if chip else None, name=found.name, **settings))
    return phrases


def numbered_phrases(
    contents: Contents, stem: str | None, selection: Selection, may_scan: bool = False
) -> dict[int, Speech]:
    """Every phrase, or the wanted one, by its number. An image is taken apart, and so is a run of several streams.

    may_scan: search for phrases even where the first few bytes give no sign of any.
    """
    runs, wanted, stem = phrases_of(contents), selection.phrase, stem or "phrase"
    if selection.names_a_layout:
        image = image_in(runs, contents.settings, selection)
        for fault in image.faults[:MOST_WARNINGS]:
            warn(fault)
        by_number = {number: renamed(each, each.name or f"{stem}_{number}") for number, each in image.phrases.items()}
    elif selection.through_stops:
        by_number = dict(enumerate(map(_without_stops, runs), 1))
    elif len(runs) == 1 and runs[0].chip:
        by_number = _taken_apart(runs[0], contents.settings, stem, wanted, may_scan)
    else:
        by_number = dict(enumerate(_split(runs, stem), 1))
    if wanted is None:
        return by_number
    number = chosen_number({number: speech.name for number, speech in by_number.items()}, wanted)
    return {number: by_number[number]}


def _taken_apart(run: Speech, given: Options, stem: str, wanted: str | int | None, may_scan: bool) -> dict[int, Speech]:
    """By an index that is sure; or else at its stop frames; or else by a doubtful index, or by scanning."""
    chip, is_by_number = find_chip(str(run.chip)), str(wanted).isdecimal()
    options = _given_settings(run, given)
    found = recognised(run.data, chip, options, None, must_be_sure=True)
    streams = [run] if found else _split([run], stem)
    if len(streams) > 1:
        needs_search = chip.evidence(streams[0].data, run.settings) < LEAST_BITS  # it does not begin with speech
    elif is_by_number and str(wanted) != "1":
        needs_search = True
    else:
        needs_search = (is_by_number or may_scan) and unplayed_bytes(run) > MOST_STRAY_BYTES
    if needs_search and not found:
        with suppress(OptionError):  # it is too large to scan
            found = recognised(run.data, chip, options, None, must_be_sure=False)
    if not found:
        return dict(enumerate(streams, 1))
    index, listing, _ = found
    for fault in listing.faults[:MOST_WARNINGS]:
        warn(fault)
    if len(listing.entries) == 1 and index.IS_NATIVE and not is_by_number:
        return {1: run}
    return phrases_in(index, listing, run.name or stem)


def image_in(runs: list[Speech], given: Options, selection: Selection) -> Rom:
    run, *others = runs
    if others:
        raise OptionError(
            f"An image is one array, and the file has {len(runs)}. Leave out --index, --table and --base."
        )
    if run.chip is None:
        raise OptionError(NO_CHIP)
    if selection.through_stops:
        raise OptionError("--through-stops plays an image's bytes as they lie. Leave out --index, --table and --base.")
    index, table, base = selection.index, selection.table, selection.base
    return Rom(run.data, run.chip, machine=None, index=index, table=table, base=base, **_given_settings(run, given))


def _given_settings(run: Speech, given: Options) -> dict[str, Value | None]:
    """Those that the user or the file gave. An image's bit order is found by trial only if neither did."""
    return with_defaults(given, find_chip(str(run.chip)).differences(run.settings))


def sure_index(run: Speech, given: Options) -> str | None:
    """The name of the run's index, if it is surely an image and not just one phrase in the chip's own form."""
    found = recognised(run.data, find_chip(str(run.chip)), _given_settings(run, given), None, must_be_sure=True)
    if found is None or (len(found[1].entries) == 1 and found[0].IS_NATIVE):
        return None
    return found[0].NAME


def _split(runs: list[Speech], stem: str) -> list[Speech]:
    """The streams in each. Those after the first are numbered, as word_2, and keep clear of the other names."""
    streams: list[Speech] = []
    for run in runs:
        parts = find_chip(run.chip).split(run.data, run.settings) if run.chip else [run.data]
        if len(parts) == 1:
            streams.append(run)
            continue
        names = [f"{run.name or stem}_{number}" for number in range(1, len(parts) + 1)]
        names = made_unique([*(other.name or "" for other in runs), *names])[len(runs) :]
        names[0] = run.name or names[0]
        streams += (Speech(part, run.chip, name=name, **run.settings) for part, name in zip(parts, names, strict=True))
    return streams


def _without_stops(run: Speech) -> Speech:
    if run.chip is None:
        raise OptionError(NO_CHIP)
    return Speech(find_chip(run.chip).without_stops(run.data, run.settings), run.chip, name=run.name, **run.settings)


def unplayed_bytes(speech: Speech) -> int:
    """How many follow its end, not counting padding."""
    played = find_chip(str(speech.chip)).played_bytes(speech.data, speech.settings)
    return len(speech.data[played:].rstrip(b"\0\xff"))

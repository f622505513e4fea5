"""chiptalk convert"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import click

from chiptalk.api.loading import outranks_machine
from chiptalk.api.selection import image_in, is_surely_an_image, numbered_phrases, sure_index
from chiptalk.api.speech import Speech, chip_of, chip_to_replace, converted, name_of, phrase_of, renamed, speech_of
from chiptalk.apps.cli.data import named_after, read_runs, selection_in, warn_of_faults
from chiptalk.apps.cli.messages import tell
from chiptalk.apps.cli.options import (
    data_options,
    output_options,
    outputs_for,
    report_written,
    setting_options,
    settings_in,
    warn_of_wrong_suffixes,
)
from chiptalk.chips import find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import given_names
from chiptalk.formats.descriptions import write_description
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.suffixes import ONE_PHRASE_FORMATS, SOUND_FORMATS
from chiptalk.formats.writing import Output
from chiptalk.machines import Machine, find_machine, with_preset
from chiptalk.support.errors import OptionError, listed, warn

REARRANGING = ("bit_order", "pad")  # the settings that can be changed in a whole image, index and all


@click.command()
@output_options()
@data_options
@click.option("--to-chip", metavar="NAME", help="Move the phrases to this chip.")
@click.option("--to-machine", metavar="NAME", help="Move them to this machine's chip, and write its syntax.")
@click.option("--repair", is_flag=True, help="Cure overload and missing endings, with the least change.")
@setting_options("to-", for_encoding=True)
def convert(path: str, writing: dict[str, Any], to_machine: str | None, repair: bool, **options: Any) -> None:
    """Write data in another format, or for another chip.

    A change of format alone keeps every byte, and needs no --chip. Each of a chip's settings has a twin for the
    output, such as --to-rate, --to-model and --to-pad.

    \b
      chiptalk convert hello.bin -o hello.h
      chiptalk convert word.h --chip tms5220 --repair -o mended.h
      chiptalk convert dump.bin --chip tms5200 --bit-order reversed --to-bit-order chip -o word.bin
      chiptalk convert hello.bin --chip tms5220 --to-chip talkie -o hello.h
    """
    outputs = outputs_for(**writing | ({"machine": to_machine} if to_machine else {}))
    outputs.check([])
    changes = {name.removeprefix("to_"): options.pop(name) for name in list(options) if name.startswith("to_")}
    conversion = _Conversion(path, options, to_machine, changes, repair)
    written = {output: conversion.phrases_for(output, outputs.machine) for output in outputs.each}
    if sounding := [phrases for output, phrases in written.items() if output.format in SOUND_FORMATS]:
        warn_of_faults(sounding[0])
    placed = {output: list(map(conversion.placed, phrases)) for output, phrases in written.items()}
    outputs.write_each(placed)
    reported = max(written.values(), key=len)
    if conversion.is_whole_image(reported[0]):
        tell(_image_summary(reported[0]))
        warn_of_wrong_suffixes(reported[0].chip, outputs)
    else:
        report_written(reported, outputs)


def _image_summary(image: Speech) -> str:
    """It has no length and no bit rate, since its index and its padding are not speech."""
    chip = chip_of(image)
    summary = f"{image.name or 'image'}: {chip.name}, a ROM image of {len(image.data)} bytes"
    return f"{summary}; play with {chip.spelled}" if chip.spelled else summary


class _Conversion:
    """One file's data, changed as asked: whole for an output that can hold it so, and otherwise phrase by phrase."""

    def __init__(
        self, path: str, reading: dict[str, Any], to_machine: str | None, changes: dict[str, Any], repair: bool
    ) -> None:
        self._runs = read_runs(path, reading)
        self._path, self._selection, self._repair = path, selection_in(reading), repair
        self._chip_name, self._settings = changes["chip"], settings_in(changes)
        if (
            not to_machine
            and not self._chip_name
            and outranks_machine(self._runs, reading["chip"], settings_in(reading))
        ):
            to_machine = reading["machine"]
        self._machine = to_machine
        self._kept_whole: list[Speech] = []

    def phrases_for(self, output: Output, machine: Machine | None) -> list[Speech]:
        if output.needs_phrases(machine, phrase_of(self._runs[0]).chip):
            return self._phrases
        is_whole = self._selection.phrase is None and not self._selection.through_stops
        if is_whole and all(map(self._is_only_rearranged, self._runs)):
            if not self._repair:
                self._kept_whole = self._whole_runs
                return self._kept_whole
            if self._repaired_image:
                self._kept_whole = named_after(self._path, [self._converted(self._repaired_image)])
                return self._kept_whole
        if output.format in ONE_PHRASE_FORMATS and self._joined:
            return named_after(self._path, [self._joined])
        return self._phrases

    def placed(self, speech: Speech) -> Phrase:
        """At the addresses that the file gave."""
        phrase = replace(phrase_of(speech), placing=phrase_of(self._runs[0]).placing)
        if self.is_whole_image(speech):
            return replace(phrase, comment=write_description(chip_of(speech), len(speech.data), None))
        return phrase

    def is_whole_image(self, speech: Speech) -> bool:
        """Whether `phrases_for` gave it as a ROM image, and not as a phrase."""
        if speech.chip is None or self._kept_whole != [speech]:
            return False
        return self._selection.names_a_layout or is_surely_an_image(speech)

    @cached_property
    def _whole_runs(self) -> list[Speech]:
        return named_after(self._path, [self._converted(run) for run in self._runs])

    @cached_property
    def _repaired_image(self) -> Speech | None:
        """With its index mended, and each phrase repaired where it lies. None if the data is not an image."""
        run, *others = named_after(self._path, self._runs)
        selection = self._selection
        if not selection.names_a_layout:
            if others or run.chip is None or (index := sure_index(run)) is None:
                return None
            selection = replace(selection, index=index)
        image = image_in(self._runs, selection)
        mended = image.repaired()
        if mended.data != image.data:
            tell(f"{run.name}: mended the index {image.index}")
        for number, speech in image.phrases.items():
            repaired = _repaired(renamed(speech, speech.name or f"{run.name}_{number}"))
            if repaired.data != speech.data:
                mended = mended.replaced(number, repaired)
        return speech_of(replace(phrase_of(run), data=mended.data))

    @cached_property
    def _phrases_as_read(self) -> list[Speech]:
        return named_after(
            self._path, list(numbered_phrases(self._runs, name_of(self._path), self._selection).values())
        )

    @cached_property
    def _phrases(self) -> list[Speech]:
        return [self._converted(_repaired(each) if self._repair else each) for each in self._phrases_as_read]

    @cached_property
    def _joined(self) -> Speech | None:
        """The phrases end to end, if they lay so with no index and can still be told apart."""
        run, *others = self._runs
        if others or b"".join(each.data for each in self._phrases_as_read) != run.data:
            return None
        joined = replace(phrase_of(self._phrases[0]), name=run.name, data=b"".join(each.data for each in self._phrases))
        return speech_of(joined) if len(joined.streams()) > 1 else None

    @property
    def _changes_something(self) -> bool:
        return bool(self._machine or self._chip_name or given_names(self._settings))

    def _target_for(self, source: Chip) -> Chip:
        if self._machine and not self._chip_name:
            return find_machine(self._machine).chip_for(source).configure(self._settings)
        name, settings = with_preset(self._machine, self._chip_name, self._settings)
        return (chip_to_replace(source, find_chip(name)) if name else source).configure(settings)

    def _converted(self, speech: Speech) -> Speech:
        return converted(speech, self._target_for(chip_of(speech))) if self._changes_something else speech

    def _is_only_rearranged(self, run: Speech) -> bool:
        if not self._changes_something:
            return True
        source = chip_of(run)
        return self._target_for(source).at_defaults(*REARRANGING) == source.at_defaults(*REARRANGING)


def _repaired(speech: Speech) -> Speech:
    before = speech.faults()
    if misread := [fault for fault in before if fault.kind.endswith("-order")]:
        raise OptionError(f"{speech.name} cannot be repaired as it is being read. {misread[0].message}")
    mended = speech.repaired()
    left = mended.faults()
    if cured := [fault.kind for fault in before if fault.kind not in {each.kind for each in left}]:
        tell(f"{speech.name}: cured {listed(cured)}")
    for fault in left:
        warn(f"{speech.name} still has a fault. {fault.message}")
    return mended

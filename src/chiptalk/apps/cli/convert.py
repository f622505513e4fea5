"""chiptalk convert"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import click

from chiptalk.api.loading import image_in, numbered_phrases, phrases_of, sure_index
from chiptalk.api.speech import Speech, name_of, renamed
from chiptalk.apps.cli.data import named_after, read_contents, selection_in
from chiptalk.apps.cli.messages import tell
from chiptalk.apps.cli.options import data_options, output_options, outputs_for, report_written, setting_options
from chiptalk.chips import find_chip
from chiptalk.chips.common.settings import given_names
from chiptalk.formats.suffixes import ONE_PHRASE_FORMATS
from chiptalk.formats.writing import Output
from chiptalk.machines import Machine, with_preset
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
    outputs.write_each(written, conversion.contents.phrases[0].placing)
    report_written(max(written.values(), key=len), outputs)


class _Conversion:
    """One file's data, changed as asked: whole for an output that can hold it so, and otherwise phrase by phrase."""

    def __init__(
        self, path: str, reading: dict[str, Any], to_machine: str | None, changes: dict[str, Any], repair: bool
    ) -> None:
        self.contents = read_contents(path, reading)
        self._path, self._selection, self._repair = path, selection_in(reading), repair
        self._runs = named_after(path, phrases_of(self.contents))
        if self.contents.is_described and not to_machine and not changes["chip"]:
            to_machine = reading["machine"]  # the file was read by the chip that it names, and not by the machine's
        self._chip, self._settings = with_preset(to_machine, changes.pop("chip"), changes)

    def phrases_for(self, output: Output, machine: Machine | None) -> list[Speech]:
        if output.needs_phrases(machine, self._runs[0].chip):
            return self._phrases
        is_whole = self._selection.phrase is None and not self._selection.through_stops
        if is_whole and all(map(self._is_only_rearranged, self._runs)):
            if not self._repair:
                return self._whole_runs
            if self._repaired_image:
                return [self._converted(self._repaired_image)]
        if output.format in ONE_PHRASE_FORMATS and len(self._runs) == 1 and self._can_be_joined():
            first, data = self._phrases[0], b"".join(speech.data for speech in self._phrases)
            return [Speech(data, first.chip, name=self._runs[0].name, **first.settings)]
        return self._phrases

    @cached_property
    def _whole_runs(self) -> list[Speech]:
        return [self._converted(run) for run in self._runs]

    @cached_property
    def _repaired_image(self) -> Speech | None:
        """With its index mended, and each phrase repaired where it lies. None if the data is not an image."""
        run, *others = self._runs
        selection = self._selection
        if not selection.names_a_layout:
            if others or run.chip is None or (index := sure_index(run, self.contents.settings)) is None:
                return None
            selection = replace(selection, index=index)
        image = image_in(self._runs, self.contents.settings, selection)
        mended = image.repaired()
        if mended.data != image.data:
            tell(f"{run.name}: mended the index {image.index}")
        for number, speech in image.phrases.items():
            repaired = _repaired(renamed(speech, speech.name or f"{run.name}_{number}"))
            if repaired.data != speech.data:
                mended = mended.replaced(number, repaired)
        return Speech(mended.data, run.chip, name=run.name, **run.settings)

    @cached_property
    def _phrases_as_read(self) -> list[Speech]:
        numbered = numbered_phrases(self.contents, name_of(self._path), self._selection)
        return named_after(self._path, list(numbered.values()))

    @cached_property
    def _phrases(self) -> list[Speech]:
        return [self._converted(_repaired(each) if self._repair else each) for each in self._phrases_as_read]

    def _converted(self, speech: Speech) -> Speech:
        return speech.convert(self._chip, **self._settings) if self._chip or given_names(self._settings) else speech

    def _is_only_rearranged(self, run: Speech) -> bool:
        if run.chip is None:
            return True
        chip = find_chip(run.chip)
        if self._chip and find_chip(self._chip) != chip:
            return False
        return _differing(run.settings, chip.resolve(self._settings, run.settings)) <= set(REARRANGING)

    def _can_be_joined(self) -> bool:
        """Whether the phrases lay end to end with no index, and can be told apart if they are laid so again."""
        if len(self._phrases) == 1 or b"".join(each.data for each in self._phrases_as_read) != self._runs[0].data:
            return False
        first, data = self._phrases[0], b"".join(speech.data for speech in self._phrases)
        return len(find_chip(str(first.chip)).split(data, first.settings)) > 1


def _differing(one: Mapping[str, object], other: Mapping[str, object]) -> set[str]:
    return {name for name in one if one[name] != other[name]}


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

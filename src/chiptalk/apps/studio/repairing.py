"""A phrase's faults as marks on the page, and what Repair does about them."""

from typing import NamedTuple

from chiptalk.api.speech import Speech


class Mark(NamedTuple):
    kind: str
    message: str
    times: list[float]


class Repair(NamedTuple):
    speech: Speech
    summary: str


def marks_of(speech: Speech) -> list[Mark]:
    return [Mark(each.kind, each.message, each.times(speech.frames(), speech.seconds)) for each in speech.faults()]


def repair_of(speech: Speech) -> Repair | None:
    repaired = speech.repaired()
    return Repair(repaired, "Repair changed the phrase.") if len(repaired.faults()) < len(speech.faults()) else None


def can_repair(speech: Speech) -> bool:
    return repair_of(speech) is not None

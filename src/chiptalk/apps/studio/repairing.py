"""A phrase's faults as marks on the page, and what Repair does about them."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from chiptalk.api.speech import Speech, chip_of
from chiptalk.apps.studio.wording import for_the_page
from chiptalk.chips.common.chip import Fault
from chiptalk.support.errors import InputError, OptionError, listed

# With one of these the data is being read in the wrong way, and a repair would only damage it.
MISREADINGS = {"bit-order", "byte-order", "nibble-order", "drift", "compressed"}
CURES = {
    "no-stop": "added a stop frame",
    "no-pause": "added a closing pause",
    "too-short": "added the zeros that the chip waits for",
    "partial-frame": "left out what was only part of a frame",
    "power-down": "cleared the bit that powers the chip down",
    "high-code": "cleared the high bits of the codes above 63",
    "wrap": "encoded the sound again from where it first wrapped",
    "ramp": "cut off the padding",
    "click": "brought the level back to the centre at the end",
}
CURES_OF_STRAYING = dict.fromkeys(("loop", "fifo", "empty-memory"), "ended the microcode where it went astray")
MOST_NAMED_PLACES = 6
ADVICE_TO_REPAIR = re.compile(r" `convert --repair`[^.]*\.")


class Mark(NamedTuple):
    kind: str
    message: str
    times: list[float]  # where each place begins, in seconds


class Repair(NamedTuple):
    speech: Speech
    summary: str


def marks_of(speech: Speech) -> list[Mark]:
    if not (faults := speech.faults()):
        return []
    frames, seconds = speech.frames(), speech.seconds
    names_repair = not _is_misread(faults)
    return [Mark(fault.kind, _for_page(fault.message, names_repair), fault.times(frames, seconds)) for fault in faults]


def can_repair(speech: Speech) -> bool:
    """Whether `repair_of` would give a repair. It does not search for the least cure of an overload, which is slow."""
    faults, editor = speech.faults(), chip_of(speech).editor
    if editor and editor.cures_any_overload and not _is_misread(faults) and "overload" in _kinds(faults):
        return True
    return _cured(speech, faults) is not None


def repair_of(speech: Speech) -> Repair | None:
    """None unless it removes a fault, or one of a fault's places."""
    if (cured := _cured(speech, speech.faults())) is None:
        return None
    repaired, kinds = cured
    *others, last = _changes(speech, repaired, kinds)
    return Repair(repaired, f"Repair {', '.join(others)}, and {last}." if others else f"Repair {last}.")


def _cured(speech: Speech, faults: Sequence[Fault]) -> tuple[Speech, list[str]] | None:
    """The repaired speech, and the kinds of fault that it has less of."""
    if not faults or _is_misread(faults):
        return None
    try:
        repaired = speech.repaired()
        places_left = {fault.kind: 1 + len(fault.later_frames) for fault in repaired.faults()}
    except (OptionError, InputError):  # the faults lie in a ROM, or the cure would not fit the chip
        return None
    kinds = [fault.kind for fault in faults if places_left.get(fault.kind, 0) <= len(fault.later_frames)]
    return (repaired, kinds) if kinds else None


def _changes(speech: Speech, repaired: Speech, kinds: Sequence[str]) -> list[str]:
    """Each as the rest of a sentence that begins with "Repair"."""
    changes = []
    is_lined_up = "overload" in kinds or len(speech.frames()) == len(repaired.frames())
    if is_lined_up and (frames := _changed_frames(speech, repaired, "energy")):
        changes.append(f"lowered the energy of {_named(frames)}")
    if "pitch" in kinds and (frames := _changed_frames(speech, repaired, "pitch")):
        changes.append(f"held the pitch within its range in {_named(frames)}")
    if "header" in kinds:
        has_lost_bytes = len(repaired.data) < len(speech.data) and "partial-frame" not in kinds
        changes.append("took off a header that does not belong" if has_lost_bytes else "corrected a header's length")
    cures = CURES | CURES_OF_STRAYING
    changes += dict.fromkeys(cures[kind] for kind in kinds if kind in cures)
    return changes or [f"cured the {listed(kinds)}"]


def _changed_frames(speech: Speech, repaired: Speech, lane: str) -> list[int]:
    if (editor := chip_of(speech).editor) is None:
        return []
    names = [control.name for control in editor.controls if control.lane == lane]
    pairs = zip(editor.unpack(speech.data), editor.unpack(repaired.data), strict=False)
    return [number for number, (old, new) in enumerate(pairs) if any(old[name] != new[name] for name in names)]


def _named(frames: Sequence[int]) -> str:
    runs = [[frame for _, frame in run] for _, run in groupby(enumerate(frames), lambda pair: pair[1] - pair[0])]
    if len(runs) > MOST_NAMED_PLACES:
        return f"{len(frames)} frames between frame {frames[0]} and frame {frames[-1]}"
    places = listed(f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in runs)
    return f"frames {places}" if frames[1:] else f"frame {places}"


def _for_page(message: str, names_repair: bool) -> str:
    return for_the_page(message if names_repair else ADVICE_TO_REPAIR.sub("", message))


def _kinds(faults: Sequence[Fault]) -> set[str]:
    return {fault.kind for fault in faults}


def _is_misread(faults: Sequence[Fault]) -> bool:
    return bool(_kinds(faults) & MISREADINGS)

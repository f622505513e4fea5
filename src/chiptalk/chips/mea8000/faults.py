"""What would go wrong when well-formed speech files are played. files.py finds what is wrong with their form."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Fault, by_kind
from chiptalk.chips.mea8000.files import SpeechFile
from chiptalk.chips.mea8000.layout import AMPL, FD, NOISE, PI, PITCH_LIMIT
from chiptalk.chips.mea8000.playing import play
from chiptalk.chips.mea8000.steering import Aim, steered
from chiptalk.chips.mea8000.tables import FRAME_BYTES, PITCH_CHANGES, lengths

CLIPPED = 32736  # the highest sample that eleven bits give
HARMLESS_CLIPPED_SAMPLES = 8  # a millisecond in all
REPAIR_WEIGHT = 3  # of a frame's pitch: enough that it is worth changing an increment to keep it


def _out_of_range(file: SpeechFile, ending: str) -> NDArray[np.intp]:
    """Old files often end in a silent frame of junk, which does no harm."""
    pitches = file.pitches()
    if len(pitches) and (ending == "dummy" or not file.rows[-2:, AMPL].any()):
        pitches = pitches[:-1]
    return np.flatnonzero((pitches < 0) | (pitches >= PITCH_LIMIT))


def pitch_faults(files: Sequence[SpeechFile], ending: str) -> list[Fault]:
    faults, before = [], 0
    for file in files:
        if len(outside := _out_of_range(file, ending)):
            first = int(outside[0])
            message = (
                f"The pitch runs out of its range of 0 to {PITCH_LIMIT - 1}, to {file.pitches()[first]}, in the frame"
                f" at offset {file.offset + FRAME_BYTES * first}. Change the starting pitch, or the increments before."
                " `convert --repair` holds it at the limit."
            )
            faults.append(Fault.in_frames("pitch", message, before + outside))
        before += len(file.rows)
    return by_kind(faults)


def with_pitch_in_range(file: SpeechFile, ending: str) -> SpeechFile:
    """The pitch waits at the limit, and follows its old course again once that is back in range."""
    if not len(_out_of_range(file, ending)):
        return file
    rows = file.rows.copy()
    pitches = np.clip(file.pitches(), 0, PITCH_LIMIT - 1).tolist()
    aims = [
        Aim(pitch, REPAIR_WEIGHT, PITCH_CHANGES[pi], fd, can_glide=pi != NOISE, is_heard=True)
        for pitch, (pi, fd) in zip(pitches, rows[:, [PI, FD]].tolist(), strict=True)
    ]
    changes = np.array(steered(aims, 2 * file.pitch_byte, may_move_start=False)[1])
    rows[:, PI] = np.where(rows[:, PI] == NOISE, NOISE, changes % len(PITCH_CHANGES))
    return replace(file, rows=rows)


def _clipped_samples(files: Sequence[SpeechFile], model: str, ending: str, rate: float) -> NDArray[np.int64]:
    samples = play(files, model, ending, rate)
    return np.flatnonzero((samples >= CLIPPED) | (samples < -CLIPPED))


def clipping_frames(files: Sequence[SpeechFile], model: str, ending: str, rate: float) -> NDArray[np.int64]:
    """Their numbers, counting through all the files."""
    numbers, ends, before = [], [], 0
    for file in files:
        ends.append(lengths(file.sounded(ending)))
        numbers.append(before + np.minimum(np.arange(len(ends[-1])), len(file.rows) - 1))
        before += len(file.rows)
    clipped = _clipped_samples(files, model, ending, rate)
    if not len(clipped):
        return clipped
    return np.unique(np.concatenate(numbers)[np.searchsorted(np.cumsum(np.concatenate(ends)), clipped, "right")])


def overload_faults(files: Sequence[SpeechFile], model: str, ending: str, rate: float) -> list[Fault]:
    """The chip's own gain is not known, so a peak that only touches the limit here is no fault."""
    if len(_clipped_samples(files, model, ending, rate)) <= HARMLESS_CLIPPED_SAMPLES:
        return []
    clipping = clipping_frames(files, model, ending, rate)
    message = (
        f"The output clips in {len(clipping)} of the frames, first in frame {clipping[0]}."
        " `convert --repair` lowers AMPL there."
    )
    return [Fault.in_frames("overload", message, clipping)]


def without_clipping(files: Sequence[SpeechFile], model: str, ending: str, rate: float) -> list[SpeechFile]:
    """A step at a time, from the louder end of each glide that clips. Where both are silent, the filter still rings."""
    rows = np.vstack([file.rows for file in files])
    views = np.split(rows, np.cumsum([len(file.rows) for file in files])[:-1])
    files = [replace(file, rows=view) for file, view in zip(files, views, strict=True)]
    while len(clipping := clipping_frames(files, model, ending, rate)) and rows[:, AMPL].any():
        sounding = np.flatnonzero(rows[:, AMPL])
        latest = np.maximum(np.searchsorted(sounding, clipping, "right") - 1, 0)
        earlier, later = sounding[np.maximum(latest - 1, 0)], sounding[latest]
        rows[np.where(rows[earlier, AMPL] > rows[later, AMPL], earlier, later), AMPL] -= 1
    return files

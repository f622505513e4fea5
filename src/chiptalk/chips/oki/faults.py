"""What would go wrong when a stream is played, and the option that cures it.

The decoder never forgets an error. Read with the wrong nibble order or the wrong arithmetic, a stream's mean level
wanders, and read in the right way it stays put. So the other readings are tried, and their wandering is compared.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from chiptalk.chips.common.chip import Fault, by_kind
from chiptalk.chips.common.evidence import JUDGED_BYTES
from chiptalk.chips.oki.blocks import OPENING
from chiptalk.chips.oki.frames import FRAME_SAMPLES
from chiptalk.chips.oki.stream import Stream

JUDGED_BLOCKS = 8  # about a minute
SHORTEST_MEAN, LONGEST_MEAN, LEAST_MEANS = 128, 1024, 4  # in samples, and how many
LEAST_WANDER = 4  # counts
CLEARLY_LESS = 0.5
CLICK_COUNTS = 128
RAMP_BYTES = 64
SILENT_BYTES = (0x08, 0x80)
SIZE_SHARES = (0.25, 0.22, 0.18, 0.14, 0.09, 0.055, 0.03, 0.035)  # of the codes in speech, whatever their sign


def find_faults(streams: list[Stream], rate: float, may_swap_nibbles: bool) -> list[Fault]:
    faults = []
    first_frame = 0
    for stream in streams:
        for fault in _faults_of(stream, rate, may_swap_nibbles):
            frame = None if fault.frame is None else first_frame + fault.frame
            later_frames = tuple(first_frame + later for later in fault.later_frames)
            faults.append(replace(fault, frame=frame, later_frames=later_frames))
        first_frame += -(-stream.count // FRAME_SAMPLES)
    return by_kind(faults)


def _faults_of(stream: Stream, rate: float, may_swap_nibbles: bool) -> list[Fault]:
    arithmetic = stream.arithmetic
    overflows, first, made, state = 0, 0, 0, arithmetic.start
    for played in stream.played():
        first = first if overflows else made + played.first_overflow
        overflows, made, state = overflows + played.overflows, made + len(played.levels), played.state
    offset = state.level // arithmetic.scale - arithmetic.start_level
    if not overflows and state.step_index == 0 and offset in (0, 4 * stream.packing.tight):
        return []  # a misread stream would hardly end just where it began

    if stream.data.startswith(OPENING):
        return [Fault("compressed", "The data starts as compressed ADPCM does. Give --chip msm5205-compressed.")]

    faults = _misreadings(stream, may_swap_nibbles)
    if padding := ramp_bytes(stream.data):
        message = (
            f"The last {padding} bytes are all 0x{stream.data[-1]:02X}, which makes a ramp and not silence."
            " `convert --repair` cuts them off. To pad with silence, `convert` with --to-pad N."
        )
        faults.append(Fault("ramp", message, (made - stream.packing.count(padding)) // FRAME_SAMPLES))
    elif abs(offset) > CLICK_COUNTS and not faults and not overflows:
        message = (
            f"The level ends {abs(offset)} counts from the centre, so the chip clicks when it stops."
            " `convert --repair` brings it back."
        )
        faults.append(Fault("click", message, (made - 1) // FRAME_SAMPLES))
    if overflows and arithmetic.wraps:
        faults.append(Fault.in_frames("wrap", _wrap_message(first / rate, bool(faults)), _wrapping_frames(stream)))
    return faults


def _wrapping_frames(stream: Stream) -> Iterator[int]:
    state, made = stream.arithmetic.start, 0
    for codes in stream.packing.blocks(stream.data):
        for part in np.split(codes, range(FRAME_SAMPLES - made % FRAME_SAMPLES, len(codes), FRAME_SAMPLES)):
            played = stream.arithmetic.play(part, state)
            if played.overflows:
                yield made // FRAME_SAMPLES
            state, made = played.state, made + len(part)


def ramp_bytes(data: bytes) -> int:
    """The padding at the end that is not silence."""
    padding = len(data) - len(data.rstrip(data[-1:]))
    return padding if padding >= RAMP_BYTES and data[-1] not in SILENT_BYTES else 0


def evidence(stream: Stream) -> float:
    """Small codes are the commonest, silence repeats itself, and the right nibble order wanders least."""
    raw = np.frombuffer(stream.data[:JUDGED_BYTES], np.uint8)
    is_idle = np.isin(raw, SILENT_BYTES) & (raw == np.roll(raw, 1))
    codes = stream.packing.unpack(raw[~is_idle & (raw != 0)].tobytes())
    clamped = replace(stream, arithmetic=replace(stream.arithmetic, wraps=False))
    swapped = replace(clamped, packing=replace(stream.packing, low_first=not stream.packing.low_first))
    steadiness = np.clip(np.log2(_wander(swapped) / _wander(clamped)), -1, 1) if len(raw) else 0
    saved = 7 * is_idle.sum() + np.log2(8 * np.take(SIZE_SHARES, codes & 7)).sum()
    return float(saved + steadiness * abs(saved) / 8)


def _wrap_message(seconds: float, has_other_cause: bool) -> str:
    harm = f"The level passes its limit at {seconds:.3f} s and wraps round, which crackles."
    cure = "To hear what was meant, give --overflow clamp. `convert --repair` cures it."
    return f"{harm} {'Cure the fault above first.' if has_other_cause else cure}"


def _misreadings(stream: Stream, may_swap_nibbles: bool) -> list[Fault]:
    is_chip = stream.arithmetic.model in ("chip", "mame")
    clamped = replace(stream.arithmetic, wraps=False)
    readings = {
        (swapped, other_model): replace(
            stream,
            packing=replace(stream.packing, low_first=stream.packing.low_first != swapped),
            arithmetic=replace(clamped, model="sox" if is_chip else "chip", start_level=0) if other_model else clamped,
        )
        for swapped in ((False, True) if may_swap_nibbles else (False,))
        for other_model in (False, True)
    }
    wander = {key: _wander(reading) for key, reading in readings.items()}
    swapped, other_model = min(wander, key=lambda key: wander[key])
    faults = []
    if swapped and wander[True, other_model] < CLEARLY_LESS * min(wander[False, False], wander[False, True]):
        order, usual = ("high", "low") if stream.packing.low_first else ("low", "high")
        message = (
            f"The nibbles seem to be in the other order. Give --nibble-order {order}."
            f" To rewrite the bytes, `convert` with that and --to-nibble-order {usual}."
        )
        faults.append(Fault("nibble-order", message))
    swapped = bool(faults)
    if wander[swapped, True] < CLEARLY_LESS * wander[swapped, False]:
        cause, cure = (
            ("SoX's or libsndfile's", "Give --model sox. For a real chip, `convert` with that and --to-model chip.")
            if is_chip
            else ("the chip's own", "Give --model chip.")
        )
        faults.append(Fault("drift", f"The level drifts, as if the codes were made with {cause} arithmetic. {cure}"))
    return faults


def _wander(stream: Stream) -> float:
    """How far the mean level strays from the centre, in counts. Less than LEAST_WANDER tells nothing."""
    levels = np.concatenate([played.levels for played in islice(stream.played(), JUDGED_BLOCKS)])
    span = min(len(levels) // LEAST_MEANS, LONGEST_MEAN)
    if span < SHORTEST_MEAN:
        return LEAST_WANDER
    means = np.average(levels[: len(levels) // span * span].reshape(-1, span), axis=1, weights=np.hanning(span))
    return max(float(np.std(means)) / stream.arithmetic.scale, LEAST_WANDER)

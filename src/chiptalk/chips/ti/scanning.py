"""Finding streams in bytes that have no index.

A frame is read at every bit. Each is scored by how smoothly the next follows it, and the scores are summed along the
way to a stop frame. Then the streams that start on a byte and do not overlap are chosen for the highest total.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.evidence import step_bits
from chiptalk.chips.ti.bitstream import ENERGY_BITS, K_BITS, REPEAT_BITS, Layout
from chiptalk.chips.ti.layout import SILENT, STAGES, STOP, UNVOICED_STAGES
from chiptalk.chips.ti.settling import CALM_CODES, QUIETEST

# Evidence that bytes are speech is counted in bits.
LEAST_BITS = 28  # what a stream needs if it stands alone
LEAST_FOLLOWING_BITS = 12  # what it needs if it starts where another ends
GAP_BITS = 0.5  # what it needs more for each byte of padding between the two
SILENCE_BITS = -0.05  # for a silent frame, so that a run of zeros before a stream is not taken into it
SETTLING_EVIDENCE = 20  # for a settling frame, which is far from smooth but hardly arises by chance
NO_STOP_BITS = -1e6  # for running into the end of the image
WIDEST_GAP = 3  # bytes of padding
LEAST_BYTES = 6  # in a stream
MOST_REPEATS = 3  # the repeat frames that are skipped to find the next filter
MOST_DOUBLINGS = 13  # a stream may have 2 ** MOST_DOUBLINGS frames
Ints = NDArray[np.int32]


class Survey(NamedTuple):
    """For a stream that starts at each byte of an image: where it would stop, and its bits of evidence."""

    stops: Ints
    scores: NDArray[np.float32]  # minus infinity if it has no stop frame
    streams: list[range]  # the likeliest set that do not overlap


@lru_cache(maxsize=2)  # one for each bit order: the search for a game's table and the plain scan both need it
def survey(image: bytes, layout: Layout) -> Survey:
    score, following = _steps(image, layout)
    for _ in range(MOST_DOUBLINGS):  # pointer jumping: each round doubles the frames that one step covers
        score, following = score + score[following], following[following]
    # Each way now ends on its stop frame, or else on the last bit, whose score rules it out.
    stops = np.minimum((following[:-1:8] + layout.rate_bits + ENERGY_BITS + 7) // 8, len(image))
    scores = np.where(following[following] == following, score, -np.inf)[:-1:8].astype(np.float32)
    return Survey(stops, scores, _likeliest(stops.tolist(), scores.tolist()))


def streams_in(image: bytes, layout: Layout) -> list[range]:
    return list(survey(image, layout).streams)


def _likeliest(stops: list[int], scores: list[float]) -> list[range]:
    """Choose the streams with the highest total of evidence, by dynamic programming from the last byte back."""
    # A gap is the bytes since the last stream ended. The last one stands for every gap wider than WIDEST_GAP.
    prices = [*(LEAST_FOLLOWING_BITS + GAP_BITS * gap for gap in range(WIDEST_GAP + 1)), LEAST_BITS]
    wider = [*range(1, len(prices)), len(prices) - 1]  # what each gap becomes one byte later
    best = [[0.0] * len(prices)] * (len(stops) + 1)  # the highest total from each byte on, by gap
    for at in reversed(range(len(stops))):
        taken = scores[at] + best[stops[at]][0] if stops[at] - at >= LEAST_BYTES else -np.inf
        later = best[at] = best[at + 1]
        if taken - prices[0] > later[-1] or later[0] > later[-1]:  # for speed: most bytes change nothing
            best[at] = [max(later[gap], taken - price) for gap, price in zip(wider, prices, strict=True)]
    spans, at, gap = [], 0, wider[-1]
    while at < len(stops):
        if best[at][gap] > best[at + 1][wider[gap]]:
            spans.append(range(at, stops[at]))
            at, gap = stops[at], 0
        else:
            at, gap = at + 1, wider[gap]
    return spans


def _steps(image: bytes, layout: Layout) -> tuple[NDArray[np.float32], Ints]:
    """For a frame at each bit: the evidence of the step to the next frame, and the bit at which that starts."""
    count = 8 * len(image)
    bits = np.unpackbits(np.frombuffer(image + bytes(16), np.uint8), bitorder="little")

    def field(offset: int, width: int) -> NDArray[np.int8]:
        value = np.zeros(count + 1, np.int8)
        for bit in range(layout.rate_bits + offset, layout.rate_bits + offset + width):
            value = 2 * value + bits[bit : bit + count + 1].view(np.int8)
        return value

    energy, repeat = field(0, ENERGY_BITS), field(ENERGY_BITS, REPEAT_BITS)
    pitch = field(ENERGY_BITS + REPEAT_BITS, layout.pitch_bits)
    sounds = (energy != SILENT) & (energy != STOP)
    stages = np.where(sounds & (repeat == 0), np.where(pitch == 0, UNVOICED_STAGES, STAGES), 0).astype(np.int8)
    offsets = np.cumsum([ENERGY_BITS + REPEAT_BITS + layout.pitch_bits, *K_BITS], dtype=np.int32)  # of each K
    sizes = layout.rate_bits + np.where(sounds, offsets[stages], ENERGY_BITS)
    sizes[energy == STOP] = 0  # a stop frame leads to itself
    following = np.minimum(np.arange(count + 1) + sizes, count).astype(np.int32)

    energy_evidence = step_bits(energy - energy[following], 1 << ENERGY_BITS)
    pitch_evidence = step_bits(pitch - pitch[following], 1 << layout.pitch_bits)
    score = np.where(sounds & sounds[following], energy_evidence + pitch_evidence, 0).astype(np.float32)
    score[energy == SILENT] = SILENCE_BITS
    with_filter = following
    for _ in range(MOST_REPEATS):
        with_filter = np.where((stages[with_filter] == 0) & sounds[with_filter], following[with_filter], with_filter)
    is_settling = (energy == QUIETEST) & (stages == STAGES)
    for stage, (offset, width) in enumerate(zip(offsets.tolist(), K_BITS, strict=False)):
        k = field(offset, width)
        is_settling &= k == CALM_CODES[stage]
        score += np.where(np.minimum(stages, stages[with_filter]) > stage, step_bits(k - k[with_filter], 1 << width), 0)
    score[is_settling] = SETTLING_EVIDENCE
    score[count] = NO_STOP_BITS
    return score, following

"""Finding streams in bytes that have no index.

A frame is read at every bit. Each is scored by how smoothly the next follows it, and the scores are summed along the
way to a stop frame. Then the streams that start on a byte and do not overlap are chosen for the highest total.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.evidence import step_bits
from chiptalk.chips.ti.bitstream import K_BITS, SILENT, STOP, Layout

LEAST_BITS, LEAST_FOLLOWING_BITS = 28, 12  # of evidence: for a stream alone, and for one that starts where another ends
WIDEST_GAP, GAP_BITS = 3, 0.5  # bytes of padding after a stream, and what each costs
LEAST_BYTES = 6
SILENCE_BITS = -0.05  # so that a run of zeros before a stream is not taken into it
MOST_DOUBLINGS = 13  # a stream may have 2 to this many frames
Ints = NDArray[np.int32]


class Survey(NamedTuple):
    """For a stream that starts at each byte of an image: where it would stop, and its bits of evidence."""

    stops: Ints
    scores: NDArray[np.float32]  # minus infinity if it has no stop frame
    streams: list[range]  # the likeliest set that do not overlap


@lru_cache(maxsize=2)  # one for each bit order: the search for a game's table and the plain scan both need it
def survey(image: bytes, layout: Layout) -> Survey:
    score, following = _steps(image, layout)
    for _ in range(MOST_DOUBLINGS):
        score, following = score + score[following], following[following]
    # Each way now ends on its stop frame, or else on the last bit, whose score rules it out.
    stops = np.minimum((following[:-1:8] + layout.rate_bits + 4 + 7) // 8, len(image))
    scores = np.where(following[following] == following, score, -np.inf)[:-1:8].astype(np.float32)
    return Survey(stops, scores, _likeliest(stops.tolist(), scores.tolist()))


def streams_in(image: bytes, layout: Layout) -> list[range]:
    return list(survey(image, layout).streams)


def _likeliest(stops: list[int], scores: list[float]) -> list[range]:
    prices = [*(LEAST_FOLLOWING_BITS + GAP_BITS * gap for gap in range(WIDEST_GAP + 1)), LEAST_BITS]
    wider = [*range(1, len(prices)), len(prices) - 1]
    best = [[0.0] * len(prices)] * (len(stops) + 1)  # from each byte on, by the gap since the last stream
    for at in reversed(range(len(stops))):
        taken = scores[at] + best[stops[at]][0] if stops[at] - at >= LEAST_BYTES else -np.inf
        later = best[at] = best[at + 1]
        if taken - prices[0] > later[-1] or later[0] > later[-1]:  # at most bytes, nothing changes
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

    energy, pitch = field(0, 4), field(5, layout.pitch_bits)
    sounds = (energy != SILENT) & (energy != STOP)
    stages = np.where(sounds & (field(4, 1) == 0), np.where(pitch == 0, 4, 10), 0).astype(np.int8)
    offsets = np.cumsum([5 + layout.pitch_bits, *K_BITS], dtype=np.int32)
    sizes = layout.rate_bits + np.where(sounds, offsets[stages], 4)
    following = np.minimum(np.arange(count + 1) + sizes * (energy != STOP), count).astype(np.int32)

    both = sounds & sounds[following]
    score = np.where(
        both, step_bits(energy - energy[following], 16) + step_bits(pitch - pitch[following], 1 << layout.pitch_bits), 0
    )
    score = (score + SILENCE_BITS * (energy == SILENT)).astype(np.float32)
    with_filter = following
    for _ in range(3):  # past repeat frames
        with_filter = np.where((stages[with_filter] == 0) & sounds[with_filter], following[with_filter], with_filter)
    for stage, (offset, width) in enumerate(zip(offsets.tolist(), K_BITS, strict=False)):
        k = field(offset, width)
        score += np.where(np.minimum(stages, stages[with_filter]) > stage, step_bits(k - k[with_filter], 1 << width), 0)
    score[count] = -1e6
    return score, following

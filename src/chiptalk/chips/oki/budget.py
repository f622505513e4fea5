"""Meeting a budget with a chip whose every sample costs the same: by a lower rate, or narrower codes."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.fit import landing
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, OptionError
from chiptalk.track.track import Track

VOX_RATES = (8000, 6000)
QUIET_SHARE = 0.1  # of the peak; a room's noise stays below it
LEAST_CODES = 8  # MAME's MSM6295 passes over a phrase of one byte


def best_that_fits(chip: OkiChip, track: Track, goal: Goal) -> tuple[OkiChip, int | None]:
    """The chip to encode for, and the most codes that the speech may take."""
    offers = cheaper_chips(chip) if goal.has_budget else [chip]
    if chip.pad > (chip.MOST_BYTES or math.inf):
        raise OptionError(f"The {chip.name} addresses only {chip.MOST_BYTES} bytes. Give a smaller --pad.")
    most_bytes = min(goal.max_bytes or math.inf, chip.MOST_BYTES or math.inf)

    @cache
    def way_home() -> int:
        """The codes to allow for the landing. After a quiet ending it may take the place of the last samples."""
        return landing.LONGEST if _ends_abruptly(track, offers[-1].sample_rate) else 0

    for offer in offers:
        shaping, rate = offer.shaping, offer.sample_rate
        count = max(LEAST_CODES, round(track.seconds * rate))
        if _bitrate(offer) > (goal.bitrate or math.inf) or shaping.size(count) > most_bytes:
            continue
        if shaping.size(count + landing.LONGEST) > most_bytes and shaping.size(count + way_home()) > most_bytes:
            continue
        room = math.inf if most_bytes == math.inf else shaping.room(int(most_bytes))
        if goal.bitrate and not way_home():  # a landing adds as much time as it adds bits
            by_rate = goal.bitrate * track.seconds / shaping.packing.width
            room = min(room, max(by_rate, math.ceil(count / shaping.packing.group) * shaping.packing.group))
        return offer, None if room == math.inf else int(room)

    least = offers[-1]
    count = max(LEAST_CODES, round(track.seconds * least.sample_rate))
    size = least.shaping.size(count + way_home())
    if size > (chip.MOST_BYTES or math.inf):
        seconds = least.shaping.room(chip.MOST_BYTES or 0) / least.sample_rate
        raise OptionError(
            f"{track.label} ({track.seconds:.2f} s) is too long for the {chip.name}, which addresses {seconds:.1f} s at"
            f" {least.rate} Hz. Split it, or give a lower --rate."
        )
    cures = []
    if _bitrate(least) > (goal.bitrate or math.inf):
        cures.append(f"--bitrate {math.ceil(_bitrate(least))}")
    if size > most_bytes:
        cures.append(f"--max-bytes {size}")
    if goal.has_budget and len(cheaper_chips(replace(chip, given=frozenset()))) > len(offers):
        cures[-1] += "; leave out --rate and --bits to let the encoder lower them"
    raise BudgetError(
        f"{track.label} ({track.seconds:.2f} s) does not fit that budget on this chip. The least that will do is"
        f" {' '.join(cures)}."
        " The chip msm5205-compressed goes lower.",
        size,
    )


def _ends_abruptly(track: Track, rate: float) -> bool:
    """A recording may be cut in the middle of a sound. Our own voice always dies away."""
    if not track.has_own_level:
        return False
    peak, last = 0.0, np.zeros(0, np.float32)
    for block in track.waveform_blocks(rate)():
        peak = max(peak, float(np.abs(block).max(initial=0)))
        last = np.concatenate([last, block])[-landing.LONGEST :]
    return bool(np.abs(last).max() > QUIET_SHARE * peak)


def cheaper_chips(chip: OkiChip) -> list[OkiChip]:
    """Best first. Only what the user left open may change, and only to what the same machine can do."""
    if "rate" in chip.given:
        slower = []
    elif chip.clocking:
        clockings = chip.clocking.on_the_same_machine(chip.clock)
        slower = [replace(chip, clock=clock, rate=rate) for clock, rate in clockings]
    else:
        slower = [replace(chip, rate=rate) for rate in VOX_RATES]
    offers = [chip, *(each for each in slower if each.rate < chip.rate)]
    if "bits" in chip.settings and "packing" not in chip.given and (chip.bits == 3 or "bits" not in chip.given):
        offers += [replace(each, bits=3, packing="tight") for each in offers]
    # At the same bit rate the 4-bit mode comes first, since it is the one that is known to be right.
    return sorted(offers, key=lambda offer: -_bitrate(offer))


def _bitrate(chip: OkiChip) -> float:
    return chip.sample_rate * chip.code_packing.width

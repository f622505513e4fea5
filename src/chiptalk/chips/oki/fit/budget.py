"""Meeting a budget with a chip whose every sample costs the same: by a lower rate, or narrower codes."""

import math
from functools import cache

import numpy as np

from chiptalk.chips.common.settings import Settings
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.fit import landing
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, OptionError
from chiptalk.track.track import Track

VOX_RATES: list[dict[str, float]] = [{"rate": 8000}, {"rate": 6000}]
QUIET_SHARE = 0.1  # of the peak; a room's noise stays below it
LEAST_CODES = 8  # MAME's MSM6295 passes over a phrase of one byte


def best_that_fits(chip: OkiChip, track: Track, settings: Settings, goal: Goal) -> tuple[Settings, int | None]:
    """The settings to encode with, and the most codes that the speech may take."""
    offers = offers_within(chip, settings, goal)
    if chip.shaping(settings).pad > (chip.MOST_BYTES or math.inf):
        raise OptionError(f"The {chip.name} addresses only {chip.MOST_BYTES} bytes. Give a smaller --pad.")
    most_bytes = min(goal.max_bytes or math.inf, chip.MOST_BYTES or math.inf)

    @cache
    def way_home() -> int:
        """The codes to allow for the landing. After a quiet ending it may take the place of the last samples."""
        return landing.LONGEST if _ends_abruptly(track, chip.sample_rate(offers[-1])) else 0

    for offer in offers:
        shaping, rate = chip.shaping(offer), chip.sample_rate(offer)
        count = max(LEAST_CODES, round(track.seconds * rate))
        if _bitrate(chip, offer) > (goal.bitrate or math.inf) or shaping.size(count) > most_bytes:
            continue
        if shaping.size(count + landing.LONGEST) > most_bytes and shaping.size(count + way_home()) > most_bytes:
            continue
        room = math.inf if most_bytes == math.inf else shaping.room(int(most_bytes))
        if goal.bitrate and not way_home():  # a landing adds as much time as it adds bits
            by_rate = goal.bitrate * track.seconds / shaping.packing.width
            room = min(room, max(by_rate, math.ceil(count / shaping.packing.group) * shaping.packing.group))
        return offer, None if room == math.inf else int(room)

    least = offers[-1]
    count = max(LEAST_CODES, round(track.seconds * chip.sample_rate(least)))
    size = chip.shaping(least).size(count + way_home())
    if size > (chip.MOST_BYTES or math.inf):
        seconds = chip.shaping(least).room(chip.MOST_BYTES or 0) / chip.sample_rate(least)
        raise OptionError(
            f"{track.label} ({track.seconds:.2f} s) is too long for the {chip.name}, which addresses {seconds:.1f} s at"
            f" {least['rate']!s} Hz. Split it, or give a lower --rate."
        )
    cures = []
    if _bitrate(chip, least) > (goal.bitrate or math.inf):
        cures.append(f"--bitrate {math.ceil(_bitrate(chip, least))}")
    if size > most_bytes:
        cures.append(f"--max-bytes {size}")
    freedom = len(offers_within(chip, settings, Goal(goal.bitrate, goal.max_bytes))) > len(offers)
    raise BudgetError(
        f"{track.label} ({track.seconds:.2f} s) does not fit that budget on this chip. The least that will do is"
        f" {' '.join(cures)}{'; leave out --rate and --bits to let the encoder lower them' if freedom else ''}."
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


def offers_within(chip: OkiChip, settings: Settings, goal: Goal) -> list[Settings]:
    """Best first. Only what the user left open may change, and only to what the same machine can do."""
    if goal.bitrate is None and goal.max_bytes is None:
        return [settings]
    clockings = chip.timing.on_the_same_machine(float(settings["clock"])) if chip.timing else VOX_RATES
    slower = [each for each in clockings if each["rate"] < chip.sample_rate(settings) and "rate" not in goal.fixed]
    widths: list[Settings] = [{}]
    if "bits" in settings and "packing" not in goal.fixed and (settings["bits"] == 3 or "bits" not in goal.fixed):
        widths.append({"bits": 3, "packing": "tight"})
    offers: list[Settings] = [{**settings, **clocking, **width} for width in widths for clocking in ({}, *slower)]
    # At the same bit rate the 4-bit mode comes first, since it is the one that is known to be right.
    return sorted(offers, key=lambda offer: -_bitrate(chip, offer))


def _bitrate(chip: OkiChip, settings: Settings) -> float:
    return chip.sample_rate(settings) * chip.packing(settings).width

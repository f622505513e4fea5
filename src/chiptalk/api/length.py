"""Refusing a long text that cannot fit, before the time is spent to voice it."""

from bisect import bisect
from contextlib import suppress
from dataclasses import replace

from chiptalk.api.speech import encoder_of
from chiptalk.chips.common.chip import Chip
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, ChiptalkError, OptionError
from chiptalk.track.outline import Outline, SoundNeeded
from chiptalk.tts.speaker import LengthCheck

QUICKLY_VOICED_SECONDS = 300  # up to this, it is better to voice the text, and refuse it with the exact figures


def length_check(chip: Chip, goal: Goal) -> LengthCheck:
    """For `Speaker.track`: it refuses a long text as soon as that is sure not to fit the chip or the budget."""

    def check(seconds: float) -> None:
        if seconds < QUICKLY_VOICED_SECONDS or _may_fit(seconds, chip, goal):
            return
        too_long = bisect(range(1, int(seconds) + 1), False, key=lambda each: not _may_fit(each, chip, goal))
        if not too_long:  # the length is not to blame, and the encoder will say what is
            return
        cause = f"The text takes more than {int(seconds):,} s to say"
        if goal.max_bytes and _may_fit(seconds, chip, replace(goal, max_bytes=None)):
            raise BudgetError(
                f"{cause}, and {goal.max_bytes:,} bytes hold {too_long + 1:,} s at the very most on the {chip.name}."
                " Split it into parts, or raise --max-bytes."
            )
        raise OptionError(
            f"{cause}, which is too long for the {chip.name}: with these options it holds {too_long + 1:,} s at the"
            " most. Split it into parts."
        )

    return check


def _may_fit(seconds: float, chip: Chip, goal: Goal) -> bool:
    try:
        with suppress(SoundNeeded):
            encoder_of(chip).encode(Outline(seconds, "the text"), goal)
    except ChiptalkError:
        return False
    return True

"""The steps from a wave to a chip's frames, for every family that uses the closed-loop search.

`fit_phrase` takes the steps in order. A family supplies what is its own as a subclass of `Fitter`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats
from chiptalk.search.distance import Distance
from chiptalk.search.ending import Moments, emphasised_targets, ending_of
from chiptalk.search.fit import Plan, Revision, fit
from chiptalk.search.goal import Goal
from chiptalk.search.search import Player, Search
from chiptalk.search.target import Ear, Target
from chiptalk.support.errors import warn
from chiptalk.support.workers import Progress
from chiptalk.track.track import Track

Rows = NDArray[np.int16]  # one for each frame, in the columns that the family's player reads
Frames = TypeVar("Frames")  # the family's own form of the result

# The least that a bit must gain. If the user sets a budget, it is there to be used, so a bit costs less.
USUAL_PRICE, BUDGETED_PRICE = 1e-4, 2e-5


@dataclass(frozen=True)
class Tuning:
    """The settings of the search that suit a chip."""

    ear: Ear
    plans: Mapping[str, Plan]  # for each effort
    full_scale: int  # of the player's samples
    peak_room: float = 1.0  # the ceiling on peaks, as a multiple of full scale
    excess_weight: float = 1.0  # of sound that is too loud, against sound that is too quiet
    second_model_weight: float = 0.0  # against 1 for the first, if the player renders two models of the chip


@dataclass(frozen=True)
class Guess:
    """The rows that the search starts from, the player that plays them, and the limits that they must keep."""

    player: Player
    rows: Rows
    closing_rows: Rows  # they follow the phrase and are not fitted
    most_rows: int
    most_bits: int
    least_price: float  # of a bit
    must_stay_in_budget: bool = False  # if not, the early passes may go over `most_bits`
    revision: Revision | None = None  # as for `fit`


class Fitter(ABC, Generic[Frames]):
    """What a family supplies for one phrase. `fit_phrase` calls the methods in the order in which they stand here."""

    def __init__(self, track: Track, goal: Goal, wave: Floats, rate: float, tuning: Tuning) -> None:
        """`wave` is the sound to aim at, with `rate` samples a second as the player has."""
        self.track, self.goal, self.wave, self.rate, self.tuning = track, goal, wave, rate, tuning

    @abstractmethod
    def choose_level(self, target: Target) -> float:
        """The RMS that the loud parts should have, as a share of the player's full scale."""

    @abstractmethod
    def first_guess(self, target: Target, level: float) -> Guess | None:
        """Gives None if no frame would make a sound."""

    def keeps_ending(self, rows: Rows, ending: Moments) -> bool:
        """Whether the rows make a sound at the phrase's last moments. Only a family that may drop them need check."""
        return True

    def guess_again(self, guess: Guess, ending: Moments) -> Guess:
        """Where to start from after a search that lost the ending."""
        return guess

    @abstractmethod
    def cure(self, rows: Rows) -> Frames:
        """Turn the fitted rows into frames, and mend any fault that the search has left in them."""

    @abstractmethod
    def silence(self, target: Target) -> Frames:
        """Silent frames of the phrase's length, for when there is nothing to search."""


def fit_phrase(fitter: Fitter[Frames], progress: Progress) -> Frames:
    """The frames whose sound is nearest to the fitter's wave."""
    target = Target.of(fitter.wave, fitter.rate, fitter.tuning.ear)
    guess = None
    if target.level > 0:
        level = fitter.choose_level(target)
        guess = fitter.first_guess(target, level)
    if guess is None:
        progress(1.0)
        return fitter.silence(target)

    rows = _run_passes(fitter, guess, target, level, progress)

    # The ending is often weak, so a small budget may be spent elsewhere. Then search again, with more weight on it.
    if fitter.goal.has_budget:
        ending = ending_of(fitter.wave, fitter.rate)
        for emphasised in emphasised_targets(target, ending):
            if fitter.keeps_ending(rows, ending):
                break
            guess = fitter.guess_again(guess, ending)
            rows = _run_passes(fitter, guess, emphasised, level, progress)

    frames = fitter.cure(rows)
    progress(1.0)
    return frames


def _run_passes(fitter: Fitter[Frames], guess: Guess, target: Target, level: float, progress: Progress) -> Rows:
    tuning = fitter.tuning
    ceiling = round(tuning.full_scale * tuning.peak_room)
    distance = Distance(target, level / tuning.peak_room, ceiling, tuning.excess_weight)
    search = Search(guess.player, distance, guess.rows, guess.closing_rows, guess.most_rows, tuning.second_model_weight)
    if guess.must_stay_in_budget:
        search.most_bits = guess.most_bits
    fit(search, tuning.plans[fitter.goal.effort], guess.most_bits, guess.least_price, progress, guess.revision)
    rows: Rows = search.rows
    return rows


def least_price(goal: Goal) -> float:
    """The least price of a bit that suits a chip whose frames differ in size."""
    return BUDGETED_PRICE if goal.has_budget else USUAL_PRICE


def warn_of_silence(track: Track, wave: Floats, consequence: str) -> None:
    """Tell the user why a whole phrase makes no sound. `consequence` says what was made, in the chip's own words."""
    cause = "is too quiet or too short for the chip at this gain or size" if wave.any() else "is silent"
    warn(f"{track.label} {cause}, so {consequence}.")

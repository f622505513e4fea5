"""From a vocabulary to its image: choosing the sizes, encoding on every core, and laying out the index."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from chiptalk.chips.indexes import ERASED, MIRRORED, Index
from chiptalk.chips.settings import given_names
from chiptalk.errors import BudgetError, warn
from chiptalk.files import STANDARD_STREAM, PathLike
from chiptalk.fitting.goal import Progress
from chiptalk.roms.rom import Rom, phrase_settings
from chiptalk.speech import Speech
from chiptalk.vocabulary.cache import Cache
from chiptalk.vocabulary.file import Vocabulary, blamed_on, read_vocabulary
from chiptalk.vocabulary.sharing import PROBED_SHARE, Curve, shared
from chiptalk.vocabulary.takes import Take, Takes
from chiptalk.workers import side_by_side

Result = TypeVar("Result")

WELL_USED = 0.97  # of a budget that binds
MOST_TOP_UPS = 6
CLEARLY_OVER = 1.15  # by the quick encodings, so that careful ones would not fit either


@dataclass(frozen=True)
class Build:
    image: bytes
    phrases: dict[int, Speech]  # by number, in the file's order
    places: dict[int, range]
    used_bytes: int  # before any padding
    bit_order: str | None  # of the image, if it may have either
    encodings: int  # that the cache did not have


def build_rom(vocabulary: PathLike, *, cache: bool = True, progress: Callable[[float], None] | None = None) -> Rom:
    """The image that a vocabulary file describes. With `cache`, encodings are kept in a folder beside the file."""
    wanted = read_vocabulary(vocabulary, {})
    made = build(wanted, Path(vocabulary) if cache and vocabulary != STANDARD_STREAM else None, progress)
    settings = dict(next(iter(made.phrases.values())).settings) | (
        {"bit_order": made.bit_order} if made.bit_order else {}
    )
    return Rom(made.image, wanted.chip.name, machine=None, index=wanted.index.NAME, **settings)


def build(vocabulary: Vocabulary, cache_for: Path | None, progress: Progress | None) -> Build:
    """A chip whose every sample costs the same meets a budget by a lower rate for the whole image."""
    chip, cache, is_complete = vocabulary.chip, Cache(cache_for), False
    settings = phrase_settings(chip, vocabulary.index, vocabulary.settings)
    offers = chip.cheaper_settings(settings, given_names(vocabulary.settings)) if vocabulary.max_bytes else [settings]
    try:
        for offer in offers:
            builder = _Builder(vocabulary, vocabulary.index(chip, offer), cache, progress or (lambda _: None))
            if offer is offers[-1] or builder.least_size() <= builder.budget:
                break
        made, is_complete = builder.build(), True
    finally:
        cache.save(is_complete)
    return made


class _Builder:
    def __init__(self, vocabulary: Vocabulary, index: Index, cache: Cache, progress: Progress) -> None:
        self._vocabulary, self._index, self._cache, self._progress = vocabulary, index, cache, progress
        self._takes = [Takes(each, index.chip, index.settings, cache, vocabulary.label) for each in vocabulary.phrases]
        self._names = [each.name for each in vocabulary.phrases]
        self.budget = min(vocabulary.max_bytes or math.inf, vocabulary.pad_to or math.inf, index.MOST_BYTES)
        self._done = 0.0

    def build(self) -> Build:
        takes = self._within_budget()
        for name, take in zip(self._names, takes, strict=True):
            for message in take.warnings:
                warn(f"{name}: {message}")
        image, places = self._laid_out(takes)
        order = str(self._vocabulary.settings.get("bit_order") or "auto").lower()
        order = self._index.USUAL_ORDER if order == "auto" else order
        chip, settings = self._index.chip, self._index.chip.for_playing(self._index.settings)
        return Build(
            (image.translate(MIRRORED) if self._index.MIRRORS and order == "reversed" else image).ljust(
                self._vocabulary.pad_to or 0, bytes([ERASED])
            ),
            {
                number: Speech(take.data, chip.name, name=name, **settings)
                for (number, _), name, take in zip(places, self._names, takes, strict=True)
            },
            dict(places),
            len(image),
            order if self._index.MIRRORS else None,
            self._cache.misses,
        )

    def least_size(self) -> int:
        return sum(self._least_sizes()) + self._index.overhead(self._names)

    def _least_sizes(self) -> list[int]:
        return self._each(
            lambda at, progress: (
                len(self._natural(at, progress).data) if self._is_kept(at) else self._takes[at].least_bytes()
            ),
            0.05,
        )

    def _within_budget(self) -> list[Take]:
        if self._vocabulary.max_bytes:
            self._check_possible()
            rough = self._each(lambda at, progress: self._natural(at, progress, is_probe=True), 0.15)
        if not self._vocabulary.max_bytes or self._size(rough) <= CLEARLY_OVER * self.budget:
            rough = self._each(self._natural, 0.9)
            if self._size(rough) <= self.budget:
                return rough
            self._check_possible()
        least = self._least_sizes()
        curves = self._each(lambda at, progress: self._curve(at, least[at], rough[at], progress), 0.2)
        room = int(self.budget) - self._index.overhead(self._names)
        while True:  # a page or a bank that begins may cost more than was allowed for
            sizes = shared(curves, room)
            takes = self._at_sizes(dict(enumerate(sizes)), 0.8)
            if (excess := self._size(takes) - int(self.budget)) <= 0:
                return self._topped_up(takes, curves, sizes)
            if sizes == [curve.least for curve in curves]:
                raise self._impossible(self._size(takes))
            room = min(room, sum(sizes)) - excess

    def _check_possible(self) -> None:
        if (least := self.least_size()) > self.budget:
            raise self._impossible(least)

    def _impossible(self, least: int) -> BudgetError:
        if least > self._index.MOST_BYTES:
            cure = f"more than the {self._index.MOST_BYTES} that the index {self._index.NAME} can address."
            cure += ' Split the vocabulary, or give index = "chiptalk"'
        else:
            cure = f"and the budget is {int(self.budget)}. Give max_bytes = {least} or more, or a higher speed"
        return BudgetError(
            f"The phrases of {self._vocabulary.label} need at least {least} bytes with their index, {cure}.", least
        )

    def _curve(self, at: int, least: int, natural: Take, progress: Progress) -> Curve:
        most, takes = len(natural.data), self._takes[at]
        if self._is_kept(at) or least >= most:
            return Curve(max(least, most), max(least, most), most, 0, 0)
        small = takes.at(max(round(PROBED_SHARE * most), least), progress, is_probe=True)
        return Curve.through(least, most, (len(small.data), small.loss), (most, natural.loss), takes.wanted.weight)

    def _topped_up(self, takes: list[Take], curves: Sequence[Curve], sizes: list[int]) -> list[Take]:
        """An encoder may leave some of its share, and a rung may be too high. What is spare goes round again."""
        sated = {at for at in range(len(takes)) if curves[at].least == curves[at].most}
        for _ in range(MOST_TOP_UPS):
            spare, hungry = int(self.budget) - self._size(takes), sorted(set(range(len(takes))) - sated)
            if spare <= (1 - WELL_USED) * self.budget or not hungry:
                break
            hungry.sort(key=lambda at: -curves[at].gain(sizes[at], sizes[at] + 1))
            chosen = hungry[: math.ceil(4 * spare * len(takes) / self.budget)]
            asked = {at: min(len(takes[at].data) + spare // len(chosen), self._ceiling(at) or 1 << 32) for at in chosen}
            tried = list(takes)
            for at, take in zip(
                asked, self._at_sizes({at: max(size, curves[at].least) for at, size in asked.items()}, 0.5), strict=True
            ):
                if len(take.data) > len(takes[at].data):
                    tried[at], sizes[at] = take, asked[at]
                else:
                    sated.add(at)
            if self._size(tried) > self.budget:
                break
            takes = tried
        return takes

    def _at_sizes(self, sizes: Mapping[int, int], share: float) -> list[Take]:
        numbers = list(sizes)

        def job(place: int, progress: Progress) -> Take:
            at = numbers[place]
            return self._natural(at, progress) if self._is_kept(at) else self._takes[at].at(sizes[at], progress)

        return self._each(job, share, len(numbers))

    def _is_kept(self, at: int) -> bool:
        return self._takes[at].wanted.is_kept

    def _ceiling(self, at: int) -> int | None:
        return min(filter(None, (self._takes[at].wanted.max_bytes, self._index.LONGEST_PHRASE)), default=None)

    def _natural(self, at: int, progress: Progress, is_probe: bool = False) -> Take:
        """A ceiling makes an encoder spend up to it, so it is given only where it is needed."""
        takes, is_probe = self._takes[at], is_probe and not self._is_kept(at)
        take, ceiling = takes.at(None, progress, is_probe), self._ceiling(at)
        return takes.at(ceiling, progress, is_probe) if ceiling and len(take.data) > ceiling else take

    def _laid_out(self, takes: Sequence[Take]) -> tuple[bytes, list[tuple[int, range]]]:
        with blamed_on(self._vocabulary.label):
            return self._index.build(self._names, [take.data for take in takes])

    def _size(self, takes: Sequence[Take]) -> int:
        return len(self._laid_out(takes)[0])

    def _each(self, job: Callable[[int, Progress], Result], share: float, count: int | None = None) -> list[Result]:
        """The step takes that share of whatever is left of the progress bar."""
        start, span = self._done, share * (1 - self._done)
        self._done += span
        return side_by_side(job, count or len(self._takes), lambda done: self._progress(start + span * done))

"""From a vocabulary to its image: choosing the sizes, encoding on every core, and laying out the index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TypeVar

from chiptalk.api.rom.image import Rom, index_on, rom_of
from chiptalk.api.speech import Speech, speech_of
from chiptalk.api.vocabulary.cache import Cache
from chiptalk.api.vocabulary.file import EXISTING, Vocabulary, read_vocabulary
from chiptalk.api.vocabulary.sharing import WELL_USED, best_choice, first_rungs, ladder
from chiptalk.api.vocabulary.takes import Take, Takes
from chiptalk.chips.common.bit_order import in_order
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.indexes import ERASED, Index
from chiptalk.formats.phrase import Phrase
from chiptalk.support.errors import BudgetError, blamed_on, warn
from chiptalk.support.files import STANDARD_STREAM, PathLike
from chiptalk.support.workers import Progress, side_by_side

Result = TypeVar("Result")

WIDENINGS = 2
MOST_TOP_UPS = 6
CLEARLY_OVER = 1.15  # by the quick encodings, so that careful ones would not fit either


@dataclass(frozen=True)
class Build:
    image: bytes
    chip: Chip  # that plays the image, with the image's bit order
    phrases: dict[int, Speech]  # by number, in the file's order
    places: dict[int, range]
    sizes: list[int | None]  # the `size` that makes each phrase again, or None where the encoder chose it
    used_bytes: int  # before any padding
    measured: list[str]  # a line for each file that `like` names


def build_rom(vocabulary: PathLike, *, cache: bool = True, progress: Callable[[float], None] | None = None) -> Rom:
    """The image that a vocabulary file describes. With `cache`, encodings are kept in a folder beside the file."""
    wanted = read_vocabulary(vocabulary, {})
    made = build(wanted, Path(vocabulary) if cache and vocabulary != STANDARD_STREAM else None, progress)
    return rom_of(made.image, made.chip, wanted.index.NAME)


def build(vocabulary: Vocabulary, cache_for: Path | None, progress: Progress | None) -> Build:
    """A chip whose every sample costs the same meets a budget by a lower rate for the whole image.

    Data that is kept must play as it is, and so holds the image to its rate.
    """
    chip, cache, is_complete = index_on(vocabulary.chip, vocabulary.index).chip, Cache(cache_for), False
    may_cheapen = (vocabulary.max_bytes or vocabulary.pad_to) and not _kept_data(vocabulary)
    offers = chip.encoder.cheaper_chips() if chip.encoder and may_cheapen else [chip]
    try:
        for offer in offers:
            builder = _Builder(vocabulary, vocabulary.index(offer), cache, progress or (lambda _: None))
            if offer is offers[-1] or builder.least_size() <= builder.budget:
                break
        made, is_complete = builder.build(), True
    finally:
        cache.save(is_complete)
    return made


def _kept_data(vocabulary: Vocabulary) -> list[str]:
    return [each.name for each in vocabulary.phrases if each.is_kept and each.source in EXISTING]


class _Builder:
    def __init__(self, vocabulary: Vocabulary, index: Index[Chip], cache: Cache, progress: Progress) -> None:
        self._vocabulary, self._index, self._cache, self._progress = vocabulary, index, cache, progress
        self._takes = [Takes(each, vocabulary, index.chip, cache) for each in vocabulary.phrases]
        self._names = [each.name for each in vocabulary.phrases]
        self.budget = vocabulary.budget
        self._done = 0.0

    def build(self) -> Build:
        takes = self._within_budget()
        measured = list(dict.fromkeys(filter(None, (each.style.summary for each in self._takes))))
        for name, take in zip(self._names, takes, strict=True):
            for message in take.warnings:
                warn(f"{name}: {message}")
        image, places = self._laid_out(takes)
        image_chip = chip = self._index.chip.for_playing()
        if self._index.MIRRORS:
            wanted = self._vocabulary.chip
            is_given = "bit_order" in wanted.given and wanted.bit_order != "auto"
            order = wanted.bit_order if is_given else self._index.USUAL_ORDER
            image, image_chip = in_order(image, order), replace(chip, bit_order=order, given=chip.given | {"bit_order"})
        phrases = {
            number: speech_of(Phrase(name, take.data, chip))
            for (number, _), name, take in zip(places, self._names, takes, strict=True)
        }
        padded = image.ljust(self._vocabulary.pad_to or 0, bytes([ERASED]))
        return Build(
            padded, image_chip, phrases, dict(places), [take.most_bytes for take in takes], len(image), measured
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
        return self._topped_up(self._shared(rough))

    def _shared(self, natural: list[Take]) -> list[Take]:
        """A phrase whose choice lies at an end of what has been tried is tried one rung further."""
        seconds = [take.seconds for take in natural]
        ladders = [
            ladder(take.seconds, least, len(take.data))
            for take, least in zip(natural, self._least_sizes(), strict=True)
        ]
        room = self.budget - self._index.overhead(self._names)
        first = first_rungs(ladders, seconds, [each.wanted.weight for each in self._takes], room)
        tried: list[dict[int, Take]] = [{} for _ in ladders]
        wanted = [(at, rung + step) for at, rung in enumerate(first) for step in (-1, 0, 1)]
        for widening in count():
            wanted = [(at, rung) for at, rung in wanted if 0 <= rung < len(ladders[at]) and rung not in tried[at]]
            for (at, rung), take in zip(
                wanted, self._at_sizes([(at, ladders[at][rung]) for at, rung in wanted], 0.7), strict=True
            ):
                tried[at][rung] = take
            weights = (each.wanted.weight for each in self._takes)
            offers = [
                [(len(take.data), weight * take.loss) for take in takes.values()]
                for takes, weight in zip(tried, weights, strict=True)
            ]
            if (choice := best_choice(offers, room)) is None:
                if not any(map(min, tried)):
                    raise self._impossible(self._size([takes[0] for takes in tried]))
                wanted = [(at, min(takes) - 1) for at, takes in enumerate(tried)]
                continue
            rungs = [list(takes)[place] for takes, place in zip(tried, choice, strict=True)]
            chosen = [takes[rung] for takes, rung in zip(tried, rungs, strict=True)]
            wanted = [(at, rung + step) for at, rung in enumerate(rungs) for step in (-1, 1)]
            if self._size(chosen) > self.budget:  # a page or a bank has begun, which costs more than was allowed for
                room = sum(len(take.data) for take in chosen) - (self._size(chosen) - self.budget)
            elif widening >= WIDENINGS:
                break
        return chosen

    def _check_possible(self) -> None:
        if (least := self.least_size()) > self.budget:
            raise self._impossible(least)

    def _impossible(self, least: int) -> BudgetError:
        if least > self._index.MOST_BYTES:
            cure = f"more than the {self._index.MOST_BYTES} that the index {self._index.NAME} can address."
            cure += ' Split the vocabulary, or give index = "chiptalk"'
        else:
            limits = {"max_bytes": self._vocabulary.max_bytes, "pad_to": self._vocabulary.pad_to}
            keys = " and ".join(f"{key} = {least}" for key, limit in limits.items() if limit and limit < least)
            cure = f"and the budget is {self.budget}. Give {keys or 'a budget of that'} or more, or a higher speed"
            if kept := _kept_data(self._vocabulary):
                cure += f", or keep = false to let data such as {kept[0]!r} be encoded again"
        return BudgetError(
            f"The phrases of {self._vocabulary.label} need at least {least} bytes with their index, {cure}.", least
        )

    def _topped_up(self, takes: list[Take]) -> list[Take]:
        """With only a few phrases, the next rung may be out of reach. What is spare then goes to the worst."""
        worst_first = sorted(range(len(takes)), key=lambda at: -takes[at].loss * self._takes[at].wanted.weight)
        for at in [at for at in worst_first if takes[at].loss and not self._is_kept(at)][:MOST_TOP_UPS]:
            if (spare := self.budget - self._size(takes)) <= (1 - WELL_USED) * self.budget:
                break
            most = min(filter(None, (len(takes[at].data) + spare, self._ceiling(at), self._takes[at].wanted.size)))
            size = max(most, self._takes[at].least_bytes())
            tried = [*takes[:at], *self._at_sizes([(at, size)], 0.5), *takes[at + 1 :]]
            takes = tried if self._size(takes) < self._size(tried) <= self.budget else takes
        return takes

    def _at_sizes(self, sizes: Sequence[tuple[int, int]], share: float) -> list[Take]:
        def job(place: int, progress: Progress) -> Take:
            at, size = sizes[place]
            return self._natural(at, progress) if self._is_kept(at) else self._takes[at].at(size, progress)

        return self._each(job, share, len(sizes)) if sizes else []

    def _is_kept(self, at: int) -> bool:
        return self._takes[at].wanted.is_kept

    def _ceiling(self, at: int) -> int | None:
        return min(filter(None, (self._takes[at].wanted.max_bytes, self._index.LONGEST_PHRASE)), default=None)

    def _natural(self, at: int, progress: Progress, is_probe: bool = False) -> Take:
        """A ceiling makes an encoder spend up to it, so it is given only where it is needed."""
        takes, is_probe = self._takes[at], is_probe and not self._is_kept(at)
        take, ceiling = takes.at(takes.wanted.size, progress, is_probe), self._ceiling(at)
        return takes.at(ceiling, progress, is_probe) if ceiling and len(take.data) > ceiling else take

    def _laid_out(self, takes: Sequence[Take]) -> tuple[bytes, list[tuple[int, range]]]:
        with blamed_on(self._vocabulary.label):
            return self._index.build(self._names, [take.data for take in takes])

    def _size(self, takes: Sequence[Take]) -> int:
        return len(self._laid_out(takes)[0])

    def _each(self, job: Callable[[int, Progress], Result], share: float, jobs: int | None = None) -> list[Result]:
        """The step takes that share of whatever is left of the progress bar."""
        start, span = self._done, share * (1 - self._done)
        self._done += span
        return side_by_side(job, jobs or len(self._takes), lambda done: self._progress(start + span * done))

"""Who reads a text, and in what language: from the text to clauses of phones, or on to a Track."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from chiptalk.api.speech import Speech
from chiptalk.chips import all_chips
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Settings
from chiptalk.search.goal import Goal
from chiptalk.support.errors import BudgetError, ChiptalkError, OptionError, check_range, warn
from chiptalk.support.files import PathLike
from chiptalk.tts.voice.presets import VOICES, find_voice

if TYPE_CHECKING:
    from chiptalk.track.track import Prosody, Track
    from chiptalk.tts.text.phones import Clause

Lexicon = PathLike | Mapping[str, str] | None
LengthCheck = Callable[[float], None]  # takes seconds

SLOWEST, FASTEST = 0.5, 3.0
QUICKLY_VOICED_SECONDS = 300  # up to this, it is better to voice the text, and refuse it with the exact figures
LEAST_LETTER_SECONDS = 0.03  # in a Piper voice
NAME_WORDS = 5
NAME_LETTERS = 30  # of each


@dataclass(frozen=True)
class Speaker:
    voice: str = "default"
    lexicon: Lexicon = None
    symbols: str | None = None
    language: str | None = None
    fastest: float = FASTEST

    def clauses(self, text: str) -> list[Clause]:
        from chiptalk.tts.text.lexicon import read_lexicon
        from chiptalk.tts.text.reading import clauses_of

        _check_text(text)
        if owners := [chip.name for chip in all_chips() if self.symbols in chip.alphabets]:
            raise OptionError(
                f"The symbols {self.symbols} are one chip's own sounds. Use `say` with --chip {owners[0]}."
            )
        return clauses_of(text, {} if self.lexicon is None else read_lexicon(self.lexicon), self.symbols, self.language)

    def tracks(
        self, text: str, prosody: Prosody, check_length: LengthCheck | None = None
    ) -> tuple[Iterator[Track], str]:
        """And a name from the first words. Options are checked at once; each clause is voiced when asked for.

        check_length: is told, again and again, how long the whole is sure to be. It may raise, to save the work.
        """
        check_range("speed", prosody.speed, SLOWEST, self.fastest)
        if str(self.voice).lower() not in VOICES and (track := self._by_piper(text, prosody, check_length)):
            return iter([track]), _name_of(re.findall(r"\w+", text[:500].lower()))
        from chiptalk.tts.voice.speaking import clause_tracks, least_seconds

        preset, clauses = find_voice(self.voice), self.clauses(text)
        if preset.whispers and (prosody.pitch or prosody.monotone is not None):
            raise OptionError(
                "A whisper has no pitch to change. Leave out --pitch and --monotone, or choose another voice."
            )
        tracks = clause_tracks(clauses, preset, prosody)
        if check_length:
            tracks = _checked(tracks, [least_seconds(clause, prosody) for clause in clauses], check_length)
        return tracks, _name_of(_first_words(clauses))

    def track(self, text: str, prosody: Prosody, check_length: LengthCheck | None = None) -> tuple[Track, str]:
        from chiptalk.track.track import joined

        tracks, name = self.tracks(text, prosody, check_length)
        first, *others = tracks
        return joined([first, *others]) if others else first, name

    def _by_piper(self, text: str, prosody: Prosody, check_length: LengthCheck | None) -> Track | None:
        from chiptalk.tts.text.languages import find_language
        from chiptalk.tts.voice.piper import is_piper_voice, piper_track

        if not is_piper_voice(str(self.voice)):
            return None
        _check_text(text)
        if self.lexicon is not None or self.symbols:
            raise OptionError("A Piper voice finds its own phones. Leave out --lexicon and --symbols.")
        if check_length:
            check_length(sum(map(str.isalnum, text)) * LEAST_LETTER_SECONDS / prosody.speed)
        track = piper_track(text, str(self.voice), self.language and find_language(self.language), prosody)
        track.has_own_level = False
        return track

    def in_own_voice(self, text: str, chip: Chip, settings: Settings, prosody: Prosody, goal: Goal) -> Speech | None:
        """None unless the chip has a voice of its own, or the text is in its own symbols."""
        if not chip.has_own_voice and self.symbols not in chip.alphabets:
            if chip.alphabets and len(chip.pitches(settings)) == 1 and (prosody.pitch or self.voice != "default"):
                raise OptionError(f"With these settings the {chip.name} has one voice. Leave out --pitch and --voice.")
            if chip.alphabets and goal.effort != "normal" and str(self.voice).lower() in VOICES:
                warn(f"The {chip.name} says text by rule, which --effort does not change.")
            return None
        if self.voice != "default" or prosody != type(prosody)() or goal.gain or goal.effort != "normal":
            raise OptionError(
                f"The {chip.name} says this in one fixed voice, which --voice, --speed, --pitch, --monotone, --gain and"
                " --effort cannot change."
            )
        if self.symbols not in chip.alphabets:
            clauses = self.clauses(text)
            return Speech(
                chip.from_clauses(clauses, settings), chip.name, name=_name_of(_first_words(clauses)), **settings
            )
        _check_text(text)
        if self.lexicon is not None or self.language:
            raise OptionError(f"With --symbols {self.symbols} there are no words. Leave out --lexicon and --language.")
        return Speech(chip.from_symbols(text, self.symbols, settings), chip.name, name="phrase", **settings)


def length_check(chip: Chip, settings: Settings, goal: Goal) -> LengthCheck:
    """For `Speaker.track`: it refuses a long text as soon as that is sure not to fit the chip or the budget."""

    def check(seconds: float) -> None:
        if seconds < QUICKLY_VOICED_SECONDS or _may_fit(seconds, chip, settings, goal):
            return
        too_long = bisect(range(1, int(seconds) + 1), False, key=lambda each: not _may_fit(each, chip, settings, goal))
        if not too_long:  # the length is not to blame, and the encoder will say what is
            return
        cause = f"The text takes more than {int(seconds):,} s to say"
        if goal.max_bytes and _may_fit(seconds, chip, settings, replace(goal, max_bytes=None)):
            raise BudgetError(
                f"{cause}, and {goal.max_bytes:,} bytes hold {too_long + 1:,} s at the very most on the {chip.name}."
                " Split it into parts, or raise --max-bytes."
            )
        raise OptionError(
            f"{cause}, which is too long for the {chip.name}: with these options it holds {too_long + 1:,} s at the"
            " most. Split it into parts."
        )

    return check


def _may_fit(seconds: float, chip: Chip, settings: Settings, goal: Goal) -> bool:
    from chiptalk.track.outline import Outline, SoundNeeded

    try:
        with suppress(SoundNeeded):
            chip.encode(Outline(seconds, "the text"), settings, goal)
    except ChiptalkError:
        return False
    return True


def _checked(tracks: Iterator[Track], least_seconds: list[float], check_length: LengthCheck) -> Iterator[Track]:
    seconds = sum(least_seconds)
    check_length(seconds)
    for track, least in zip(tracks, least_seconds, strict=True):
        seconds += track.seconds - least
        check_length(seconds)
        yield track


def _check_text(text: object) -> None:
    if not isinstance(text, str):
        raise OptionError(f"The text must be a string, not {type(text).__name__}.")


def _first_words(clauses: list[Clause]) -> list[str]:
    return [word.text for clause in clauses[:NAME_WORDS] for word in clause.words]


def _name_of(words: list[str]) -> str:
    parts = (re.sub(r"\W", "", word)[:NAME_LETTERS] for word in words[:NAME_WORDS] if word and word[0] != "{")
    return "_".join(parts) or "phrase"

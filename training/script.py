"""What the teacher is asked to say: WordNet's example sentences, and the short things that gadgets say."""

import os
import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from chiptalk.tts.text.dictionary import look_up
from chiptalk.tts.text.phones import Clause, Word
from chiptalk.tts.text.weak_forms import WEAK_WORDS, with_weak_forms

WORDNET = Path(os.environ.get("WNSEARCHDIR", "/usr/share/wordnet"))
TEST_PHRASES = Path(__file__).parents[1] / "benchmarks" / "phrases.txt"
NUMBERS = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
    seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand million point"""
LETTERS = "ay bee sea dee e f gee h eye jay kay el em en oh pea cue are s tea u vee w x why zee"
COMMON_WORDS = 7000
GOING_ON_SHARE = 0.25
SEED = 1978


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[a-z']+", text.lower()))


def held_out() -> set[tuple[str, ...]]:
    """Everything that the voice is measured on."""
    paths = [TEST_PHRASES]
    if reference := os.environ.get("CHIPTALK_REFERENCE_DATA"):
        paths.append(Path(reference, "speech/sentences.txt"))
    return {words_of(line) for path in paths for line in path.read_text().splitlines()}


def sentences() -> list[tuple[str, ...]]:
    if not (WORDNET / "data.verb").exists():
        raise SystemExit(f"WordNet is not in {WORDNET}. Install Debian's wordnet-base, or set WNSEARCHDIR.")
    text = "".join((WORDNET / f"data.{kind}").read_text() for kind in ("noun", "verb", "adj", "adv"))
    examples = {words_of(example) for example in re.findall(r'"([A-Z]?[a-z\' ]+)[.!?]?"', text)}
    return sorted(words for words in examples if 3 <= len(words) <= 16 and all(map(look_up, words)))


def clauses() -> Iterator[Clause]:
    """An endless script, the same every time."""
    chance, examples, forbidden = random.Random(SEED), sentences(), held_out()
    chance.shuffle(examples)
    counts = Counter(word for words in examples for word in words if word not in WEAK_WORDS)
    common = [word for word, _ in counts.most_common(COMMON_WORDS)]
    short = [word for word in common if len(look_up(word) or ()) <= 4]
    unread = iter(examples)
    kinds = {
        (lambda: next(unread)): 42,
        (lambda: chance.choices(chance.choice([common, short]), k=1)): 20,
        (lambda: chance.choices(chance.choice([common, short]), k=chance.choice([2, 2, 3]))): 18,
        (lambda: chance.choices(NUMBERS.split(), k=chance.choice([1, 1, 2, 3, 4]))): 4,
        (lambda: chance.choices(LETTERS.split(), k=chance.choice([1, 1, 2, 3]))): 4,
        (
            lambda: [chance.choice(pool) for pool in (short, sorted(WEAK_WORDS), short, common) * 2][
                : chance.randint(4, 8)
            ]
        ): 12,
    }
    while True:
        texts = tuple(chance.choices(list(kinds), list(kinds.values()))[0]())
        words = [Word(text, ("EY1",) if text == "ay" else look_up(text) or ()) for text in texts]
        if texts not in forbidden:
            ending = "," if chance.random() < GOING_ON_SHARE else "."
            yield Clause(with_weak_forms(words, [False] * len(words)), ending)

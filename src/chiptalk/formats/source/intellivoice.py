"""Sampled speech for the Intellivoice's usual driver, in as1600's assembler and in IntyBASIC.

A phrase is a list of pointers that ends with 0. Each leads to a chunk, which is a count and then so many words.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from chiptalk.chips.sp0256.chip import Sp0256
from chiptalk.chips.sp0256.chunks import chunks_of, joined
from chiptalk.chips.sp0256.tables import WORD_BITS
from chiptalk.formats.descriptions import write_description
from chiptalk.formats.phrase import Phrase, lower_case_names, made_unique
from chiptalk.formats.text import BANNER, TextError
from chiptalk.support.errors import InputError

WORDS_IN_LINE = 8
OUR_LIST = re.compile(r"(sp_\w+)_list(?:_\d+)?")  # in the assembler
OUR_CHUNK = re.compile(r"sp_\w+_chunk\d+(?:_\d+)?")


class Chunked(NamedTuple):
    label: str  # the phrase's own
    list_label: str
    chunks: dict[str, list[int]]  # the words under each label
    comment: str


def chunked(phrases: Sequence[Phrase], must_end_silent: bool = False) -> list[Chunked]:
    labels = lower_case_names([phrase.name for phrase in phrases])
    chips = [phrase.chip for phrase in phrases if isinstance(phrase.chip, Sp0256)]
    parts = [chunks_of(chip, phrase.data, must_end_silent) for chip, phrase in zip(chips, phrases, strict=True)]
    wanted = []
    for label, chunks in zip(labels, parts, strict=True):
        wanted += [f"{label}_list", *(f"{label}_chunk{number + 1}" for number in range(len(chunks)))]
    others = iter(made_unique([*labels, *wanted])[len(labels) :])
    return [
        Chunked(label, next(others), {next(others): _words(chunk) for chunk in chunks}, _comment(chip, chunks))
        for label, chip, chunks in zip(labels, chips, parts, strict=True)
    ]


def _words(data: bytes) -> list[int]:
    return [int.from_bytes(data[at : at + 2], "big") for at in range(0, len(data), 2)]


def _comment(chip: Sp0256, chunks: Sequence[bytes]) -> str:
    """It describes the words as they will be read back."""
    words, as_words = joined(chunks), chip.at_defaults("bit_order").configure({"layout": "decles"})
    return write_description(as_words, len(words), Phrase(None, words, as_words).seconds)


def _rows(words: Sequence[int]) -> Iterator[str]:
    for at in range(0, len(words), WORDS_IN_LINE):
        yield ",".join(f"${word:03X}" for word in words[at : at + WORDS_IN_LINE])


def write_decles(phrases: Sequence[Chunked]) -> str:
    """A phrase's own label is kept for its chunk, if it has only one. So it never stands for a part of the phrase."""
    lines = [f"; {BANNER}"]
    sizes = [f"{phrase.label}_size" for phrase in phrases]
    taken = [label for phrase in phrases for label in (phrase.label, phrase.list_label, *phrase.chunks)]
    for phrase, size in zip(phrases, made_unique([*taken, *sizes])[len(taken) :], strict=True):
        chunks = phrase.chunks
        if len(chunks) == 1:
            chunks = dict(zip([phrase.label], chunks.values(), strict=True))
        lines += [";", f"; {phrase.comment}", f"{phrase.list_label}:"]
        lines += [f"       DECLE {pointer}" for pointer in (*chunks, "$000")]
        for label, words in chunks.items():
            lines += [f"{label}:", f"       DECLE ${len(words):03X}", *(f"       DECLE {row}" for row in _rows(words))]
            if label == phrase.label:
                lines.append(f"{size} EQU {len(words)}")
    return "\n".join([*lines, ""])


def write_voices(phrases: Sequence[Chunked], before: str = "") -> str:
    """IntyBASIC. `before` is any code that comes before the data."""
    lines = [f"' {BANNER}", *before.splitlines()]
    for phrase in phrases:
        lines += ["", f"' {phrase.comment}", f"' VOICE PLAY {phrase.label}", f"{phrase.label}:"]
        lines += [*(f"\tDATA VARPTR {label}(0)" for label in phrase.chunks), "\tDATA 0"]
        for label, words in phrase.chunks.items():
            lines += [f"{label}:", f"\tDATA {len(words)}", *(f"\tDATA {row}" for row in _rows(words))]
    return "\n".join([*lines, ""])


def phrase_of_chunks(name: str, pointers: Sequence[str], numbers: Mapping[str, Sequence[int | None]]) -> Phrase:
    """`numbers` are those under each label of the file."""
    chunks = []
    for label in pointers:
        if not numbers.get(label):
            raise TextError(f"{name} points to {label[:80]}, which is not a chunk in this file")
        count, *values = numbers[label]
        words = [value for value in values if value is not None and 0 <= value < 1 << WORD_BITS]
        if len(words) < len(values) or count != len(words):
            raise TextError(f"{label[:80]} is not a count that is followed by so many ten-bit words")
        chunks.append(b"".join(word.to_bytes(2, "big") for word in words))
    try:
        return Phrase(name, joined(chunks), is_ten_bit=True)
    except InputError as error:
        raise TextError(f"the chunks of {name} cannot be joined. {error}") from None

"""Small words lose their stress inside a clause. Their vowels stay fuller than in quick speech, for clarity."""

from collections.abc import Sequence
from dataclasses import replace

from chiptalk.tts.text.phones import Phones, Word, is_vowel, unstressed, with_a_stress

_WEAK = """a am an and are as at be been but by can could for from had has have he her him his i if in is it it's
    its me my of or our shall she should than that the their them they to us was we were will with would you your"""
WEAK_WORDS = frozenset(_WEAK.split())
CLOSING_WEAK_WORDS = frozenset({"it", "me", "him", "her", "us", "them", "you"})  # stay weak even at the end
WEAK_FORMS = {"a": ("AH0",), "an": ("AE0", "N"), "and": ("AE0", "N", "D"), "the": ("DH", "AH0")}


def with_weak_forms(words: Sequence[Word], fixed: Sequence[bool]) -> tuple[Word, ...]:
    """`fixed` marks the words whose phones the user gave, or that are letters."""
    return tuple(
        word if is_fixed else replace(word, phones=_in_context(word, words[index + 1 : index + 2], len(words)))
        for index, (word, is_fixed) in enumerate(zip(words, fixed, strict=True))
    )


def _in_context(word: Word, following: Sequence[Word], clause_length: int) -> Phones:
    may_be_weak = following or (word.text in CLOSING_WEAK_WORDS and clause_length > 1)
    if word.emphasised or word.text not in WEAK_WORDS or not may_be_weak:
        return with_a_stress(word.phones)
    if word.text == "the" and is_vowel(following[0].phones[0]):
        return ("DH", "IY0")
    return WEAK_FORMS.get(word.text) or unstressed(word.phones)

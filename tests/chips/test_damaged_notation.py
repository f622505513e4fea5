"""Damaged text goes to the readers that only some chips have. test_conformance.py damages every chip's data."""

import pytest
from fuzz_support import text_of, written
from registry_support import phrase_for
from support import random_bytes

from chiptalk import assemble, disassemble, load, say


@pytest.mark.parametrize("chip", ["sp0256-al2", "ssi263"])
def test_a_chips_own_notation(fuzz, chip):
    def examine(path):
        return [(speech.describe(), speech.faults(), speech.frames()) for speech in load(path, chip)[:2]]

    fuzz(examine, written(say("Hi", chip, name="hi"), "text"), "data.txt", cases=60)


@pytest.mark.parametrize(
    ("chip", "symbols", "text"),
    [
        ("sp0256-al2", "gi", "HH1 EH, LL /AX/ OW PA3"),
        ("sp0256-al2", "lord", "H E EL OW"),
        ("ssi263", "ssi", "HF EH1 L O PA"),
        ("sp0256-al2", "arpabet", "HH AH0 L OW1, W ER1 L D"),
        ("sp0256-al2", "ipa", "h\u0259\u02c8lo\u028a w\u025c\u02d0ld"),
    ],
)
def test_names_of_sounds(fuzz, chip, symbols, text):
    fuzz(lambda path: say(text_of(path)[:500], chip, symbols=symbols), text.encode(), cases=25)


def test_microcode_as_text(fuzz):
    fuzz(lambda path: assemble(text_of(path)), disassemble(phrase_for("sp0256").data).encode(), cases=80)


def test_microcode_comes_back_from_its_listing(fuzz):
    def list_and_assemble(path):
        image = path.read_bytes()
        assert assemble(disassemble(image)) == image

    fuzz(list_and_assemble, phrase_for("sp0256").data + random_bytes(1, 20), cases=20)

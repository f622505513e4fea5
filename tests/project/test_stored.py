"""A file in each version of each format of our own. Every later release must open them: never write them again."""

import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from support import STORED, mirrored

import chiptalk
from chiptalk.apps.studio.actions import Session
from chiptalk.apps.studio.store import Store
from chiptalk.formats.symbols import write_symbols

YES = (STORED / "yes.bin").read_bytes()  # for the TMS5220


def test_a_sheet_of_frames():
    assert [speech.data for speech in chiptalk.load(STORED / "frames-1.csv", "tms5220")] == [YES]


def test_a_list_of_phrases():
    assert [(speech.name, speech.data) for speech in chiptalk.load(STORED / "phrases-1.json")] == [("yes", YES)]


def test_a_vocabulary_and_its_image(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    built = chiptalk.build_rom(tmp_path / "vocabulary-1.toml")
    for rom in (built, chiptalk.Rom((STORED / "image-1.bin").read_bytes(), "tms5220")):
        assert (rom.index, len(rom.data), len(rom.phrases)) == ("chiptalk", 1024, 4)
        assert rom.phrases[1].data == rom.phrases[2].data == YES


def test_compressed_adpcm():
    (speech,) = chiptalk.load(STORED / "compressed-1.bin", "msm5205-compressed")
    (plain,) = chiptalk.load(STORED / "expanded.bin", "msm5205")
    assert np.array_equal(speech.render().samples, plain.render().samples)


def test_microcode():
    assert chiptalk.assemble((STORED / "microcode-1.txt").read_text()) == (STORED / "microcode.bin").read_bytes()


def test_a_score():
    assert round(chiptalk.sing(STORED / "score-1.txt", "msm5205").seconds, 1) == 2.1


def test_the_studios_work_and_its_history(tmp_path):
    with closing(Store(Path(shutil.copy(STORED / "studio-1.sqlite", tmp_path)))) as store:
        session = Session(store)
        assert len(session.workshop.speech(session.piece).data) < len(YES)
        session.ask("undo", {})
        assert session.workshop.speech(session.piece).data == YES


def test_a_lexicon():
    text, phones = (
        "gif Z80 Kirby NES Sega",
        "JH IH1 F | Z EH1 D | EY1 T IY0 | K ER1 B IY0 | EH1 N IY1 EH1 S | S EY1 G AH0",
    )
    said = chiptalk.say(text, "sp0256-al2", lexicon=STORED / "lexicon-1.txt")
    assert said.data == chiptalk.say("{" + phones.replace(" | ", "} {") + "}", "sp0256-al2").data


def test_labelled_rows():
    hello, bye = chiptalk.load(STORED / "rows-1.txt")
    assert (hello.name, bye.name, bye.chip, bye.settings["clock"]) == ("phrase", "phrase_2", "ssi263", 900_000)
    assert [frame.name for frame in hello.frames()] == ["HF", "EH1", "LF", "O", "PA"]
    assert bye.data[:5] == bytes.fromhex("2450a856e9")


@pytest.mark.parametrize("name", ["described-1.h", "described-1.a99", "described-1.py", "described-2.h"])
def test_the_comment_that_names_a_chip(name):
    (speech,) = chiptalk.load(STORED / name)
    assert (speech.chip, speech.rate, speech.settings["bit_order"]) == ("tms5220", 10_000, "reversed")
    assert speech.data == mirrored(YES)


@pytest.mark.parametrize("format", ["c", "6502", "basic", "python", "json"])
def test_symbol_files(format):
    """Users' programs are what reads these, so the same image must go on giving the same file."""
    rom = chiptalk.Rom((STORED / "image-1.bin").read_bytes(), "tms5220")
    places = [
        (name, number, range(rom.offsets[number], rom.offsets[number] + rom.sizes[number]))
        for number, name in enumerate(["kept", "spelt", "no", "score-1"], 1)
    ]
    suffix = {"c": "h", "6502": "asm", "basic": "bas", "python": "py", "json": "json"}[format]
    assert write_symbols(places, format) == (STORED / f"symbols-1.{suffix}").read_text()

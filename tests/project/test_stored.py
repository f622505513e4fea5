"""A file in each version of each format of our own. Every later release must open them: never write them again."""

import hashlib
import json
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from studio_support import RefusedError, Tab
from support import STORED, mirrored

import chiptalk
from chiptalk.apps.studio.session import Session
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
        tab = Tab(Session(store))
        assert len(tab.speech.data) < len(YES)
        tab.do("undo")
        assert tab.speech.data == YES


@pytest.mark.parametrize("name", ["studio-1-mixed", "studio-2"])
def test_every_step_of_the_studios_work(tmp_path, name):
    """The JSON has each step's phrases, as the studio that wrote the file had them. The last step was undone."""
    work, steps = shutil.copy(STORED / f"{name}.sqlite", tmp_path), json.loads((STORED / f"{name}.json").read_bytes())
    Store(Path(work)).close()
    with closing(Store(Path(work))) as store:
        tab = Tab(Session(store))
        tab.do("redo")
        for phrases in reversed(steps):
            found = tab.speeches.items()
            assert [[name, each.chip, hashlib.sha256(each.data).hexdigest()[:16]] for name, each in found] == phrases
            for query in ({}, {"source": 1}):
                assert tab.request("GET", f"sound/{tab.view['phrase']['key']}", query).body
            tab.do("undo")
        assert tab.view["undoes"] is None


def test_the_studios_phrases_for_several_chips_are_converted_only_when_asked(tmp_path):
    with closing(Store(Path(shutil.copy(STORED / "studio-1-mixed.sqlite", tmp_path)))) as store:
        tab = Tab(Session(store))
        assert (tab.view["target"]["machine"], tab.view["budget"]) == ("thomson-to", 4000)
        assert [each["otherChip"] for each in tab.view["phrases"]] == ["tms5220", "tms5220", "msm5205", "tms5220", None]
        with pytest.raises(RefusedError, match="Press Convert first"):
            tab.export("c")
        edited = tab.speech
        tab.aim(machine="thomson-to", answers={"edits": "drop"})
        assert {speech.chip for speech in tab.speeches.values()} == {"mea8000"}
        assert tab.speech == edited
        assert (
            tab.speeches["go_left"].data == chiptalk.say("Go left", machine="thomson-to", voice="high", speed=1.2).data
        )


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

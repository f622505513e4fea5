"""A file in each version of each format of our own. Every later release must open them: never write them again."""

import shutil
from contextlib import closing
from pathlib import Path

import numpy as np

import chiptalk
from chiptalk.studio.actions import Session
from chiptalk.studio.store import Store

STORED = Path(__file__).with_name("stored")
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

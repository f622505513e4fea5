"""Every stream in a file is kept, and stray bytes are not taken for one."""

import json
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import ROOT, mirrored, random_bytes

from chiptalk import InputError, Speech, load, say


@cache
def words(chip="tms5220"):
    return [say(word, chip, effort="fast").data for word in ("red", "a", "sixty")]


def samples_of(path):
    return soundfile.read(path, dtype="int16")[0]


def sound_of(datas, chip="tms5220"):
    return np.concatenate([Speech(data, chip).render().samples for data in datas])


@pytest.fixture
def image(run):
    phrases = "".join(f'[[phrase]]\nname = "w{n}"\nhex = "{data.hex()}"\n' for n, data in enumerate(words()))
    Path("v.toml").write_text(phrases)
    run("rom build v.toml -o img.bin")
    Path("three.bin").write_bytes(b"".join(words()))


@pytest.mark.parametrize("chip", ["tms5220", "tms5100", "talkie"])
@pytest.mark.parametrize("between", [b"", b"\xff" * 9, b"\xff" * 50_000], ids=len)
def test_streams_end_to_end_are_phrases(tmp_path, chip, between):
    (tmp_path / "run.bin").write_bytes(mirrored(between.join(words(chip))))
    phrases = load(tmp_path / "run.bin", chip, bit_order="reversed")
    assert [speech.name for speech in phrases] == ["run_1", "run_2", "run_3"]
    assert [mirrored(speech.data) for speech in phrases] == [data + between for data in words(chip)[:2]] + words(chip)[
        2:
    ]


def test_a_second_stream_in_an_array_takes_no_other_arrays_name(read):
    red, a, sixty = words()
    text = f"word: {(red + a).hex(' ')}\nword_2: {sixty.hex(' ')}"
    assert read(text, chip="tms5220") == [("word", red), ("word_2_2", a), ("word_2", sixty)]


@pytest.mark.parametrize("count", [1, 2, 5, 10, 300])
def test_stray_bytes_stay_with_their_word(read, count):
    for seed in range(10):
        data = words()[0] + random_bytes(seed, count)
        assert read(data.hex(" "), chip="talkie") == [(None, data)]


def test_speech_among_code_is_found(tmp_path):
    red, _, sixty = words()
    (tmp_path / "game.bin").write_bytes(b"\xff" + random_bytes(1, 200) + red + random_bytes(2, 200) + sixty)
    ends = [speech.data[-40:] for speech in load(tmp_path / "game.bin", "tms5220")]
    assert ends == [red[-40:], sixty[-40:]]


@pytest.mark.parametrize("source", ["three.bin", "img.bin"])
def test_convert_keeps_every_phrase(run, image, source):
    run(f"convert {source} --chip tms5220 --to-chip tms5200 -o t.json")
    wanted = [Speech(data, "tms5220").convert("tms5200").data for data in words()]
    assert list(map(bytes, json.loads(Path("t.json").read_bytes()).values())) == wanted

    run(f"convert {source} --chip tms5220 -o i.wav -o i.csv -o i.h")
    assert np.array_equal(samples_of("i.wav"), sound_of(words()))
    assert [speech.data for speech in load("i.csv")] == words()
    assert [speech.data for speech in load("i.h")] == words()
    run("convert i.h -o again.bin")
    assert Path("again.bin").read_bytes() == Path(source).read_bytes()


def test_a_run_of_streams_stays_one_raw_file(run, image):
    run("convert three.bin --chip tms5220 --to-chip tms5200 -o t.bin")
    wanted = b"".join(Speech(data, "tms5220").convert("tms5200").data for data in words())
    assert Path("t.bin").read_bytes() == Speech(b"".join(words()), "tms5220").convert("tms5200").data == wanted


def test_a_long_sentence_comes_back_from_extended_basic(run):
    run("say --machine ti99 --effort fast -o l.bas -o l.wav", "This is a rather long sentence for a TI computer")
    run("decode l.bas --machine ti99 -o back.wav")
    assert 0 <= soundfile.info("back.wav").duration - soundfile.info("l.wav").duration < 0.11  # a stop for each piece


@pytest.mark.parametrize("source", ['data = "three.bin"', "hex = '{}'"])
def test_a_vocabulary_does_not_hide_streams_behind_one_entry(run, image, source):
    Path("v.toml").write_text('[[phrase]]\nname = "a"\n' + source.format(b"".join(words()).hex()))
    assert "holds 3 phrases" in run("rom build v.toml -o a.bin", status=1).stderr


def test_playing_through_stop_frames(run):
    Path("junk.bin").write_bytes(b"\xff" + random_bytes(3, 1000))
    assert "--through-stops" in run("decode junk.bin --chip tms5220 -o short.wav").stderr
    run("convert junk.bin --chip tms5220 --through-stops -o long.wav -o long.bin")
    assert soundfile.info("short.wav").frames == 225
    assert soundfile.info("long.wav").duration > 0.025 * 8 * 1000 / 50  # no frame has more than 50 bits
    assert [frame.kind for frame in load("long.bin", "tms5220")[0].frames()].count("stop") == 1
    assert "no stop frames" in run("decode junk.bin --chip vox --through-stops -o a.wav", status=1).stderr


def test_decode_and_play_mention_faults(run, card):
    Path("cut.bin").write_bytes(words()[0][:-6])
    Path("whole.bin").write_bytes(words()[0])
    run("say hello --chip msm5205 --effort fast -o high.bin")
    for command in ("decode -o a.wav", "play"):
        assert "no stop frame" in run(f"{command} cut.bin --chip tms5220").stderr
        assert "nibbles seem" in run(f"{command} high.bin --chip msm6258").stderr
        assert "Warning" not in run(f"{command} whole.bin --chip tms5220").stderr


def test_decode_takes_an_images_layout_by_name(run, image):
    run("decode img.bin --chip tms5220 --index vm61002 --phrase 2 -o a.wav")
    assert np.array_equal(samples_of("a.wav"), sound_of(words()[1:2]))
    assert "No phrases" in run("decode img.bin --chip tms5220 --index ti99 -o a.wav", status=1).stderr


def test_repair_mends_an_old_acorn_image_and_nothing_else(run):
    old = ROOT / "tests/api/rom/images/acorn-late-counts.bin"
    assert "mended the index" in run("convert --machine bbc-micro --repair -o new.bin", old).stderr
    before, after = old.read_bytes(), Path("new.bin").read_bytes()
    assert (after[:0x38], after[0x40:]) == (before[:0x38], before[0x40:])
    assert mirrored(after[0x38:0x3A]) == bytes([95, 0])
    assert "Warning" not in run("rom list new.bin --machine bbc-micro").stderr


def test_joined_intel_hex_is_read_whole(tmp_path, program):
    texts = []
    for data, address in [(words()[0], 0x10000), (words()[1], 0xFF00)]:
        (tmp_path / "a.bin").write_bytes(data)
        options = ["-I", "binary", "-O", "ihex", "--change-addresses", str(address), "--set-start", str(-address)]
        subprocess.run([program("objcopy"), *options, "a.bin", "a.hex"], cwd=tmp_path, check=True)
        texts.append((tmp_path / "a.hex").read_text())
    (tmp_path / "joined.hex").write_text("".join(texts) + "Transfer complete\n")
    assert load(tmp_path / "joined.hex")[0].data == words()[1].ljust(0x100, b"\xff") + words()[0]
    (tmp_path / "twice.hex").write_text(texts[0] * 2)
    with pytest.raises(InputError, match="overlap"):
        load(tmp_path / "twice.hex")


def test_joined_compressed_adpcm_is_played_whole():
    parts = [Speech(data, "msm5205-compressed") for data in words("msm5205-compressed")]
    joined = Speech(b"".join(part.data for part in parts), "msm5205-compressed")
    assert len(joined.render().samples) == sum(len(part.render().samples) for part in parts)


def test_joined_oki_wav_files_are_phrases(run):
    for name, data in zip("ab", words("vox"), strict=False):
        Speech(data, "vox").save(f"{name}.wav", format="oki-wav")
    Path("joined.wav").write_bytes(Path("a.wav").read_bytes() + Path("b.wav").read_bytes())
    assert [speech.data for speech in load("joined.wav")] == words("vox")[:2]
    run("encode joined.wav --chip vox --effort fast -o again.vox")
    assert Path("again.vox").stat().st_size >= sum(map(len, words("vox")[:2]))


def test_convert_to_sound_mentions_faults_as_decode_does(run):
    Path("cut.bin").write_bytes(words()[0][:-6])
    assert "no stop frame" in run("convert cut.bin --chip tms5220 -o a.wav").stderr

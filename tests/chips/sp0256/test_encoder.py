"""What all microcode that we make must be, and the allophones."""

import json
import re
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import pytest
from support import level_db, likeness, part, pitch_of, vowel

import chiptalk
from chiptalk import ChiptalkWarning, InputError, OptionError, Speech
from chiptalk.chips.sp0256.allophones.chip import free_rom
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES
from chiptalk.chips.sp0256.tables import coefficient

RATE = 16_000
IN_REAL_ROMS = {"LOAD_C", "LOAD_4", "LOAD_E", "SETMSB_A", "SETMSB_5", "DELTA_9", "DELTA_D", "PAUSE"}


def encode(recording, **options):
    return chiptalk.encode(recording, "sp0256", **options)


def check_frames(speech):
    """Section 7 of the sheet: stable, within the real chip's range, and read alike by every model."""
    frames = speech.frames()
    assert {frame.instruction for frame in frames} <= IN_REAL_ROMS
    for before, frame in pairwise([None, *frames]):
        if before is None or before.instruction == "PAUSE" or before.entry != frame.entry:
            assert frame.instruction in ("LOAD_C", "LOAD_4", "PAUSE")
        if frame.instruction == "DELTA_D":
            assert before.instruction in ("LOAD_4", "DELTA_D")
        for stage in range(6):
            assert abs(coefficient(frame.codes[f"F{stage}"])) / 256 < 1 - coefficient(frame.codes[f"B{stage}"]) / 512
    heard = [
        [frame.codes for frame in speech.convert(model=model).frames() if frame.amplitude]
        for model in ("mame", "jzintv")
    ]
    assert heard[0] == heard[1]
    for model in ("mame", "unrounded"):
        assert np.abs(speech.convert(model=model).render().samples).max() <= 4 * 2047


def check_rules(speech):
    check_frames(speech)
    assert speech.faults() == []
    assert "P=1" not in chiptalk.disassemble(speech.data)


@pytest.fixture(scope="module")
def speech(spoken):
    return encode(spoken)


def test_it_says_the_recording_under_both_models(speech, spoken):
    check_rules(speech)
    assert 0 <= speech.seconds - len(spoken[0]) / RATE < 0.04
    assert speech.bitrate <= 2400
    assert len({frame.instruction for frame in speech.frames()}) >= 5
    for model in ("mame", "unrounded"):
        assert likeness(spoken, speech.convert(model=model).render()) > 0.95
    assert np.abs(speech.render().samples).max() > 5000


def test_the_same_bytes_each_time_and_effort_pays(speech, spoken):
    fast = encode(spoken, effort="fast")
    assert fast == encode(spoken, effort="fast")
    assert likeness(spoken, fast.render()) < likeness(spoken, speech.render())


@pytest.mark.parametrize(("bitrate", "effort"), [(400, "fast"), (1400, "fast"), (1400, "normal"), (3500, "fast")])
def test_bit_rates(spoken, bitrate, effort):
    speech = encode(spoken, bitrate=bitrate, effort=effort)
    most = bitrate * len(spoken[0]) / RATE / 8
    assert 0.9 * most <= len(speech.data) <= most
    check_rules(speech)


def test_limits_name_what_would_do(spoken):
    with pytest.raises(OptionError, match="does not fit") as refusal:
        encode(spoken, max_bytes=5)
    least = int(re.search(r"--max-bytes (\d+)", str(refusal.value))[1])
    assert len(encode(spoken, effort="fast", max_bytes=least).data) <= least
    assert len(encode(spoken, effort="fast", max_bytes=301, layout="decles").data) <= 301
    with pytest.raises(OptionError, match=r"61,440 bytes, which is 205 s at 2400 bit/s.*--bitrate 1638"):
        encode((np.resize(spoken[0], 300 * RATE), RATE))


@pytest.mark.parametrize("clock", [3_120_000, 4_000_000])
def test_any_clock_keeps_time_and_pitch(clock):
    speech = encode((vowel((90, 180), 1.5), RATE), clock=clock, effort="fast")
    assert speech.seconds == pytest.approx(1.5, abs=0.03)
    assert pitch_of(part(speech.render(), 1.3, 1.38), speech.rate) == pytest.approx(167, rel=0.04)


def test_contrast_and_finer_coefficients(spoken):
    word = spoken[0][14_000:26_000]
    speech = encode((np.concatenate([word, np.zeros(4000), word / 10]), RATE), fine=True)
    sound = speech.convert(model="unrounded").render()
    assert level_db(part(sound, 0, 0.75)) - level_db(part(sound, 1, 1.75)) == pytest.approx(20, abs=3)
    assert "P=1" in chiptalk.disassemble(speech.data)
    check_frames(speech)


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("effort", ["fast", "normal"])
def test_awkward_sounds(effort):
    noise, time = np.random.default_rng(5).normal(0, 0.2, 5000), np.arange(5000) / RATE
    click = np.r_[np.zeros(3000), 1, np.zeros(999)]
    tones = np.sin(900 * time), np.sign(np.sin(20_000 * time)), vowel(700, 0.3), vowel(45, 0.3)
    for wave in (noise, noise[:1], noise[:200], 0 * noise, click, *tones):
        speech = encode((wave, RATE), effort=effort, gain=30)
        check_rules(speech)
        assert speech.seconds == pytest.approx(len(wave) / RATE, abs=0.045)


def test_a_monotone():
    frames = chiptalk.say("Ready now", "sp0256", monotone=125, effort="fast").frames()
    assert {frame.pitch_hz for frame in frames if frame.kind == "voiced"} == {125}


class TestFreeRom:
    def test_it_follows_the_rules_and_fits(self):
        assert len(free_rom()) == 2048
        check_frames(Speech(free_rom(), "sp0256"))
        assert Speech(free_rom(), "sp0256").frames()[-1].entry == 63

    def test_lengths_shapes_and_levels(self):
        def sounding_db(code):
            return level_db(np.trim_zeros(Speech(bytes([code]), "sp0256-al2", model="unrounded").render().samples))

        for code, allophone in enumerate(ALLOPHONES):
            frames = Speech(bytes([code]), "sp0256", rom=free_rom()).frames()
            assert 10_000 * sum(frame.seconds for frame in frames) == pytest.approx(allophone.samples, rel=0.05)
            shape = [
                {"silent": "S", "unvoiced": "N", "voiced": "V"}[kind] for kind, _ in groupby(f.kind for f in frames)
            ]
            assert shape == [kind for kind, _ in allophone.shape]
            assert {frame.codes["PR"] for frame in frames if frame.kind == "voiced"} <= {91}
            assert code < 5 or sounding_db(code) - sounding_db(24) == pytest.approx(allophone.level_db, abs=2.5)

    def test_the_table_is_the_sheets(self, reference):
        sheet = json.loads((reference / "chips/sp0256-tables.json").read_bytes())["allophones"]
        assert [(each.name, each.samples) for each in ALLOPHONES] == [(each["name"], each["samples"]) for each in sheet]


def names(text, **options):
    return " ".join(frame.name for frame in chiptalk.say(text, "sp0256-al2", **options).frames())


@pytest.mark.parametrize(
    ("text", "allophones"),
    [
        ("hello", "HH2 AX LL OW PA4"),
        ("store", "SS SS SS PA2 TT2 OR PA4"),
        ("little", "LL IH IH PA2 TT2 EL PA4"),
        ("cats, coat", "KK3 AE AE PA2 TT2 SS SS SS PA5 KK3 OW PA3 TT2 PA4"),
        ("big dog", "BB2 IH IH GG3 PA4 DD2 AO AO AO GG3 PA4"),
        ("*bed*", "BB2 EH EH EH PA2 DD1 PA4"),
        ("{AA1} [pause 0.3]", "AO AA PA5 PA4"),
    ],
)
def test_text(text, allophones):
    assert names(text) == allophones


def test_every_phone_has_allophones_and_every_phrase_a_pause():
    from chiptalk.tts.text.phones import PHONES

    for phone in PHONES:
        speech = chiptalk.say(f"{{{phone} | AA1 {phone} | {phone} R | S {phone} IY1}}", "sp0256-al2")
        assert speech.faults() == []


def test_gi_symbols(run):
    assert names("hh1,AX-ll/ow; kk er\npa5", symbols="gi") == "HH1 AX LL OW KK1 ER1 PA5"
    run("say --symbols gi --chip SPO256-AL2 -o a.bin", "HH1 AX LL OW")
    assert list(Path("a.bin").read_bytes()) == [27, 15, 45, 53, 3]
    with pytest.raises(InputError, match=r"'KK4' is not one of GI's allophones\. Did you mean KK"):
        names("KK4", symbols="gi")
    assert "--chip sp0256-al2" in run("say AX --symbols gi -o a.bin", status=1).stderr
    assert "one fixed voice" in run("say a --chip al2 --pitch 3 -o a.bin", status=1).stderr
    assert "cannot be made smaller" in run("say hello --chip al2 --max-bytes 3 -o a.bin", status=1).stderr


def test_it_plays_with_no_rom_to_find(run, card):
    run("say --symbols gi --chip sp0256-al2", "HH1 AX LL OW")
    assert card


def test_faults_in_codes():
    assert [fault.kind for fault in Speech(bytes([200, 27]), "sp0256-al2").faults()] == ["no-pause", "high-code"]
    assert Speech(bytes([27, 64]), "sp0256-al2").faults() == []


def test_a_recording_of_allophones_gives_them_back():
    said = chiptalk.say("SH IY PA3 SS AO PA4 MM AY PA3 CH ER2 LL EY ZZ", "sp0256-al2", symbols="gi")
    found = chiptalk.encode(said.render(), "sp0256-al2")
    assert [code for code in found.data if code > 4] == [code for code in said.data if code > 4]


def test_a_recording_of_speech(spoken):
    speech = chiptalk.encode(spoken, "sp0256-al2")
    assert speech.faults() == []
    assert speech.seconds == pytest.approx(len(spoken[0]) / RATE, abs=0.15)
    assert likeness(spoken, speech.render()) > 0.65
    assert len(chiptalk.encode(spoken, "sp0256-al2", max_bytes=12).data) <= 12
    with pytest.warns(ChiptalkWarning, match="silent"):
        assert max(chiptalk.encode((np.zeros(9000), RATE), "sp0256-al2").data) < 5

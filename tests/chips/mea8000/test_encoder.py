"""What every MEA8000 stream that we make must be, measured in the rendered sound under both models."""

import re
from itertools import pairwise

import numpy as np
import pytest
from support import level_db, likeness, part, pitch_of, vowel

import chiptalk
from chiptalk import ChiptalkWarning, OptionError, Sound, Speech

RATE = 16_000


def encode(recording, **options):
    return chiptalk.encode(recording, "mea8000", **options)


def check_rules(speech):
    """The sheet's rules for a stream that sounds right under both models."""
    for model in ("philips", "mame"):
        assert speech.convert(model=model).faults() == []
    frames = speech.frames()
    assert frames[0].amplitude == frames[-1].amplitude == 0
    assert all(15 < frame.pitch_hz * 8000 / speech.rate < 520 for frame in frames if frame.pitch_hz is not None)


@pytest.fixture(scope="module")
def speech(spoken):
    return encode(spoken)


def test_it_says_the_recording_under_both_models(speech, spoken):
    check_rules(speech)
    assert 0 <= speech.seconds - len(spoken[0]) / RATE < 0.064
    assert speech.bitrate <= 1800
    assert len({frame.seconds for frame in speech.frames()}) == 4
    assert likeness(spoken, speech.render()) > 0.95
    assert likeness(spoken, speech.convert(model="mame").render()) > 0.93
    assert 8000 < np.abs(speech.render().samples).max() < 20_000
    assert encode(spoken).data == speech.data


def test_more_effort_sounds_closer_under_both_models(speech, spoken):
    fast = encode(spoken, effort="fast")
    for model in ("philips", "mame"):
        assert likeness(spoken, speech.convert(model=model).render()) > likeness(
            spoken, fast.convert(model=model).render()
        )


@pytest.mark.parametrize("bitrate", [600, 1000, 2500, 4000])
def test_bit_rates(spoken, bitrate):
    speech = encode(spoken, bitrate=bitrate, effort="fast")
    most = bitrate * len(spoken[0]) / RATE / 8
    assert (0.95 if bitrate < 4000 else 0.7) * most <= len(speech.data) <= most
    check_rules(speech)


def test_the_lowest_bit_rate_keeps_the_whole_recording(spoken):
    speech = encode(spoken, bitrate=530)
    check_rules(speech)
    assert speech.seconds >= len(spoken[0]) / RATE


@pytest.mark.parametrize("option", ["max_bytes", "bitrate"])
def test_an_impossible_budget_names_one_that_works(spoken, option):
    with pytest.raises(OptionError, match="does not fit") as refusal:
        encode(spoken, **{option: 5})
    least = int(re.search(rf"--{option.replace('_', '-')} (\d+)", str(refusal.value))[1])
    speech = encode(spoken, effort="fast", **{option: least})
    seconds = len(spoken[0]) / RATE
    assert len(speech.data) <= (least if option == "max_bytes" else least * seconds / 8)
    assert speech.seconds >= seconds
    check_rules(speech)
    with pytest.raises(OptionError, match="does not fit"):
        encode(spoken, **{option: least - 1})


@pytest.mark.parametrize("clock", [3_840_000, 4_000_000, 2_000_000])
def test_any_clock_keeps_time_and_follows_a_glide_without_drift(clock):
    speech = encode((vowel((100, 200), 2), RATE), clock=clock)
    assert speech.seconds == pytest.approx(2, abs=0.13)
    frames = [frame for frame in speech.frames() if frame.amplitude][2:-2]
    expected = [100 * 2 ** ((frame.start + frame.seconds) / 2) for frame in frames]
    assert [frame.pitch_hz for frame in frames] == pytest.approx(expected, rel=0.05)
    assert pitch_of(part(speech.render(), 1.75, 1.85), speech.rate) == pytest.approx(187, rel=0.03)


def test_a_monotone_and_a_whisper():
    frames = chiptalk.say("Ready now", "mea8000", monotone=150, effort="fast").frames()
    assert {round(frame.pitch_hz) for frame in frames if frame.kind == "voiced"} <= {150, 151}
    assert "voiced" not in {frame.kind for frame in chiptalk.say("Ready now", "mea8000", voice="whisper").frames()}


def test_gain_and_contrast(spoken):
    word = spoken[0][14_000:26_000]
    sound = encode((np.concatenate([word, np.zeros(4000), word / 10]), RATE)).render()
    assert level_db(part(sound, 0, 0.75)) - level_db(part(sound, 1, 1.75)) == pytest.approx(20, abs=3)
    quiet, loud = (level_db(encode((word, RATE), gain=gain, effort="fast").render().samples) for gain in (-12, -6))
    assert loud - quiet == pytest.approx(6, abs=1)
    with pytest.warns(ChiptalkWarning, match="too loud"):
        check_rules(encode((word, RATE), gain=40, effort="fast"))


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("effort", ["fast", "normal"])
def test_awkward_sounds(effort):
    noise, time = np.random.default_rng(5).normal(0, 0.2, 6000), np.arange(6000) / RATE
    click = np.r_[np.zeros(3000), 1, np.zeros(999)]
    for wave in (
        noise,
        noise[:1],
        noise[:200],
        0 * noise,
        np.sin(900 * time),
        np.sign(np.sin(20_000 * time)),
        click,
        vowel(700),
    ):
        speech = encode((wave, RATE), effort=effort)
        check_rules(speech)
        assert speech.seconds == pytest.approx(len(wave) / RATE, abs=0.065)


def test_endings_and_bare_frames(spoken):
    plain = encode(spoken, effort="fast", max_bytes=300)
    dummy = encode(spoken, effort="fast", max_bytes=304, ending="dummy")
    assert dummy.convert(ending="stop") == plain
    bare = encode(spoken, effort="fast", max_bytes=300, start_pitch=0x3C)
    assert (len(bare.data), bare.faults()) == (4 * len(bare.frames()), [])
    assert likeness(spoken, bare.render()) > 0.93


def test_speech_too_long_for_one_file_is_split_at_a_pause(spoken):
    """A file holds 16,382 frames, which at the highest bit rate is a little over two minutes."""
    sentence = spoken[0]
    hum = np.resize(vowel(120), 103 * RATE)
    hum *= sentence.std() / hum.std()
    wave = np.concatenate([sentence, hum, np.zeros(RATE), hum[: 25 * RATE] / 4, sentence / 4])
    speech = encode((wave, RATE), effort="fast", bitrate=4000)
    (second_file,) = [after for before, after in pairwise(speech.frames()) if after.offset > before.offset + 4]
    assert 0 < second_file.start - (len(sentence) / RATE + 103) < 1
    assert speech.bitrate <= 4000
    check_rules(speech)

    sound, end = Speech(speech.data, "mea8000").render(), len(wave) / RATE
    assert level_db(part(sound, 90, 100)) - level_db(part(sound, 110, 120)) == pytest.approx(12, abs=2)
    assert likeness(spoken, Sound(part(sound, end - len(sentence) / RATE, end), sound.rate)) > 0.9


def test_bare_frames_keep_their_pitch_over_a_silence_longer_than_a_file():
    wave = np.concatenate([vowel(120), np.zeros(260 * RATE), vowel(120)])
    frames = encode((wave, RATE), effort="fast", bitrate=4000, start_pitch=100).frames()
    after = [frame.pitch_hz for frame in frames if frame.kind == "voiced" and frame.start > 260]
    assert np.median(after) == pytest.approx(120, rel=0.05)


def test_a_mea_file_needs_no_chip(run):
    assert "mea8000" in run("say Bonjour --clock 4000000 --bitrate 1000 -o a.mea -o a.wav").stderr
    run("decode a.mea --clock 4M -o b.wav")
    assert chiptalk.load("a.wav", format="bin")[0].data == chiptalk.load("b.wav", format="bin")[0].data
    assert "pitch Hz" in run("inspect a.mea").stdout

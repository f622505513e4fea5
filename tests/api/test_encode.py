"""What every encoded stream must be, and what each option does, measured in the rendered sound."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import VARIATIONS, level_db, likeness, mirrored, part, pitch_of, variation_id, vowel

import chiptalk
from chiptalk import ChiptalkWarning, OptionError, encode

RATE = 16_000
MAIN_CHIPS = ["tms5220", "tms5100", "talkie"]


@pytest.mark.parametrize(("chip", "settings"), VARIATIONS, ids=variation_id)
def test_every_variant_says_the_recording(spoken, chip, settings):
    speech = encode(spoken, chip, **settings)
    assert speech.faults() == []
    assert speech.frames()[-1].kind == "stop"
    assert next(frame.kind for frame in speech.frames() if frame.kind != "silent") != "repeat"
    assert 0 <= speech.seconds - len(spoken[0]) / RATE <= 0.05
    assert likeness(spoken, speech.render()) > 0.9
    assert np.abs(speech.render().samples).max() > 10_000


@pytest.mark.parametrize(("rate", "hz"), [(1000, 60), (6500, 110), (10_000, 110), (48_000, 320)])
def test_any_clock_keeps_time_and_pitch(rate, hz):
    speech = encode((vowel(hz, 1), RATE), rate=rate)
    assert speech.settings["clock"] == 80 * rate
    assert speech.seconds == pytest.approx(1, abs=400 / rate)
    assert np.median([frame.pitch_hz for frame in speech.frames() if frame.pitch_hz]) == pytest.approx(hz, rel=0.04)


def test_reversed_bit_order(spoken):
    assert encode(spoken, effort="fast", bit_order="reversed").data == mirrored(encode(spoken, effort="fast").data)


def test_the_same_input_gives_the_same_bytes_on_any_thread(spoken):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: encode(spoken), range(3))) == {encode(spoken)}


def test_more_effort_and_more_bits_come_closer(spoken):
    def score(**options):
        return likeness(spoken, encode(spoken, **options).render())

    assert score(effort="fast") < score(effort="best")
    assert score(bitrate=500) < score(bitrate=900) < score()


@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize(
    ("chip", "settings"), [*((chip, {}) for chip in MAIN_CHIPS), ("tms5220c", {"frame_rate": "variable"})]
)
def test_budgets_are_met_and_used(spoken, chip, settings, effort):
    seconds = len(spoken[0]) / RATE
    for options, most in [({"bitrate": 900}, 900 * seconds / 8), ({"max_bytes": 150, "bitrate": 2000}, 150)]:
        speech = encode(spoken, chip, effort=effort, **options, **settings)
        assert 0.95 * most <= len(speech.data) <= most
        assert speech.faults() == []
    assert encode(spoken, chip, effort=effort, **settings).bitrate <= 1600


@pytest.mark.parametrize("option", ["max_bytes", "bitrate"])
def test_an_impossible_budget_names_one_that_works(spoken, option):
    with pytest.raises(OptionError, match="does not fit") as refusal:
        encode(spoken, **{option: 5})
    least = int(re.search(rf"--{option.replace('_', '-')} (\d+)", str(refusal.value))[1])
    speech = encode(spoken, **{option: least})
    assert (len(speech.data) if option == "max_bytes" else speech.bitrate) <= least
    assert speech.render().samples.std() > 500


def test_variable_frames_are_used_and_pay(spoken):
    variable = encode(spoken, "tms5220c", frame_rate="variable", bitrate=2400)
    assert {frame.seconds for frame in variable.frames()[:-1]} == {0.025, 0.01875, 0.0125, 0.00625}
    assert likeness(spoken, variable.render()) > likeness(spoken, encode(spoken, "tms5220c", bitrate=2400).render())


@pytest.mark.parametrize("options", [{}, {"effort": "fast"}, {"bitrate": 900}], ids=str)
@pytest.mark.parametrize("chip", MAIN_CHIPS)
def test_a_word_20_db_quieter_keeps_its_contrast(spoken, chip, options):
    word = spoken[0][14_000:26_000]
    sound = encode((np.concatenate([word, np.zeros(4000), word / 10]), RATE), chip, **options).render()
    assert level_db(part(sound, 0, 0.75)) - level_db(part(sound, 1, 1.75)) == pytest.approx(
        20, abs=4 if "effort" in options else 3
    )


@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize("chip", MAIN_CHIPS)
def test_nothing_whistles_in_a_pause(spoken, chip, effort):
    for end in range(16_000, 30_000, 2000):
        sound = encode((np.concatenate([spoken[0][8000:end], np.zeros(12_000)]), RATE), chip, effort=effort).render()
        assert len(set(sound.samples[-3000:-200])) == 1


@pytest.mark.parametrize("hz", [60, 95, 180, 260, 440])
def test_pitch_is_found(hz):
    sound = encode((vowel(hz), RATE)).render()
    assert pitch_of(part(sound, 0.2, 0.4), sound.rate) == pytest.approx(hz, rel=0.04)


def test_a_voice_above_the_chip_moves_down_no_further_than_it_must():
    with pytest.warns(ChiptalkWarning, match="8 semitones lower"):
        frames = encode((vowel((220, 330), 1), RATE), "tms5100").frames()[2:-6]
    expected = [min(220 * 2 ** (-8 / 12) * 1.5 ** (frame.start + frame.seconds), 195) for frame in frames]
    assert [frame.pitch_hz for frame in frames] == pytest.approx(expected, rel=0.09)


def test_hiss_is_unvoiced_and_a_vowel_is_voiced():
    hiss = np.diff(np.random.default_rng(0).normal(0, 0.03, 6401))
    frames = encode((np.concatenate([hiss, vowel(120, 0.4)]), RATE)).frames()
    assert [frame.codes.get("pitch") for frame in frames[1:13]] == [0] * 12
    assert all(frame.codes["pitch"] for frame in frames[17:29])


@pytest.mark.parametrize(
    ("options", "seconds", "hz"),
    [
        ({"speed": 2}, 0.5, 120),
        ({"speed": 0.5}, 2, 120),
        ({"pitch": 7}, 1, 180),
        ({"pitch": -5, "speed": 1.25}, 0.8, 90),
        ({"monotone": 200, "speed": 2}, 0.5, 200),
    ],
    ids=str,
)
def test_speed_and_pitch_are_independent(options, seconds, hz):
    sound = encode((vowel(120, 1), RATE), **options).render()
    assert sound.seconds == pytest.approx(seconds, abs=0.03)
    assert pitch_of(part(sound, 0.2, 0.4), sound.rate) == pytest.approx(hz, rel=0.04)


def test_a_changed_voice_says_the_same(spoken):
    assert likeness(spoken, encode(spoken, pitch=4).render()) > 0.88


@pytest.mark.parametrize("chip", MAIN_CHIPS)
def test_monotone_is_one_code(spoken, chip):
    (hz,) = {frame.pitch_hz for frame in encode(spoken, chip, monotone=130).frames()} - {None}
    assert hz == pytest.approx(130, rel=0.03)


@pytest.mark.parametrize("hiss", [0, 0.002])
def test_timing_is_kept_unless_trimmed(hiss):
    padded = np.concatenate([np.zeros(8000), vowel(120), np.zeros(16_000)])
    padded += np.random.default_rng(0).normal(0, hiss, len(padded))
    kept, trimmed = (encode((padded, RATE), trim=trim).render() for trim in (False, True))
    assert kept.seconds == pytest.approx(2.1, abs=0.026)
    assert np.argmax(np.abs(kept.samples) > 5000) / kept.rate == pytest.approx(0.5, abs=0.025)
    assert trimmed.seconds == pytest.approx(0.65, abs=0.04)


def test_gain_is_fixed_against_the_recording():
    quiet = 0.5 * vowel(120)
    levels = [level_db(encode((quiet, RATE), gain=gain).render().samples / 32768) for gain in (6, 0, -6)]
    assert np.diff(levels).tolist() == pytest.approx([-6, -6], abs=1)
    assert -3 < levels[1] - level_db(quiet) < 0  # the bass that is cut


@pytest.mark.parametrize("chip", MAIN_CHIPS)
def test_too_much_gain_warns_and_never_overloads(spoken, chip):
    with pytest.warns(ChiptalkWarning, match="too loud"):
        speech = encode(spoken, chip, gain=60)
    assert speech.faults() == []
    assert likeness(spoken, speech.render()) > 0.8


def test_too_little_gain_warns(spoken):
    with pytest.warns(ChiptalkWarning, match="too quiet"):
        encode(spoken, gain=-100)


@pytest.mark.filterwarnings("ignore:The voice in")
@pytest.mark.parametrize("chip", MAIN_CHIPS)
@pytest.mark.parametrize("kind", ["tone", "square", "noise", "clicks", "whistle"])
def test_sounds_that_are_not_speech(chip, kind):
    time = np.arange(8000) / RATE
    wave = {
        "tone": np.sin(2 * np.pi * 440 * time),
        "square": np.sign(np.sin(2 * np.pi * 55 * time)),
        "noise": np.random.default_rng(0).uniform(-1, 1, len(time)),
        "clicks": 1.0 * (np.arange(len(time)) % 3000 == 1000),
        "whistle": np.sin(2 * np.pi * 3000 * time),
    }[kind]
    speech = encode((wave, RATE), chip)
    assert speech.faults() == []
    assert np.abs(speech.render().samples).max() > 2000


def test_progress_rises_to_one_and_can_cancel(spoken):
    shares = []
    encode(spoken, progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares) > 20, shares[-1]) == (True, 1)
    with pytest.raises(ZeroDivisionError):
        encode(spoken, progress=lambda share: 1 / 0)


def test_convert_fits_the_sound_again_only_when_it_must(spoken):
    speech = encode(spoken, clock=700_000)
    assert speech.convert("tms5220c", clock=700_000).data == speech.data
    flipped = speech.convert(bit_order="reversed")
    assert (flipped.data, flipped.settings["clock"]) == (mirrored(speech.data), 700_000)
    for_talkie = speech.convert("talkie")
    assert for_talkie.faults() == []
    assert likeness(spoken, for_talkie.render()) > 0.88


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chip": "tms5221"}, "Did you mean tms5220"),
        ({"chip": "takie"}, "Did you mean talkie"),
        ({"clock": 0}, "80,000 to 3,840,000 Hz"),
        ({"clock": "fast"}, "frequency in Hz"),
        ({"clock": float("nan")}, "out of range"),
        ({"clock": 640_000, "rate": 10_000}, "8,000 samples a second"),
        ({"slow": True}, "no setting slow"),
        ({"chip": "tms5220c", "frame_rate": 4}, "0, 1, 2, 3 or variable"),
        ({"speed": 0}, "speed of 0"),
        ({"bitrate": float("inf")}, "bit rate"),
        ({"gain": "loud"}, "must be a number"),
        ({"effort": "hard"}, "fast, normal or best"),
    ],
)
def test_bad_options(spoken, options, message):
    with pytest.raises(OptionError, match=message):
        encode(spoken, **options)


@pytest.mark.parametrize("name", ["TMS5220", "tms-5220", " Tms 5220", "5220", "TMS522O"])
def test_usual_spellings_of_a_chip(name):
    assert chiptalk.Speech(b"", name).chip == "tms5220"

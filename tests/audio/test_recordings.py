"""Recordings as people make them."""

import numpy as np
import pytest
import soundfile
import soxr
from support import is_pause, level_db, likeness, part, vowel

from chiptalk import ChiptalkWarning, InputError, encode

RATE = 16_000


def noise(wave, snr_db):
    return np.random.default_rng(0).normal(0, wave.std() * 10 ** (-snr_db / 20), len(wave))


def loud(wave):
    return 0.9 * wave / np.abs(wave).max()


AS_MADE = {  # the file's name: its samples, rate and subtype
    "8k.wav": lambda x: (soxr.resample(x, RATE, 8000), 8000, "PCM_16"),
    "44k.flac": lambda x: (soxr.resample(x, RATE, 44_100), 44_100, "PCM_24"),
    "192k.wav": lambda x: (soxr.resample(x, RATE, 192_000), 192_000, "PCM_32"),
    "8-bit.wav": lambda x: (loud(x), RATE, "PCM_U8"),
    "mu-law.wav": lambda x: (x, RATE, "ULAW"),
    "float-far-over-full-scale.wav": lambda x: (x * 32768, RATE, "FLOAT"),
    "very-quiet.wav": lambda x: (x * 0.01, RATE, "PCM_16"),
    "vanishingly-quiet.wav": lambda x: (x * 1e-15, RATE, "DOUBLE"),
    "dead-left.wav": lambda x: (np.column_stack([noise(x, 30), x]), RATE, "PCM_16"),
    "inverted-right.wav": lambda x: (np.column_stack([x, -x]), RATE, "PCM_16"),
    "six-channels.wav": lambda x: (np.outer(x, [0, 0, 1, 0, 0.2, -0.2]), RATE, "PCM_16"),
    "offset.wav": lambda x: (0.3 * x + 0.6, RATE, "PCM_16"),
    "clipped.wav": lambda x: (np.clip(2.5 * loud(x), -1, 1), RATE, "PCM_16"),
    "noisy.wav": lambda x: (x + noise(x, 20), RATE, "PCM_16"),
    "hum.wav": lambda x: (x + 0.2 * x.std() * np.sin(np.arange(len(x)) * 2 * np.pi * 50 / RATE), RATE, "PCM_16"),
    "lossy.ogg": lambda x: (x, RATE, "VORBIS"),
    "lossy.mp3": lambda x: (x, RATE, "MPEG_LAYER_III"),
    "mac.aiff": lambda x: (x, RATE, "PCM_16"),
}


@pytest.fixture(scope="module")
def clean(spoken):
    return encode(spoken)


@pytest.mark.parametrize("name", AS_MADE)
def test_gives_what_a_clean_one_would(spoken, clean, tmp_path, name):
    soundfile.write(tmp_path / name, *AS_MADE[name](spoken[0]))
    speech = encode(tmp_path / name)
    assert speech.faults() == []
    assert speech.seconds == clean.seconds
    assert len(speech.data) == pytest.approx(len(clean.data), rel=0.15)
    assert level_db(speech.render().samples) == pytest.approx(level_db(clean.render().samples), abs=2.5)
    assert likeness(spoken, speech.render()) > likeness(spoken, clean.render()) - 0.04


def test_4_khz(spoken):
    narrow = soxr.resample(spoken[0], RATE, 4000)
    sound = encode((narrow, 4000)).render()
    low_part = soxr.resample(sound.samples.astype(float), 8000, 4000)
    assert level_db(low_part) > level_db(sound.samples) - 0.5
    assert likeness(spoken, sound) > 0.75


@pytest.mark.parametrize("offset", [0, 0.2])
def test_digital_silence_at_the_ends_changes_nothing_between(spoken, clean, offset):
    speech = encode((np.concatenate([np.zeros(3 * RATE), spoken[0] + offset, np.zeros(5 * RATE)]), RATE))
    sound = speech.render()
    assert all(map(is_pause, speech.frames()[:115] + speech.frames()[200:-1]))
    assert level_db(part(sound, 3, 3 + clean.seconds)) == pytest.approx(level_db(clean.render().samples), abs=1.5)
    assert likeness(spoken, sound, delay=3) > likeness(spoken, clean.render()) - 0.02


def test_an_offset_does_not_turn_padding_into_sound(spoken):
    plain, offset = (encode((np.pad(spoken[0] + shift, RATE), RATE), trim=True) for shift in (0, 0.1))
    assert offset.seconds == plain.seconds


@pytest.mark.parametrize("gap", [0, 1600])
def test_a_quiet_held_note_is_not_taken_for_background(gap):
    sound = encode((np.concatenate([vowel(120), np.zeros(gap), vowel(120) / 10]), RATE)).render()
    # each note's energy code is rounded, in steps of 3 dB or more
    assert level_db(part(sound, 0.1, 0.5)) - level_db(part(sound, 0.8, 1.1)) == pytest.approx(20, abs=4)


def test_a_sound_at_the_very_start_is_not_lost(spoken):
    burst = np.concatenate([np.random.default_rng(0).normal(0, 0.1, 320), np.zeros(1600), spoken[0][16_000:24_000]])
    at_once, later = (encode((np.pad(burst, (lead, 0)), RATE)).render() for lead in (0, 800))
    assert level_db(part(at_once, 0, 0.1)) == pytest.approx(level_db(part(later, 0, 0.1)), abs=3)


def test_an_mp3_that_does_not_state_its_length(spoken, tmp_path):
    wave = np.concatenate([noise(spoken[0], 0)[:4000], spoken[0], np.zeros(RATE)])  # large frames first mislead a guess
    soundfile.write(tmp_path / "a.mp3", wave, RATE, bitrate_mode="VARIABLE", compression_level=0.1)
    whole = (tmp_path / "a.mp3").read_bytes()
    (tmp_path / "a.mp3").write_bytes(whole[whole.index(b"\xff\xf3", whole.index(b"LAME") + 36) :])
    assert soundfile.info(tmp_path / "a.mp3").frames < 0.9 * len(wave)
    assert encode(tmp_path / "a.mp3", effort="fast").seconds == pytest.approx(len(wave) / RATE, abs=0.2)


def test_silence_stays_silent_at_another_speed():
    with pytest.warns(ChiptalkWarning, match="is silent"):
        assert abs(encode((np.zeros(RATE), RATE), speed=1.2).render().samples >> 8).max() <= 1


def test_no_bits_go_on_background_noise(spoken):
    wave = np.concatenate([spoken[0], np.zeros(2 * RATE)])
    frames = encode((wave + noise(wave, 15), RATE)).frames()
    assert np.mean([frame.kind == "silent" for frame in frames[80:]]) > 0.9


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@pytest.mark.parametrize("options", [{}, {"trim": True, "speed": 4}, {"chip": "tms5220c", "frame_rate": "variable"}])
@pytest.mark.parametrize("length", [1, 2, 7, 100, 399, 401])
def test_shorter_than_a_frame(spoken, length, options):
    speech = encode((spoken[0][17_000 : 17_000 + length], RATE), **options)
    assert speech.faults() == []
    assert speech.seconds <= 0.075
    assert length < 100 or options or speech.render().samples.std() > 100


@pytest.mark.parametrize(
    "samples", [np.zeros(8000), np.full(8000, 0.25), np.arange(8000) % 2 / 32768], ids=["0", "dc", "dither"]
)
def test_silence_gives_a_silent_stream_and_a_warning(tmp_path, samples):
    soundfile.write(tmp_path / "nothing.wav", samples, RATE)
    with pytest.warns(ChiptalkWarning, match="nothing.wav is silent"):
        speech = encode(tmp_path / "nothing.wav")
    assert (speech.faults(), speech.seconds) == ([], pytest.approx(0.5, abs=0.004))
    assert abs(speech.render().samples >> 8).max() <= 1


def test_the_content_decides_the_format(spoken, tmp_path):
    soundfile.write(tmp_path / "true.flac", *spoken)
    (tmp_path / "false.raw").write_bytes((tmp_path / "true.flac").read_bytes())
    assert encode(tmp_path / "false.raw", effort="fast").data == encode(tmp_path / "true.flac", effort="fast").data


def test_flac_of_unknown_length(spoken, tmp_path):
    soundfile.write(tmp_path / "known.flac", *spoken)
    piped = bytearray((tmp_path / "known.flac").read_bytes())
    piped[22:42] = bytes(20)  # the sample count and the checksum, which a writer to a pipe cannot go back for
    (tmp_path / "piped.flac").write_bytes(piped)
    assert encode(tmp_path / "piped.flac", effort="fast").data == encode(tmp_path / "known.flac", effort="fast").data


def test_a_file_that_was_cut_short_warns(spoken, tmp_path):
    soundfile.write(tmp_path / "cut.wav", *spoken)
    (tmp_path / "cut.wav").write_bytes((tmp_path / "cut.wav").read_bytes()[:32_044])
    with pytest.warns(ChiptalkWarning, match="shorter than its header"):
        assert encode(tmp_path / "cut.wav", effort="fast").seconds == pytest.approx(1, abs=0.004)


def test_bad_files(spoken, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not sound at all")
    (tmp_path / "folder.wav").mkdir()
    soundfile.write(tmp_path / "header.wav", np.zeros(0), RATE)
    soundfile.write(tmp_path / "nan.wav", np.array([0, np.nan, 0]), RATE, "FLOAT")
    soundfile.write(tmp_path / "inf.wav", np.array([0, -np.inf, 0]), RATE, "FLOAT")
    soundfile.write(tmp_path / "slow.wav", np.zeros(10), 50)
    soundfile.write(tmp_path / "torn.flac", *spoken)
    whole = (tmp_path / "torn.flac").read_bytes()
    (tmp_path / "torn.flac").write_bytes(whole[:9000] + bytes(5000) + whole[14_000:])
    causes = {
        "missing.wav": "no such file",
        "empty.wav": "is empty",
        "text.wav": "not a recording",
        "folder.wav": "directory",
        "header.wav": "no samples",
        "nan.wav": "not finite",
        "inf.wav": "not finite",
        "slow.wav": "rate of 50 Hz",
        "torn.flac": "damaged",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            encode(tmp_path / name)

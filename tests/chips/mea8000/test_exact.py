"""The MEA8000's `mame` model against MAME, and its `philips` model against the tables, measured in the sound."""

import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from mea_support import STOP, frame, random_files, speech_file
from support import level_db

import chiptalk
from chiptalk import ChiptalkWarning, Speech
from chiptalk.chips.mea8000 import tables

wild = pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")


def played(*frames, pitch=50, **settings):
    return Speech(speech_file(*frames, pitch=pitch), "mea8000", **settings).render().samples.astype(float)


@wild
def test_every_vector(reference):
    folder = reference / "vectors/mea8000"
    vectors = json.loads((folder / "manifest.json").read_bytes())
    assert len(vectors) >= 10
    for vector in vectors:
        sound = Speech((folder / vector["input"]).read_bytes(), "mea8000", model="mame", ending="slow").render()
        expected, rate = soundfile.read(folder / vector["expected"], dtype="int16")
        assert sound.rate == rate
        np.testing.assert_array_equal(sound.samples, expected, vector["name"])


@wild
@pytest.mark.parametrize(("signal", "rate"), [("samples", "8000"), ("dac", "64000")])
def test_fresh_streams_against_mame(reference, program, tmp_path, signal, rate):
    program("mame")
    data = STOP + random_files(os.environ.get("CHIPTALK_SEED"))
    (tmp_path / "in.mea").write_bytes(data)
    command = [sys.executable, reference / "tools/mame-mea8000", "in.mea", "out.wav", "--rate", rate]
    subprocess.run(command, cwd=tmp_path, check=True)
    sound = Speech(data, "mea8000", model="mame", ending="slow").render(signal=signal)
    np.testing.assert_array_equal(sound.samples, soundfile.read(tmp_path / "out.wav", dtype="int16")[0])


@wild
@pytest.mark.parametrize(
    ("model", "digest"), [("mame", "c94752c8411e6df498275271"), ("philips", "2e8c74657aaba3a16e8a4d2a")]
)
def test_pinned_hashes(model, digest):
    samples = Speech(random_files(1978), "mea8000", model=model, ending="slow").render().samples
    assert hashlib.sha256(samples.astype("<i2").tobytes()).hexdigest()[:24] == digest


def test_the_sheets_tables_and_check_values(reference):
    sheet = json.loads((reference / "chips/mea8000-tables.json").read_bytes())
    ours = [*tables.FORMANTS_HZ[:3], tables.BANDWIDTHS_HZ, tables.AMPLITUDES, tables.PITCH_CHANGES]
    keys = ("fm1_hz", "fm2_hz", "fm3_hz", "bw_hz", "amplitude_thousandths", "pitch_increment")
    assert [list(table) for table in ours] == [sheet[key] for key in keys]
    vowel = (
        Speech((reference / "vectors/mea8000/steady-vowel.mea").read_bytes(), "mea8000", ending="slow").render().samples
    )
    assert (len(vowel), round(np.sqrt(np.mean(vowel**2.0)), 1)) == (2816, 857.6)
    assert vowel[1000:1008].tolist() == [608, 544, 608, 640, 672, 704, 736, 800]


def test_the_word_stop():
    samples = Speech(STOP, "mea8000", ending="slow").render().samples
    assert (len(samples), round(np.sqrt(np.mean(samples**2.0)), 1)) == (3840, 4438.6)
    assert samples[1800:1808].tolist() == [5344, 5344, 6016, 5824, 6656, 6400, 7136, 7168]
    first = Speech(STOP, "mea8000").frames()[0]
    assert (first.bandwidths_hz, first.formants_hz) == ((726, 726, 309, 309), (1047, 1254, 2842, 3500))
    assert (first.amplitude, first.seconds, first.kind) == (0.354, 0.032, "unvoiced")


def resonances(fm, bw):
    """The frequency and bandwidth of each pole, by linear prediction on the second of two rounds of the noise table."""
    for ampl in range(15, 0, -1):
        samples = played(*[frame(ampl, pi=16, fm=fm, bw=bw)] * 32)[8192:]
        if np.abs(samples).max() < 32000:
            break
    past = np.lib.stride_tricks.sliding_window_view(samples, 9)
    poles = np.roots([1, *-np.linalg.lstsq(past[:, -2::-1], past[:, -1])[0]])
    poles = sorted(poles[poles.imag > 0], key=np.angle)
    return np.angle(poles) * 4000 / np.pi, -np.log(np.abs(poles)) * 8000 / np.pi


@pytest.mark.parametrize(("formant", "others"), [(0, (0, 24, 6)), (1, (0, 0, 6)), (2, (10, 8, 0))])
def test_every_formant_code(formant, others):
    for code, hz in enumerate(tables.FORMANTS_HZ[formant]):
        fm = [*others[:formant], code, *others[formant + 1 :]]
        fm[2] = 2 if formant == 1 and hz > 2300 else fm[2]
        fm[0] = 31 if formant == 1 and hz > 1500 else 12 if formant == 1 else fm[0]
        found, _ = resonances(fm, (3, 3, 3, 3))
        assert np.abs(found - hz).min() < max(10, 0.012 * hz), (code, found)
        assert np.abs(found - 3500).min() < 40


@pytest.mark.parametrize("formant", range(4))
def test_every_bandwidth_code(formant):
    for code, hz in enumerate(tables.BANDWIDTHS_HZ):
        bw = [code if other == formant else 3 for other in range(4)]
        assert resonances((24, 22, 5), bw)[1][formant] == pytest.approx(hz, rel=0.15, abs=12)


def test_every_amplitude_code():
    levels = [level_db(played(*[frame(ampl, bw=(1, 1, 1, 1), fm=(20, 15, 4))] * 4)[1024:]) for ampl in range(1, 16)]
    assert np.subtract(levels, levels[-1]) == pytest.approx(
        20 * np.log10(np.divide(tables.AMPLITUDES[1:], 1000)), abs=0.2
    )
    assert not played(frame(0), frame(0)).any()


@pytest.mark.parametrize(
    ("pitch", "pi", "clock", "hz"),
    [(0x31, 0, 3_840_000, 100.35), (50, 5, 3_840_000, 143.36), (100, 29, 4_000_000, 187.73)],
)
def test_pitch(pitch, pi, clock, hz):
    speech = Speech(speech_file(frame(pi=pi), *[frame()] * 32, pitch=pitch), "mea8000", clock=clock)
    spectrum = np.abs(np.fft.rfft(speech.render().samples[512:] * np.hanning(16384), 1 << 19))
    bins = np.fft.rfftfreq(1 << 19, 1 / speech.rate)
    assert bins[np.argmax(spectrum * (bins < 1.5 * hz) * (bins > 20))] == pytest.approx(hz, abs=0.05)
    assert speech.frames()[-1].pitch_hz == pytest.approx(hz, abs=0.01)


def test_the_three_endings():
    frames = frame(0, fd=0), frame(fd=1), frame(fd=2)
    stop, dummy, slow = (played(*frames, ending=ending) for ending in ("stop", "dummy", "slow"))
    assert (len(stop), len(dummy), len(slow)) == (448, 192, 704)
    assert (dummy.tolist(), stop.tolist()) == (stop[:192].tolist(), slow[:448].tolist())
    assert level_db(slow[-64:]) < level_db(stop[-80:]) - 8
    with_dummy = Speech(STOP + STOP, "mea8000").convert(ending="dummy")
    assert (len(with_dummy.data), with_dummy.frames()[21].kind) == (184, "dummy")
    assert with_dummy.convert(ending="stop").data == STOP + STOP


def test_the_dac_droops_and_philips_filter_undoes_that():
    speech = Speech(speech_file(*[frame(12, pi=16, fm=(31, 26, 7), bw=(0, 0, 0, 0))] * 32), "mea8000")
    plain, dac, corrected = (speech.render(signal=signal) for signal in ("samples", "dac", "dac-corrected"))
    assert (dac.rate, len(dac.samples), np.any(dac.samples % 256)) == (64000, 8 * len(plain.samples), False)

    def gain(sound, hz):
        one, two = (abs(np.fft.rfft(s.samples / len(s.samples)))[round(2.048 * hz) - 40 :][:80] for s in (sound, plain))
        return np.sqrt(np.sum(one**2) / np.sum(two**2))

    assert [gain(dac, hz) for hz in (800, 2000, 3200)] == pytest.approx([0.97, 0.81, 0.57], abs=0.02)
    assert [gain(corrected, hz) for hz in (800, 2000, 3200)] == pytest.approx([1, 1, 1], abs=0.02)
    images = np.abs(np.fft.rfft(corrected.samples))
    assert images[9300:].max() < 0.003 * images.max()


def test_bare_frames():
    bare = Speech(STOP[4:], "mea8000", start_pitch="0x31")
    np.testing.assert_array_equal(bare.render().samples, Speech(STOP, "mea8000").render().samples)
    assert bare.convert(start_pitch=0).data == STOP
    assert "--start-pitch" in Speech(STOP[4:], "mea8000").faults()[0].message


@pytest.mark.parametrize(
    ("data", "kind", "words"),
    [
        (STOP + STOP[:-8], "header", "offset 88 gives a length of 88 bytes, but there are 80"),
        (STOP + b"\x01\x02", "header", "offset 88 has only 2"),
        (speech_file(frame(), frame()[:3]), "partial-frame", "offset 8 has only 3"),
        (speech_file(frame(), frame(pi=17), frame()), "pitch", "to -20, in the frame at offset 8"),
        (STOP + speech_file(frame(pi=15), frame(), pitch=250), "pitch", "to 620, in the frame at offset 92"),
    ],
)
def test_damage_is_named_with_its_offset(data, kind, words):
    assert [words in fault.message for fault in Speech(data, "mea8000").faults() if fault.kind == kind] == [True]
    with pytest.warns(ChiptalkWarning, match=words):
        assert Speech(data, "mea8000").render().samples.any()


def test_an_image_with_an_index(tmp_path):
    other = speech_file(frame(0), frame(), frame(0))
    (tmp_path / "a.mea").write_bytes(bytes.fromhex("0060 0008 ffff ff00") + STOP + other)
    assert [speech.data for speech in chiptalk.load(tmp_path / "a.mea")] == [other, STOP]


def test_padding_after_the_last_file_is_no_fault():
    quiet = speech_file(frame(0), frame(), frame(0))
    assert Speech(quiet + b"\xff" * 9, "mea8000").faults() == Speech(quiet + bytes(9), "mea8000").faults() == []


@wild
@given(
    st.binary(max_size=300),
    st.sampled_from(["philips", "mame"]),
    st.sampled_from(["stop", "dummy", "slow"]),
    st.integers(0, 1),
)
def test_any_bytes(data, model, ending, start_pitch):
    speech = Speech(data, "mea8000", model=model, ending=ending, start_pitch=start_pitch)
    assert speech.render(signal="dac-corrected").seconds == speech.render().seconds == speech.seconds
    assert all(frame.start <= speech.seconds for frame in speech.frames())
    assert all(fault.message for fault in speech.faults())

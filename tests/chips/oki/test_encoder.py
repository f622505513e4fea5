"""The ADPCM encoders, through a separate decode of their bytes."""

import io
import subprocess
from itertools import product

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLE, OKI_CHIPS, ROOT, likeness, snr_db

import chiptalk
from chiptalk import ChiptalkWarning, InputError, OptionError, Speech
from chiptalk.audio.recording import Recording
from chiptalk.chips.oki.arithmetic import Arithmetic, State
from chiptalk.chips.oki.fit.coder import Coder
from chiptalk.chips.oki.fit.landing import LONGEST, landing
from chiptalk.track.recorded import RecordedTrack

EXPANDER = ROOT / "examples/expand_adpcm.c"


def at_8k(samples, rate):
    wave = soxr.resample(samples, rate, 8000)
    return 0.8 * wave / np.abs(wave).max()


@pytest.fixture(scope="module")
def wave(spoken):
    return at_8k(*spoken)


def heard(speech, **settings):
    return Speech(speech.data, speech.chip, **{**speech.settings, **settings}).render().samples / 32768


def by_libsndfile(wave):
    file = io.BytesIO()
    soundfile.write(file, wave, 8000, "VOX_ADPCM", format="RAW")
    return file.getvalue()


def test_mean_snr_on_the_reference_speech(reference):
    waves = [at_8k(*soundfile.read(path)) for path in sorted(reference.glob("speech/*.flac"))]
    assert np.mean([snr_db(wave, heard(chiptalk.encode((wave, 8000), "msm5205"))) for wave in waves]) >= 23.5


def test_more_effort_is_cleaner(wave):
    fast, normal, best = (
        snr_db(wave, heard(chiptalk.encode((wave, 8000), "vox", effort=effort)))
        for effort in ("fast", "normal", "best")
    )
    assert snr_db(wave, heard(Speech(by_libsndfile(wave), "vox", model="sox"))) - 0.3 < fast < normal - 4 < best - 4


@pytest.mark.parametrize("bits", [4, 3])
def test_the_search_finds_nearly_what_trying_every_code_finds(bits):
    arithmetic = Arithmetic(bits)
    every = [arithmetic.play(np.array(codes, np.uint8), State(40, 9)).levels for codes in product(range(16), repeat=3)]
    found = least = 0
    for targets in np.random.default_rng(1).normal(0, 150, (40, 3)).astype(np.float32):
        codes, _ = Coder(arithmetic, "best").follow(targets, State(40, 9))
        found += np.sum((arithmetic.play(codes, State(40, 9)).levels - targets) ** 2)
        least += np.sum((every - targets) ** 2, axis=1).min()
    assert least <= found < 1.06 * least


@pytest.mark.parametrize("chip", OKI_CHIPS)
def test_timing_is_kept_without_any_analysis(chip, wave, monkeypatch):
    monkeypatch.delattr(RecordedTrack, "clean_waveform")
    monkeypatch.delattr(RecordedTrack.__base__, "clean_waveform")
    speech = chiptalk.encode((wave, 8000), chip, rate=8000)
    assert snr_db(wave, heard(speech)) > 19
    assert 0 <= len(heard(speech)) - len(wave) <= LONGEST
    assert speech.faults() == []


@pytest.mark.filterwarnings("ignore:At this gain")
@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize("settings", [{}, {"bits": 3}, {"packing": "tight"}, {"centre_shift": True}, {"model": "sox"}])
def test_no_level_overflows_and_every_stream_ends_at_the_centre(effort, settings):
    noise = np.random.default_rng(2).uniform(-1, 1, 1501)
    for wave, gain in product(
        (noise, np.sign(np.sin(np.arange(999) / 9)), np.resize([1.0, -1.0], 40), noise[:2]), (0, 30)
    ):
        speech = chiptalk.encode((wave, 8000), "msm5205", effort=effort, gain=gain, **settings)
        np.testing.assert_array_equal(heard(speech, overflow="wrap"), heard(speech, overflow="clamp"))
        assert heard(speech, dac_bits=12)[-1] == 0
        assert speech.faults() == []


@given(
    st.integers(-2046, 2047),
    st.integers(0, 48),
    st.integers(0, 7),
    st.sampled_from([4, 3]),
    st.sampled_from(["chip", "mame", "sox"]),
)
def test_there_is_a_way_home_from_every_state(level, step_index, before, bits, model):
    coder = Coder(Arithmetic(bits, model), "fast")
    codes = landing(coder, State(level, step_index), before, group=8)
    played = coder.arithmetic.play(codes, State(level, step_index))
    assert (played.state, played.overflows, (before + len(codes)) % 8) == (State(0, 0), 0, 0)


def test_a_sound_that_stops_short_fades_without_a_click():
    wave = 0.8 * np.sin(np.arange(1024) * np.pi / 31)
    wave = wave[: np.flatnonzero(wave > 0.79)[-1]]
    assert np.abs(np.diff(heard(chiptalk.encode((wave, 8000), "vox"))[len(wave) :])).max() < 0.08


def test_what_is_encoded_does_not_depend_on_the_processors_vector_code(monkeypatch):
    waves = []
    for uses_vectors in "01":
        monkeypatch.setenv("SOXR_USE_SIMD", uses_vectors)
        waves.append(np.concatenate(list(Recording.from_samples(*soundfile.read(EXAMPLE)).read_in_blocks(7576))))
    assert np.array_equal(*waves)


def test_a_drum_keeps_its_mean():
    drum = 0.8 * np.sin(np.arange(2000) / 25) * np.exp(-np.arange(2000) / 100)
    assert np.abs(heard(chiptalk.encode((drum, 8000), "vox", gain=0))[1500:2000]).max() < 0.002


def test_silence_and_too_much_gain_are_warned_of(wave):
    with pytest.warns(ChiptalkWarning, match="no sound"):
        assert not chiptalk.encode((np.zeros(800), 8000), "msm5205").render().samples.any()
    with pytest.warns(ChiptalkWarning, match="10 dB too loud"):
        chiptalk.encode((wave, 8000), "msm5205", gain=12, effort="fast")


def test_centre_shift(wave):
    plain, shifted = (chiptalk.encode((wave, 8000), "msm5218", centre_shift=on) for on in (False, True))
    assert (shifted.data[:50], shifted.data[-50:]) == (bytes(50), b"\x88" * 50)
    assert snr_db(wave, heard(shifted)[100:] - 200 / 2048) > 19
    assert plain.convert(centre_shift=True).data == bytes(50) + plain.data + b"\x88" * 50
    assert chiptalk.encode((wave, 8000), "msm5218", centre_shift=True, bits=3).data[:26].count(0) == 25


@pytest.mark.parametrize(("chip", "settings"), [*((chip, {}) for chip in OKI_CHIPS), ("msm5205", {"packing": "tight"})])
def test_padding_is_silence(chip, settings, wave):
    speech = chiptalk.encode((wave[:3000], 8000), chip, pad=2048, effort="fast", **settings)
    assert len(speech.data) % 2048 == 0
    if chip == "msm6295":  # its voice is not kept busy
        assert speech.seconds < 0.4
        return
    assert np.abs(heard(speech)[-500:]).max() <= 4 / 2048
    assert speech.faults() == []
    assert "pad" not in speech.describe()


@pytest.mark.parametrize(
    ("chip", "options", "choice"),
    [
        ("msm5205", {"bitrate": 99_000}, "bit/s"),
        ("msm5205", {"bitrate": 32_000}, "bit/s"),
        ("msm5205", {"bitrate": 24_000}, "--rate 6000"),
        ("msm5205", {"bitrate": 24_000, "rate": 8000}, "--bits 3 --packing tight"),
        ("msm5205", {"bitrate": 20_000}, "--rate 6000 --bits 3 --packing tight"),
        ("msm5205", {"bitrate": 20_000, "bits": 4}, "--rate 4000"),
        ("msm5205", {"bitrate": 50_000, "clock": 768_000}, "--rate 12000"),
        ("msm6258", {"bitrate": 42_000}, "--rate 10416.67"),
        ("msm6258", {"bitrate": 16_000, "bits": 4}, "--rate 3906.25"),
        ("msm5205", {"bitrate": 43_000, "clock": 770_100}, "--rate 10695.83"),
        ("msm6295", {"max_bytes": 7000}, "--rate 6400"),
        ("vox", {"max_bytes": 7564}, "bit/s"),
        ("vox", {"max_bytes": 7563}, "--rate 6000"),
    ],
)
def test_budgets_choose_the_rate_and_the_width(chip, options, choice, wave):
    speech = chiptalk.encode((wave, 8000), chip, effort="fast", **options)
    assert speech.describe().endswith(choice)
    assert len(speech.data) <= options.get("max_bytes", options.get("bitrate", 0) * speech.seconds / 8)
    assert speech.seconds == pytest.approx(len(wave) / 8000, abs=0.02)
    assert speech.faults() == []


def test_an_impossible_budget_names_one_that_will_do(wave):
    with pytest.raises(OptionError, match=r"least that will do is --max-bytes 2862\."):
        chiptalk.encode((wave, 8000), "msm5205", max_bytes=2861)
    assert len(chiptalk.encode((wave, 8000), "msm5205", max_bytes=2862).data) <= 2862
    with pytest.raises(OptionError, match="--bitrate 24000; leave out --rate"):
        chiptalk.encode((wave, 8000), "msm5205", bitrate=20_000, rate=8000)
    with pytest.raises(OptionError, match=r"addresses 65\.5 s"):
        chiptalk.encode((np.resize(wave, 66 * 8000), 8000), "msm6295")


def test_the_shortest_recording_and_bare_codes_on_the_6295(wave):
    with pytest.warns(ChiptalkWarning, match="no sound"):
        assert len(chiptalk.encode((np.zeros(1), 8000), "msm6295").render().samples) == 4
    bare = Speech(chiptalk.encode((np.tile(wave, 9), 8000), "vox", effort="fast").data, "msm6295")
    assert "no-table" in [fault.kind for fault in bare.faults()]


def test_another_chip_keeps_the_rate_if_it_can(wave):
    speech = chiptalk.encode((wave, 8000), "msm5205", rate=16000, effort="fast")
    assert (speech.convert("vox").rate, speech.convert("vox").data) == (16000, speech.data)
    assert speech.convert("msm6258").rate == 15625


def test_say():
    speech = chiptalk.say("Stage clear", "msm6295")
    assert speech.data[:11] == bytes(10) + b"\x10"
    assert int.from_bytes(speech.data[11:14]) == len(speech.data) - 1
    assert np.abs(heard(speech)).max() == pytest.approx(0.8, abs=0.1)


class TestDiagnosis:
    def test_wrap_and_its_cure(self, wave):
        loud = Speech(b"\x77" * 4 + chiptalk.encode((wave, 8000), "vox").data, "msm5205")
        assert "--repair" in next(fault for fault in loud.faults() if fault.kind == "wrap").message
        meant = Speech(loud.data, "msm5205", overflow="clamp")
        cured = meant.convert(overflow="wrap")
        assert cured.faults() == []
        assert snr_db(np.diff(heard(meant)), np.diff(heard(cured))) > 10

    def test_nibble_order_and_its_cure(self, wave):
        right = chiptalk.encode((wave, 8000), "msm5205")
        fault = Speech(right.data, "msm6258").faults()[0]
        assert (fault.kind, "--nibble-order high" in fault.message) == ("nibble-order", True)
        swapped = Speech(right.data, "msm6258", nibble_order="high", rate=8000).convert(nibble_order="low")
        np.testing.assert_array_equal(heard(swapped), heard(right))

    def test_drift_and_its_cure(self, wave):
        data = by_libsndfile(np.tile(wave, 3))
        fault = Speech(data, "msm5205").faults()[0]
        assert (fault.kind, "--model sox" in fault.message) == ("drift", True)
        assert "drift" not in [fault.kind for fault in Speech(data, "msm5205", model="sox").faults()]
        cured = Speech(data, "msm5205", model="sox").convert(model="chip")
        assert cured.settings == Speech(b"", "msm5205").settings
        assert snr_db(np.tile(wave, 3), heard(cured)) > 14

    def test_zero_padding_and_a_click(self):
        assert [fault.kind for fault in Speech(b"\x08" * 99 + bytes(99), "vox").faults()] == ["ramp"]
        assert Speech(b"\x08" * 99 + b"\xff" * 99, "vox").faults()[0].kind == "ramp"
        assert [fault.kind for fault in Speech(b"\x08" * 99 + b"\x77\x70", "vox").faults()] == ["click"]


class TestCompressed:
    CHIP = "msm5205-compressed"

    @pytest.fixture(scope="class")
    @classmethod
    def speech(cls):
        return chiptalk.encode(cls.recording(), cls.CHIP, name="dashwood")

    @staticmethod
    def recording():
        samples, rate = soundfile.read(EXAMPLE)
        return np.insert(samples - samples.mean(), 30_000, np.zeros(rate)), rate

    def test_a_third_of_the_size(self, speech):
        recording = self.recording()
        assert 0.31 < len(speech.data) / (len(recording[0]) / recording[1] * 4000) <= 1 / 3
        assert likeness(recording, speech.render()) > 0.93
        assert {frame.kind for frame in speech.frames()} == {"straight", "repeat", "silent"}
        assert speech.faults() == []

    @pytest.mark.parametrize("text", ["Game over", "One moment"])
    def test_a_repeat_does_not_drift(self, text):
        samples = chiptalk.say(text, self.CHIP, effort="fast").render().samples.astype(float)
        window = np.hanning(400)  # 50 ms, which leaves nothing of the voice
        drift = np.convolve(samples, window / window.sum())
        assert abs(drift).max() < 0.12 * abs(samples).max()

    def test_the_amount_follows_the_budget(self, wave):
        phrases = [
            chiptalk.encode((wave, 8000), self.CHIP, max_bytes=size, effort="fast") for size in (1000, 2500, 6000)
        ]
        assert [len(speech.data) for speech in phrases] == pytest.approx([975, 2450, 5850], rel=0.026)
        scores = [likeness((wave, 8000), speech.render()) for speech in phrases]
        assert scores == sorted(scores)

    @pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
    @pytest.mark.parametrize("rate", [4000, 16000])
    def test_awkward_sounds(self, rate):
        noise = np.random.default_rng(3).uniform(-1, 1, 3000)
        for wave in (noise, noise[:3], noise * 0, np.sign(np.sin(np.arange(3000) / 9))):
            speech = chiptalk.encode((wave, 8000), self.CHIP, gain=10, rate=rate, effort="fast")
            assert speech.faults() == []
            assert speech.seconds == pytest.approx(len(wave) / 8000, abs=0.035)

    def test_the_c_routine_gives_the_same_samples(self, speech, program, tmp_path):
        speech.save(tmp_path / "speech.h")
        (tmp_path / "main.c").write_text(
            f'#include <stdio.h>\n#include "speech.h"\n#include "{EXPANDER}"\n'
            "int main(void) { struct expander e; int code; if (!expand_start(&e, spDASHWOOD)) return 1;\n"
            'while ((code = expand_next(&e)) >= 0) printf("%x", code);\nreturn expand_next(&e) != -1; }\n'
        )
        strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Os"]
        subprocess.run([program("gcc"), *strict, "main.c"], cwd=tmp_path, check=True)
        codes = bytes.fromhex(subprocess.check_output([tmp_path / "a.out"], text=True))
        np.testing.assert_array_equal(Speech(codes, "msm5205").render().samples, speech.render().samples)
        assert speech.convert("msm5205").data == codes
        subprocess.run([program("avr-gcc"), *strict, "-mmcu=atmega328p", "-c", EXPANDER], cwd=tmp_path, check=True)

    def test_version_1_opens_for_ever(self):
        data = b"CK\x01" + bytes.fromhex("11017773102019af100800")
        expected = "777" + "019a19a19" + "808080808" + "0"
        assert Speech(data, self.CHIP).convert("msm5205").data.hex() == expected

    def test_other_versions_and_damage_are_refused(self, speech):
        for data, cause in (
            (b"CK\x02\x00", "version 2"),
            (speech.data[:-40], "end mark"),
            (b"\x08" * 9, "not compressed"),
        ):
            with pytest.raises(InputError, match=cause):
                Speech(data, self.CHIP).render()


@pytest.mark.parametrize(("chip", "settings"), [("vox", {}), ("msm6585", {}), ("msm5205", {"overflow": "clamp"})])
def test_passing_the_limit_is_no_fault_where_it_is_clamped(chip, settings):
    overloud = bytes.fromhex("77" * 6 + "ff" * 6) * 40
    assert "wrap" in [fault.kind for fault in Speech(overloud, "msm5205").faults()]
    clamped = Speech(overloud, chip, **settings)
    assert "wrap" not in [fault.kind for fault in clamped.faults()]
    assert "wrap" not in [fault.kind for fault in clamped.convert("msm5205", overflow="wrap").faults()]

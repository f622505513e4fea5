"""The silicon model, against recordings of real chips and against the emulator of the person who made them."""

import json
import pickle
import re

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, lfilter
from support import CHIPS_52XX, is_pause, packed, random_stream

import chiptalk
from chiptalk import Speech, say
from chiptalk.audio.analogue.machine_paths import AUDIO_PATHS
from chiptalk.chips import find_chip

ENGINE = find_chip("tms5220").engine
SAMPLE = 80  # clock cycles
VOWEL = "1001" + "0" + "101000" + "10100" + "01100" + "0111" * 5 + "100" * 3
SHARP = "0" + "101000" + "01100" + "11100" + "0111" * 5 + "100" * 3  # all of a resonant frame but its energy


@pytest.mark.parametrize("number", range(13))
def test_it_differs_from_each_vector_as_the_manifest_says(reference, number):
    folder = reference / "vectors/tms5220-silicon"
    vector = json.loads((folder / "manifest.json").read_bytes())[number]
    core = ENGINE.chip_core()
    core.noise, core.gives_codes = vector["noise_register"], True
    codes = ENGINE.play(ENGINE.rows_played((folder / vector["input"]).read_bytes()), core).samples
    misses = abs(codes[vector["first_sample"] :][: len(vector["expected"])] - vector["expected"])
    assert (np.count_nonzero(misses), misses.max()) == (vector["model_differs_at"], vector["model_differs_by"])


def after(other_phrase, data, noise):
    """The data, played by a chip that has just said something else."""
    core = ENGINE.chip_core()
    ENGINE.play(ENGINE.rows_played(other_phrase), core)
    core.idle(np.empty(200, np.int16), until_frame_start=True)
    core.noise = noise
    core.begin()
    return ENGINE.play(ENGINE.rows_played(data), core)


@pytest.fixture(scope="module")
def words():
    return [
        say(text) for text in ("stop", "zero", "Danger. Danger", "thirteen", "[pause 0.3] computer [pause 0.5] yes")
    ]


def test_the_pins_carry_the_code_and_the_measured_dac():
    speech = Speech(random_stream(1, "tms5220"), "tms5220")
    codes = speech.render(signal="digital").samples // 64
    assert abs(codes).max() > 128
    np.testing.assert_array_equal(codes.clip(-128, 127), speech.render().samples >> 8)
    dac = speech.render(signal="dac").samples
    minus_two, minus_one, zero = (int(dac[codes == code][0]) for code in (-2, -1, 0))
    assert (zero - minus_one) / (minus_one - minus_two) == pytest.approx(6.03 / 0.86, rel=0.02)


def test_the_bbc_micros_audio_path_has_its_calculated_response(run):
    gains = 20 * np.log10(abs(AUDIO_PATHS["bbc-micro"].response(np.array([100.0, 1000, 4000, 5500, 8000]))))
    assert gains == pytest.approx([-9.4, -0.4, -1.0, -3, -8.9], abs=0.15)
    run("say no --machine bbc-micro --filter board -o board.wav")
    samples, rate = soundfile.read("board.wav")
    assert rate == 48_000
    assert abs(samples.mean()) < 0.02 * samples.std()


@pytest.mark.parametrize("chip", CHIPS_52XX)
def test_the_device_says_what_the_decoder_does(chip):
    data = random_stream(3, chip)
    expected = Speech(data, chip).render().samples
    device = chiptalk.device(chip)
    for value in (0x60, *data):
        device.write(0, value)
    first = device.run(SAMPLE * (len(expected) - 10))
    rest = pickle.loads(pickle.dumps(device)).run(SAMPLE * 500)
    np.testing.assert_array_equal(np.concatenate([first, rest]), [*expected, *[-1] * 490])


def test_status_interrupts_and_a_dry_fifo():
    device, statuses = chiptalk.device("tms5220"), []
    for value in (0x60, *packed(VOWEL * 3)[:16]):
        device.write(0, value)
        statuses.append(device.read(0))
    assert statuses == [0x7F] + [0x5F] * 8 + [0x9F] * 8
    heard, interrupts = [], []
    for _ in range(1000):
        heard.extend(device.run(SAMPLE))
        interrupts += [device.read(0)] if device.int else []
    assert interrupts == [0xDF, 0x7F]  # none as the FIFO empties
    np.testing.assert_array_equal(heard[:625], Speech(packed(VOWEL * 2 + "1111"), "tms5220").render().samples)


def test_speak_is_ignored_during_speech_and_reset_leaves_the_frame_counter():
    data = packed(VOWEL * 4 + "1111")
    expected = Speech(data, "tms5220").render().samples
    device = chiptalk.device("tms5220", rom=data)
    device.write(0, 0x50)
    device.run(SAMPLE * 330)
    device.write(0, 0x50)
    np.testing.assert_array_equal(device.run(SAMPLE * 200), expected[330:530])
    for value in (0x70, *[0x40] * 5, 0x50):
        device.write(0, value)
    assert np.argmax(device.run(SAMPLE * 600) > 0) == 70 + np.argmax(expected > 0)


def test_ready_is_inactive_for_longer_after_a_rom_command():
    device = chiptalk.device("tms5220", rom=bytes(8))
    device.read(0)
    assert 12 <= device.wait_cycles / 0.64 <= 17  # microseconds
    device.write(0, 0x30)
    device.write(0, 0x40)
    assert 386 <= device.wait_cycles / 0.64 <= 486
    device.write(0, 0x30)
    device.run(1000)
    device.write(0, 0x40)
    assert 18 <= device.wait_cycles / 0.64 <= 24


def test_words_are_as_loud_as_tis_own_and_hardly_clip(words):
    levels = []
    for word in words:
        codes = word.render().samples >> 8
        assert np.isin(codes, (-128, 127)).mean() <= 0.0025
        heard = lfilter(*butter(1, 279, "highpass", fs=8000), codes + 1.0)[100:]
        frames = [heard[200 * n :][:200] for n, frame in enumerate(word.frames()[:-1]) if not is_pause(frame)]
        levels.append(np.sqrt(np.mean(np.concatenate(frames) ** 2)))
    assert 18 <= np.mean(levels) <= 22


def test_long_pauses_are_settled_and_no_repeat_borrows_a_filter(words):
    for word in words:
        letters = "".join(
            "c" if is_pause(each) and each.kind != "silent" else each.kind[0] for each in word.frames()[:-1]
        )
        assert not re.search(r"^s|[^sc]sss|cs*r", letters), letters
        in_force = None
        for frame in word.frames():
            in_force = frame.kind if frame.k else in_force
            assert not (frame.kind == "repeat" and frame.pitch_hz and in_force == "unvoiced")
    assert sum(frame.kind == "voiced" and is_pause(frame) for frame in words[-1].frames()) >= 2


def test_the_phrase_before_leaves_no_trace_and_no_noise_wraps(words):
    for seed, word in enumerate(words):
        other = random_stream(seed, "tms5220")
        assert not any(after(other, word.data, noise).wraps.any() for noise in range(1, 8191, 500))
        difference = (after(other, word.data, 0xEB).samples >> 8) - (word.render().samples >> 8)
        assert difference[200:].std() < 1.5


def test_clipping_is_no_fault_but_each_wrap_is_and_repair_cuts_no_hole():
    def vowels(*energies):
        return Speech(packed("".join(f"{code:04b}{SHARP}" for code in energies) + "1111"), "tms5220")

    clipping = vowels(*[9] * 6)
    assert np.isin(clipping.render().samples >> 8, (-128, 127)).any()
    assert clipping.faults() == []
    energies = [5, 5, 14, 14, 5, 5, 5, 5, 5, 14, 14, 5, 5]
    (fault,) = vowels(*energies).faults()
    assert fault.kind == "overload"
    first, second = fault.times(vowels(*energies).frames(), 1)
    assert 0.05 <= first <= 0.125
    assert 0.225 <= second <= 0.3
    mended = vowels(*energies).repaired()
    assert mended.faults() == []
    assert all(
        min(old, 9) <= frame.codes["energy"] <= old for old, frame in zip(energies, mended.frames(), strict=False)
    )

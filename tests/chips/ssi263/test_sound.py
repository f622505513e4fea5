"""The SSI 263 against the data sheet's formulas and the measurements of a real chip, and each register in the sound."""

import copy
import json
import pickle

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st
from support import level_db, part

import chiptalk
from chiptalk import Speech
from chiptalk.chips.ssi263.rows import Registers, records_of
from chiptalk.chips.ssi263.tables import CODES, PHONEMES

AH, E, S, PA, T = (CODES[symbol] for symbol in ("AH", "E", "S", "PA", "T"))


def played(*rows, **settings):
    return Speech(records_of(rows), "ssi263", **settings).render()


def period_of(samples):
    """In samples, of a steady voice."""
    repeats = np.fft.irfft(np.abs(np.fft.rfft(samples, 4 * len(samples))) ** 2)[: len(samples) // 2]
    return 420 + int(np.argmax(repeats[420:]))


def peak_hz(samples, low, high):
    hz = np.fft.rfftfreq(1 << 14, 1 / 62_500)
    return hz[np.argmax(np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 1 << 14)) * (hz > low) * (hz < high))]


def test_the_vectors(reference):
    expected = json.loads((reference / "vectors/ssi263/expected.json").read_bytes())
    files = {name: facts for name, facts in expected.items() if name.endswith(".txt")}
    assert len(files) >= 8
    for name, facts in files.items():
        (speech,) = chiptalk.load(reference / "vectors/ssi263" / name)
        assert speech.data == bytes.fromhex("".join(facts["registers"]))
        assert [round(1e6 * frame.seconds) for frame in speech.frames()] == facts["cycles"]
        pitches = facts.get("target_pitch_hz_at_1mhz", [88.78] * len(facts["cycles"]))
        assert [frame.pitch_hz for frame in speech.frames()] == pytest.approx(pitches, abs=0.006)
        assert 16 * len(speech.render().samples) == facts["total_cycles"]


def test_bands_against_a_real_chip(reference):
    """By the method of the sheet's section 6. A noise is averaged over several windows, since ours is another draw."""
    sheet = json.loads((reference / "chips/ssi263-tables.json").read_bytes())
    centres, floor = 1000 * 10 ** (np.arange(-7, 9) / 10), 10 ** (np.array(sheet["floor_db"]) / 10)
    chain = sheet["recording"]["chain"]

    def bands(code, length):
        steady = Registers(code, filter=0xE8)
        sound = played(*[steady] * 16, clock=1_020_484)
        wave = soxr.resample(sound.samples.astype(float), 1_020_484 / 16, 22_050)[8000:-200]
        pieces = np.lib.stride_tricks.sliding_window_view(wave, length)[::700] * np.hanning(length)
        hz = np.fft.rfftfreq(8192, 1 / 22_050)
        s = 1j * hz
        colour = (
            s**2
            / (s**2 + s * chain["f0_hz"] / chain["q"] + chain["f0_hz"] ** 2)
            * (s + chain["zero_hz"])
            / (s + chain["pole_hz"])
        )
        power = (np.abs(np.fft.rfft(pieces, 8192) * colour) ** 2).mean(axis=0) / length
        return np.array([power[(hz >= centre * 10**-0.05) & (hz < centre * 10**0.05)].sum() for centre in centres])

    full, errors = bands(AH, 980).sum(), {"voiced": {}, "noisy": {}}
    for code, facts in enumerate(sheet["phonemes"]):
        assert PHONEMES[code][:4] == (
            facts["symbol"],
            *[tuple(facts["model"][f] for f in ("f1", "f2", "f3"))],
            facts["model"]["voice"],
            facts["model"]["noise"],
        )
        if facts["measured"] and facts["measured"]["kind"] == "steady":
            real = np.array(facts["measured"]["bands_db"])
            ours = 10 * np.log10(bands(code, 1500 if facts["source"] == "noise" else 980) / full + floor)
            judged = (real > real.max() - 20) & (real > np.array(sheet["floor_db"]) + 6)
            error = np.sqrt(np.mean((ours - real)[judged] ** 2))
            errors["voiced" if facts["source"] == "voiced" else "noisy"][facts["symbol"]] = error
    assert (len(errors["voiced"]), len(errors["noisy"])) == (46, 9)
    assert {symbol: error for symbol, error in errors["voiced"].items() if error > 1.5} == {}
    assert {symbol: error for symbol, error in errors["noisy"].items() if error > 3} == {}


def test_every_rate_and_duration_to_the_cycle():
    device = started()
    for rate in range(16):
        for duration in range(4):
            cycles = 4096 * (16 - rate) * (4 - duration)
            assert 16 * len(played(Registers(AH, duration, rate=rate)).samples) == cycles
            device.write(0, 64 * duration + AH)
            device.write(2, 16 * rate + 8)  # after DP, and it still governs this phoneme
            device.run(cycles - 1)
            assert (device.ready, len(device.run(1)) <= 1, device.ready) == (False, True, True)


@pytest.mark.parametrize(("inflection", "extension"), [(0, 8), (4, 8), (0x10, 8), (0x12, 0xF), (0x1F, 0)])
def test_pitch(inflection, extension):
    sound = played(*[Registers(AH, inflection=inflection, extension=extension)] * 5)
    expected = (4096 - 256 * (extension & 8) - 64 * inflection - (extension & 7)) / 2
    assert period_of(part(sound, 0.2, 0.49)) == pytest.approx(expected, abs=2)


@pytest.mark.parametrize("slope", [0, 4, 7])
def test_the_glide(slope):
    sound = played(*[Registers(AH, inflection=8)] * 3, *[Registers(AH, inflection=0x10, slope=slope)] * 5)
    moved = min(512, 1e6 * 0.08 / (16 * (8 - slope) * 6))
    middle = 3 * 0.098304 + 0.08
    assert period_of(part(sound, middle - 0.018, middle + 0.018)) == pytest.approx((1536 - moved) / 2, rel=0.03)


def test_amplitude():
    levels = [
        level_db(part(played(*[Registers(AH, amplitude=amplitude)] * 4), 0.2, 0.38)) for amplitude in range(1, 16)
    ]
    assert np.subtract(levels, levels[-1]) == pytest.approx(20 * np.log10(np.arange(1, 16) / 15), abs=0.05)
    assert not played(*[Registers(AH, amplitude=0)] * 3).samples.any()
    assert not played(Registers(E, amplitude=0), Registers(PA)).samples.any()


@pytest.mark.parametrize("filter", [0xD0, 0xE0, 0xE9, 0xF0])
def test_the_filter_clock_moves_the_resonances_and_not_the_pitch(filter):
    sound = played(*[Registers(S)] * 2, *[Registers(S, filter=filter)] * 20)
    pieces = part(sound, 0.4, 2)[: 97 * 1024].reshape(-1, 1024) * np.hanning(1024)
    f5 = np.argmax((np.abs(np.fft.rfft(pieces)) ** 2).mean(axis=0)) * 62_500 / 1024
    assert f5 == pytest.approx(0.2327 * 1e6 / (2 * (256 - filter)), rel=0.04)
    assert period_of(part(played(*[Registers(AH, filter=filter)] * 4), 0.2, 0.39)) == pytest.approx(704, abs=3)
    assert not played(*[Registers(AH, filter=0xFF)] * 2).samples.any()


@pytest.mark.parametrize("articulation", [0, 3, 6])
def test_articulation(articulation):
    """F2 is half way from AH's step 3 to E's step 14 after half of 8 - T frames."""
    sound = played(
        *[Registers(AH, rate=0)] * 2,
        *[Registers(E, articulation=articulation, rate=0, duration=0)] * 1,
        Registers(E, articulation=articulation, rate=0),
    )
    middle = 2 * 0.262144 + min(8 - articulation, 8) * 0.065536 / 2
    assert peak_hz(part(sound, middle - 0.012, middle + 0.012), 1100, 2450) == pytest.approx(1900, abs=130)


def test_a_stop_is_silent_until_the_next_phoneme_and_a_hold_keeps_the_tract():
    sound = played(Registers(AH), Registers(AH), Registers(T), Registers(T), Registers(PA))
    assert np.abs(part(sound, 0.27, 0.425)).max() <= 1 < 100 < np.abs(part(sound, 0.43, 0.46)).max()
    for vowel, f2 in ((AH, 1274), (E, 2363)):
        held = played(Registers(vowel), Registers(vowel), *[Registers(CODES["HV"])] * 3)
        assert peak_hz(part(held, 0.35, 0.49), 1000, 2500) == pytest.approx(f2, abs=60)


def started(mode=3, **settings):
    device = chiptalk.device("ssi263", **settings)
    for address, value in ((3, 0x80), (4, 0xE9), (1, 0x50), (2, 0xA8), (0, 64 * mode), (3, 0x5C)):
        device.write(address, value)
    return device


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4), (4, 3, 2, 1, 0)])
def test_a_host_gets_the_decoders_samples_in_either_order(order):
    rows = [
        Registers(PA),
        Registers(S, 1),
        Registers(E, 0, 6, 12, 3, 9, 8),
        Registers(T, 2, filter=0xE0),
        Registers(AH, amplitude=0),
        Registers(PA),
    ]
    device, sound = started(), []
    for row in rows:
        for address in order:
            device.write(address, row.record[address])
        while not device.read(0):
            sound.extend(device.run(1024))
    np.testing.assert_array_equal(sound, played(*rows).samples)


def test_the_four_modes():
    for mode, cycles, pin in ((3, 98_304, True), (2, 98_304, True), (1, 24_576, True), (0, 98_304, False)):
        device = started(mode)
        device.write(0, AH)
        device.run(cycles - 1)
        assert (device.read(5), device.ar) == (0, False)
        device.run(1)
        assert (device.read(5), device.ar) == (0x80, pin)
        device.write(1, 0x85)  # at once in all but mode 3
        assert period_of(device.run(40_000).astype(float)) == pytest.approx(660 if mode == 3 else 492, abs=25)


def test_requests_power_down_and_div2():
    device = started()
    device.write(0, AH)
    assert device.run(2_000_000)[-999:].any()  # nobody replaces it
    for address, value, asks in ((4, 0xE9, True), (3, 0x5C, True), (1, 0x50, False)):
        device.write(address, value)
        assert device.ready == asks
    device.run(98_304)
    assert device.ready
    device.power_down()
    assert (device.run(500_000)[-999:].any(), device.ready) == (False, False)
    halved = started(clock=2_000_000, div2=True)
    assert (halved.rate, len(halved.run(49_151)), halved.ready, len(halved.run(1)), halved.ready) == (
        62_500,
        1535,
        False,
        1,
        True,
    )


def test_save_states():
    device = started()
    device.write(0, CODES["Z"])
    device.run(77_777)
    copies = copy.deepcopy(device), pickle.loads(pickle.dumps(device))
    expected = device.run(50_000)
    assert expected.any()
    for other in copies:
        np.testing.assert_array_equal(other.run(50_000), expected)


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
@given(st.binary(max_size=60), st.sampled_from(["records", "reversed", "phonemes"]))
def test_any_bytes(data, layout):
    speech = Speech(data, "ssi263", layout=layout)
    assert sum(frame.seconds for frame in speech.frames()) == pytest.approx(speech.render().seconds)
    assert all(fault.message for fault in speech.faults())

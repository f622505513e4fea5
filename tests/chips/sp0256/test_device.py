"""The SP0256 at its pins."""

import copy
import pickle

import numpy as np
import pytest
from support import mirrored

import chiptalk
from chiptalk import Speech, assemble

SAMPLE = 312  # clock cycles
AA, SS, PA3 = 24, 55, 2


def played(*codes, **settings):
    return Speech(bytes(codes), "sp0256-al2", **settings).render().samples


@pytest.mark.parametrize("model", ["mame", "jzintv", "unrounded"])
def test_a_host_that_follows_lrq_gets_the_decoders_samples(model):
    speech = chiptalk.say("Test one", "sp0256-al2", model=model)
    device, codes, sound = chiptalk.device("sp0256-al2", model=model), list(speech.data), []
    while codes or not device.sby:
        while codes and device.lrq:
            device.write(0, codes.pop(0))
        sound.extend(device.run(1000))
    np.testing.assert_array_equal(np.trim_zeros(sound, "b"), np.trim_zeros(speech.render().samples, "b"))


def test_the_buffer_is_one_deep():
    device = chiptalk.device("sp0256-al2")
    assert (device.lrq, device.sby, device.read(0)) == (True, True, 0x8000)
    device.write(0, AA)
    assert (device.lrq, device.sby) == (True, False)
    device.write(0, PA3)
    device.write(0, SS)  # lost
    first = device.run((len(played(AA)) - 1) * SAMPLE)
    assert (device.ready, device.read(0)) == (False, 0)
    rest = device.run(455 * SAMPLE)
    assert (device.lrq, device.sby) == (True, False)
    np.testing.assert_array_equal([*first, *rest, *device.run(SAMPLE)], played(AA, PA3))
    assert device.sby


def test_the_last_sound_goes_on_until_a_pause():
    device, vowel = chiptalk.device("sp0256-al2"), played(AA)
    device.write(0, AA)
    device.run(len(vowel) * SAMPLE)
    assert device.sby
    np.testing.assert_array_equal(device.run(230 * SAMPLE), np.resize(vowel[-92:], 230))
    device.write(0, PA3)
    np.testing.assert_array_equal(device.run(999 * SAMPLE), np.pad(vowel[-46:], (0, 953)))


def test_with_se_low_an_address_pin_latches():
    device = chiptalk.device("sp0256-al2")
    device.se = False
    device.write(0, 0)
    assert device.sby
    device.write(0, AA)
    device.write(0, AA)
    assert (device.sby, device.lrq) == (False, True)


def test_the_two_resets():
    device = chiptalk.device("sp0256-al2")
    device.write(0, AA)
    device.write(0, SS)
    device.reset_interface()
    assert (device.lrq, device.run(50 * SAMPLE).any()) == (True, True)
    device.write(0, SS)
    device.reset_synthesiser()
    np.testing.assert_array_equal(device.run(640 * SAMPLE), played(SS))
    device.reset()
    assert not device.run(99 * SAMPLE).any()


def test_a_serial_rom_and_a_loop():
    device = chiptalk.device("sp0256", rom=mirrored(assemble("JMP far\nfar: SETPAGE 4\nJMP 0x4000")))
    device.attach_rom(0x4000, assemble("ASSUME PAGE=4\nLOAD_E AM=20 PR=9\nJMP 0x4000"))
    device.write(0, 0)
    assert device.run(5000 * SAMPLE).tolist() == [256, *[0] * 9] * 500
    stuck = chiptalk.device("sp0256", rom=assemble("a: JMP a"))
    stuck.write(0, 0)
    assert (stuck.run(99 * SAMPLE).any(), stuck.sby) == (False, False)


def test_an_intellivoice_takes_our_words():
    speech = chiptalk.say("Go left", "sp0256", layout="decles", effort="fast")
    words = list(np.frombuffer(speech.data, ">u2"))
    assert (len(words) > 64, max(words) < 1024) == (True, True)
    device, sound = chiptalk.device("sp0256", rom=assemble("JMP FIFO")), []
    device.write(0, 0)
    assert (device.run(99 * SAMPLE).any(), device.sby) == (False, False)
    while not device.sby:
        while words and not device.read(1):
            device.write(1, words.pop(0))
        sound.extend(device.run(100 * SAMPLE))
    np.testing.assert_array_equal(np.trim_zeros(sound, "b"), np.trim_zeros(speech.render().samples, "b"))
    assert speech.convert(layout="image").convert(layout="decles") == speech
    for _ in range(64):
        device.write(1, 1)
    assert device.read(1) == 0x8000
    device.write(1, 0x400)
    assert device.read(1) == 0


def test_save_states():
    device = chiptalk.device("sp0256-al2")
    device.write(0, SS)
    device.write(0, 5)
    device.run(77_777)
    copies = copy.deepcopy(device), pickle.loads(pickle.dumps(device))
    expected = device.run(2000 * SAMPLE)
    for other in copies:
        np.testing.assert_array_equal(other.run(2000 * SAMPLE), expected)

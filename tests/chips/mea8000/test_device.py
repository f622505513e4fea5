"""The MEA8000 at its pins."""

import copy
import pickle
import runpy
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from mea_support import STOP, STOP_FILE, frame, speech_file

import chiptalk
from chiptalk import Speech

EXAMPLE = STOP_FILE.with_name("mea8000_stop.py")
SAMPLE = 480  # clock cycles


def sent(device, data):
    for byte in data:
        device.write(0, byte)
    return device


def speaking(first, model="philips", command=0x1A):
    """A device at the very start of its first frame."""
    device = chiptalk.device("mea8000", model=model)
    device.write(1, command)
    for data in (b"\x32", first):
        sent(device, data)
        while not device.ready:
            device.run(SAMPLE)
    return device


def decoded(*frames, **settings):
    return Speech(speech_file(*frames), "mea8000", **settings).render().samples


@pytest.mark.parametrize(("model", "wait"), [("philips", 64 + 256), ("mame", 0)])
def test_philips_routine_gives_every_frame_and_not_the_dummy(model, wait):
    device = chiptalk.device("mea8000", model=model)
    sound = runpy.run_path(EXAMPLE)["speak"](device, STOP)
    np.testing.assert_array_equal(sound, np.pad(Speech(STOP, "mea8000", model=model).render().samples, (wait, 0)))
    assert not device.talking
    assert not device.run(999 * SAMPLE).any()


def test_the_example_runs(tmp_path):
    subprocess.run([sys.executable, EXAMPLE], cwd=tmp_path, check=True)
    assert soundfile.info(tmp_path / "stop.wav").duration == pytest.approx(0.472 + 0.04)


def test_req_timing():
    device = chiptalk.device("mea8000")
    device.run(10 * SAMPLE)
    assert device.read(0) == device.read(1) == 0x80
    sent(device, [50]).run(54 * SAMPLE - 1)
    assert (device.read(0), len(device.run(1)), device.read(0)) == (0, 1, 0x80)  # on the grid of 8 ms
    sent(device, frame(fd=1)[:1])
    assert (device.read(0), device.ready) == (0, True)
    device.run(11)
    assert device.read(0) == 0x80
    sent(device, frame(fd=1)[1:]).run(127 * SAMPLE)
    assert device.read(0) == 0
    sent(device, b"lost")
    device.run(SAMPLE)
    assert device.read(0) == 0x80
    first = sent(device, frame(9)).run(127 * SAMPLE)
    assert device.read(0) == 0
    rest = device.run(513 * SAMPLE)
    np.testing.assert_array_equal([*first, *rest], decoded(frame(fd=1), frame(9)))


def test_the_pin_follows_roe_or_reqen():
    device = chiptalk.device("mea8000")
    assert not device.req
    for command, pin in ((0x03, True), (0x10, True), (0x0C, True), (0x02, False), (0x01, False)):
        device.write(1, command)
        assert device.req == pin
    device.reqen = True
    assert device.req
    assert not sent(device, [50]).req


@pytest.mark.parametrize("model", ["philips", "mame"])
def test_slow_stop_when_a_frame_is_late(model):
    frames = frame(0, fd=0), frame(fd=1, pi=3)
    device = sent(speaking(frames[0], model), frames[1])
    sound = [*device.run(100 * SAMPLE), *sent(device, b"\x01\x02").run(150 * SAMPLE)]
    assert (device.talking, device.ready) == (True, False)
    sound.extend(device.run(99 * SAMPLE))
    np.testing.assert_array_equal(sound, np.pad(decoded(*frames, model=model, ending="slow"), (0, 29)))
    assert (device.talking, device.ready) == (False, True)


def test_continuous_holds_the_note_until_a_frame_comes_or_it_is_cleared():
    rising, held, other = frame(fd=0, pi=4), frame(fd=0), frame(8, fd=0)
    device = speaking(rising, command=0x1C)
    sound = [*device.run(150 * SAMPLE), *sent(device, other).run(150 * SAMPLE)]
    device.write(1, 0x08)
    sound.extend(device.run(84 * SAMPLE))
    np.testing.assert_array_equal(sound, decoded(rising, held, held, other, other, ending="slow"))
    assert not device.talking


def test_stop_mutes_at_once_and_keeps_cont():
    device = speaking(frame(), command=0x1F)
    assert device.run(300 * SAMPLE).any()
    sent(device, b"\x01").write(1, 0x10)
    assert (device.run(SAMPLE).tolist(), device.continuous, device.roe, device.req) == ([0], True, True, True)
    device.reset()
    assert (device.continuous, device.roe) == (False, False)


@pytest.mark.parametrize("model", ["philips", "mame"])
def test_save_states(model):
    device = speaking(frame(), model, command=0x1C)
    device.run(77_777)
    copies = copy.deepcopy(device), pickle.loads(pickle.dumps(device))
    expected = device.run(999 * SAMPLE)
    assert expected.any()
    for other in copies:
        np.testing.assert_array_equal(other.run(999 * SAMPLE), expected)

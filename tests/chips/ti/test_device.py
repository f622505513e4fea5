"""The buses as MAME has them. test_silicon.py has where a real chip differs."""

import copy
import pickle
import random
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CHIPS_51XX, CHIPS_52XX, WORD, mirrored, packed, random_stream

import chiptalk
from chiptalk import OptionError, Speech

SAMPLE, FRAME = 80, 16_000  # clock cycles
TALKING, LOW, EMPTY = 0x80, 0x40, 0x20
COPIERS = [lambda device: device, copy.deepcopy, lambda device: pickle.loads(pickle.dumps(device))]
mame_device, as_mame = partial(chiptalk.device, model="mame"), partial(Speech, model="mame")


def listen(device, data=b"", seed=0):
    """Feed the FIFO as a processor would, in ragged slices of time, and through saved states, until speech ends."""
    chance, left, heard = random.Random(seed), list(data), []
    while not heard or device.talking:
        while left and device.ready:
            device.write(0, left.pop(0))
        heard.append(device.run(chance.choice([0, 1, 79, 80, 81, 333, 1999, 3900])))
        if chance.random() < 0.02:
            device = chance.choice(COPIERS)(device)
    return np.concatenate(heard)


def assert_says(heard, speech):
    expected = speech.render().samples
    np.testing.assert_array_equal(heard[: len(expected)], expected)
    assert len(heard) < len(expected) + 50
    assert set(heard[len(expected) :]) <= {-1}


def load_address(device, address, is_52xx=True):
    for nibble in ((address >> shift) & 15 for shift in range(0, 20, 4)):
        for value in [0x40 | nibble] if is_52xx else [2, nibble]:
            device.write(0, value)


def start_external(data, chip="tms5220"):
    device = mame_device(chip)
    for value in (0x60, *data):
        device.write(0, value)
    return device


@pytest.mark.parametrize("chip", CHIPS_52XX)
def test_speak_external_equals_the_decoder(chip):
    data = random_stream(3, chip)
    assert_says(listen(start_external(b"", chip), data), as_mame(data, chip))


@pytest.mark.parametrize(("command", "rate"), [(0x01, 1), (0x22, 2), (0x03, 3), (0x04, "variable")])
def test_rate_commands(command, rate):
    data = random_stream(4, "tms5220c", {"frame_rate": rate})
    device = mame_device("tms5220c")
    device.write(0, command)
    device.write(0, 0x60)
    assert_says(listen(device, data), as_mame(data, "tms5220c", frame_rate=rate))


def test_a_chip_without_rate_control_ignores_rate_commands():
    data = random_stream(4, "tms5220")
    device = mame_device("tms5220")
    device.write(0, 0x03)
    device.write(0, 0x60)
    assert_says(listen(device, data), as_mame(data, "tms5220"))


@pytest.mark.parametrize("chip", CHIPS_52XX + CHIPS_51XX)
def test_speech_from_rom_equals_the_decoder(chip):
    data, is_52xx = random_stream(5, chip), chip in CHIPS_52XX
    device = mame_device(chip, rom=bytes(0x7FF0) + data)  # runs on from the second ROM into the third
    load_address(device, 0x7FF0, is_52xx)
    device.write(0, 0x50 if is_52xx else 10)
    assert_says(listen(device), as_mame(data, chip))


def test_speak_slow_from_a_reversed_rom_file(tmp_path):
    data = random_stream(6, "tms5100")
    (tmp_path / "rom.bin").write_bytes(mirrored(data))
    device = chiptalk.device("tms5100", rom=tmp_path / "rom.bin", bit_order="reversed")
    device.write(0, 6)
    assert_says(listen(device), as_mame(data, "tms5100", slow=True))


@pytest.mark.parametrize(("chip", "branch", "speak"), [("tms5220", 0x30, 0x50), ("tms5100", 12, 10)])
def test_read_and_branch_stays_within_the_rom(chip, branch, speak):
    data = random_stream(7, chip)
    device = mame_device(chip, rom=bytes(0x4002) + (0xC123).to_bytes(2, "little") + bytes(0x11F) + data)
    load_address(device, 0x4002, chip == "tms5220")
    device.write(0, branch)
    device.write(0, speak)
    assert_says(listen(device), as_mame(data, chip))


def test_status_and_interrupt_through_a_phrase():
    data = random_stream(8, "tms5220")[:16]
    device = mame_device("tms5220")
    assert (device.read(0), device.ready, device.int) == (LOW | EMPTY, True, False)
    device.write(0, 0x60)
    statuses = []
    for byte in data:
        device.write(0, byte)
        statuses.append(device.read(0))
    assert statuses == [LOW] * 8 + [TALKING] * 8
    assert not device.ready
    interrupts = []
    for _ in range(4000):
        device.run(SAMPLE)
        if device.int:
            interrupts.append(device.read(0))
            assert not device.int
    assert interrupts == [TALKING | LOW, TALKING | LOW | EMPTY, LOW | EMPTY]


def test_a_short_stream_never_starts_and_reset_is_taken_as_data():
    device = start_external(WORD)
    assert set(device.run(3 * FRAME)) == {-1}
    device.write(0, 0x70)
    assert device.read(0) == LOW
    device.write(0, 0x70)
    assert_says(listen(device), as_mame(WORD, "tms5220"))


def test_bytes_after_the_stop_frame_stay_in_the_fifo():
    device = start_external(WORD + bytes(3))
    device.run(2 * FRAME)
    assert (device.int, device.read(0)) == (True, LOW)


def test_writes_to_a_full_fifo_wait_their_turn():
    data = random_stream(9, "tms5220")
    device = start_external(data)
    assert not device.ready
    expected = as_mame(data, "tms5220").render().samples
    np.testing.assert_array_equal(device.run(SAMPLE * len(expected)), expected)
    assert device.ready


def test_a_dry_fifo_ends_speech_with_the_frame_in_progress():
    frame = "1001" + "0" + "101000" + "10100" + "01100" + "0111" * 5 + "100" * 3
    heard = start_external(packed(frame * 3)[:9]).run(4 * FRAME)  # the second frame is cut off in K3
    whole = as_mame(packed(frame * 3), "tms5220").render().samples
    np.testing.assert_array_equal(heard[:225], whole[:225])
    assert heard[380:400].max() > 0
    assert set(heard[400:]) == {-1}


def test_speech_waits_for_the_next_frame():
    device = mame_device("tms5220", rom=WORD)
    device.run(5 * FRAME + 30 * SAMPLE)
    device.write(0, 0x50)
    assert device.read(0) & TALKING
    assert set(device.run(170 * SAMPLE)) == {-1}
    assert_says(listen(device), as_mame(WORD, "tms5220"))


def test_read_byte_gives_the_first_bit_highest():
    device = mame_device("tms5220", rom=bytes([0, 0x01, 0x35]))
    load_address(device, 1)
    values = []
    for _ in range(2):
        device.write(0, 0x10)
        values += [device.read(0), device.read(0)]
    assert values == [0x80, LOW | EMPTY, 0xAC, LOW | EMPTY]


def test_rom_commands_wait_for_the_end_of_speech():
    device = mame_device("tms5220", rom=WORD)
    device.write(0, 0x50)
    load_address(device, 0)
    assert not device.ready
    assert_says(device.run(2 * FRAME), as_mame(WORD, "tms5220"))
    assert device.ready


@pytest.mark.parametrize("reset", [lambda device: device.write(0, 0x70), lambda device: device.reset()])
def test_reset_restores_the_first_state(reset):
    data = random_stream(10, "tms5220")
    device = mame_device("tms5220", rom=data)
    device.write(0, 0x50)
    device.run(20 * FRAME + 17 * SAMPLE)
    reset(device)
    assert device.read(0) == LOW | EMPTY
    device.write(0, 0x60)
    assert_says(listen(device, data), as_mame(data, "tms5220"))


def test_power_on_forgets_the_rom_address():
    device = mame_device("tms5220", rom=random_stream(1, "tms5220"))
    heard = []
    for _ in range(2):
        device.write(0, 0x50)
        heard.append(device.run(9 * FRAME))
        device.reset()
    np.testing.assert_array_equal(*heard)


def test_51xx_reads_rom_bits_through_ctl():
    device = chiptalk.device("tms5100", rom=bytes([0, 0xA6]))
    load_address(device, 1, is_52xx=False)
    device.write(0, 8)  # the dummy read
    for expected in (0x6, 0xA):
        for value in (8, 9, 8, 8, 4, 0):
            device.write(0, value)
        assert device.read(0) == expected
        device.write(0, 3)
        assert device.read(0) == 3


def test_51xx_acts_as_pdc_falls_and_answers_test_talk():
    device = chiptalk.device("tms5100", rom=random_stream(1, "tms5100", frames=2))

    def test_talk():
        device.write(0, 14)
        device.write(0, 0)
        answer = device.ctl
        device.write(0, 0)
        return answer

    device.ctl, device.pdc = 10, True
    assert not device.talking
    device.pdc = False
    assert test_talk() == 1
    device.run(3 * FRAME)
    assert test_talk() == 0


@given(
    st.sampled_from(["tms5220c", "tms5100"]),
    st.lists(st.tuples(st.integers(0, 255), st.integers(0, 9000)), max_size=40),
)
def test_any_traffic_sounds_the_same_however_time_is_sliced(chip, traffic):
    whole, sliced = (mame_device(chip, rom=random_stream(1, chip)) for _ in range(2))
    for value, cycles in traffic:
        for device in (whole, sliced):
            device.write(0, value % 2**device.BUS_BITS)
        pieces = [sliced.run(cycles // 3), sliced.run(cycles - cycles // 3)]
        np.testing.assert_array_equal(np.concatenate(pieces), whole.run(cycles))
        assert (sliced.read(0), sliced.ready) == (whole.read(0), whole.ready)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: chiptalk.device("talkie"), "no pins"),
        (lambda: chiptalk.device("tms5100", slow=True), "commands on the bus"),
        (lambda: mame_device("tms5220").write(1, 0), "no address 1"),
        (lambda: chiptalk.device("tms5100").write(0, 16), "4 data lines"),
        (lambda: mame_device("tms5220").run(-1), "backwards"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(OptionError, match=message):
        mistake()

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import VARIATIONS, WORD, packed, random_stream

from chiptalk import ChiptalkWarning, Speech
from chiptalk.chips.ti.bitstream import MOST_FRAMES, Layout


@given(st.binary(max_size=300), st.sampled_from([Layout(5), Layout(6), Layout(6, 2)]))
def test_any_bytes_are_parsed_and_packed_without_loss(data, layout):
    assert layout.pack(*layout.unpack(data)) == data


@given(st.binary(max_size=400), st.sampled_from(VARIATIONS))
def test_any_bytes_play_and_can_be_listed(data, variation):
    speech = Speech(data, variation[0], **variation[1])
    assert speech.render().seconds == pytest.approx(speech.seconds)
    frames = speech.frames()
    assert sum(frame.bits for frame in frames) <= 8 * len(data)
    has_stop = bool(frames) and frames[-1].kind == "stop"
    assert has_stop != ("no-stop" in [fault.kind for fault in speech.faults()])


def test_frames_have_physical_units():
    voiced, stop = Speech(WORD, "tms5220", clock=800_000).frames()
    assert list(voiced.codes.values()) == [9, 0, 40, 20, 12, 7, 8, 7, 8, 7, 4, 4, 3]
    assert (voiced.kind, voiced.bits, voiced.start, voiced.seconds) == ("voiced", 50, 0, 0.02)
    assert voiced.pitch_hz == pytest.approx(10_000 / 69)
    assert voiced.energy_db == pytest.approx(-13.9, abs=0.05)  # 23 against 114
    assert voiced.k[:2] == (-227 / 512, 105 / 512)
    assert (stop.kind, stop.start, stop.energy_db, stop.pitch_hz, stop.k) == ("stop", 0.02, None, None, ())


@pytest.mark.parametrize(("chip", "sizes"), [("tms5220", (50, 29, 11)), ("tms5100", (49, 28, 10))])
def test_frame_sizes(chip, sizes):
    found = {(frame.kind, frame.bits) for frame in Speech(random_stream(1, chip), chip).frames()}
    assert found == {*zip(("voiced", "unvoiced", "repeat"), sizes, strict=True), ("silent", 4), ("stop", 4)}


def test_faults():
    def kinds(data, chip="tms5220"):
        return [fault.kind for fault in Speech(data, chip).faults()]

    assert kinds(WORD + bytes(2)) == []
    assert kinds(WORD) == ["too-short"]
    assert kinds(WORD, "talkie") == []
    assert kinds(bytes(20)) == ["no-stop"]
    shrill = packed(("1110" + "0" + "000001" + "0" * 39) * 4 + "1111")
    assert kinds(shrill) == kinds(shrill, "talkie") == ["overload"]


def test_endless_silence_is_cut_at_the_limit():
    with pytest.warns(ChiptalkWarning, match="600,000 frames"):
        assert Speech(bytes(1 << 22), "tms5220").seconds == MOST_FRAMES * 0.025

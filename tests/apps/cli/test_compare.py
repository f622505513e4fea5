"""An emulator author's job: our streams, and the first sample that differs."""

import numpy as np
import pytest
import soundfile
from support import EXAMPLE

import chiptalk

STREAMS = EXAMPLE.with_name("streams")
STREAM = STREAMS / "tms5220-speech.bin"


@pytest.fixture
def ours():
    return chiptalk.Speech(STREAM.read_bytes(), "tms5220").render().samples.copy()


@pytest.mark.parametrize("stream", sorted(STREAMS.glob("*.bin")), ids=lambda path: path.stem)
def test_each_stream_sounds_and_equals_itself(run, stream):
    chip = stream.stem.rpartition("-")[0]
    run(f"decode --chip {chip} -o ours.wav", stream)
    assert soundfile.read("ours.wav")[0].std() > 0.005
    assert "samples are equal" in run(f"compare --chip {chip}", stream, "ours.wav").stdout


def test_it_names_the_sample_and_its_frame(run, ours):
    ours[4100] += 1
    ours.astype("<i2").tofile("mine.raw")
    report = run("compare --chip tms5220", STREAM, "mine.raw", status=1).stdout
    assert "at sample 4100; 1 of" in report
    assert "start ms 500.0" in report
    assert "looks like" not in report


def test_it_notices_a_delay_a_scale_and_an_early_end(run, ours):
    soundfile.write("mine.wav", np.pad(ours, (5, 0)) / 65536, 8000, "FLOAT")
    report = run("compare --chip tms5220", STREAM, "mine.wav", status=1).stdout
    assert "5 samples late" in report
    assert "multiplied by 0.5." in report
    soundfile.write("mine.wav", ours[:900], 8000)
    assert "The first 900 are equal" in run("compare --chip tms5220", STREAM, "mine.wav", status=1).stdout

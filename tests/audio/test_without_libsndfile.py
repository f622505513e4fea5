"""What stands in for libsndfile in a browser gives the same samples and the same files."""

import io

import numpy as np
import pytest
import soundfile

from chiptalk.audio.parts import CUT_SHORT
from chiptalk.audio.pcm_decoder import PcmDecoder
from chiptalk.audio.sndfile_decoder import SndfileDecoder
from chiptalk.audio.sound import Sound, sound_file
from chiptalk.support.errors import InputError
from chiptalk.support.seal import BLANK_SEAL, sealed

NOISE = np.random.default_rng(1).uniform(-1, 1, (70_001, 2))


def wav(subtype, samples=NOISE):
    soundfile.write(content := io.BytesIO(), samples, 11_025, subtype, format="wav")
    return content.getvalue()


def decoded(kind, content):
    decoder = kind(file := io.BytesIO(content), 0, "test.wav")
    samples = np.concatenate([block.samples for block in decoder.blocks(file)])
    return samples.tolist(), decoder.rate, decoder.channels, decoder.dither, decoder.fault


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32"])
def test_reads_what_libsndfile_reads(subtype):
    assert decoded(PcmDecoder, wav(subtype)) == decoded(SndfileDecoder, wav(subtype))


def test_reads_joined_files_and_one_that_is_cut_short():
    content = wav("PCM_16", NOISE[:500]) + wav("PCM_16", NOISE[500:900])[:-101]
    assert decoded(PcmDecoder, content) == decoded(SndfileDecoder, content)
    assert decoded(PcmDecoder, content)[-1] == CUT_SHORT


@pytest.mark.parametrize("content", [wav("FLOAT"), wav("ULAW"), wav("PCM_16")[:30], b"fLaC" * 20, b"R"], ids=len)
def test_refuses_all_else(content):
    with pytest.raises(InputError, match="not a recording"):
        decoded(PcmDecoder, content)


def test_writes_what_libsndfile_writes():
    samples, content = (NOISE[:, 0] * 32767).astype(np.int16), io.BytesIO()
    with soundfile.SoundFile(content, "w", 8000, 1, "PCM_16", format="wav") as file:
        file.write(samples)
        file.comment = BLANK_SEAL
    assert sound_file(Sound(samples, 8000), "wav") == sealed(content.getvalue())

"""Damaged sound files go to the encoder."""

import io

import pytest
import soundfile
from support import vowel

from chiptalk import encode


@pytest.mark.parametrize(("format", "subtype"), [("wav", "PCM_16"), ("wav", "FLOAT"), ("flac", "PCM_16")])
def test_recordings(fuzz, format, subtype):
    file = io.BytesIO()
    soundfile.write(file, vowel(120, 0.02), 16_000, subtype, format=format)
    fuzz(lambda path: encode(path, "vox", effort="fast"), file.getvalue())

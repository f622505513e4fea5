"""The silicon model, against recordings of real chips and against the emulator of the person who made them."""

import json

import numpy as np
import pytest

from chiptalk import Speech
from chiptalk.chips import find_chip

ENGINE = find_chip("tms5220").engine


@pytest.mark.parametrize("number", range(13))
def test_it_differs_from_each_vector_as_the_manifest_says(reference, number):
    folder = reference / "vectors/tms5220-silicon"
    vector = json.loads((folder / "manifest.json").read_text())[number]
    core = ENGINE.chip_core()
    core.noise, core.gives_codes = vector["noise_register"], True
    codes = ENGINE.play(ENGINE.rows_played((folder / vector["input"]).read_bytes()), core).samples
    misses = abs(codes[vector["first_sample"] :][: len(vector["expected"])] - vector["expected"])
    assert (np.count_nonzero(misses), misses.max()) == (vector["model_differs_at"], vector["model_differs_by"])

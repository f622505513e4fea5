"""The cores against outside references, and against hashes that keep them so where the references are not."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import VARIATIONS, mirrored, random_stream, variation_id

from chiptalk import Speech
from chiptalk.chips import find_chip

HASHES = json.loads(Path(__file__).with_name("hashes.json").read_bytes())
IN_MAME = [(chip, settings) for chip, settings in VARIATIONS if chip not in ("m58817", "cd2501ecd", "talkie")]
PINNED_SEED = 1978


def as_mame(data, chip, **settings):
    """Talkie has models of its own."""
    return Speech(data, chip, model=None if chip == "talkie" else "mame", **settings)


def played_by_mame(reference, folder, data, chip, settings):
    (folder / "stream.bin").write_bytes(data)
    rate = settings.get("frame_rate", 0)
    options = [
        "--chip",
        chip,
        "--rate-code",
        "4" if rate == "variable" else str(rate),
        *["--slow"] * ("slow" in settings),
    ]
    subprocess.run(
        [sys.executable, reference / "tools/mame-tms", "stream.bin", "out.wav", *options], cwd=folder, check=True
    )
    return soundfile.read(folder / "out.wav", dtype="int16")[0]


def test_every_vector(reference):
    folder = reference / "vectors/ti-lpc"
    vectors = json.loads((folder / "manifest.json").read_bytes())
    assert len(vectors) >= 23
    for vector in vectors:
        options = vector.get("options", {})
        rate = {None: None, 4: "variable"}.get(options.get("rate_code"), options.get("rate_code"))
        sound = as_mame(
            (folder / vector["input"]).read_bytes(), vector["chip"], slow=options.get("slow"), frame_rate=rate
        ).render()
        expected, expected_rate = soundfile.read(folder / vector["expected"], dtype="int16")
        assert sound.rate == expected_rate
        np.testing.assert_array_equal(sound.samples, expected, vector["name"])


def test_tables_of_every_variant(reference):
    """The only check on the two variants that MAME cannot be made to play."""
    sheet = json.loads((reference / "chips/ti-lpc-tables.json").read_bytes())
    assert len(sheet["chips"]) == 10
    for name, facts in sheet["chips"].items():
        chip = find_chip(name)
        tables = json.loads(json.dumps(vars(chip.engine.tables)))
        assert (chip.bus, "frame_rate" in chip.settings) == (facts["family"], facts["rate_control"])
        for kind in ("energy", "pitch", "k", "chirp"):
            expected = sheet[kind][facts[kind]]
            assert tables[kind][: len(expected)] == expected, (name, kind)
    assert {alias: find_chip(alias).name for alias in sheet["aliases"]} == sheet["aliases"]


@pytest.mark.parametrize(("chip", "settings"), IN_MAME, ids=variation_id)
def test_random_streams_against_mame(reference, program, tmp_path, chip, settings):
    program("mame")
    for seed in (PINNED_SEED, f"{os.environ.get('CHIPTALK_SEED')} {chip} {settings}"):
        data = random_stream(seed, chip, settings)
        expected = played_by_mame(reference, tmp_path, data, chip, settings)
        np.testing.assert_array_equal(as_mame(data, chip, **settings).render().samples, expected, f"seed {seed}")


def test_stream_with_no_stop_frame_against_mame(reference, program, tmp_path):
    program("mame")
    data = random_stream(5, "tms5220")[:40]
    expected = played_by_mame(reference, tmp_path, data, "tms5220", {})
    np.testing.assert_array_equal(as_mame(data, "tms5220").render().samples, expected)


@pytest.mark.parametrize(("chip", "settings"), VARIATIONS, ids=variation_id)
def test_pinned_hashes(chip, settings):
    samples = as_mame(random_stream(PINNED_SEED, chip, settings), chip, **settings).render().samples
    digest = hashlib.sha256(samples.astype("<i2").tobytes()).hexdigest()[:24]
    assert digest == HASHES[f"{chip} {variation_id(settings)}".strip()]


def test_clock_and_bit_order_leave_the_samples_alone():
    data = random_stream(2, "tms5100")
    plain = Speech(data, "tms5100").render()
    for other in (
        Speech(data, "tms5100", clock=800_000),
        Speech(mirrored(data), "tms5100", rate="10k", bit_order="reversed"),
    ):
        assert (plain.rate, other.render().rate) == (8000, 10_000)
        np.testing.assert_array_equal(other.render().samples, plain.samples)

"""The library builds in each way that it is offered."""

import io
import json
import shutil
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest
import soundfile
from embedded_support import LIBRARY, PROGRAMS, SOURCES, STRICT, output_of, sound_of_sp0256
from support import ROOT


def test_speak_writes_a_wav_file(program, tmp_path, codes_for):
    shutil.copytree(LIBRARY, tmp_path / "embedded", ignore=shutil.ignore_patterns("speak"))
    output_of(program("make"), "-C", tmp_path / "embedded", "speak", "CFLAGS=-Werror")
    samples, rate = soundfile.read(io.BytesIO(output_of(tmp_path / "embedded/speak", input=b"Hi\0you")), dtype="int16")
    assert rate == 10_000
    np.testing.assert_array_equal(samples, sound_of_sp0256(*codes_for("Hi you")))
    refused = subprocess.run([tmp_path / "embedded/speak"], input=bytes(100_001), capture_output=True, check=False)
    assert (refused.returncode, refused.stdout, b"Split it" in refused.stderr) == (1, b"", True)


def test_cmake_builds_it(program, tmp_path):
    output_of(program("cmake"), "-S", LIBRARY, "-B", tmp_path)
    output_of(program("cmake"), "--build", tmp_path)
    assert output_of(tmp_path / "speak", input=b"Hi").startswith(b"RIFF")


def test_the_manifests_have_the_packages_version():
    properties = dict(line.split("=", 1) for line in (LIBRARY / "library.properties").read_text().splitlines())
    manifest = json.loads((LIBRARY / "library.json").read_bytes())
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert (properties["version"], manifest["version"]) == (version, version)


@pytest.mark.parametrize(
    ("target", "example"),
    [
        ("thumbv6m-none-eabi", ["-std=c99", LIBRARY / "pico/main.c"]),  # the Pico's processor
        ("riscv32-none-elf", ["-xc++", LIBRARY / "examples/Esp32I2s/Esp32I2s.ino"]),  # and the ESP32-C3's
    ],
    ids=["pico", "esp32"],
)
def test_other_boards_compile_with_no_allocation_and_no_floating_point(program, tmp_path, target, example):
    """They are only compiled, and the examples only against stand-ins for their makers' headers."""
    clang = Path(program("clang-tidy")).resolve().with_name("clang")  # which Debian installs with it
    compiler = [clang, f"--target={target}", "-ffreestanding", *STRICT, "-c"]
    output_of(*compiler, "-std=c99", "-pedantic", *SOURCES, cwd=tmp_path)
    needed = output_of(program("nm"), "--undefined-only", "--just-symbols", *tmp_path.glob("*.o")).decode().split()
    allowed = ("ct_", "mem", "__aeabi_mem", "__aeabi_idiv", "__aeabi_uidiv", "__aeabi_unwind")
    assert [name for name in needed if not name.startswith(allowed)] == []
    output_of(*compiler, f"-I{PROGRAMS}/stand_ins", *example, cwd=tmp_path)

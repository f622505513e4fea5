"""Check the files in dist/ without running them. Arguments name the platforms; without any, all are checked."""

import json
import os
import subprocess
import sys
from pathlib import Path

from release.checkout import DIST
from release.contents import check_sdist, check_wheel
from release.platforms import PYTHON_VERSIONS, Platform, chosen

OLDEST_MACOS = {"chiptalk": "11.0", "chiptalk[all]": "14.0"}  # PyAV has no wheel for an Apple processor before that


def tool(*command: str | Path, given: str = "") -> str:
    """Runs a Python module, and gives what it prints."""
    done = subprocess.run([sys.executable, "-m", *command], input=given, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}This check failed: {' '.join(map(str, command))}")
    return done.stdout


def check_linux_tag(platform: Platform) -> None:
    """The binaries may use no library, and no version of glibc, that the tag does not promise."""
    earned = json.loads(tool("auditwheel", "show", "--json", platform.wheel()))["overall_tag"]
    if _glibc_version(earned) > _glibc_version(platform.wheel_tag):
        sys.exit(f"auditwheel finds that {platform.wheel().name} is only fit for {earned}.")


def _glibc_version(tag: str) -> list[int]:
    if not tag.startswith("manylinux_"):
        sys.exit(f"auditwheel finds that a wheel is only fit for this machine: {tag}")
    return [int(number) for number in tag.split("_")[1:3]]


def check_needs_no_compiler(platform: Platform, python_version: str) -> None:
    """pip cannot do this: it would choose the dependencies by the markers of the machine that it runs on."""
    target = ["--python-platform", platform.uv_target, "--python-version", python_version]
    for package, macos in OLDEST_MACOS.items():
        os.environ["MACOSX_DEPLOYMENT_TARGET"] = macos  # uv ignores it for the other platforms
        requirement = f"{package} @ {platform.wheel().as_uri()}"
        tool("uv", "pip", "compile", "--quiet", "--only-binary", ":all:", *target, "-", given=requirement)


def main() -> None:
    (sdist,) = DIST.glob("chiptalk-*.tar.gz")
    check_sdist(sdist)
    tool("twine", "check", "--strict", sdist)
    for platform in chosen(sys.argv[1:]):
        wheel = platform.wheel()
        check_wheel(wheel)
        tool("twine", "check", "--strict", wheel)
        tool("abi3audit", "--strict", wheel)
        if platform.is_linux:
            check_linux_tag(platform)
        for python_version in PYTHON_VERSIONS:
            check_needs_no_compiler(platform, python_version)
        print(f"{wheel.name} passes.")


if __name__ == "__main__":
    main()

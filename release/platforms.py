"""The platforms that have a wheel, and what each tool calls them."""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from release.checkout import CHECKOUT, DIST, WORK

PYTHON_VERSIONS = ("3.11", "3.12", "3.13", "3.14")


@dataclass(frozen=True)
class Platform:
    name: str  # conda-forge's
    wheel_tag: str
    zig_target: str  # which ends in the oldest glibc or macOS that the binaries run on
    uv_target: str

    @property
    def is_linux(self) -> bool:
        return self.name.startswith("linux-")

    @property
    def is_windows(self) -> bool:
        return self.name.startswith("win-")

    @property
    def is_mac(self) -> bool:
        return self.name.startswith("osx-")

    def wheel(self) -> Path:
        wheels = list(DIST.glob(f"chiptalk-*-{self.wheel_tag}.whl"))
        if len(wheels) != 1:
            sys.exit(f"There must be one wheel for {self.name} in {DIST}. Run: make wheels PLATFORMS={self.name}")
        return wheels[0]

    def python(self) -> Path:
        """Gives the folder of conda-forge's build of our oldest Python. It is fetched the first time."""
        folder = WORK / f"python-{self.name}"
        if not (finished := folder / "finished").exists():
            if not shutil.which("micromamba"):
                sys.exit("This needs the program micromamba, which fetches each platform's Python from conda-forge.")
            shutil.rmtree(folder, ignore_errors=True)
            create = ["micromamba", "create", "--quiet", "--yes", "--override-channels", "--channel", "conda-forge"]
            package = f"python={PYTHON_VERSIONS[0]}"
            subprocess.run([*create, "--platform", self.name, "--prefix", folder, package], check=True)
            finished.touch()
        return folder

    def install(self, folder: Path, *requirements: str | Path) -> None:
        """Puts this platform's wheels of the requirements into a folder, for the Python above."""
        uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", sys.executable]
        target = ["--python-platform", self.uv_target, "--python-version", PYTHON_VERSIONS[0], "--target", str(folder)]
        subprocess.run([*uv, *target, "--only-binary", ":all:", *requirements], cwd=CHECKOUT, check=True)


LINUX = Platform("linux-64", "manylinux_2_17_x86_64", "x86_64-linux-gnu.2.17", "x86_64-manylinux_2_28")
LINUX_ARM = Platform("linux-aarch64", "manylinux_2_17_aarch64", "aarch64-linux-gnu.2.17", "aarch64-manylinux_2_28")
WINDOWS = Platform("win-64", "win_amd64", "x86_64-windows-gnu", "x86_64-pc-windows-msvc")
MAC_INTEL = Platform("osx-64", "macosx_11_0_x86_64", "x86_64-macos.11.0", "x86_64-apple-darwin")
MAC_ARM = Platform("osx-arm64", "macosx_11_0_arm64", "aarch64-macos.11.0", "aarch64-apple-darwin")
PLATFORMS = {platform.name: platform for platform in (LINUX, LINUX_ARM, WINDOWS, MAC_INTEL, MAC_ARM)}


def chosen(names: list[str]) -> list[Platform]:
    """No name means every platform."""
    for name in names:
        if name not in PLATFORMS:
            sys.exit(f"There is no platform {name}. Choose from: {' '.join(PLATFORMS)}")
    return [PLATFORMS[name] for name in names or PLATFORMS]

"""Install the wheel for Linux on ARM, and run the main job with it under QEMU."""

import shutil
import subprocess
import sys
from pathlib import Path

from release.checkout import WORK
from release.main_job import main_job
from release.platforms import LINUX_ARM

QEMU = "qemu-aarch64"
ARM_LIBRARIES = Path("/usr/aarch64-linux-gnu")


def main() -> None:
    if not shutil.which(QEMU) or not ARM_LIBRARIES.is_dir():
        sys.exit("This needs QEMU and a C library for ARM. On Debian, run: apt-get install qemu-user libc6-arm64-cross")
    wheel, folder = LINUX_ARM.wheel(), WORK / "arm"
    shutil.rmtree(folder, ignore_errors=True)
    LINUX_ARM.install(folder / "packages", wheel, "--compile-bytecode")  # which would be slow under QEMU
    qemu = [QEMU, "-L", str(ARM_LIBRARIES), "-E", f"PYTHONPATH={folder / 'packages'}"]
    python = LINUX_ARM.python() / "bin/python"

    def chiptalk(*arguments: str | Path) -> None:
        subprocess.run([*qemu, python, "-m", "chiptalk", *arguments], cwd=folder, check=True)

    main_job(chiptalk, folder)
    print(f"{wheel.name} does the main job.")


if __name__ == "__main__":
    main()

"""soxr for WebAssembly, from its unchanged source, since it has no such wheel.

soxr is under the LGPL. So the site also offers that source and these scripts, and soxr has a pack of its own,
which a visitor can replace.
"""

import re
import tarfile
from pathlib import Path

import nanobind

from web.kernels import Extension
from web.toolchain import WORK, pip

VERSION = "1.2.0"
ARCHIVE, SOURCE = WORK / f"soxr-{VERSION}.tar.gz", WORK / f"soxr-{VERSION}"
NANOBIND = Path(nanobind.__file__).parent

# libsoxr's portable engines, as its CMakeLists.txt would choose them for a processor that it does not know.
FEATURES = {"HAVE_STDBOOL_H", "HAVE_STDINT_H", "HAVE_LRINT", "WITH_CR32", "WITH_CR64", "WITH_HI_PREC_CLOCK"}
C_FILES = ["soxr", "data-io", "dbesi0", "filter", "fft4g32", "fft4g64", "cr", "cr32", "cr64"]


def source() -> Path:
    """Downloads and configures it, the first time."""
    if not (configuration := SOURCE / "soxr-config.h").exists():
        pip("download", "--no-deps", "--no-binary", "soxr", "--dest", WORK, f"soxr=={VERSION}")
        with tarfile.open(ARCHIVE) as archive:
            archive.extractall(WORK, filter="data")
        template = (SOURCE / "libsoxr/soxr-config.h.in").read_text()
        configuration.write_text(
            re.sub(r"#cmakedefine01 (\w+)", lambda found: f"#define {found[1]} {int(found[1] in FEATURES)}", template)
        )
    return SOURCE


def extension() -> Extension:
    sources = [source() / f"libsoxr/src/{name}.c" for name in C_FILES]
    sources += [SOURCE / "src/soxr_ext.cpp", SOURCE / "src/csoxr_ver_vcs.cpp", NANOBIND / "src/nb_combined.cpp"]
    folders = [SOURCE, SOURCE / "src", SOURCE / "libsoxr/src", NANOBIND / "include", NANOBIND / "ext/robin_map/include"]
    flags = ["-O2", "-DSOXR_LIB", "-fno-strict-aliasing", "-fvisibility=hidden", *(f"-I{each}" for each in folders)]
    return Extension("soxr.soxr_ext", sources, flags)

"""The low-pass filter after a DAC, by the method of Oki's data book, built from parts that can be bought."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from chiptalk.audio.analogue.cascade import Cascade
from chiptalk.audio.analogue.parts import SERIES, choose_stages, nearest_stock
from chiptalk.audio.analogue.prototypes import KINDS, sections
from chiptalk.support.errors import OptionError, check_range, listed
from chiptalk.support.files import PathLike, write_files
from chiptalk.support.overwriting import check_distinct, check_replaceable, is_our_picture
from chiptalk.support.quantities import quantity
from chiptalk.support.seal import has_intact_seal

HIGHEST_ORDER, USUAL_ORDER, USUAL_RIPPLE_DB = 8, 5, 0.5
CUTOFF_HZ = (200, 40_000)
CUTOFF_SHARES = (0.30, 0.30, 0.33, 0.35, 0.35, 0.35, 0.35, 0.38)  # of the sample rate, by order: the book's table
LINE_SHARE = 1 / 20  # of the chip's swing, for a line input
USUAL_SOURCE_OHMS = 100_000  # the MSM5205's


@dataclass(frozen=True)
class Filter(Cascade):
    """What `design_filter` gives: a cascade that can be named in an option, and saved."""

    def __str__(self) -> str:
        """As `--filter` takes it."""
        ripple = f",ripple={self.wanted_ripple_db:g}" if self.wanted_ripple_db else ""
        return f"{self.kind},order={self.order}{ripple},cutoff={self.cutoff_hz:g},series={self.series}"

    def save(self, *paths: PathLike, force: bool = False) -> None:
        """Write a schematic (.svg), a response plot (.png, .pdf) or a SPICE netlist (.cir), all or none.

        force: replace a file that chiptalk did not write.
        """
        from chiptalk.audio.analogue.drawings import DRAWINGS

        for path in paths:
            if Path(path).suffix.lower() not in DRAWINGS:
                raise OptionError(
                    f"Cannot tell what to write to {path}. End it in .svg for the schematic, .png or .pdf for the"
                    " response, or .cir for the netlist."
                )
            is_plot = Path(path).suffix.lower() in (".png", ".pdf")
            check_replaceable(os.fspath(path), force, is_our_picture if is_plot else has_intact_seal)
        check_distinct([os.fspath(path) for path in paths])
        write_files({os.fspath(path): DRAWINGS[Path(path).suffix.lower()](self) for path in paths})


def design_filter(
    rate: float | str | None = None,
    *,
    kind: str = "chebyshev",
    order: int = USUAL_ORDER,
    ripple: float | None = None,
    cutoff: float | str | None = None,
    series: str = "E24",
) -> Filter:
    """The filter for a DAC that runs at `rate` Hz, or one with the given `cutoff` in Hz.

    kind: "chebyshev", "butterworth" or "bessel".
    order: from 1 to 8.
    ripple: in dB, for a Chebyshev; 0.5 by default.
    series: "E12" or "E24", for the resistors. The capacitors are from E12.
    """
    kind, series = str(kind).lower(), str(series).upper()
    if kind not in KINDS:
        raise OptionError(f"There is no kind of filter {kind!r}: give {listed(KINDS, 'or')}.")
    if series not in SERIES:
        raise OptionError(f"There is no series {series!r}: give {listed(SERIES, 'or')}.")
    if order not in range(1, HIGHEST_ORDER + 1):
        raise OptionError(f"The order cannot be {order!r}: give a whole number from 1 to {HIGHEST_ORDER}.")
    if kind == "chebyshev":
        check_range("ripple", ripple := USUAL_RIPPLE_DB if ripple is None else ripple, 0.01, 3, "dB")
    elif ripple is not None:
        raise OptionError(f"A {kind.title()} filter has no ripple. Leave that out, or choose chebyshev.")
    rate_hz = None if rate is None else quantity("sample rate", rate, 1_000, 384_000, "Hz")
    if cutoff is None:
        if rate_hz is None:
            raise OptionError("A filter needs the sample rate or a cut-off.")
        cutoff = round(min(CUTOFF_SHARES[int(order) - 1] * rate_hz, CUTOFF_HZ[1]))
    cutoff_hz = quantity("cut-off", cutoff, *CUTOFF_HZ, "Hz")
    stages = choose_stages(sections(kind, int(order), ripple or 0), cutoff_hz, series)
    return Filter(kind, int(order), ripple, cutoff_hz, series, stages)


@lru_cache(maxsize=16)
def filter_from_text(text: str, rate: float) -> Filter:
    """From such as `bessel` or `chebyshev,order=5,ripple=0.5,cutoff=2800`."""
    options: dict[str, Any] = {}
    for word in re.split(r"[,\s]+", re.sub(r"\s*=\s*", "=", text.strip().lower())):
        name, _, value = word.rpartition("=")
        convert = {"kind": str, "order": int, "ripple": float, "cutoff": str, "series": str}.get(name := name or "kind")
        try:
            options[name] = convert(value)  # type: ignore[misc]
        except (TypeError, ValueError):
            raise OptionError(
                f"Cannot read {word!r} in the filter. Write it as chebyshev,order=5,ripple=0.5,cutoff=2800,series=E24;"
                " any part may be left out."
            ) from None
    return design_filter(rate, **options)


def line_load_ohms(source_ohms: float, series: str) -> float:
    """The resistor from a chip's output to ground that brings it down to line level."""
    return nearest_stock(series, source_ohms * LINE_SHARE / (1 - LINE_SHARE))

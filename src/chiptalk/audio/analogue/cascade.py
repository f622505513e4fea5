"""The stages of a filter in a row, and their response."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chiptalk.audio.analogue.parts import Stage
from chiptalk.audio.analogue.prototypes import HALF_POWER_DB


@dataclass(frozen=True)
class Cascade:
    """Its response and figures are those of the stock parts, with ideal op-amps."""

    kind: str
    order: int
    wanted_ripple_db: float | None
    cutoff_hz: float  # as asked for
    series: str
    stages: tuple[Stage, ...]

    def response(self, hz: ArrayLike) -> NDArray[np.complex128]:
        """The complex gain at those frequencies."""
        return np.prod([stage.response(np.asarray(hz, float)) for stage in self.stages], axis=0, dtype=np.complex128)  # type: ignore[no-any-return]

    def gain_db(self, hz: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(20 * np.log10(abs(self.response(hz))))

    @property
    def ripple_db(self) -> float:
        """From the lowest gain to the highest, up to the cut-off."""
        return float(np.ptp(self.gain_db(np.linspace(0, self.cutoff_hz, 2000))))

    @property
    def half_power_hz(self) -> float:
        """Where the gain falls for good to 3 dB below that at DC."""
        hz = np.geomspace(0.1 * self.cutoff_hz, 100 * self.cutoff_hz, 40_000)
        return float(hz[self.gain_db(hz) > -HALF_POWER_DB][-1])

    @property
    def title(self) -> str:
        ripple = f", {self.wanted_ripple_db:g} dB ripple" if self.wanted_ripple_db else ""
        return f"{self.kind.title()} low-pass, order {self.order}{ripple}, cut-off {self.cutoff_hz:g} Hz"

    @property
    def settling_seconds(self) -> float:
        """How long the filter rings, until it is 100 dB down."""
        return max(math.log(1e5) * max(stage.q or 0.5, 1) / (math.pi * stage.frequency_hz) for stage in self.stages)

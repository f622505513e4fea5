"""What a user asks of an encoder, whatever the chip."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from chiptalk.support.errors import BudgetError, OptionError, check_range, listed
from chiptalk.support.workers import Progress

Effort = Literal["fast", "normal", "best"]

EFFORTS = get_args(Effort)
WIDEST_GAIN_DB = 120


@dataclass(frozen=True)
class Goal:
    bitrate: float | None = None
    max_bytes: int | None = None
    effort: Effort = "normal"
    gain: float | None = None  # dB; None leaves the level to the encoder
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.bitrate is not None:
            check_range("bit rate", self.bitrate, 1, 1e9, "bit/s")
        if self.max_bytes is not None:
            check_range("budget", self.max_bytes, 1, 1e12, "bytes")
        if self.gain is not None:
            check_range("gain", self.gain, -WIDEST_GAIN_DB, WIDEST_GAIN_DB, "dB")
        if self.effort not in EFFORTS:
            raise OptionError(f"There is no effort {self.effort!r}: give {listed(EFFORTS, 'or')}.")

    @property
    def has_budget(self) -> bool:
        return self.bitrate is not None or self.max_bytes is not None

    def most_bytes(self, seconds: float, least_bytes: int, label: str) -> int | None:
        """The user's ceiling for so much speech, if there is one. It is an error if that is below `least_bytes`."""
        by_rate = math.inf if self.bitrate is None else self.bitrate * seconds / 8
        ceiling = min(by_rate, math.inf if self.max_bytes is None else self.max_bytes)
        if ceiling < least_bytes:
            cure = (
                f"--bitrate {math.floor(8 * least_bytes / seconds) + 1}"
                if ceiling == by_rate
                else f"--max-bytes {least_bytes}"
            )
            raise BudgetError(
                f"{label} ({seconds:.2f} s) does not fit in {int(ceiling)} bytes on this chip."
                f" The least that will do is {cure}; --speed, or --trim on a recording, makes it shorter.",
                least_bytes,
            )
        return None if ceiling == math.inf else int(ceiling)

    def report(self, share: float) -> None:
        if self.progress:
            self.progress(share)

"""A chip's clock and its sample rate. The user gives either, and the other follows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from chiptalk.chips.common.settings import Frequency, Value
from chiptalk.support.errors import OptionError, listed
from chiptalk.support.quantities import whole_if_possible

TOLERANCE_HZ = 1  # people write 7575 or 7576 for 1 MHz / 132


def clock_option(default: int, lowest_hz: int, highest_hz: int) -> Frequency:
    return Frequency("clock", "The chip's clock, such as 640000 or 800k.", default, lowest_hz, highest_hz)


def rate_option(default: int, lowest_hz: int, highest_hz: int) -> Frequency:
    return Frequency("rate", "The sample rate that the chip should give.", default, lowest_hz, highest_hz)


class Clocking(ABC):
    @property
    @abstractmethod
    def options(self) -> tuple[Frequency, Frequency]: ...

    @abstractmethod
    def completed(self, given: dict[str, Value], chip_name: str) -> dict[str, Value]:
        """The given settings with both the clock and the rate, if they have one of the two."""

    def on_the_same_machine(self, clock: float) -> list[tuple[float, float]]:
        """The pairs of a clock and a rate that a program could switch among, where the chip has this clock now."""
        return []


@dataclass(frozen=True)
class FixedDivider(Clocking):
    """For a chip that always takes the same number of cycles for a sample, and runs from any clock."""

    cycles_per_sample: int
    usual_rate: int
    lowest_rate: int
    highest_rate: int = 48_000

    @property
    def options(self) -> tuple[Frequency, Frequency]:
        rates = (self.usual_rate, self.lowest_rate, self.highest_rate)
        return clock_option(*(self.cycles_per_sample * rate for rate in rates)), rate_option(*rates)

    def completed(self, given: dict[str, Value], chip_name: str) -> dict[str, Value]:
        if "clock" in given:
            rate = float(given["clock"]) / self.cycles_per_sample
            if abs(float(given.get("rate", rate)) - rate) > TOLERANCE_HZ / 2:
                raise OptionError(
                    f"A clock of {float(given['clock']):,.10g} Hz gives {rate:,.10g} samples a second,"
                    f" not {given['rate']!s}. Give the clock or the rate alone."
                )
            return {**given, "rate": whole_if_possible(rate)}
        if "rate" in given:
            return {**given, "clock": round(float(given["rate"]) * self.cycles_per_sample)}
        return given


@dataclass(frozen=True)
class SwitchedDivider(Clocking):
    """For a chip whose pins choose among dividers, and which is found with a few usual crystals."""

    dividers: tuple[int, ...]  # clock cycles in a sample; the first is the default
    usual_clocks: tuple[int, ...]  # Hz; the first is the default
    rated_clocks: tuple[int, int]  # the lowest and the highest in the data sheet
    more_pairs: tuple[tuple[float, int], ...] = ()  # the clocks and dividers of a machine that switches its clock

    @property
    def options(self) -> tuple[Frequency, Frequency]:
        usual, clocks = self.usual_clocks[0], [*self.rated_clocks, *(clock for clock, _ in self.more_pairs)]
        return rate_option(usual // self.dividers[0], 1, 10**9), clock_option(usual, int(min(clocks)), int(max(clocks)))

    def on_the_same_machine(self, clock: float) -> list[tuple[float, float]]:
        is_switched = any(abs(clock - other) < TOLERANCE_HZ for other, _ in self.more_pairs)
        pairs = self.more_pairs if is_switched else [(clock, divider) for divider in self.dividers]
        return [(_rounded(clock), _rounded(clock / divider)) for clock, divider in pairs]

    def completed(self, given: dict[str, Value], chip_name: str) -> dict[str, Value]:
        """A rate alone must be one that a usual clock gives: a wrong guess at the crystal would detune the sound."""
        if "rate" not in given:
            return {**given, "rate": _rounded(float(given["clock"]) / self.dividers[0])} if "clock" in given else given
        wanted = float(given["rate"])
        clocks = [float(given["clock"])] if "clock" in given else self.usual_clocks
        pairs = [(clock, divider) for clock in clocks for divider in self.dividers]
        clock_of = {
            _rounded(clock / divider): _rounded(clock)
            for clock, divider in reversed([*pairs, *(() if "clock" in given else self.more_pairs)])
        }
        nearest = sorted(clock_of, key=lambda rate: abs(rate - wanted))
        if abs(nearest[0] - wanted) < TOLERANCE_HZ:
            return {**given, "rate": nearest[0], "clock": clock_of[nearest[0]]}
        source = f"a clock of {given['clock']!s} Hz" if "clock" in given else "its usual clocks"
        low, high = self.rated_clocks
        crystals = [_rounded(wanted * divider) for divider in self.dividers if low <= wanted * divider <= high]
        other_crystal = f" If your board has another crystal, add --clock {crystals[0]}." if crystals else ""
        raise OptionError(
            f"The {chip_name} cannot make {given['rate']!s} Hz from {source}."
            f" The nearest rates are {listed(sorted(nearest[:3]))} Hz.{'' if 'clock' in given else other_crystal}"
        )


def _rounded(hz: float) -> int | float:
    return whole_if_possible(round(hz, 2))

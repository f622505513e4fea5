"""Which sample rates a chip makes, from which clocks."""

from dataclasses import dataclass

from chiptalk.chips.common.settings import Value
from chiptalk.support.errors import OptionError, listed
from chiptalk.support.quantities import whole_if_possible

TOLERANCE_HZ = 1  # people write 7575 or 7576 for 1 MHz / 132


@dataclass(frozen=True)
class Timing:
    dividers: tuple[int, ...]  # clock cycles in a sample; the first is the default
    usual_clocks: tuple[int, ...]  # Hz; the first is the default
    rated_clocks: tuple[int, int]  # the lowest and the highest in the data sheet
    more_pairs: tuple[tuple[float, int], ...] = ()  # the clocks and dividers of a machine that switches its clock

    @property
    def allowed_clocks(self) -> tuple[int, int]:
        clocks = [*self.rated_clocks, *(clock for clock, _ in self.more_pairs)]
        return int(min(clocks)), int(max(clocks))

    def on_the_same_machine(self, clock: float) -> list[dict[str, float]]:
        """The clocks and rates that a program could choose, where the chip has this clock now."""
        is_switched = any(abs(clock - other) < TOLERANCE_HZ for other, _ in self.more_pairs)
        pairs = self.more_pairs if is_switched else [(clock, divider) for divider in self.dividers]
        return [{"clock": _rounded(clock), "rate": _rounded(clock / divider)} for clock, divider in pairs]

    def reconcile(self, given: dict[str, Value], chip: str) -> dict[str, Value]:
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
            f"The {chip} cannot make {given['rate']!s} Hz from {source}."
            f" The nearest rates are {listed(sorted(nearest[:3]))} Hz.{'' if 'clock' in given else other_crystal}"
        )


def _rounded(hz: float) -> int | float:
    return whole_if_possible(round(hz, 2))

"""What chiptalk raises and warns of. Each message names the cause and, where there is one, the way forward."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class ChiptalkError(Exception):
    """A problem that the user can mend."""


class InputError(ChiptalkError):
    """A recording or a data file cannot be read, or makes no sense."""


class OptionError(ChiptalkError, ValueError):
    """A chip, a setting or a budget is unknown or impossible."""


class BudgetError(OptionError):
    """The speech does not fit. `least_bytes` would do."""

    def __init__(self, message: str, least_bytes: int = 0) -> None:
        super().__init__(message)
        self.least_bytes = least_bytes


class OutputError(ChiptalkError):
    """A file cannot be written, or a sound cannot be played."""


class ChiptalkWarning(UserWarning):
    """The work was done, but may not be what the user hoped for."""


def warn(message: str) -> None:
    """Warns the user. Python shows the warning at the first caller outside chiptalk."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("chiptalk."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ChiptalkWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Holds back this thread's warnings, which the `warnings` module cannot do for one thread alone."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def blamed_on(place: str) -> Iterator[None]:
    try:
        yield
    except BudgetError as error:
        raise BudgetError(f"In {place}: {error}", error.least_bytes) from None
    except ChiptalkError as error:
        raise type(error)(f"In {place}: {error}") if type(error) in (InputError, OptionError) else error from None


def suggestion(given: str, known: Iterable[str], most: int = 1) -> str:
    """Gives a sentence that offers the known names nearest to `given`, after a space. If none is near, gives ""."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(given.lower(), by_lower_case, n=most, cutoff=0.5)
    return f" Did you mean {listed([by_lower_case[name] for name in nearest], 'or')}?" if nearest else ""


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """Joins the items as in a sentence: a, b and c."""
    *others, last = map(str, items)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def check_range(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Refuse a number outside low..high, and anything that is not a number."""
    try:
        inside = low <= value <= high
    except TypeError:
        raise OptionError(f"The {name} must be a number, not {value!r}.") from None
    if not inside:
        limits = f"{low:,.10g} to {high:,.10g} {unit}".strip()
        shown = "that size" if isinstance(value, int) and value.bit_length() > 1000 else f"{value:,.10g}"
        raise OptionError(
            f"{'An' if name[0] in 'aeiouAEIOU' else 'A'} {name} of {shown} is out of range: give {limits}."
        )

"""The names that a file may use without defining them: a phoneme chip's own."""

from collections.abc import Mapping, Sequence

from chiptalk.errors import listed, suggestion


class Names:
    def __init__(self, codes: Mapping[str, int]) -> None:
        self._codes = codes
        self.uses = 0

    def __contains__(self, name: str) -> bool:
        return name.upper() in self._codes

    def value(self, name: str) -> int | None:
        self.uses += name in self
        return self._codes.get(name.upper())

    def is_slip(self, name: str, unknown: int, known: int, uses_before: int) -> bool:
        """Whether a list that has unknown names is meant as speech, and is not pins or the like from another file."""
        return known > 2 * unknown or (self.uses - uses_before >= unknown and bool(self.hint(name)))

    def hint(self, name: str) -> str:
        return suggestion(name[:20], self._codes, 3) if len(name) <= 4 else ""


def some_of(names: Sequence[str]) -> str:
    return listed([*(name[:30] for name in names[:3]), *["more"] * (len(names) > 3)])


def passed_over(names: Sequence[str]) -> str:
    return f"not every value of {some_of(names)} can be worked out from the file, so no bytes are taken from there."

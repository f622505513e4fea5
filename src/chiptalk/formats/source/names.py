"""The names that a file may use without defining them: a phoneme chip's own."""

from collections.abc import Mapping

from chiptalk.errors import suggestion


class Names:
    def __init__(self, codes: Mapping[str, int]) -> None:
        self._codes = codes
        self.were_used = False

    def __contains__(self, name: str) -> bool:
        return name.upper() in self._codes

    def value(self, name: str) -> int | None:
        self.were_used |= name in self
        return self._codes.get(name.upper())

    def hint(self, name: str) -> str:
        return suggestion(name[:20], self._codes, 3) if len(name) <= 4 else ""

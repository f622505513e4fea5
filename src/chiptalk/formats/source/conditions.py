"""Which lines are live, among nested if, else and endif."""


class Conditions:
    def __init__(self) -> None:
        self._open: list[tuple[bool, bool]] = [(True, True)]  # is this branch live; has one been taken

    @property
    def are_met(self) -> bool:
        return self._open[-1][0]

    def begin(self, holds: bool) -> None:
        self._open.append((False, False))
        self.otherwise(holds)

    def otherwise(self, holds: bool = True) -> None:
        if len(self._open) > 1:
            taken = self._open[-1][1]
            self._open[-1] = (self._open[-2][0] and holds and not taken, taken or holds)

    def end(self) -> None:
        if len(self._open) > 1:
            self._open.pop()

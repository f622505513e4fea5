"""A phrase as a table of the chip's codes: what a sheet holds, and what the studio edits."""

from collections.abc import Sequence
from dataclasses import dataclass

from chiptalk.support.errors import InputError

Fields = dict[str, int]  # by the columns' names; a field that the frame does not carry is left out


@dataclass(frozen=True)
class Column:
    name: str
    highest: int
    names: tuple[str, ...] = ()  # of the codes from 0, if they have any
    is_optional: bool = False

    def spelled(self, code: int | None) -> str:
        return "" if code is None else self.names[code] if code < len(self.names) else str(code)


class FieldError(InputError):
    def __init__(self, row: int, problem: str) -> None:
        super().__init__(f"In frame {row}, {problem}.")
        self.row, self.problem = row, problem


def code_in(rows: Sequence[Fields], number: int, name: str) -> int:
    if name not in rows[number]:
        raise FieldError(number, f"{name} is empty, and this kind of frame needs it")
    return rows[number][name]

"""The phrase that a user means by a name or a number."""

from collections.abc import Mapping

from chiptalk.formats.phrase import bare_name
from chiptalk.support.errors import OptionError, listed, suggestion, warn

MOST_LISTED = 8


def chosen_number(names: Mapping[int, str | None], wanted: str | int) -> int:
    """By number; or by name, in any case and with or without a prefix such as Talkie's.

    Talkie's libraries have many a word twice, from different ROMs. The first is taken, with a warning.
    """
    numbers = {str(number): number for number in names}
    named = {number: name for number, name in names.items() if name}
    is_both = isinstance(wanted, str) and wanted in numbers and wanted in named.values()
    if is_both and named.get(numbers[str(wanted)]) != wanted:
        raise OptionError(f"{wanted} is one phrase's name and another's number. Give name={wanted} or number={wanted}.")
    if (number := numbers.get(str(wanted).removeprefix("number="))) is not None:
        return number
    wanted = str(wanted).removeprefix("name=")
    for spelling in (str, str.casefold, _loose):
        found = [number for number, name in named.items() if spelling(name) == spelling(str(wanted))]
        if found:
            break
    else:
        ending = _loose(str(wanted))
        found = [number for number, name in named.items() if _loose(name).partition("_")[2] == ending != ""]
    if found[1:] and len({names[number] for number in found}) == len(found) and spelling is _loose:
        others = listed([names[number] for number in found[1:MOST_LISTED]])
        warn(f"Taking {names[found[0]]} for {wanted!r}. For {others}, give the whole name.")
        return found[0]
    if len(found) == 1:
        return found[0]
    if found:
        choices = listed([f"{names[number]} ({number})" for number in found[:MOST_LISTED]], "or")
        raise OptionError(f"{wanted!r} could be {choices}. Give its name or number.")
    if str(wanted).isdecimal() and len(names) <= 2 * MOST_LISTED:
        raise OptionError(f"There is no phrase {wanted} in the file, which has {listed(names)}.")
    by_bare_name = {bare_name(name): name for name in named.values()}
    near = suggestion(str(wanted), by_bare_name if bare_name(str(wanted)) == wanted else named.values(), 3)
    raise OptionError(f"There is no phrase {wanted!r} among the {len(names)}.{near} `chiptalk inspect` lists them.")


def _loose(name: str) -> str:
    return bare_name(name).casefold().replace(" ", "_").replace("-", "_").replace(".", "_").strip("_")

"""Checks a request before it reaches an action, so that a TypeError or a KeyError in an action is always a bug."""

import inspect
import json
import math
import re
from collections.abc import Callable, Mapping
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from chiptalk.support.errors import OptionError, listed

LARGEST_WHOLE_NUMBER = 2**31 - 1  # NumPy takes this on every platform, and no field needs more
SHOWN_CHARACTERS = 40  # of a wrong name or value, in a message
TYPE_NAMES = {NoneType: "null", bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def required_parameter(query: Mapping[str, str], name: str) -> str:
    if name not in query:
        raise OptionError(f"The request lacks the parameter {name!r}. Add ?{name}=... to its address.")
    return query[name]


def whole_parameter(query: Mapping[str, str], name: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text := required_parameter(query, name)):
        raise OptionError(f"The parameter {name!r} cannot be {text[:SHOWN_CHARACTERS]!r}. It must be a whole number.")
    return int(text)


def arguments_for(action: Callable[..., object], body: bytes) -> dict[str, Any]:
    """Reads the body as a JSON object, whose fields must have the names and types of the action's parameters.

    The action's first parameter is the job, which is no field.
    """
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise OptionError(f"The request is not valid JSON: {error}.") from None
    if not isinstance(fields, dict):
        raise OptionError("The request must be a JSON object. If the action has no fields, send {}.")

    parameters, types = dict(list(inspect.signature(action).parameters.items())[1:]), get_type_hints(action)
    for name, value in fields.items():
        if name not in parameters:
            known = listed(map(repr, parameters)) if parameters else "no fields"
            raise OptionError(f"This action has no field {name[:SHOWN_CHARACTERS]!r}. It takes {known}.")
        if not _has_type(value, types[name]):
            shown = json.dumps(value)[:SHOWN_CHARACTERS]
            raise OptionError(f"The field {name!r} cannot be {shown}. It must be {_described(types[name])}.")
    for name, parameter in parameters.items():
        if name not in fields and parameter.default is parameter.empty:
            raise OptionError(f"The request lacks the field {name!r}, which must be {_described(types[name])}.")
    return fields


def _has_type(value: object, wanted: Any) -> bool:
    """Tells whether a value from JSON fits an annotation. JSON has a list where Python has a tuple."""
    container, parts = get_origin(wanted), get_args(wanted)
    if container in (Union, UnionType):
        return any(_has_type(value, part) for part in parts)
    if container is list:
        return isinstance(value, list) and all(_has_type(item, parts[0]) for item in value)
    if container is tuple:
        return isinstance(value, list) and len(value) == len(parts) and all(map(_has_type, value, parts))
    if container in (dict, Mapping):
        return isinstance(value, dict) and all(_has_type(item, parts[1]) for item in value.values())
    if wanted in (Any, object):
        return True
    if type(value) is int:
        return wanted in (int, float) and abs(value) <= LARGEST_WHOLE_NUMBER
    if type(value) is float:
        return wanted is float and math.isfinite(value)
    return type(value) is wanted


def _described(wanted: Any) -> str:
    container, parts = get_origin(wanted), get_args(wanted)
    if container in (Union, UnionType):
        return listed(map(_described, parts), "or")
    if container is list:
        return f"a list in which each item is {_described(parts[0])}"
    if container is tuple:
        return f"a list of {listed(map(_described, parts))}"
    if container in (dict, Mapping):
        return "an object"
    if wanted is int:
        return f"{TYPE_NAMES[int]} (up to {LARGEST_WHOLE_NUMBER:,})"
    return TYPE_NAMES[wanted]

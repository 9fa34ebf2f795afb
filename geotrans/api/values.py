"""Turns what users type, write in a config file or pass from Python into the type that a field declares."""

import datetime
import math
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, NewType, Union, get_args, get_origin

from geotrans.errors import InputError, suggest

Word = NewType("Word", str)  # text that holds no comma, so that commas can part a list of them

_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def without_none(hint: Any) -> Any:
    """`int` for `int | None`."""
    if get_origin(hint) in (Union, UnionType):
        return next(choice for choice in get_args(hint) if choice is not NoneType)
    return hint


def convert(label: str, hint: Any, value: Any) -> Any:
    """The value as the hinted type. `label` names it in errors. Any other type passes as it is."""
    optional, hint = NoneType in get_args(hint), without_none(hint)
    if optional and (value is None or (hint in (int, float) and str(value).casefold() == "none")):
        return None
    if hint in (int, float):
        return _number(label, hint, value)
    if hint is bool:
        return _truth(label, value)
    if hint is range:
        return _range(label, value)
    if hint in (str, Word):
        return _text(label, value)
    if get_origin(hint) is Literal:
        return _choice(label, get_args(hint), value)
    if get_origin(hint) is tuple:
        return _several(label, get_args(hint), value)
    if get_origin(hint) is Mapping:
        return _pairs(label, value)
    return value


def _range(label: str, value: Any) -> range:
    """The counts that `6`, `"4-8"` or `(4, 8)` stand for."""
    if isinstance(value, range) and value:
        value = (value[0], value[-1])
    bounds = value.split("-") if isinstance(value, str) else _items(value)
    if len(bounds) in (1, 2):
        with suppress(InputError):
            low, high = _number(label, int, bounds[0]), _number(label, int, bounds[-1])
            if 1 <= low <= high:
                return range(low, high + 1)
    raise InputError(f"{label} is {value!r}. Give a number from 1 up, such as 6, or a range such as 4-8.")


def _number(label: str, kind: type, value: Any) -> Any:
    if isinstance(value, Real | str) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            if kind is int and str(value).isdecimal():
                return int(str(value))  # a long seed would lose digits as a float
            number = float(value)
            if math.isfinite(number) and (kind is float or number.is_integer()):
                return kind(number)
    raise InputError(f"{label} is {value!r}. Give a {'whole ' if kind is int else ''}number.")


def _truth(label: str, value: Any) -> bool:
    if (word := str(value).casefold()) not in _TRUTH:
        raise InputError(f"{label} is {value!r}. Give true or false.")
    return _TRUTH[word]


def _text(label: str, value: Any) -> str:
    # TOML reads an unquoted date as a date, and a line or column may be named by a number.
    if isinstance(value, str | int | datetime.date | os.PathLike) and not isinstance(value, bool):
        return str(value)
    if hasattr(value, "to_wkt"):  # a pyproj CRS
        return str(value.to_wkt())
    raise InputError(f"{label} is {value!r}. Give text.")


def _choice(label: str, choices: tuple[Any, ...], value: Any) -> Any:
    by_text = {str(choice).casefold(): choice for choice in choices}
    if str(value).casefold() not in by_text:
        raise InputError(f'{label} is "{value}". {suggest(str(value), map(str, choices))}')
    return by_text[str(value).casefold()]


def _several(label: str, hints: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
    items = _items(value)
    if hints[0] not in (str, Any):  # names and paths may hold commas of their own
        items = [part for item in items for part in _split(item)]
    if hints[-1] is Ellipsis:
        hints = (hints[0],) * len(items)
    if len(items) != len(hints):
        raise InputError(f"{label} is {value!r}. Give {len(hints)} values with commas between them.")
    return tuple(convert(label, hint, item) for hint, item in zip(hints, items, strict=True))


def _pairs(label: str, value: Any) -> dict[str, Any]:
    if isinstance(value, Mapping):
        return {str(name).replace("-", "_"): item for name, item in value.items()}
    pairs = {}
    for text in _items(value):
        name, equals, item = str(text).partition("=")
        if not equals:
            raise InputError(f'{label} is "{text}". Write it as NAME=VALUE.')
        pairs[name.strip()] = item.strip()
    return _pairs(label, pairs)


def _split(item: Any) -> list[Any]:
    return [part.strip() for part in item.split(",")] if isinstance(item, str) else [item]


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]

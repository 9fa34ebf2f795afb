"""Model objects as a JSON document and numbered arrays, and back, without loss.

A dataclass becomes an object keyed by its field names, which makes those names part of the format.
A field that an older file lacks takes its default. What is built is decided by the model's type hints,
never by the file.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from geotrans.model.arrays import Ragged

_hints = cache(get_type_hints)


def encode(value: Any, arrays: list[NDArray[Any]]) -> Any:
    """The JSON form of a value. Its arrays are appended to `arrays`, and stand in it by their position."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if is_dataclass(value):
        return {spec.name: encode(getattr(value, spec.name), arrays) for spec in fields(value) if spec.init}
    if isinstance(value, tuple | list):
        if value and isinstance(value[0], bytes):
            joined = Ragged(np.frombuffer(b"".join(value), np.uint8), np.cumsum([0, *map(len, value)]))
            return {"bytes": encode(joined, arrays)}
        return [encode(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def decode(hint: Any, stored: Any, array: Callable[[int], NDArray[Any]]) -> Any:
    """The value of type `hint` that `encode` turned into `stored`."""
    if get_origin(hint) in (Union, UnionType):
        hint = next(choice for choice in get_args(hint) if choice is not NoneType)
    if isinstance(stored, list):
        items = get_args(hint)[0]
        return tuple(stored if items is str else (decode(items, item, array) for item in stored))
    if not isinstance(stored, dict):
        return stored
    if isinstance(hint, type) and is_dataclass(hint):
        return hint(**{name: decode(_hints(hint)[name], item, array) for name, item in stored.items()})
    if "bytes" in stored:
        return tuple(row.tobytes() for row in decode(Ragged, stored["bytes"], array))
    return array(stored["array"])

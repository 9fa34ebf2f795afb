"""Named numbers that kernels and Python can both change in place, as in `progress.evaluations += 1`."""

from functools import cache
from typing import TypeVar, cast

import numpy as np

Fields = TypeVar("Fields")


def new_record(fields: type[Fields], **values: float) -> Fields:
    """A numpy record with the `int`, `float` and `bool` fields that a class annotates: 0 unless given."""
    record = np.zeros(1, _dtype(cast(type, fields)))[0]
    for name, value in values.items():
        record[name] = value
    return cast(Fields, record)


@cache
def _dtype(fields: type) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields.__annotations__.items()), align=True)))

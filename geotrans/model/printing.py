"""Keeps the model's dataclasses from printing pages of arrays."""

from dataclasses import fields
from typing import Any

import numpy as np

_MOST_ITEMS = 12
_LONGEST_FIELD = 100


class ShortRepr:
    """For a dataclass with `repr=False`: prints each field that is set, and only the size of a large one."""

    def __repr__(self: Any) -> str:
        values = {spec.name: getattr(self, spec.name) for spec in fields(self)}
        shown = (f"{name}={_short(value)}" for name, value in values.items() if value is not None)
        return f"{type(self).__name__}({', '.join(shown)})"


def _short(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<array {value.shape}>" if value.size > _MOST_ITEMS else str(value.round(2).tolist())
    if isinstance(value, tuple) and (len(value) > _MOST_ITEMS or len(repr(value)) > _LONGEST_FIELD):
        return f"<{len(value):,} of {type(value[0]).__name__}>"
    text = repr(value)
    return text if len(text) <= _LONGEST_FIELD else f"{type(value).__name__}(...)"

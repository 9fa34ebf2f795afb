"""Dataclass fields that users set. The command line, the config file and the reference derive from them."""

import math
from dataclasses import field, fields
from numbers import Real
from typing import Any

from geotrans.errors import InputError


def option(
    default: Any,
    text: str,
    *,
    least: float | None = None,
    above: float | None = None,
    most: float | None = None,
) -> Any:
    """A field with its one-line description and, for a number, its range."""
    return field(default=default, metadata={"help": text, "least": least, "above": above, "most": most})


def flag_of(name: str) -> str:
    """An option as it is typed on the command line."""
    return f"--{name.replace('_', '-')}"


def check_ranges(options: Any) -> None:
    """Refuse a number outside the range that its `option` states."""
    for spec in fields(options):
        value = getattr(options, spec.name)
        least, above, most = (spec.metadata.get(bound) for bound in ("least", "above", "most"))
        if value is None or (least, above, most) == (None, None, None):
            continue
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{spec.name} is {value!r}. Give a number.")
        if least is not None and value < least:
            raise InputError(f"{spec.name} is {value}. Give {least} or more.")
        if above is not None and value <= above:
            raise InputError(f"{spec.name} is {value}. Give more than {above}.")
        if most is not None and float(value) > most:
            raise InputError(f"{spec.name} is {value}. Give {most} or less.")

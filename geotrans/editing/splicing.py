"""Cut a part out of a pattern, and join parts end to end."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geotrans.model import Pattern, Ragged

_BY_CALL = ("stops", "platforms", "may_board", "may_alight")
_BY_HOP = ("minutes", "metres", "shapes", "arcs")


def part(pattern: Pattern, first: int, last: int) -> Pattern:
    """The pattern from one call to a later one. Riders stay aboard past an end only if that end is kept."""
    columns = {name: _rows(getattr(pattern, name), first, last + 1) for name in _BY_CALL}
    columns |= {name: _rows(getattr(pattern, name), first, last) for name in _BY_HOP}
    if first > 0:
        columns |= {"id": ""}
    if last < len(pattern.minutes):
        columns |= {"continues_as": "", "stand_minutes": 0.0}
    return replace(pattern, **columns)


def joined(parts: Sequence[Pattern]) -> Pattern:
    """One pattern from parts, each of which begins at the call where the one before ends."""
    columns = {name: _stacked([getattr(each, name) for each in parts]) for name in _BY_HOP}
    for name in _BY_CALL:
        values = [getattr(each, name) for each in parts]
        if name.startswith("may_") and any(flags is not None for flags in values):
            values = [
                np.ones(len(each.stops), bool) if flags is None else flags
                for each, flags in zip(parts, values, strict=True)
            ]
        columns[name] = _stacked([values[0], *(_rows(later, 1, None) for later in values[1:])])
    return replace(parts[-1], id=parts[0].id, **columns)


def _rows(column: Any, start: int, stop: int | None) -> Any:
    if isinstance(column, Ragged):
        return column.take(np.arange(len(column))[start:stop])
    return None if column is None else column[start:stop]


def _stacked(columns: list[Any]) -> Any:
    if any(column is None for column in columns):
        return None
    if isinstance(columns[0], Ragged):
        lengths = np.concatenate([column.lengths for column in columns])
        return Ragged(np.concatenate([column.values for column in columns]), np.append(0, np.cumsum(lengths)))
    return np.concatenate(columns)

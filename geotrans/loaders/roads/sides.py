"""Pairs of columns that hold one attribute for each direction, such as speed_ab and speed_ba."""

from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column

# How models and data sets mark the two directions. Visum marks only the way back.
_MARKS = (("ab", "ba"), ("ft", "tf"), ("fr", "to"), ("fwd", "bwd"), ("forward", "backward"), ("pos", "neg"))


def forth_names(names: tuple[str, ...]) -> tuple[str, ...]:
    """These names as they are marked for the direction in which a line is drawn."""
    return tuple(marked for name in names for mark, _ in _MARKS for marked in (name + mark, mark + name))


def both_ways(column: Column) -> tuple[Column, Column]:
    """The columns for the way a line is drawn and against it. One with no partner serves for both."""
    table, key = column.table, column.key
    for forth, back in _MARKS:
        if other := table.find(*_swapped(key, forth, back)):
            return column, other
        if other := table.find(*_swapped(key, back, forth)):
            return other, column
    reverse = (other for other in table.columns if other.name[:2].casefold() == "r_")
    return column, next((other for other in reverse if cells.fold(other.name[2:]) == key), column)


def _swapped(key: str, mark: str, opposite: str) -> list[str]:
    ends = [key.removesuffix(mark) + opposite] if key.endswith(mark) else []
    return ends + ([opposite + key.removeprefix(mark)] if key.startswith(mark) else [])

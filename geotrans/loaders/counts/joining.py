"""Find the platforms and routes of a timetable that rows of counts mean, by id, code or name."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geotrans.loaders.counts.rows import STOP_CODES, STOP_NAMES, CountRows
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column
from geotrans.model import Floats, Ints, Timetable
from geotrans.model.counts import ALL

UNKNOWN = -2
_ONE_PLACE_METRES = 500.0  # platforms further apart that share a name are different places
_ROUTE_NUMBER = re.compile(
    r"(?:(?:route|rte|rt|line|service)\.?\s*)?(\w+)(?:\s*[-:\N{EN DASH}].*|\s.*)?", re.I
)


class Join(NamedTuple):
    of_row: Ints  # a group, ALL or UNKNOWN
    of_member: Ints  # the group of each platform or route, or -1


class _Index(NamedTuple):
    """One way to name the platforms or routes. Those that share a key are one group."""

    keys: Sequence[str]
    tidy: Callable[[str], str] = str

    def find(self, column: Column) -> np.ndarray:
        """Each row's key, or ""."""
        known = list(dict.fromkeys(key for key in self.keys if key))
        index = cells.IdIndex(known)
        positions = column.map(lambda text: index.position(self.tidy(text.removeprefix("'"))), np.int64)
        return np.array([*known, ""], object)[positions]


def join_stops(rows: CountRows, timetable: Timetable) -> Join:
    platforms = timetable.platforms
    names = np.array([cells.fold(name) for name in platforms.names], object)
    groups = np.unique(names, return_inverse=True)[1]
    centres = np.column_stack([np.bincount(groups, axis) / np.bincount(groups) for axis in platforms.xy.T])
    scattered = groups[np.hypot(*(platforms.xy - centres[groups]).T) > _ONE_PLACE_METRES / 2]
    names[np.isin(groups, scattered)] = ""
    by_id, by_code, by_name = _Index(platforms.ids), _Index(platforms.codes), _Index(list(names), cells.fold)

    def indexes(column: Column) -> list[_Index]:
        if column.key in map(cells.fold, STOP_NAMES):
            return [by_name]
        is_code = column.key in map(cells.fold, STOP_CODES)
        return [by_code, by_id] if is_code else [by_id, by_code, by_name]

    return _join(rows.stop_columns, indexes, rows.boardings, len(platforms))


def join_routes(rows: CountRows, timetable: Timetable) -> Join:
    routes = timetable.routes
    by_id, by_name = _Index([route.id for route in routes]), _Index([route.name for route in routes])
    others = [
        _Index([cells.fold(route.long_name) for route in routes], cells.fold),
        _Index(by_name.keys, lambda text: number[1] if (number := _ROUTE_NUMBER.fullmatch(text)) else ""),
    ]

    def indexes(column: Column) -> list[_Index]:
        return [*([by_id, by_name] if column.key.endswith("id") else [by_name, by_id]), *others]

    return _join(rows.route_columns, indexes, rows.boardings, len(routes))


def _join(
    columns: Sequence[Column], indexes: Callable[[Column], list[_Index]], boardings: Floats, members: int
) -> Join:
    """Each column is read the way that joins most boardings, and serves the rows that earlier ones left."""
    of_row, of_member = np.full(len(boardings), ALL, np.int32), np.full(members, -1, np.int32)
    for column in columns:
        of_row[~column.blank()] = UNKNOWN
    for column in columns:
        ways = [(index, index.find(column)) for index in indexes(column)]
        index, found = max(ways, key=lambda way: (boardings + 1e-6)[way[1] != ""].sum())
        keys, groups = np.array(index.keys, object), dict[str, int]()
        for row in np.flatnonzero((of_row == UNKNOWN) & (found != "")):
            if found[row] not in groups:
                groups[found[row]] = _group(of_member, np.flatnonzero(keys == found[row]))
            of_row[row] = groups[found[row]]
    return Join(of_row, of_member)


def _group(of_member: Ints, members: np.ndarray) -> int:
    """A new group of those members that have none yet, or else the group that they have."""
    if len(free := members[of_member[members] < 0]):
        of_member[free] = of_member.max() + 1
        return int(of_member[free[0]])
    return int(of_member[members[0]])

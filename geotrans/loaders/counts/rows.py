"""Reduce a table of boardings, as agencies export it, to one number for each stop and route."""

import re
from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotrans.errors import InputError
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats
from geotrans.model.periods import DAY_TYPES, DAYS, day_type_of
from geotrans.wording import counted

STOP_IDS = ("stop_id", "gtfs_stop_id", "stop_no", "stop_number", "stop_num", "atco_code", "stop", "bus_stop")
STOP_CODES = ("stop_code", "naptan_code", "code")
STOP_NAMES = ("stop_name", "stop_description", "stop_desc", "location")
_STOPS = STOP_IDS + STOP_CODES + STOP_NAMES
ROUTES = (
    "route", "route_short_name", "route_number", "route_no", "route_num", "rte", "line", "line_number",
    "route_id", "line_id", "route_name", "line_name", "route_long_name", "linha", "linea", "ligne", "linie",
)  # fmt: skip
BOARDINGS = (
    "boardings", "boarding", "ons", "on", "boards", "total_boardings", "total_ons", "avg_ons", "daily_ons",
    "ridership", "riders", "passengers", "embarques", "montees", "einsteiger",
)  # fmt: skip
# Rows that differ in one of these are parts of a day, and in one of the next are different days.
_PARTS = (
    "direction", "direction_id", "dir", "trip", "trip_id", "time", "hour", "period", "time_period",
    "time_of_day", "departure_time", "start_time", "stop_sequence", "sequence", "seq", "pattern",
    "pattern_id", "branch",
)  # fmt: skip
_DATES = ("date", "service_date", "survey_date", "month", "year")
_DAY_TYPES = ("day_type", "day", "day_of_week", "service_day", "service_type", "schedule_type")
_DAY_WORDS = {
    "weekday": ("weekday", "wkd", "wk", "mf", "monfri", "mondayfriday"),
    "saturday": (),
    "sunday": (),
}
_ALL = ("all", "allday", "allroutes", "allstops", "daily", "both")
_ONS = re.compile(r"(?<![a-z])[Oo]ns\b|Ons\b|(?<![A-Z])ONS\b")
_ROUNDING = 1.02


class CountRows(NamedTuple):
    """One row for each stop and route. A blank stop is a route's total, and a blank route a stop's."""

    table: Table
    boardings: Floats
    stop_columns: tuple[Column, ...]
    route_columns: tuple[Column, ...]


def count_rows(table: Table, named: str | None, day: int, known: Set[str], notes: list[str]) -> CountRows:
    """`named` is the column of boardings, if the user gave it. Rows of another kind of day are left out.

    `known` holds the timetable's ids and names, folded: a stop or route may well be called Total.
    """
    if not len(table):
        raise InputError(f"{table.label} has no rows. Check that it is the right file, and whole.")
    if not (_found(table, _STOPS) or _found(table, ROUTES)):
        raise InputError(
            f"{table.label} has no column of stops or routes, only {table.listing}. "
            "Name them stop_id, stop_code, stop_name or route."
        )
    name = _boardings_column(table, named, day, notes).name
    table = _of_day_type(table, day, notes)
    for names, taken in ((_STOPS, known), (ROUTES, known), (_PARTS, set())):
        table = _with_totals_blank(table, names, taken)
    boardings = table.require(name).numbers()
    if (faulty := (boardings < 0) | np.isinf(boardings)).any():
        raise InputError(
            f"{rows_named(table, faulty)}: column {name} is negative or infinite. "
            "Give the boardings, or leave the cell empty where none were counted."
        )
    if (blank := np.isnan(boardings)).any():
        notes.append(f"{rows_named(table, blank)}: column {name} is empty, which was taken as not counted.")
    table, boardings = table.take(~blank), boardings[~blank]
    if not boardings.any():
        raise InputError(f"Column {name} of {table.label} holds no boardings. Name another with --boardings.")
    table, boardings = _one_row_each(table, boardings, notes)
    stops, routes = _keys(table)
    _check_totals(table, boardings, stops, routes)
    wanted = (stops != "") | (routes != "")
    if not wanted.any():
        raise InputError(f"No row of {table.label} names a stop or a route. Give a total with --ridership.")
    table = table.take(wanted)
    return CountRows(table, boardings[wanted], _found(table, _STOPS), _found(table, ROUTES))


def rows_named(table: Table, flags: Flags) -> str:
    """Such as "counts.csv rows 4, 9 and 12"."""
    first = [str(row) for row in table.rows[flags][:5]]
    words = [*first, f"{more:,} more"] if (more := np.count_nonzero(flags) - len(first)) else first
    listed = words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
    return f"{table.label} {table.row_noun}{'s' * (len(words) > 1)} {listed}"


def _with_totals_blank(table: Table, names: tuple[str, ...], known: Set[str]) -> Table:
    """Empty these columns in the rows where one of them stands for every stop, route or hour."""

    def means_all(text: str) -> bool:
        return (cells.fold(text) in _ALL or cells.is_total(text)) and cells.fold(text) not in known

    columns = _found(table, names)
    total = np.any([column.map(means_all, bool) for column in columns], axis=0)
    values = (np.where(total, "", each.texts()) if each in columns else each.values for each in table.columns)
    return replace(table, values=tuple(values))


def _found(table: Table, names: tuple[str, ...]) -> tuple[Column, ...]:
    return tuple(column for name in names if (column := table.find(name)))


def _day_words(day: int) -> tuple[str, ...]:
    return (*_DAY_WORDS[day_type_of(day)], DAYS[day], DAYS[day][:3])


def _boardings_column(table: Table, named: str | None, day: int, notes: list[str]) -> Column:
    if column := table.choose(named, "--boardings", BOARDINGS):
        return column
    words = ("board", "ridership", "riders", "passengers")
    likely = [c for c in table.columns if any(w in c.key for w in words) or _ONS.search(c.name)]
    likely = [column for column in likely if column.is_numeric()]
    of_day = [column for column in likely if any(word in column.key for word in _day_words(day))]
    choices = of_day or _found(table, _day_words(day)) or likely
    if len(choices) != 1:
        raise InputError(
            f"It is not clear which column of {table.label} holds the boardings: {table.listing}. "
            "Name it with --boardings."
        )
    notes.append(
        f"Column {choices[0].name} of {table.label} was read as boardings. --boardings names another."
    )
    return choices[0]


def _of_day_type(table: Table, day: int, notes: list[str]) -> Table:
    kind = day_type_of(day)
    wanted = np.ones(len(table), bool)
    words = {word for each in DAY_TYPES[kind] for word in _day_words(each)}
    for column in _found(table, _DAY_TYPES):
        names = column.map(lambda text: cells.fold(text).removesuffix("s"), object)
        if np.isin(names, [word for each in range(len(DAYS)) for word in _day_words(each)]).any():
            wanted &= np.isin(names, list(words))
    for column in _found(table, _DATES[:3]):
        dates = pd.to_datetime(pd.Series(column.texts()), format="ISO8601", errors="coerce")
        wanted &= (dates.isna() | dates.dt.day_of_week.isin(DAY_TYPES[kind])).to_numpy()
    if not wanted.any():
        raise InputError(
            f"No row of {table.label} is of a {kind}. Give --date a day of the kind that was counted."
        )
    if not wanted.all():
        notes.append(
            f"Left out {counted(np.count_nonzero(~wanted), 'row')} of {table.label} that are of no {kind}."
        )
    return table.take(wanted)


def _key(table: Table, names: tuple[str, ...]) -> np.ndarray:
    """For each row, the cells of these columns as one text."""
    key = np.full(len(table), "", object)
    for column in _found(table, names):
        key += column.map(lambda text: text and f"{cells.loose_id(text)}|", object)
    return key


def _keys(table: Table) -> tuple[np.ndarray, np.ndarray]:
    stops = _key(table, STOP_IDS + STOP_CODES)
    return np.where(stops == "", _key(table, STOP_NAMES), stops), _key(table, ROUTES)


def _one_row_each(table: Table, boardings: Floats, notes: list[str]) -> tuple[Table, Floats]:
    """Parts of a day are added up, and days averaged. Other rows of one stop and route must agree."""
    stops, routes = _keys(table)
    rows = pd.DataFrame(
        {"stop": stops, "route": routes, "date": _key(table, _DATES + _DAY_TYPES), "on": boardings}
    )
    rows["part"] = _key(table, _PARTS)
    if not _found(table, STOP_IDS + STOP_CODES):  # both sides of a street go by one name
        rows["side"] = rows.groupby(["stop", "route", "date", "part"]).cumcount().where(rows.stop != "", 0)
    alike = rows.groupby([name for name in rows if name != "on"])
    if (differing := (alike.on.transform("nunique") > 1).to_numpy()).any():
        group = alike.ngroup().to_numpy()
        clash = group == group[differing.argmax()]
        raise InputError(
            f"{rows_named(table, clash)} count the same stop and route, but give "
            f"{' and '.join(f'{value:,g}' for value in pd.unique(boardings[clash])[:2])} boardings. "
            "Keep one. If they are parts of a day, add them up, or say which in a column named direction, "
            "trip_id or time."
        )
    if (repeats := rows.duplicated().to_numpy()).any():
        notes.append(f"{rows_named(table, repeats)}: an earlier row says the same, and was counted once.")
    rows = rows[~repeats]
    # A row for the whole day stands for its parts.
    is_whole = rows.part == ""
    rows = rows[is_whole | ~is_whole.groupby([rows.stop, rows.route, rows.date]).transform("any")]
    each = rows.reset_index().groupby(["stop", "route"], sort=False)
    return table.take(each["index"].first().to_numpy()), (each.on.sum() / each.date.nunique()).to_numpy()


def _check_totals(table: Table, boardings: Floats, stops: np.ndarray, routes: np.ndarray) -> None:
    """A total may cover more than is listed, but not less."""
    for total in np.flatnonzero((stops == "") | (routes == "")).tolist():
        if stops[total] or routes[total]:
            own, other = (stops, routes) if stops[total] else (routes, stops)
            kinds = [(own == own[total]) & (other != "")] if other.any() else []
        else:
            kinds = [((stops != "") == a) & ((routes != "") == b) for a, b in ((1, 1), (1, 0), (0, 1))]
        for parts in kinds:
            if boardings[parts].sum() > _ROUNDING * boardings[total] + np.sqrt(parts.sum()):
                raise InputError(
                    f"{table.place(total)} gives a total of {boardings[total]:,g} boardings, but its parts "
                    f"in {rows_named(table, parts)} add up to {boardings[parts].sum():,g}. "
                    "Correct them, or delete the total."
                )

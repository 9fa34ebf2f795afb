"""The two layouts in which benchmark instances are published."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.errors import InputError
from geotrans.loaders.od.tables import DESTINATIONS, ORIGINS, read_trip_table, square_cells
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.delimited import read_delimited
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Floats, Stops, limits
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

_IDS = ("id", "node", "node_id", "stop", "stop_id")
_XS = ("lon", "longitude", "lng", "long", "x")
_YS = ("lat", "latitude", "y")
_MINUTES = ("travel_time", "minutes", "time", "travel_minutes")

LinkMinutes = dict[tuple[int, int], float]


class Instance(NamedTuple):
    stops: Stops
    minutes: LinkMinutes
    trips: Floats


def read_tables(files: Mapping[str, Path], inputs: Inputs, notes: list[str]) -> Instance:
    """Nodes, links and demand, each a table that names its stops."""
    stops = _read_nodes(files["nodes"], inputs, notes)
    links = read_delimited(files["links"], inputs, notes, (*ORIGINS, *DESTINATIONS, *_MINUTES))
    links = _with_header(links, ("from", "to", "travel_time"))
    tails, heads = (_stop_positions(links.require(*names), stops, files) for names in (ORIGINS, DESTINATIONS))
    minutes = _link_minutes(tails, heads, links.require(*_MINUTES))
    demand = read_trip_table(files["demand"], inputs, notes)
    trips = demand.between(stops.ids, files["nodes"].name, "Add it there or delete its trips.")
    return Instance(stops, _two_way(minutes, links.label, notes), trips)


def read_matrices(files: Mapping[str, Path], inputs: Inputs, notes: list[str]) -> Instance:
    """Travel times, with Inf where there is no link, and demand. Stops are numbered from 1."""
    table = square_cells(read_delimited(files["traveltimes"], inputs, notes))
    count = len(table)
    limits.check_size(count, limits.ZONES, "stops", table.label)
    minutes: LinkMinutes = {}
    for head, column in enumerate(table.columns):
        times = column.numbers()
        column.refuse(~(times >= 0), "is not a travel time. Give minutes, or Inf where there is no link.")
        linked = np.flatnonzero(np.isfinite(times) & (times > 0)).tolist()
        minutes.update({(tail, head): float(times[tail]) for tail in linked if tail != head})
    demand = square_cells(read_delimited(files["demand"], inputs, notes))
    xy = _read_coordinates(files.get("coords"), count, inputs, notes)
    for kind, rows in (("demand", len(demand)), ("coords", len(xy))):
        if rows != count:
            raise InputError(
                f"{files[kind].name} has {counted(rows, 'row')}, but {table.label} has {count:,}. "
                "Give one for each stop."
            )
    ids = tuple(str(stop + 1) for stop in range(count))
    stops = Stops(ids, ("",) * count, xy, np.ones(count, bool), np.ones(count, bool))
    trips = np.column_stack([column.amounts() for column in demand.columns])
    return Instance(stops, _two_way(minutes, table.label, notes), trips)


def _with_header(table: Table, names: tuple[str, ...]) -> Table:
    """Name the columns by position where the file has no header."""
    if len(table.names) > len(names) or not all(map(cells.is_number, table.names[1:])):
        return table
    bare = table.headless()
    return bare.select([Column(bare, name, values) for name, values in zip(names, bare.values, strict=False)])


def _read_nodes(path: Path, inputs: Inputs, notes: list[str]) -> Stops:
    table = read_delimited(path, inputs, notes, (*_IDS, *_XS, *_YS, "terminal"))
    table = _with_header(table, ("id", "lat", "lon", "terminal"))
    count = len(table)
    limits.check_size(count, limits.ZONES, "stops", table.label)
    ids = table.require(*_IDS).unique_ids()
    xy = np.column_stack([table.require(*names).finite(".") for names in (_XS, _YS)])
    if terminal := table.find("terminal", "is_terminal"):
        terminal.refuse(terminal.blank(), "is neither yes nor no. Write 1 or 0.")
    return Stops(
        ids=tuple(ids),
        names=tuple(table.texts("name", "stop_name")),
        xy=xy,
        terminal=terminal.flags() if terminal else np.ones(count, bool),
        required=np.ones(count, bool),
    )


def _read_coordinates(path: Path | None, count: int, inputs: Inputs, notes: list[str]) -> Floats:
    if path is None:
        notes.append("The benchmark has no coordinates, so its stops are drawn on a circle.")
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        return np.column_stack([np.sin(angles), np.cos(angles)])
    table = _with_header(read_delimited(path, inputs, notes, (*_XS, *_YS)), ("x", "y"))
    return np.column_stack([table.require(*names).finite(".") for names in (_XS, _YS)])


def _stop_positions(column: Column, stops: Stops, files: Mapping[str, Path]) -> NDArray[np.int64]:
    positions = column.positions(cells.IdIndex(stops.ids))
    column.refuse(positions < 0, f"is not in {files['nodes'].name}. Add it there or delete the row.")
    return positions


def _link_minutes(tails: NDArray[np.int64], heads: NDArray[np.int64], column: Column) -> LinkMinutes:
    times = column.amounts()
    column.refuse((tails == heads) & (times > 0), "is the time from a stop to itself. Delete the row.")
    minutes: LinkMinutes = {}
    for row, (tail, head, time) in enumerate(zip(*(c.tolist() for c in (tails, heads, times)), strict=True)):
        if tail != head and minutes.setdefault((tail, head), time) != time:
            raise InputError(f"{column.table.place(row)} gives a link a second, different time. Keep one.")
    return minutes


def _two_way(minutes: LinkMinutes, label: str, notes: list[str]) -> LinkMinutes:
    """Mirror the links of a file that lists each only once."""
    if not minutes:
        raise InputError(f"{label} holds no links. Check that the file is whole.")
    backward = {(head, tail): time for (tail, head), time in minutes.items() if (head, tail) not in minutes}
    if len(backward) == len(minutes):
        notes.append(f"{label} lists each link in one direction only. All were taken as two-way.")
        return minutes | backward
    if backward:
        notes.append(f"No route can use {counted(len(backward), 'link')} of {label} with no opposite.")
    return minutes

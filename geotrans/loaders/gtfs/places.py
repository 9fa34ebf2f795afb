"""Where a feed's trips go: stops.txt and shapes.txt."""

from typing import NamedTuple

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table, Texts
from geotrans.model import Floats, Ints, Ragged, TimetablePlatforms


class FeedStops(NamedTuple):
    table: Table
    platforms: TimetablePlatforms  # one for each row, in longitude and latitude; NaN where it gives none


def read_stops(feed: Feed) -> FeedStops:
    """A platform with no name or place of its own takes its station's."""
    table, ids = feed.keyed("stops", "stop_id")
    lonlat = np.column_stack(
        [_degrees(table.require("stop_lon"), 180), _degrees(table.require("stop_lat"), 90)]
    )
    names = table.texts("stop_name")
    if column := table.find("parent_station"):
        parent = column.positions(cells.IdIndex(ids))
        parent = np.where(parent < 0, np.arange(len(ids)), parent)
        lonlat = np.where(np.isnan(lonlat).any(axis=1, keepdims=True), lonlat[parent], lonlat)
        names = np.where(names == "", names[parent], names)
    codes, outside = tuple(table.texts("stop_code")), np.full(len(ids), -1, np.int32)
    return FeedStops(table, TimetablePlatforms(tuple(ids), tuple(names), codes, lonlat, outside))


def read_shapes(feed: Feed, shape_ids: Texts) -> tuple[Ragged, Ints]:
    """The shapes that these trips name, and each trip's row among them, or -1.

    A timetable does without shapes, so no fault in them refuses the feed.
    """
    wanted = sorted(set(shape_ids) - {""})
    try:
        lines = _read_lines(feed, wanted) if wanted else {}
    except InputError as error:
        feed.notes.append(f"The shapes of {feed.label} were not used. {error}")
        lines = {}
    row_of = {name: row for row, name in enumerate(lines)}
    rows = np.array([row_of.get(name, -1) for name in shape_ids], np.int32)
    return Ragged.of_points(list(lines.values())), rows


def _read_lines(feed: Feed, shape_ids: list[str]) -> dict[str, Floats]:
    table = feed.optional("shapes")
    if table is None:
        return {}
    shape = table.require("shape_id").positions(cells.IdIndex(shape_ids))
    table, shape = table.take(shape >= 0), shape[shape >= 0]
    lon, lat, sequence = (_numbers(table.require(f"shape_pt_{name}")) for name in ("lon", "lat", "sequence"))
    usable = (abs(lon) <= 180) & (abs(lat) <= 90) & np.isfinite(sequence)
    if not usable.all():
        which = f"with no usable coordinates or shape_pt_sequence, from {table.place(int(usable.argmin()))}"
        feed.report(int((~usable).sum()), "shape point", which)
    order = np.lexsort((sequence, shape))
    order = order[usable[order]]
    lonlat = np.column_stack([lon, lat])[order]
    lines = np.split(lonlat, np.searchsorted(shape[order], np.arange(1, len(shape_ids))))
    return {name: line for name, line in zip(shape_ids, lines, strict=True) if len(line) > 1}


def _numbers(column: Column) -> Floats:
    """NaN for whatever is no number."""
    try:
        return column.numbers(".")
    except InputError:
        return column.map(lambda text: cells.as_number(text, "."), object).astype(np.float64)


def _degrees(column: Column, most: int) -> Floats:
    degrees = column.numbers(".")
    column.refuse(np.abs(degrees) > most, f"is not degrees, up to {most}. Correct it.")
    return degrees

"""The calls of a feed's trips, in order and with every time filled in."""

import re
from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.errors import InputError
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats
from geotrans.wording import counted

DAY_MINUTES = 24 * 60
_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE)


class Calls(NamedTuple):
    """One row for each time that a trip stops, by trip and then in order."""

    trip: Indices  # rows of trips.txt
    stop: Indices  # rows of stops.txt
    minutes: Floats  # of departure, after the midnight that begins the service day; of arrival at the end

    def take(self, rows: Flags) -> "Calls":
        return Calls(self.trip[rows], self.stop[rows], self.minutes[rows])


def clock_minutes(column: Column) -> Floats:
    """Times of day in minutes, which may pass 24:00. NaN where blank."""

    def minutes(text: str) -> float:
        if not (clock := _CLOCK.fullmatch(text)):
            return np.nan if text.casefold() in cells.MISSING else -1
        hours = int(clock[1]) % 12 + 12 * (clock[4].casefold() == "pm") if clock[4] else int(clock[1])
        return 60 * hours + int(clock[2]) + float(clock[3] or 0) / 60

    values = column.map(minutes, np.float64)
    column.refuse(values < 0, "is not a time. Write HH:MM:SS.")
    return values


def read_calls(feed: Feed, trip_ids: list[str], running: Flags, stops: Table, lonlat: Floats) -> Calls:
    """The calls of the trips that are running."""
    table, trip, stop = _rows_in_order(feed, trip_ids, running, stops)
    if (unplaced := ~np.isfinite(lonlat[stop]).all(axis=1)).any():
        raise InputError(
            f"{stops.place(stop[unplaced.argmax()])} has no coordinates, yet trips call there. Add them."
        )
    calls = Calls(trip, stop, _stated_minutes(table, _lasts(trip)))
    untimed = np.unique(trip[(_firsts(trip) | _lasts(trip)) & np.isnan(calls.minutes)])
    feed.report(len(untimed), "trip", f"of {feed.label} with no time at their first or last stop")
    timed = ~np.isin(trip, untimed)
    calls = _fill_times(calls.take(timed), lonlat, feed)
    calls = calls.take(~_passes_by(table)[timed])
    calls = calls.take(_firsts(calls.trip) | (np.diff(calls.stop, prepend=-1) != 0))
    calls = calls.take(~(_firsts(calls.trip) & _lasts(calls.trip)))
    short = int(running.sum()) - len(untimed) - int(_firsts(calls.trip).sum())
    feed.report(short, "trip", f"of {feed.label} taking riders at fewer than two stops")
    return calls


def _rows_in_order(
    feed: Feed, trip_ids: list[str], running: Flags, stops: Table
) -> tuple[Table, Indices, Indices]:
    table = feed.table("stop_times")
    trip = table.require("trip_id").positions(cells.IdIndex(trip_ids))
    if (trip < 0).mean() >= 0.5:  # a few strays are usual in feeds that were cut from larger ones
        table.require("trip_id").refuse(trip < 0, "is not in trips.txt. Check that the feed is whole.")
    feed.report(int((trip < 0).sum()), "row", f"of {table.label} whose trip is not in trips.txt")
    rows = np.flatnonzero((trip >= 0) & running[trip])
    table, trip = table.take(rows), trip[rows]
    sequence, column = table.require("stop_sequence").finite(), table.require("stop_id")
    stop = column.positions(cells.IdIndex(stops.require("stop_id").texts()))
    column.refuse((stop < 0) & ~column.blank(), "is not in stops.txt. Add it there or delete the row.")
    feed.report(int((stop < 0).sum()), "row", f"of {table.label} with no stop")
    order = np.lexsort((sequence, trip))
    order = order[stop[order] >= 0]
    repeats = ~_firsts(trip[order]) & (np.diff(sequence[order], prepend=np.nan) == 0)
    if (clashes := repeats & (np.diff(stop[order], prepend=-1) != 0)).any():
        place = table.place(order[clashes.argmax()])
        raise InputError(
            f"{place} repeats a trip's stop_sequence at another stop. Number its stops in order."
        )
    feed.report(int(repeats.sum()), "repeated row", f"of {table.label}")
    order = order[~repeats]
    return table.take(order), trip[order], stop[order]


def _stated_minutes(table: Table, last: Flags) -> Floats:
    arrival = clock_minutes(table.require("arrival_time", "departure_time"))
    departure = clock_minutes(table.require("departure_time", "arrival_time"))
    return np.where(np.isnan(departure) | (last & ~np.isnan(arrival)), arrival, departure)


def _fill_times(calls: Calls, lonlat: Floats, feed: Feed) -> Calls:
    """Share the time between two timed stops among those between them, by distance."""
    if not len(calls.trip):
        return calls
    known = ~np.isnan(calls.minutes)
    minutes = _never_backward(calls.take(known), feed)
    radians = np.radians(lonlat[calls.stop])
    east, north = np.diff(radians, axis=0, prepend=radians[:1]).T
    along = np.cumsum(np.hypot(east * np.cos(radians[:, 1]), north) + 1e-7)  # rising even on one spot
    if blank := int((~known).sum()):
        feed.notes.append(f"Filled in {counted(blank, 'blank time')} in {feed.label} by distance.")
    return calls._replace(minutes=np.interp(along, along[known], minutes))


def _never_backward(calls: Calls, feed: Feed) -> Floats:
    """Times that rise along each trip, where some feeds go from 23:59 to 00:01 or slip by a minute."""
    first = _firsts(calls.trip)
    start = np.flatnonzero(first)[np.cumsum(first) - 1]
    midnights = np.cumsum(~first & (np.diff(calls.minutes, prepend=0) < -DAY_MINUTES / 2))
    minutes = calls.minutes + DAY_MINUTES * (midnights - midnights[start])
    slips = np.flatnonzero(~first & (np.diff(minutes, prepend=0) < 0))
    for row in slips:
        rest = slice(row, np.searchsorted(calls.trip, calls.trip[row], "right"))
        minutes[rest] = np.maximum(minutes[rest], minutes[row - 1])
    if len(slips):
        feed.notes.append(
            f"Held {counted(len(slips), 'time')} in {feed.label} that ran backward at the one before."
        )
    return minutes


def _passes_by(table: Table) -> Flags:
    """Timing points where nobody gets on or off."""
    pickup, drop_off = table.find("pickup_type"), table.find("drop_off_type")
    if pickup is None or drop_off is None:
        return np.zeros(len(table), bool)
    return (pickup.numbers() == 1) & (drop_off.numbers() == 1)


def _firsts(trip: Indices) -> Flags:
    return np.diff(trip, prepend=-1) != 0


def _lasts(trip: Indices) -> Flags:
    return np.diff(trip, append=-1) != 0

"""The calls of a feed's trips, in order, with every time filled in and where riders may get on and off."""

import re
from dataclasses import replace

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.errors import InputError
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.gtfs.places import FeedStops
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Calls, Flags, Floats
from geotrans.model.periods import DAY_MINUTES
from geotrans.model.timetable import take_rows
from geotrans.wording import counted

_NOT_AVAILABLE, _BY_PHONE = "1", "2"  # of pickup_type and drop_off_type
_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE)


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


def read_calls(feed: Feed, trip_ids: list[str], running: Flags, stops: FeedStops) -> tuple[Calls, Flags]:
    """The calls of the trips that are running, by rows of trips.txt and stops.txt; and those to be booked."""
    table, trip, stop = _rows_in_order(feed, trip_ids, running, stops.table)
    lonlat = stops.platforms.xy[stop]
    if (unplaced := ~np.isfinite(lonlat).all(axis=1)).any():
        place = stops.table.place(stop[unplaced.argmax()])
        raise InputError(f"{place} has no coordinates, yet trips call there. Add them.")
    times = _stated_times(table, trip)
    timed = ~np.isnan(times[:, 0])
    untimed = np.unique(trip[(_firsts(trip) | _lasts(trip)) & ~timed])
    feed.report(len(untimed), "trip", f"of {feed.label} with no time at their first or last stop")
    rows = np.flatnonzero(~np.isin(trip, untimed))
    times = _fill_times(trip[rows], times[rows], lonlat[rows], feed)
    calls = Calls(
        trip=trip[rows].astype(np.int32),
        platform=stop[rows].astype(np.int32),
        arrival=times[:, 0],
        departure=times[:, 1],
        may_board=~_is_type(table, "pickup_type", _NOT_AVAILABLE)[rows],
        may_alight=~_is_type(table, "drop_off_type", _NOT_AVAILABLE)[rows],
        timed=timed[rows],
    )
    calls, kept = _for_riders(calls)
    short = int(running.sum()) - len(untimed) - int(_firsts(calls.trip).sum())
    feed.report(short, "trip", f"of {feed.label} taking riders at fewer than two stops")
    return calls, _is_type(table, "pickup_type", _BY_PHONE)[rows[kept]]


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


def _stated_times(table: Table, trip: Indices) -> Floats:
    """(calls, 2) arrival and departure. Where only one is given it stands for both, as at a trip's ends."""
    arrival = clock_minutes(table.require("arrival_time", "departure_time"))
    departure = clock_minutes(table.require("departure_time", "arrival_time"))
    departure = np.where(np.isnan(departure) | (_lasts(trip) & ~np.isnan(arrival)), arrival, departure)
    return np.column_stack([np.where(np.isnan(arrival) | _firsts(trip), departure, arrival), departure])


def _fill_times(trip: Indices, times: Floats, lonlat: Floats, feed: Feed) -> Floats:
    """Share the time between two timed stops among those between them, by distance."""
    known, filled = ~np.isnan(times[:, 0]), times.copy()
    filled[known] = _never_backward(np.repeat(trip[known], 2), times[known].ravel(), feed).reshape(-1, 2)
    if blank := int((~known).sum()):
        radians = np.radians(lonlat)
        east, north = np.diff(radians, axis=0, prepend=radians[:1]).T
        along = np.cumsum(np.hypot(east * np.cos(radians[:, 1]), north) + 1e-7)  # rising even on one spot
        minutes = np.interp(along[~known], np.repeat(along[known], 2), filled[known].ravel())
        filled[~known] = minutes[:, None]
        feed.notes.append(f"Filled in {counted(blank, 'blank time')} in {feed.label} by distance.")
    return filled


def _never_backward(trip: Indices, minutes: Floats, feed: Feed) -> Floats:
    """Times that rise along each trip, where some feeds go from 23:59 to 00:01 or slip by a minute."""
    first = _firsts(trip)
    start = np.flatnonzero(first)[np.cumsum(first) - 1]
    midnights = np.cumsum(~first & (np.diff(minutes, prepend=0) < -DAY_MINUTES / 2))
    minutes = minutes + DAY_MINUTES * (midnights - midnights[start])
    slips = np.flatnonzero(~first & (np.diff(minutes, prepend=0) < 0))
    for row, end in zip(slips, np.searchsorted(trip, trip[slips], "right"), strict=True):
        minutes[row:end] = np.maximum(minutes[row:end], minutes[row - 1])
    if len(slips):
        feed.notes.append(
            f"Held {counted(len(slips), 'time')} in {feed.label} that ran backward at the one before."
        )
    return minutes


def _for_riders(calls: Calls) -> tuple[Calls, Indices]:
    """The calls without timing points, and with two in a row at one stop as one; and the rows that stay."""
    rows = np.flatnonzero(calls.may_board | calls.may_alight)
    calls = take_rows(calls, rows)
    new = _firsts(calls.trip) | (np.diff(calls.platform, prepend=-1) != 0)
    firsts = np.flatnonzero(new)
    calls = replace(
        take_rows(calls, firsts),
        departure=np.maximum.reduceat(calls.departure, firsts),
        may_board=np.logical_or.reduceat(calls.may_board, firsts),
        may_alight=np.logical_or.reduceat(calls.may_alight, firsts),
    )
    in_company = np.flatnonzero(~(_firsts(calls.trip) & _lasts(calls.trip)))
    return take_rows(calls, in_company), rows[firsts[in_company]]


def _is_type(table: Table, name: str, code: str) -> Flags:
    column = table.find(name)
    return (
        column.map(lambda text: cells.loose_id(text) == code, bool) if column else np.zeros(len(table), bool)
    )


def _firsts(trip: Indices) -> Flags:
    return np.diff(trip, prepend=-1) != 0


def _lasts(trip: Indices) -> Flags:
    return np.diff(trip, append=-1) != 0

"""Write out the trips that frequencies.txt repeats, each at its own times."""

from dataclasses import replace

import numpy as np

from geotrans.city.streets.geometry import Indices, ranks
from geotrans.errors import InputError
from geotrans.loaders.gtfs.calls import clock_minutes
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table
from geotrans.model import Floats, Timetable
from geotrans.model.periods import DAY_MINUTES

_MOST_CALLS = 50_000_000


def with_repeats(timetable: Timetable, feed: Feed) -> Timetable:
    """A repeated trip's own times give only its pace. Its copies are numbered, as in "t1#2"."""
    table = feed.optional("frequencies")
    if table is None:
        return timetable
    repeated, departures = _departures(feed.without_repeats(table), timetable)
    single = np.setdiff1d(np.arange(len(timetable.trips)), repeated)
    shift = np.append(np.zeros(len(single)), departures - timetable.departures[repeated])
    copy = np.append(np.zeros(len(single), int), 1 + ranks(np.bincount(repeated))).tolist()
    written = timetable.take(np.append(single, repeated))
    trips, calls = written.trips, written.calls
    arrival, departure = (np.maximum(t + shift[calls.trip], 0) for t in (calls.arrival, calls.departure))
    return replace(
        written,
        trips=replace(
            trips,
            ids=tuple(f"{name}#{k}" if k else name for name, k in zip(trips.ids, copy, strict=True)),
            blocks=tuple("" if k else block for block, k in zip(trips.blocks, copy, strict=True)),
        ),
        calls=replace(calls, arrival=arrival, departure=departure),
    )


def _departures(table: Table, timetable: Timetable) -> tuple[Indices, Floats]:
    """(trip, minute) of each departure, in that order: from `start_time`, up to but not at `end_time`."""
    first, last = (clock_minutes(table.require(name)) for name in ("start_time", "end_time"))
    table.require("start_time").refuse(np.isnan(first + last), "needs a start and an end. Fill them in.")
    headway = table.require("headway_secs").amounts() / 60
    table.require("headway_secs").refuse(
        headway < 1 / 60, "is no headway. Give the seconds between departures."
    )
    last = np.where(last < first, last + DAY_MINUTES, last)
    trip = table.require("trip_id").positions(cells.IdIndex(list(timetable.trips.ids)))
    counts = np.where(trip < 0, 0, np.maximum(np.ceil((last - first) / headway - 1e-9), 1)).astype(int)
    if counts[trip >= 0] @ np.diff(timetable.starts)[trip[trip >= 0]] > _MOST_CALLS:
        raise InputError(
            f"{table.place(int(counts.argmax()))} repeats its trip {counts.max():,} times, and the table "
            f"asks for over {_MOST_CALLS:,} calls. Check that headway_secs is in seconds."
        )
    row = np.repeat(np.arange(len(table)), counts)
    departures = first[row] + ranks(counts) * headway[row]
    order = np.lexsort((departures, trip[row]))
    return trip[row][order], departures[order]

"""A timetable's hops around one period, in the order in which each vehicle makes them."""

from typing import NamedTuple

import numpy as np

from geotrans.model import Flags, Floats, Ints, Ragged, Timetable
from geotrans.model.periods import DAY_MINUTES, DAYS


class Connections(NamedTuple):
    """One row for each hop of each trip, with times in minutes after the day's midnight."""

    tail: Ints  # the place that it leaves
    head: Ints  # and reaches
    departure: Floats
    arrival: Floats
    may_board: Flags
    may_alight: Flags
    vehicle: Ints  # successive rows share one for as long as a rider can stay seated
    trip: Ints  # its position in the timetable


def connections_of(timetable: Timetable, place: Ints, day: int, window: tuple[float, float]) -> Connections:
    """The hops from the window's start onward, of the trips that begin before its end.

    `place` gives each of the timetable's platforms a number, which those on one spot share.
    """
    trip, shift, block = _trips_under_way(timetable, day, window)
    calls = timetable.calls
    rows = Ragged(np.arange(len(calls)), timetable.starts.astype(np.int64)).take(trip)
    call, run = rows.values, rows.owners
    leaves = calls.departure[call] + shift[run]
    is_hop = np.flatnonzero((run[:-1] == run[1:]) & (leaves[:-1] >= window[0]))
    call, run, departure = call[is_hop], run[is_hop], leaves[is_hop]
    tail, head = place[calls.platform[call]], place[calls.platform[call + 1]]
    arrival = np.maximum(calls.arrival[call + 1] + shift[run], departure)
    stays = (block[run[:-1]] == block[run[1:]]) & (head[:-1] == tail[1:]) & (arrival[:-1] <= departure[1:])
    vehicle = np.cumsum(np.concatenate([[False], ~stays]), dtype=np.int32)[: len(call)]
    may_board, may_alight = calls.may_board[call], calls.may_alight[call + 1]
    return Connections(tail, head, departure, arrival, may_board, may_alight, vehicle, trip[run])


def _trips_under_way(
    timetable: Timetable, day: int, window: tuple[float, float]
) -> tuple[Ints, Floats, Ints]:
    """Trips open to the public, by block and then by time: (trip, minutes to add to its times, block).

    Last night's late trips and tomorrow's early ones count too.
    """
    trips, offsets = timetable.trips, np.array([-1, 0, 1])
    public = np.array([route.public for route in timetable.routes], np.bool_)[trips.route]
    shifts = DAY_MINUTES * offsets.astype(np.float64)
    begins, ends = timetable.departures[:, None] + shifts, timetable.arrivals[:, None] + shifts
    runs = trips.days[:, (day + offsets) % len(DAYS)] & public[:, None]
    trip, which = np.nonzero(runs & (begins <= window[1]) & (ends >= window[0]))
    numbers: dict[tuple[str | int, int], int] = {}
    names = zip(trip.tolist(), which.tolist(), strict=True)
    block = np.array(
        [numbers.setdefault((trips.blocks[row] or row, offset), len(numbers)) for row, offset in names],
        np.int32,
    )
    order = np.lexsort((begins[trip, which], block))
    return trip[order].astype(np.int32), shifts[which[order]], block[order]

"""A timetable's hops around one period, in the order in which each vehicle makes them."""

from typing import NamedTuple

import numpy as np

from geotrans.model import Flags, Floats, Ints, Ragged, Timetable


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
    """Trips open to the public, by block and then by time: (trip, minutes to add to its times, block)."""
    trip, shift = timetable.running(day, *window)
    public = np.array([route.public for route in timetable.routes], np.bool_)[timetable.trips.route[trip]]
    by_time = np.argsort(timetable.departures[trip] + shift, kind="stable")
    by_time = by_time[public[by_time]]
    block = _blocks(timetable, trip[by_time], shift[by_time])
    order = np.argsort(block, kind="stable")
    return trip[by_time[order]], shift[by_time[order]], block[order]


def _blocks(timetable: Timetable, trips: Ints, shifts: Floats) -> Ints:
    """A number for each run of trips, given in order, through which the feed lets riders stay aboard."""
    stated = {(each.from_trip, each.to_trip): each.stay_aboard for each in timetable.continuations}
    follows = {to_trip: from_trip for (from_trip, to_trip), stays in stated.items() if stays}
    last_in_block: dict[tuple[str, float], str] = {}
    number: dict[tuple[str | None, float], int] = {}
    blocks = np.empty(len(trips), np.int32)
    for row, (trip, shift) in enumerate(zip(trips.tolist(), shifts.tolist(), strict=True)):
        name, block = timetable.trips.ids[trip], timetable.trips.blocks[trip]
        before = follows.get(name) or (last_in_block.get((block, shift)) if block else None)
        stays = before is not None and stated.get((before, name), True)
        blocks[row] = number[name, shift] = number.get((before, shift), row) if stays else row
        last_in_block[block, shift] = name
    return blocks

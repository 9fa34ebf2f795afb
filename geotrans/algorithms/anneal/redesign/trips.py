"""Lay trips out for the quick scan: today's as they run, and a line's at a steady headway."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.redesign.riders import Part, Riders
from geotrans.core.estimate.timetable_scan import ARRIVES, HEAD, LEAVES, READY, TAIL, VEHICLE
from geotrans.model import Flags, Floats, Ints, Timetable

BUS_MARGIN_MINUTES = 90  # before and after the window, in which buses are followed from trip to trip
_CONNECTION_MINUTES = (
    1.0  # that a new line's riders need in hand, so that no plan lives by a transfer of seconds
)


class Calling(NamedTuple):
    """The platforms of a pattern, as riders can use them."""

    tails: Ints  # by hop; none where riders may not board
    heads: Ints
    points: Ints  # as `Riders.boarding_points` gives them


class Workings(NamedTuple):
    """Trips as work for buses, in minutes."""

    start: Ints | int  # a terminus, as is `end`
    departure: Floats
    end: Ints | int
    free: Floats


def calling_at(riders: Riders, platforms: Ints) -> Calling:
    return Calling(platforms[:-1], platforms[1:], riders.boarding_points(platforms[:-1]))


def hop_rows(
    riders: Riders, calling: Calling, leave: Floats, arrive: Floats, vehicle: Ints
) -> tuple[Ints, Ints]:
    """The hops and boardings of trips whose times are (trips, hops)."""
    window, costing = riders.window, riders.clock
    rows = np.empty((*leave.shape, 6), np.int32)
    rows[..., LEAVES] = leaves = np.rint((leave - window.start) * riders.ticks).astype(np.int32)
    rows[..., ARRIVES] = rows[..., READY] = np.rint((arrive - window.start) * riders.ticks)
    rows[..., TAIL], rows[..., HEAD], rows[..., VEHICLE] = calling.tails, calling.heads, vehicle[:, None]
    runs = (leaves >= 0) & (leave <= window.horizon)
    position, origin, walk = calling.points.T
    step = (leaves[:, position] - walk - costing.first_times[origin]) // costing.step
    # Of the trips that leave after the last riders have, the first stands for the rest.
    useful = (step >= 0) & runs[:, position]
    useful[1:] &= step[:-1] < costing.steps - 1
    trip, point = np.nonzero(useful)
    boardings = np.empty((len(trip), 4), np.int32)
    boardings[:, 0] = (runs.cumsum() - 1)[trip * leave.shape[1] + position[point]]
    boardings[:, 1], boardings[:, 3] = origin[point], walk[point]
    boardings[:, 2] = np.minimum(step[useful], costing.steps - 1)
    return rows[runs], boardings


def steady_rows(
    riders: Riders, calling: Calling, minutes: Floats, starts: Floats, vehicle: Ints
) -> tuple[Ints, Ints]:
    """The same for trips that all take these minutes to each platform."""
    times = starts[:, None] + minutes
    hops, boardings = hop_rows(riders, calling, times[:, :-1], times[:, 1:], vehicle)
    hops[:, READY] += round(_CONNECTION_MINUTES * riders.ticks)
    return hops, boardings


def working_rows(riders: Riders, workings: Workings) -> Ints:
    """The rows of `peak_buses`, whose minutes count from the margin before the window."""
    first, last = riders.window.start - BUS_MARGIN_MINUTES, bus_minutes(riders) - 1
    rows = np.empty((len(workings.departure), 4), np.int32)
    rows[:, 0], rows[:, 2] = workings.start, workings.end
    rows[:, 1], rows[:, 3] = np.ceil(workings.departure - first - 1e-6), np.ceil(workings.free - first - 1e-6)
    rows = rows[(rows[:, 3] > 1) & (rows[:, 1] < last)]
    rows[:, 1], rows[:, 3] = np.maximum(rows[:, 1], 1), np.minimum(rows[:, 3], last)
    return rows


def bus_minutes(riders: Riders) -> int:
    return int(riders.window.end - riders.window.start) + 2 * BUS_MARGIN_MINUTES + 1


def part_of(pieces: list[tuple[Ints, Ints]], vehicles: int, trips: Ints) -> Part:
    """Several patterns' hops and boardings as one part."""
    first = 0
    for hops, boardings in pieces:
        boardings[:, 0] += first
        first += len(hops)
    hops = np.concatenate([np.empty((0, 6), np.int32), *(hops for hops, _ in pieces)])
    return Part(
        hops, np.concatenate([np.empty((0, 4), np.int32), *(rows for _, rows in pieces)]), vehicles, trips
    )


@dataclass(frozen=True, eq=False)
class RealTrips:
    """A timetable's trips in the window, cut down to the calls that the search knows."""

    riders: Riders
    timetable: Timetable
    platform: Ints  # of each call, in the network
    known: Flags  # by call
    vehicle: Ints  # by trip: one for those that riders can stay aboard through; -1 if not scanned

    @classmethod
    def of(cls, riders: Riders, timetable: Timetable, day: int, place: Ints, wanted: Flags) -> "RealTrips":
        """`place` is the network's platform for each of the timetable's. Lines name the `wanted` ones."""
        trips, starts, window = timetable.trips, timetable.starts, riders.window
        platform = place[timetable.calls.platform]
        known = wanted[platform]
        known[starts[:-1]] = known[starts[1:] - 1] = True
        leave, arrive = timetable.departures, timetable.arrivals
        public = np.array([route.public for route in timetable.routes], bool)[trips.route]
        scanned = np.flatnonzero(
            trips.days[:, day] & public & (arrive > window.start) & (leave < window.horizon)
        )
        vehicle, last = np.full(len(trips), -1, np.int32), dict[str, int]()
        first_at, last_at = timetable.calls.platform[starts[:-1]], timetable.calls.platform[starts[1:] - 1]
        for number, trip in enumerate(scanned[np.argsort(leave[scanned], kind="stable")].tolist()):
            before = last.get(trips.blocks[trip], -1) if trips.blocks[trip] else -1
            stays = before >= 0 and last_at[before] == first_at[trip] and arrive[before] <= leave[trip]
            vehicle[trip], last[trips.blocks[trip]] = vehicle[before] if stays else number, trip
        return cls(riders, timetable, platform, known & (platform >= 0), vehicle)

    def part(self, trips: Ints, workings: Ints) -> Part:
        """These trips. Those that call alike are laid out together."""
        calls, starts, nowhere = self.timetable.calls, self.timetable.starts, len(self.riders.walks)
        trips, alike = trips[self.vehicle[trips] >= 0], defaultdict(list)
        for trip in trips[np.argsort(calls.departure[starts[trips]], kind="stable")].tolist():
            rows = starts[trip] + np.flatnonzero(self.known[starts[trip] : starts[trip + 1]])
            if len(rows) > 1:
                alike[
                    b"".join(c[rows].tobytes() for c in (self.platform, calls.may_board, calls.may_alight))
                ].append(rows)
        pieces = []
        for rows in map(np.array, alike.values()):
            platforms, boards = self.platform[rows[0]], calls.may_board[rows[0, :-1]]
            points = self.riders.boarding_points(platforms[:-1][boards])
            points[:, 0] = np.flatnonzero(boards)[points[:, 0]]
            heads = np.where(calls.may_alight[rows[0, 1:]], platforms[1:], nowhere)
            calling = Calling(np.where(boards, platforms[:-1], nowhere), heads, points)
            times = calls.departure[rows[:, :-1]], calls.arrival[rows[:, 1:]]
            pieces.append(hop_rows(self.riders, calling, *times, self.vehicle[calls.trip[rows[:, 0]]]))
        return part_of(pieces, 0, workings)

"""Derive the patterns and headways of one period from a timetable's trips."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geotrans.city.links.patterns import without_repeats
from geotrans.city.streets.geometry import Indices
from geotrans.loaders.today.stretches import inside_stretches
from geotrans.model import Flags, Floats, Platforms, Route, Timetable

_SECOND = 1 / 60


class ClippedPattern(NamedTuple):
    """The trips of a route that serve the same stops of the study area in the period."""

    route: Route
    direction: int  # 0 or 1; -1 if unknown
    calls: Indices  # platforms, one at each planning stop
    clock: Floats  # scheduled minutes from the first call, the mean over the trips
    may_board: Flags
    may_alight: Flags
    trips_per_hour: float
    trips: list[int]  # positions in the timetable


class _Run(NamedTuple):
    """One trip's way through the area."""

    trip: int
    calls: Indices
    clock: Floats  # on the day that is planned for
    may_board: Flags
    may_alight: Flags


def period_patterns(
    timetable: Timetable, platforms: Platforms, day: int, period: tuple[int, int]
) -> list[ClippedPattern]:
    """A trip counts if it leaves its first stop in the area within the period, wherever it set out from.

    A route that has none such, but is still on the road as the period begins, counts those trips instead.
    """
    start, end = period
    route_of = timetable.trips.route.tolist()
    runs = [run for run in _runs(timetable, platforms, day, period) if run.clock[0] + 1e-6 < end]
    leaving = {route_of[run.trip] for run in runs if start <= run.clock[0] + 1e-6}
    alike = defaultdict(list)
    for run in runs:
        route = route_of[run.trip]
        if start <= run.clock[0] + 1e-6 or (route not in leaving and start < run.clock[-1]):
            access = run.may_board.tobytes(), run.may_alight.tobytes()
            alike[route, tuple(platforms.stop[run.calls].tolist()), access].append(run)
    return [_pooled(timetable, alike[key], period) for key in sorted(alike)]


def _runs(timetable: Timetable, platforms: Platforms, day: int, period: tuple[int, int]) -> Iterator[_Run]:
    trips, shifts = timetable.running(day, *period)
    running, in_network = timetable.take(trips), timetable.platforms.in_network
    calls = running.calls
    for rows in inside_stretches(running, in_network >= 0):
        sequence, trip = in_network[calls.platform[rows]], calls.trip[rows[0]]
        kept = without_repeats(sequence, platforms.stop)
        if len(kept) > 1:
            clock = np.append(calls.departure[rows[kept[:-1]]], calls.arrival[rows[-1]]) + shifts[trip]
            board, alight = (
                np.logical_or.reduceat(may[rows], kept) for may in (calls.may_board, calls.may_alight)
            )
            board[-1] = alight[0] = True  # these make no difference, and feeds give them either way
            yield _Run(int(trips[trip]), np.append(sequence[kept[:-1]], sequence[-1]), clock, board, alight)


def _pooled(timetable: Timetable, runs: list[_Run], period: tuple[int, int]) -> ClippedPattern:
    first, clocks = runs[0], np.array([run.clock for run in runs])
    return ClippedPattern(
        route=timetable.routes[timetable.trips.route[first.trip]],
        direction=int(timetable.trips.direction[first.trip]),
        calls=first.calls,
        clock=(clocks - clocks[:, :1]).mean(axis=0),
        may_board=first.may_board,
        may_alight=first.may_alight,
        trips_per_hour=trips_per_hour(clocks[:, 0], *period),
        trips=[run.trip for run in runs],
    )


def trips_per_hour(departures: Floats, start: int, end: int) -> float:
    """A steady headway gives the exact rate, which a count misses where it does not divide the period.

    Two departures show no steady headway, and nor do any that leave room for one more at either edge.
    """
    gaps = np.diff(np.sort(departures))
    if len(gaps) > 1 and np.ptp(gaps) <= 1.5 * _SECOND:  # times are rounded to seconds
        headway = float(gaps.mean())
        if (
            departures.min() - headway < start - _SECOND / 2
            and departures.max() + headway > end - _SECOND / 2
        ):
            return 60 / headway
    return 60 * len(departures) / (end - start)

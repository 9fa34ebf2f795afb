"""The stretches of today's routes beyond the study area, which new trips of those routes go on running."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geotrans.model import Floats, Ints, Period, Timetable


class Stretch(NamedTuple):
    """Calls outside the area, in order away from it."""

    places: Ints
    minutes: Floats  # between the edge's stop and each


class Edge(NamedTuple):
    """Where a route's trips begin or end inside the area."""

    route: str
    stop: int
    leaving: bool  # the end of a pattern, rather than its start


NO_STRETCH = Stretch(np.empty(0, np.int32), np.empty(0))


def find_stretches(table: Timetable, stop_of: Ints, day: int, design: Period) -> dict[Edge, Stretch]:
    """What most trips do beyond each edge, by those of the design period if there are any."""
    inside = stop_of[table.calls.platform] >= 0
    ours = np.array([route.redesignable for route in table.routes], bool)[table.trips.route]
    crossing = np.unique(table.trips.route[table.calls.trip[~inside]])
    trips = np.flatnonzero(ours & table.trips.days[:, day] & np.isin(table.trips.route, crossing))
    starts, in_design = table.starts, (table.departures < design.end) & (table.arrivals > design.start)
    votes, seen = defaultdict[Edge, Counter[bytes]](Counter), defaultdict(list)
    for trip in trips.tolist():
        rows = np.arange(starts[trip], starts[trip + 1])
        for edge, beyond in _edges(rows, inside[rows], table.platforms.xy[table.calls.platform[rows]]):
            leaving = edge != rows[0] if not len(beyond) else beyond[0] > edge
            stop = int(stop_of[table.calls.platform[edge]])
            key = Edge(table.routes[table.trips.route[trip]].id, stop, bool(leaving))
            places, weight = table.calls.platform[beyond], len(trips) if in_design[trip] else 1
            votes[key][places.tobytes()] += weight
            minutes = np.abs(table.calls.departure[beyond] - table.calls.departure[edge])
            seen[key, places.tobytes()].append((weight, minutes))
    found = {}
    for key, counts in votes.items():
        if usual := counts.most_common(1)[0][0]:
            weights, times = zip(*seen[key, usual], strict=True)
            found[key] = Stretch(np.frombuffer(usual, np.int32), np.average(times, axis=0, weights=weights))
    return found


def _edges(rows: np.ndarray, inside: np.ndarray, xy: Floats) -> Iterator[tuple[int, np.ndarray]]:
    """Each call at which a trip comes in or goes out, and the calls beyond it.

    A trip that goes out and comes back is parted at its furthest call.
    """
    within = np.flatnonzero(inside)
    if not len(within):
        return
    yield rows[within[0]], rows[: within[0]][::-1]
    yield rows[within[-1]], rows[within[-1] + 1 :]
    for gap in np.flatnonzero(np.diff(within) > 1):
        out, back = within[gap], within[gap + 1]
        furthest = out + 1 + np.hypot(*(xy[out + 1 : back] - xy[out]).T).argmax()
        yield rows[out], rows[out + 1 : furthest + 1]
        yield rows[back], rows[furthest:back][::-1]

"""The stretches of today's routes beyond the study area, which a plan does not redesign but must still run.

A new trip of the route runs its stretch where it ends at the same stop. Otherwise today's trips go on
running there, as feeders to that stop.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.model import Flags, Floats, Ints, Period, Ragged, Timetable
from geotrans.model.timetable import take_rows

_FEWEST_FEEDER_STOPS, _SHORTEST_FEEDER_MINUTES = 3, 3.0  # anything less is a walk, and not worth a bus


class Stretch(NamedTuple):
    """Calls outside the area, in order away from it."""

    places: Ints
    minutes: Floats  # between the edge's stop and each


class Edge(NamedTuple):
    """Where a route's trips begin or end inside the area."""

    route: str
    stop: int
    leaving: bool  # the end of a pattern, rather than its start


class Crossing(NamedTuple):
    """One trip at an edge."""

    trip: int
    edge: Edge
    calls: range  # from that at the edge, away from the area; there may be no other


NO_STRETCH = Stretch(np.empty(0, np.int32), np.empty(0))


@dataclass(frozen=True, eq=False)
class Outside:
    """What the redesignable trips of a timetable run beyond the area."""

    table: Timetable
    stop_of: Ints  # for each platform; -1 outside

    def stretches(self, day: int, design: Period) -> dict[Edge, Stretch]:
        """What most trips do beyond each edge, by those of the design period if there are any."""
        table, calls = self.table, self.table.calls
        in_design = (table.departures < design.end) & (table.arrivals > design.start)
        votes, seen = defaultdict[Edge, Counter[bytes]](Counter), defaultdict(list)
        for trip, edge, rows in self._crossings:
            if table.trips.days[trip, day]:
                places, weight = (
                    calls.platform[rows[1:]].tobytes(),
                    len(table.trips) if in_design[trip] else 1,
                )
                votes[edge][places] += weight
                seen[edge, places].append(
                    (weight, np.abs(calls.departure[rows[1:]] - calls.departure[rows[0]]))
                )
        found = {}
        for edge, counts in votes.items():
            if usual := counts.most_common(1)[0][0]:
                weights, times = zip(*seen[edge, usual], strict=True)
                found[edge] = Stretch(
                    np.frombuffer(usual, np.int32), np.average(times, axis=0, weights=weights)
                )
        return found

    @cached_property
    def feeders(self) -> Sequence[Crossing]:
        """The crossings that could run by themselves."""
        times = self.table.calls.departure
        return [
            each
            for each in self._crossings
            if len(each.calls) > _FEWEST_FEEDER_STOPS
            and abs(times[each.calls[-1]] - times[each.calls[0]]) >= _SHORTEST_FEEDER_MINUTES
        ]

    @cached_property
    def feeder_table(self) -> Timetable:
        """A trip for each of those."""
        table = self.table
        rows = Ragged.of_indices([sorted(each.calls) for each in self.feeders])
        calls = replace(take_rows(table.calls, rows.values), trip=rows.owners.astype(np.int32))
        trips = take_rows(table.trips, np.array([each.trip for each in self.feeders], int))
        ends = calls.platform[rows.starts[1:] - 1].tolist()
        trips = replace(
            trips,
            ids=tuple(
                f"{name}~{'out' if each.edge.leaving else 'in'}"
                for name, each in zip(trips.ids, self.feeders, strict=True)
            ),
            headsigns=tuple(table.platforms.names[place] for place in ends),
            shape=np.full(len(trips), -1, np.int32),
        )
        return replace(table, trips=trips, calls=calls)

    @cached_property
    def _crossings(self) -> list[Crossing]:
        table, starts = self.table, self.table.starts.tolist()
        stops = self.stop_of[table.calls.platform]
        crossing = np.unique(table.trips.route[table.calls.trip[stops < 0]]).tolist()
        ours = [route for route in crossing if table.routes[route].redesignable]
        found = []
        for trip in np.flatnonzero(np.isin(table.trips.route, ours)).tolist():
            route, rows = table.routes[table.trips.route[trip]].id, slice(starts[trip], starts[trip + 1])
            for calls in _ways_out(
                rows.start, stops[rows] >= 0, table.platforms.xy[table.calls.platform[rows]]
            ):
                found.append(Crossing(trip, Edge(route, int(stops[calls[0]]), calls.step > 0), calls))
        return found


def _ways_out(first: int, inside: Flags, xy: Floats) -> Iterator[range]:
    """From each call at which a trip comes in or goes out. One that comes back is parted at its furthest."""
    within = np.flatnonzero(inside).tolist()
    if within:
        yield range(first + within[0], first - 1, -1)
        yield range(first + within[-1], first + len(inside))
    for gap in np.flatnonzero(np.diff(within) > 1).tolist():
        out, back = within[gap], within[gap + 1]
        furthest = out + 1 + int(np.hypot(*(xy[out + 1 : back] - xy[out]).T).argmax())
        yield range(first + out, first + furthest + 1)
        yield range(first + back, first + furthest - 1, -1)

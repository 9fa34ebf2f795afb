"""The places where buses must stay frequent: today's hubs and stations and those named."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.appraisal.coverage import PeriodService, near_pairs
from geotrans.core.rules.hubs import named_hubs
from geotrans.model import Floats, Problem

HUB_METRES = 200.0
_NEAR_ZONES_METRES = 800.0
_AS_BUSY = 0.9  # of the busiest place's departures: any such place could be called the hub
_MINOR_HUB, _ROUTES_ENDING = (
    0.25,
    3,
)  # a lesser hub has this share of them, and so many routes that start there
_APART_METRES = 600.0
_MOST_HUBS = 12
_GATEWAY_DEPARTURES = 2.0
_NEW_HUB_DEPARTURES = 10.0  # an hour: what stands for the busiest hub where no bus runs today


class Hubs(NamedTuple):
    """The busiest comes first, and the gateways, which have no names, last."""

    names: tuple[str, ...]
    xy: Floats
    departures: Floats  # an hour, of which a plan must keep a share

    def departures_of(self, service: PeriodService) -> csr_array:
        """(hubs, trips) what each trip adds to a hub's departures an hour."""
        return _trips_near(service, self.xy) / service.hours


def find_hubs(problem: Problem, buses: PeriodService, gateways: Collection[int]) -> Hubs:
    """A named hub is held to the busiest one's departures. A station with no bus today is held to none.

    `gateways` are the stops at which today's buses leave the area. They keep a bus, so that riders can go on.
    """
    table, platforms = buses.timetable, buses.timetable.platforms
    served = buses.boarded_at()
    served = served[KDTree(problem.demand.zones.xy).query(platforms.xy[served])[0] <= _NEAR_ZONES_METRES]
    trips = _trips_near(buses, platforms.xy[served])
    counts = trips.sum(axis=1)
    origins = platforms.xy[table.calls.platform[table.starts[:-1]]]
    found: list[int] = []
    for row in np.argsort(-counts, kind="stable").tolist():
        if counts[row] < _MINOR_HUB * counts.max() or len(found) == _MOST_HUBS:
            break
        here, passing = platforms.xy[served[row]], trips.indices[trips.indptr[row] : trips.indptr[row + 1]]
        apart = HUB_METRES if counts[row] == counts.max() else _APART_METRES
        if (np.hypot(*(platforms.xy[found] - here).T) > apart).all():
            starting = passing[np.hypot(*(origins[passing] - here).T) <= HUB_METRES]
            if (
                counts[row] >= _AS_BUSY * counts.max()
                or len(set(table.trips.route[starting])) >= _ROUTES_ENDING
            ):
                found.append(served[row])
    stops, named = problem.network.stops, named_hubs(problem)
    rail = (p.stops for line in problem.fixed_lines if line.mode in ("rail", "ferry") for p in line.patterns)
    others = [*sorted({stop for each in rail for stop in each.tolist()} - set(named)), *named]
    xy = np.vstack([platforms.xy[found], stops.xy[others]])
    departures = _trips_near(buses, xy).sum(axis=1) / buses.hours
    departures[len(xy) - len(named) :] = (
        max(1.0, departures.max(initial=0)) if len(found) else _NEW_HUB_DEPARTURES
    )
    names = [*(platforms.names[each] or platforms.ids[each] for each in found), *map(stops.label, others)]
    held, edges = np.flatnonzero(departures), stops.xy[sorted(gateways)]
    onward = np.minimum(_trips_near(buses, edges).sum(axis=1) / buses.hours, _GATEWAY_DEPARTURES)
    return Hubs(
        names=tuple(names[each] for each in held),
        xy=np.vstack([xy[held], edges[onward > 0]]),
        departures=np.append(departures[held], onward[onward > 0]),
    )


def _trips_near(service: PeriodService, xy: Floats) -> csr_array:
    """(places, trips) 1 where a trip can be boarded near a place."""
    table, hops = service.timetable, service.only(service.hops.may_board).hops
    around = near_pairs(xy, table.platforms.xy, HUB_METRES).astype(float)
    calls = csr_array(
        (np.ones(len(hops.trip)), (hops.tail, hops.trip)), shape=(around.shape[1], len(table.trips))
    )
    return ((around @ calls) > 0).astype(float)

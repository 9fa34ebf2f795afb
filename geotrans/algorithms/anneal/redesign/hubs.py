"""The places where buses must stay frequent: today's hubs and stations and those named."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from geotrans.appraisal.coverage import PeriodService, near_pairs
from geotrans.core.rules.hubs import named_hubs
from geotrans.model import Flags, Floats, Problem

HUB_METRES = 200.0
_AWAY_METRES = 1000.0  # a line that stays nearer takes nobody further than they would walk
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
    """The places that are held. Only those that riders would call hubs or stations have `names`."""

    names: tuple[str, ...]
    xy: Floats
    departures: Floats  # an hour, of which a plan must keep a share

    def departures_of(self, service: PeriodService) -> csr_array:
        """(hubs, trips) what each trip adds to a hub's departures an hour."""
        return _trips_near(service, self.xy) / service.hours

    def away(self, xy: Floats) -> Flags:
        """(points, hubs) those of a network that are a ride away. A line must reach one to serve the hub."""
        metres = cdist(xy, self.xy)
        return metres >= np.minimum(_AWAY_METRES, metres.max(axis=0) / 2)


def find_hubs(problem: Problem, buses: PeriodService, gateways: Collection[int]) -> Hubs:
    """A named hub is held to the busiest one's departures. A station with no bus today is held to none.

    `gateways` are the stops at which today's buses leave the area. They keep a bus, so that riders can go on.
    """
    stops, named, busy = problem.network.stops, named_hubs(problem), _busy_places(problem, buses)
    rail = (p.stops for line in problem.fixed_lines if line.mode in ("rail", "ferry") for p in line.patterns)
    stations = sorted({stop for each in rail for stop in each.tolist()} - set(named))
    names = [*busy.values(), *map(stops.label, [*stations, *named]), *[""] * len(gateways)]
    xy = np.vstack(
        [buses.timetable.platforms.xy[list(busy)], stops.xy[[*stations, *named, *sorted(gateways)]]]
    )
    departures, first_named = _trips_near(buses, xy).sum(axis=1) / buses.hours, len(busy) + len(stations)
    first_gateway = first_named + len(named)
    departures[first_named:first_gateway] = departures[0] if busy else _NEW_HUB_DEPARTURES
    departures[first_gateway:] = departures[first_gateway:].clip(max=_GATEWAY_DEPARTURES)
    held = np.flatnonzero(departures)
    return Hubs(tuple(names[each] for each in held if names[each]), xy[held], departures[held])


def _busy_places(problem: Problem, buses: PeriodService) -> dict[int, str]:
    """The timetable's platforms, the busiest first. One that only a single route serves is no hub by name."""
    table, platforms, served = buses.timetable, buses.timetable.platforms, buses.boarded_at()
    served = served[KDTree(problem.demand.zones.xy).query(platforms.xy[served])[0] <= _NEAR_ZONES_METRES]
    trips = _trips_near(buses, platforms.xy[served])
    counts, origins = trips.sum(axis=1), platforms.xy[table.calls.platform[table.starts[:-1]]]
    found: dict[int, str] = {}
    for row in np.argsort(-counts, kind="stable").tolist():
        share, platform = counts[row] / counts.max(), int(served[row])
        if share < _MINOR_HUB or len(found) == _MOST_HUBS:
            break
        here, passing = platforms.xy[platform], trips.indices[trips.indptr[row] : trips.indptr[row + 1]]
        if (
            np.hypot(*(platforms.xy[list(found)] - here).T) <= (HUB_METRES if share == 1 else _APART_METRES)
        ).any():
            continue
        starting = passing[np.hypot(*(origins[passing] - here).T) <= HUB_METRES]
        meet = len(set(table.trips.route[passing])) > 1
        if (
            share == 1
            or (meet and share >= _AS_BUSY)
            or len(set(table.trips.route[starting])) >= _ROUTES_ENDING
        ):
            found[platform] = (platforms.names[platform] or platforms.ids[platform]) * meet
    return found


def _trips_near(service: PeriodService, xy: Floats) -> csr_array:
    """(places, trips) 1 where a trip can be boarded near a place."""
    table, hops = service.timetable, service.only(service.hops.may_board).hops
    around = near_pairs(xy, table.platforms.xy, HUB_METRES).astype(float)
    calls = csr_array(
        (np.ones(len(hops.trip)), (hops.tail, hops.trip)), shape=(around.shape[1], len(table.trips))
    )
    return ((around @ calls) > 0).astype(float)

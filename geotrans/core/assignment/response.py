"""How the number of bus trips answers to their cost: an incremental logit about today's network."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.model import Flags, Floats, Ints, Problem

ELASTICITIES = (0.4, 0.6)  # of riders to service, where the user gives none
_UTILITY_PER_MINUTE = 0.025  # of generalised cost, against the car and staying at home
_AGAINST_WALKING = 0.1  # likewise: a closer substitute
_LEAST_SHARE = 0.002  # who get a lift to the bus, or walk a long way
_SMALL_CHANGE_MINUTES = 15.0
_MOST_GROWTH = 2.0
# An ordinary bus service, which an estimate is taken to assume where today's is not known.
_ORDINARY_WALK_MINUTES, _ORDINARY_HEADWAY_MINUTES, _ORDINARY_WAITS = 10.0, 15.0, 1.25
_ORDINARY_METRES_A_MINUTE = 230.0  # along the straight line


def bus_share(by_bus: Floats, on_foot: Floats) -> Floats:
    """The share of travellers who take the bus at these generalised costs."""
    on_foot = np.minimum(on_foot, np.finfo(float).max)  # a benchmark has no walks, and inf - inf is no number
    with np.errstate(over="ignore"):
        others = (1 + np.exp(_UTILITY_PER_MINUTE * by_bus)) * (
            1 + np.exp(_AGAINST_WALKING * (by_bus - on_foot))
        )
    return _LEAST_SHARE + 1 / others


class Response(NamedTuple):
    """Today's costs, from which every change in riders is measured."""

    bus_minutes: Floats  # (zones, destinations) inf where there is no bus
    by_bus: Flags
    keenness: float  # how many times a small change of cost counts, so as to give the service elasticity
    elasticity: float
    most_growth: float

    def growth(self, columns: slice, bus_minutes: Floats, on_foot: Floats) -> Floats:
        """How many trips each of today's becomes, at these costs to some of the destinations."""
        today = self.bus_minutes[:, columns]
        change = np.subtract(bus_minutes, today, out=np.zeros(today.shape), where=bus_minutes != today)
        felt = bus_minutes + (self.keenness - 1) * change.clip(-_SMALL_CHANGE_MINUTES, _SMALL_CHANGE_MINUTES)
        return np.minimum(bus_share(felt, on_foot) / bus_share(today, on_foot), self.most_growth)


def response_about(
    problem: Problem, bus_minutes: Floats, on_foot: Floats, trips: Floats, wait_minutes: float
) -> Response:
    """The response about today's costs. `wait_minutes` is what all riders spend in queues for buses.

    The logit alone would make riders too keen on frequency where buses are hourly, and too cool where they
    come every few minutes. So small changes are scaled to bring the service elasticity within its range.
    """
    by_bus = bus_minutes < on_foot
    riders, riding, walking = trips[by_bus], bus_minutes[by_bus], on_foot[by_bus]
    won_by_a_minute = float(riders @ (bus_share(riding - 1, walking) / bus_share(riding, walking) - 1))
    natural = won_by_a_minute * wait_minutes / (float(riders.sum()) or 1) ** 2
    wanted = problem.assumptions.service_elasticity or float(np.clip(natural, *ELASTICITIES))
    # Trips that were not thinned out by today's costs have no such reserve of riders to draw on.
    most_growth = np.inf if problem.demand.follows_service else _MOST_GROWTH
    return Response(bus_minutes, by_bus, wanted / natural if natural else 1.0, wanted, most_growth)


def ordinary_response(problem: Problem, destinations: Ints, on_foot: Floats, trips: Floats) -> Response:
    """The response about an ordinary service, for an estimate with no network of today to start from."""
    assumed, xy = problem.assumptions, problem.demand.zones.xy
    wait = _ORDINARY_WAITS * float(assumed.first_wait_cost(_ORDINARY_HEADWAY_MINUTES))
    minutes = cdist(xy, xy[destinations]) / _ORDINARY_METRES_A_MINUTE
    minutes += assumed.walk_weight * _ORDINARY_WALK_MINUTES + wait
    return response_about(problem, minutes, on_foot, trips, wait * float(trips[minutes < on_foot].sum()))

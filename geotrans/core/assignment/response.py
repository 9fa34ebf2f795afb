"""How the number of bus trips answers to their cost: an incremental logit about today's network."""

from typing import NamedTuple

import numpy as np

from geotrans.model import Flags, Floats, Problem

UTILITY_PER_MINUTE = 0.025  # of generalised cost, against the other ways to travel
ELASTICITIES = (0.4, 0.6)  # of riders to service, where the user gives none
_SMALL_CHANGE_MINUTES = 15.0
_MOST_GROWTH = 2.0


def bus_share(minutes: Floats) -> Floats:
    """The share of travellers who take the bus at this generalised cost."""
    return 1 / (1 + np.exp(UTILITY_PER_MINUTE * minutes))


class Response(NamedTuple):
    """Today's costs, from which every change in riders is measured."""

    minutes: Floats  # (zones, destinations)
    by_bus: Flags
    keenness: float  # how many times a small change of cost counts, so as to give the service elasticity
    most_growth: float

    def growth(self, columns: slice, minutes: Floats) -> Floats:
        """How many trips each of today's becomes, at these costs to some of the destinations."""
        today = self.minutes[:, columns]
        small = np.clip(minutes - today, -_SMALL_CHANGE_MINUTES, _SMALL_CHANGE_MINUTES)
        shares = bus_share(minutes + (self.keenness - 1) * small)
        return np.minimum(shares / bus_share(today), self.most_growth)


def response_about(
    problem: Problem, minutes: Floats, by_bus: Flags, trips: Floats, wait_minutes: float
) -> Response:
    """The response about today's costs. `wait_minutes` is what all riders spend in queues for buses.

    The logit alone would make riders too keen on frequency where buses are hourly, and too cool where they
    come every few minutes. So small changes are scaled to bring the service elasticity within its range.
    """
    riders = trips * by_bus
    total = float(riders.sum()) or 1.0
    natural = UTILITY_PER_MINUTE * float((riders * (1 - bus_share(minutes))).sum()) * wait_minutes / total**2
    wanted = problem.assumptions.service_elasticity or float(np.clip(natural, *ELASTICITIES))
    # Trips that were not thinned out by today's costs have no such reserve of riders to draw on.
    most_growth = np.inf if problem.demand.follows_service else _MOST_GROWTH
    return Response(minutes, by_bus, wanted / natural if natural else 1.0, most_growth)

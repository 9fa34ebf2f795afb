"""Bring an estimate from land use into line with today's service, which shows where the riders are."""

from dataclasses import replace

import numpy as np

from geotrans.calibration.boardings import TodaysCalls, expected_boardings, grouping
from geotrans.calibration.fitting import Fitter, Freedom, Target
from geotrans.city.demand.gravity import rounded
from geotrans.core.assignment.rides import Rides
from geotrans.model import Demand, Problem
from geotrans.wording import Caution

_FREEDOM = Freedom(zone=0.0, district=0.3, route=0.3, band=0.1, pairs_a_zone=16, steps=40)
_SERVICE_ERROR = 0.2  # of a route's boardings, guessed from its service
LEANS_ON_SERVICE = Caution(
    "The estimate of demand leans on today's network: it puts riders where buses are many and trips are "
    "quick. That favours today's network over any other. --counts fits it to counted boardings."
)


def follow_service(problem: Problem, rides: Rides, calls: TodaysCalls) -> Demand:
    """Thin the trips out by their cost today, lean them towards the busiest routes, and scale them."""
    expected = expected_boardings(problem, calls)
    trips = problem.demand.trips * rides.bus_share
    if not (expected.any() and (on_buses := rides.boardings(trips) @ calls.is_bus)):
        return problem.demand
    thinned = replace(problem.demand, trips=trips * expected.sum() / on_buses)
    routes = grouping(np.where(calls.is_bus, calls.route, -1))
    routes = routes[routes @ expected > 0]
    fitter = Fitter(thinned, rides, calls, _FREEDOM)
    by_service = Target.of_routes(routes, routes @ expected, _SERVICE_ERROR)
    trips = fitter.apply(fitter.fit([by_service]), thinned.trips)
    trips *= expected.sum() / (rides.boardings(trips) @ calls.is_bus)
    return replace(problem.demand, trips=rounded(trips), follows_service=True)


def service_notes(demand: Demand, calls: TodaysCalls, rides: Rides, *, levelled: bool) -> list[str]:
    """`levelled` says that nothing else will set the total."""
    if not demand.follows_service:
        return []
    if not levelled:
        return [LEANS_ON_SERVICE]
    rate = rides.boardings(demand.trips) @ calls.is_bus / calls.bus_hours.sum()
    return [
        f"Today's service set the level of the estimate: {demand.trips.sum():,.0f} bus trips an hour, "
        f"at {rate:.0f} boardings a bus-hour. --ridership gives the real total.",
        LEANS_ON_SERVICE,
    ]

"""Bring an estimate from land use into line with today's service, which shows where the riders are."""

from dataclasses import replace

import numpy as np

from geotrans.calibration.boardings import TodaysCalls, expected_boardings, grouping
from geotrans.calibration.fitting import Fitter, Freedom, Target
from geotrans.city.demand.gravity import rounded
from geotrans.core.assignment.rides import Rides
from geotrans.model import Demand, Problem
from geotrans.wording import Caution

FREEDOM = Freedom(zone=0.0, district=0.3, route=0.3, band=0.1, pairs_a_zone=16, steps=40)
SERVICE_ERROR = 0.2  # of a route's boardings, guessed from its service


def follow_service(problem: Problem, rides: Rides, calls: TodaysCalls, notes: list[str]) -> Demand:
    """Thin the trips out by their cost today, lean them towards the busiest routes, and scale them."""
    expected = expected_boardings(problem, calls)
    trips = problem.demand.trips * rides.bus_share
    if not (on_buses := rides.boardings(trips) @ calls.is_bus):
        return problem.demand
    thinned = replace(problem.demand, trips=trips * expected.sum() / on_buses)
    routes = grouping(np.where(calls.is_bus, calls.route, -1))
    routes = routes[routes @ expected > 0]
    fitter = Fitter(thinned, rides, calls, FREEDOM)
    by_service = Target(routes, routes @ expected, np.full(routes.shape[0], SERVICE_ERROR**-2))
    trips = fitter.apply(fitter.fit([by_service]), thinned.trips)
    trips *= expected.sum() / (rides.boardings(trips) @ calls.is_bus)
    notes.append(
        f"Today's service set the level of the estimate: {trips.sum():,.0f} bus trips an hour, "
        f"at {expected.sum() / calls.bus_hours.sum():.0f} boardings a bus-hour. "
        "--ridership gives the real total."
    )
    notes.append(LEANS_ON_SERVICE)
    return replace(problem.demand, trips=rounded(trips), follows_service=True)


LEANS_ON_SERVICE = Caution(
    "The estimate of demand leans on today's network: it puts riders where buses are many and trips are "
    "quick. That favours today's network over any other. --counts fits it to counted boardings."
)

"""A city's trips, ready to be routed through any number of timetables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.appraisal.walks import PlatformWalks, platform_walks
from geotrans.city.walking import CIRCUITY
from geotrans.core.assignment.sampling import MOST_DESTINATIONS, sample_destinations
from geotrans.core.routing.router import Journeys, Matrix, Preferences, Query, route
from geotrans.errors import InputError
from geotrans.model import Flags, Floats, Ints, Problem, Timetable
from geotrans.model.inputs import period_minutes

LOSS_MINUTES = 5.0
ROUNDING_MINUTES = 0.01  # the router's, so a smaller difference is none


class Gains(NamedTuple):
    """One network against another, in percent. A trip is served if riding wins at half the times or more."""

    clock: float
    generalised: float
    generalised_served: float  # on the trips that were served before
    losing_5_minutes: float  # the share of those that take over 5 minutes longer by the clock


@dataclass(frozen=True, eq=False)
class Travellers:
    """The trips from every zone to all destinations, or to a sample that stands for them."""

    problem: Problem
    destinations: Ints
    zones_each: Floats  # how many zones each destination stands for
    trips: Matrix  # (origins, destinations) an hour
    walk_minutes: Matrix
    walks: PlatformWalks
    on_streets: bool = True

    @classmethod
    def of(cls, problem: Problem, destinations: int = MOST_DESTINATIONS) -> "Travellers":
        """With at most so many destinations. The router takes 64 at a time."""
        demand = problem.demand
        if demand.walk_minutes is None:
            raise InputError(f"{problem.name} is a benchmark, so it has no timetable to route.")
        chosen, zones_each = sample_destinations(demand, destinations)
        trips = (demand.trips[:, chosen] * zones_each).astype(np.float32)
        on_foot = demand.walk_minutes[:, chosen].clip(max=problem.assumptions.max_trip_minutes)
        return cls(problem, chosen, zones_each, trips, on_foot.astype(np.float32), platform_walks(problem))

    def off_the_map(self) -> "Travellers":
        """The same trips, if every walk is a fixed factor of the straight line whatever the streets."""
        xy, assumed = self.problem.demand.zones.xy, self.problem.assumptions
        minutes = CIRCUITY * cdist(xy, xy[self.destinations]) / (assumed.walk_kmh * 1000 / 60)
        return replace(
            self,
            walk_minutes=minutes.clip(max=assumed.max_trip_minutes).astype(np.float32),
            walks=platform_walks(self.problem, on_streets=False),
            on_streets=False,
        )

    def query(self, timetable: Timetable) -> tuple[Query, Ints]:
        """What to ask the router, and the place of each of the timetable's platforms."""
        problem, walks, assumed = self.problem, self.walks, self.problem.assumptions
        if (place := walks.places_of(timetable)) is None:
            walks = platform_walks(problem, timetable, on_streets=self.on_streets)
            place = walks.places_of(timetable)
        assert place is not None
        query = Query(
            day=problem.day,
            period=period_minutes(problem.provenance.period),
            places=len(walks.spots),
            access=walks.access,
            transfers=walks.transfers,
            destinations=self.destinations,
            walk_minutes=self.walk_minutes,
            preferences=Preferences(
                assumed.transfer_minutes, assumed.walk_weight, assumed.wait_weight, assumed.max_trip_minutes
            ),
        )
        return query, place

    def journeys(self, timetable: Timetable, workers: int | None = None) -> Journeys:
        """The cost of every trip in the design period."""
        query, place = self.query(timetable)
        return route(query, timetable, place, workers)

    @cached_property
    def today(self) -> Journeys | None:
        return self.journeys(self.problem.timetable) if self.problem.timetable else None

    def mean(self, values: Matrix | Flags, among: Flags | None = None) -> float:
        """The mean over all trips, or some. NaN if there are none."""
        trips = self.trips if among is None else self.trips * among
        total = trips.sum(dtype=np.float64)
        return float((values * trips).sum(dtype=np.float64) / total) if total else np.nan

    def percent(self, chosen: Flags, among: Flags | None = None) -> float:
        """The share of all trips, or of some. 0 if there are none."""
        return 100 * float(np.nan_to_num(self.mean(chosen, among)))

    def gains(self, before: Journeys, after: Journeys) -> Gains:
        """Where no trip was served before, the last two are 0."""
        served = served_by(before)

        def gain(old: Matrix, new: Matrix, among: Flags | None = None) -> float:
            cost = self.mean(old, among)
            return 100 * self.mean(old - new, among) / cost if cost > 0 else 0.0

        return Gains(
            clock=gain(before.clock_minutes, after.clock_minutes),
            generalised=gain(before.generalised_minutes, after.generalised_minutes),
            generalised_served=gain(before.generalised_minutes, after.generalised_minutes, served),
            losing_5_minutes=self.percent(much_longer(before, after), served),
        )


def served_by(journeys: Journeys) -> Flags:
    return journeys.riding_share >= 0.5


def much_longer(before: Journeys, after: Journeys) -> Flags:
    """The trips that take over 5 minutes longer. Exactly 5 is common with timetables, and is not over."""
    return after.clock_minutes - before.clock_minutes > LOSS_MINUTES + ROUNDING_MINUTES

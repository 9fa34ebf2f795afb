"""A line's course, with all that the search needs to know of it whatever its timetable."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.redesign.baseline import Baseline
from geotrans.algorithms.anneal.redesign.catchments import Counts
from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph, Hops
from geotrans.algorithms.anneal.redesign.riders import Riders
from geotrans.algorithms.anneal.redesign.tours import Tour
from geotrans.algorithms.anneal.redesign.trips import Calling, calling_at
from geotrans.model import Floats, Line, Rules

_REDRAWN = 2.0  # minutes of charge for being a line that riders must learn
_RIGHT_ANGLE = 1.0  # for a turn that no bus makes today; sharper ones cost steeply more
_WINDOW_HOPS, _FREE_CIRCUITY, _DETOUR_PER_KM = 3, 1.45, 2.0  # around such a turn, against the straight line
_SHORT_MINUTES, _LONG_MINUTES = 8.0, 60.0  # a line outside these is a shuttle, or hard to keep on time
_MOST_REMEMBERED = 400


class Leg(NamedTuple):
    """One pattern."""

    hops: Hops
    platforms: list[int]
    minutes: Floats  # to each platform
    busy_minutes: float  # until its bus can start the next leg: running, layover and turn
    terminus: int  # where it starts
    runs_on: bool  # the next leg starts at its last platform, so riders may stay aboard


@dataclass(frozen=True, eq=False)
class Course:
    """With no tour, it is a one-way line that nothing brings back, which can only be kept or dropped."""

    riders: Riders
    tour: Tour | None
    legs: tuple[Leg, ...]
    lines: tuple[Line, ...]  # the starting lines whose patterns these are; none where it is redrawn
    stops: frozenset[int]
    places: Counts
    hub_calls: Floats  # by hub, the legs that call there
    calls: int
    new_calls: int
    charge: float  # minutes

    @cached_property
    def callings(self) -> tuple[Calling, ...]:
        return tuple(calling_at(self.riders, np.array(leg.platforms, np.int32)) for leg in self.legs)

    @property
    def running_minutes(self) -> float:
        return sum(leg.minutes.item(-1) for leg in self.legs)

    @property
    def cycle_minutes(self) -> float:
        return sum(leg.busy_minutes for leg in self.legs)


@dataclass(frozen=True, eq=False)
class Surveyor:
    """Makes courses of tours, for one thread."""

    baseline: Baseline
    graph: HopGraph
    rules: Rules
    _turns: dict[tuple[int, int], float] = field(default_factory=dict)
    _courses: dict[Tour, Course | None] = field(default_factory=dict)

    def given(self, lines: tuple[Line, ...], tour: Tour | None) -> Course:
        """The course of starting lines, which are facts that no rule refuses."""
        patterns = [pattern for line in lines for pattern in line.patterns]
        legs = [self.graph.hops_of(pattern) for pattern in patterns]
        course = self._course(tour, legs, [pattern.minutes for pattern in patterns], lines)
        outside = [
            self.baseline.outside_minutes(line.route, pattern) for line in lines for pattern in line.patterns
        ]
        busier = (
            leg._replace(busy_minutes=leg.busy_minutes + after + before)
            for leg, (_, after), (before, _) in zip(course.legs, outside, outside[::-1], strict=True)
        )
        return replace(course, legs=tuple(busier))

    def redrawn(self, tour: Tour) -> Course | None:
        """None where the rules forbid it."""
        if tour not in self._courses:
            if len(self._courses) > _MOST_REMEMBERED:
                del self._courses[next(iter(self._courses))]
            minutes = [self.graph.minutes[list(hops)] for hops in tour.legs]
            allowed = self._can_turn(tour) and self.is_within_bounds(tour.legs[0])
            self._courses[tour] = self._course(tour, list(tour.legs), minutes, ()) if allowed else None
        return self._courses[tour]

    def _can_turn(self, tour: Tour) -> bool:
        graph, network = self.graph, self.graph.network
        for leg, following in zip(tour.legs, tour.legs[::-1], strict=True):
            arrival, departure = graph.heads[leg[-1]], graph.tails[following[0]]
            if not network.stops.terminal[[graph.stop_of[arrival], graph.stop_of[departure]]].all():
                return False
            if network.platforms and network.turn_between(arrival, departure) == np.inf:
                return False
        return True

    def is_within_bounds(self, out: Hops) -> bool:
        """Whether a line's first pattern meets the rules on its stops and its time."""
        graph, rules, minutes = self.graph, self.rules, float(self.graph.minutes[list(out)].sum())
        if not rules.min_stops <= len(out) + 1 <= (rules.max_stops or np.inf):
            return False
        if not (rules.min_route_minutes or 0) <= minutes <= (rules.max_route_minutes or np.inf):
            return False
        return rules.max_detour is None or minutes <= rules.max_detour * graph.quickest_minutes(out)

    def _course(
        self, tour: Tour | None, legs: list[Hops], minutes: list[Floats], lines: tuple[Line, ...]
    ) -> Course:
        graph, catchments = self.graph, self.baseline.catchments
        calls, stops = (
            [graph.calls(hops) for hops in legs],
            [stop for hops in legs for stop in graph.stops(hops)],
        )
        every_call = [platform for each in calls for platform in each]
        return Course(
            riders=self.baseline.riders,
            tour=tour,
            legs=tuple(map(self._leg, legs, minutes, legs[::-1])),
            lines=lines,
            stops=frozenset(stops),
            places=catchments.of_platforms(every_call, stops),
            hub_calls=catchments.hub_calls(calls),
            calls=len(every_call),
            new_calls=int(np.count_nonzero(catchments.is_new[every_call])),
            charge=0.0 if lines else _REDRAWN + sum(map(self._charge, legs)) / len(legs),
        )

    def _leg(self, hops: Hops, minutes: Floats, following: Hops) -> Leg:
        baseline, platforms = self.baseline, self.graph.platforms(hops)
        clock, onward = np.concatenate([[0.0], minutes.cumsum()]), self.graph.tails[following[0]]
        running = clock.item(-1)
        rest = baseline.problem.assumptions.layover_minutes(running) + self._turn(platforms[-1], onward)
        terminus = baseline.termini.item(baseline.place_of[platforms[0]])
        # The timetable rounds to seconds.
        return Leg(hops, platforms, clock, running + rest + 1 / 60, terminus, platforms[-1] == onward)

    def _turn(self, arrival: int, departure: int) -> float:
        if (arrival, departure) not in self._turns:
            ground, places = (
                self.baseline.timetabler.today.ground,
                self.baseline.place_of[[arrival, departure]],
            )
            self._turns[arrival, departure] = ground.empty_minutes(places[:1], places[1:]).item()
        return self._turns[arrival, departure]

    def _charge(self, hops: Hops) -> float:
        """For poor streets, for length, and for the bend and detour at each turn that is new."""
        graph, rows = self.graph, list(hops)
        minutes = float(graph.minutes[rows].sum())
        charge = float(graph.charges[rows].sum()) + max(
            0.0, _SHORT_MINUTES - minutes, minutes - _LONG_MINUTES
        )
        turns = np.array(
            [k for k, pair in enumerate(pairwise(hops), 1) if pair not in graph.usual_turns], int
        )
        if not len(turns):
            return charge
        xy = graph.points[graph.platforms(hops)]
        chords = xy[1:] - xy[:-1]
        lengths = np.abs(chords) + 1e-9
        bends = 1 - (chords[turns] * chords[turns - 1].conj()).real / (lengths[turns] * lengths[turns - 1])
        along = np.concatenate([[0.0], lengths.cumsum()])
        first, last = np.maximum(turns - _WINDOW_HOPS, 0), np.minimum(turns + _WINDOW_HOPS, len(hops))
        detours = np.maximum(0, along[last] - along[first] - _FREE_CIRCUITY * np.abs(xy[last] - xy[first]))
        return (
            charge
            + _RIGHT_ANGLE * float(bends @ np.maximum(1, bends))
            + _DETOUR_PER_KM * float(detours.sum()) / 1000
        )

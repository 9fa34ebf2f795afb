"""What a timetable needs to know of the streets: a trip's calls and times, its turn, and empty running."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from geotrans.city.running_times.periods import PeriodRatios
from geotrans.city.running_times.steps import StepTimes
from geotrans.city.stops.ends import find_loops
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.stops.served import Passed, ServedPlatforms
from geotrans.city.streets.geometry import Indices, norms
from geotrans.city.streets.router import Router
from geotrans.city.walking import CIRCUITY
from geotrans.errors import InputError
from geotrans.model import Floats, Pattern, Period, Platforms, Problem
from geotrans.model.inputs import period_minutes

_QUICKEST_EMPTY_METRES_A_MINUTE = 40_000 / 60  # in a straight line, even where a motorway helps
_UNLINKED_CIRCUITY = 2.0


class TimedCalls(NamedTuple):
    """Every platform at which a trip calls, which may be more than its pattern's one for each stop."""

    platforms: Indices
    minutes: Floats  # since the first
    metres: Floats
    shape: Floats  # the whole way, as one polyline


class Turn(NamedTuple):
    minutes: float  # inf where no bus can turn
    metres: float
    shape: Floats
    mapped: bool  # whether the shape follows streets, or is just a line between the two platforms


@dataclass(frozen=True, eq=False)
class RunningTimes:
    """Times any pattern of a city in any period. It works lazily and remembers, so keep one."""

    problem: Problem
    _ratios: dict[Period, Floats] = field(default_factory=dict)
    _calls: WeakKeyDictionary[Pattern, dict[str, TimedCalls]] = field(default_factory=WeakKeyDictionary)
    _turns: dict[tuple[int, int], Turn] = field(default_factory=dict)

    def calls(self, pattern: Pattern, period: Period | None = None, route: str = "") -> TimedCalls:
        """The calls of a trip in a period, or else in the design period. `route` is its line's.

        It calls at every platform that it passes and that is served today. Only a hop that this route makes
        today, or that was drawn by hand, passes other stops.
        """
        known = self._calls.setdefault(pattern, {})
        if route not in known:
            known[route] = self._design_calls(pattern, route)
        calls = known[route]
        if period is None:
            return calls
        hops = np.diff(calls.minutes) * self.ratios(period)[calls.platforms[:-1]]
        return calls._replace(minutes=np.append(0, np.cumsum(hops)))

    def ratios(self, period: Period) -> Floats:
        """For each platform, the time of a hop from it in a period over its time in the design period."""
        if period not in self._ratios:
            ones = np.ones(len(self._platforms.ids))
            self._ratios[period] = self._period_ratios.of(period) if self._period_ratios else ones
        return self._ratios[period]

    def turn(self, arrival: int, departure: int) -> Turn:
        """How a bus gets from the last platform of a trip to the first of the way back."""
        if (arrival, departure) not in self._turns:
            start, end = (platform_spots(self._platforms).take([each]) for each in (arrival, departure))
            arcs = find_loops(self._router, start, end).arcs[0]
            shape = self._platforms.xy[[arrival, departure]]
            if len(arcs):
                shape = self._router.city.draw(arcs, start.offset_metres[0], end.offset_metres[0])
            minutes, metres = (
                self.problem.network.turn_between(arrival, departure),
                norms(np.diff(shape, axis=0)),
            )
            self._turns[arrival, departure] = Turn(minutes, float(metres.sum()), shape, len(arcs) > 0)
        return self._turns[arrival, departure]

    def empty_minutes(self, from_platforms: ArrayLike, to_platforms: ArrayLike) -> Floats:
        """(from, to) the time to run without riders, along the links. Within one stop it is the turn."""
        platforms, start, end = (
            self._platforms,
            np.asarray(from_platforms, int),
            np.asarray(to_platforms, int),
        )
        origins, origin_of = np.unique(platforms.stop[start], return_inverse=True)
        linked = dijkstra(self._empty_graph, indices=origins)[:, platforms.stop[end]][origin_of]
        straight = cdist(platforms.xy[start], platforms.xy[end])
        usual = straight * self._router.usual_minutes_per_metre
        minutes = np.where(np.isfinite(linked), linked, CIRCUITY * usual)
        minutes = np.where(straight < 400, np.minimum(minutes, _UNLINKED_CIRCUITY * usual), minutes)
        turns = np.nan_to_num(self.problem.network.turn_minutes[start], posinf=0.0)
        minutes = np.where(linked == 0, turns[:, None] * (start[:, None] != end), minutes)
        return np.maximum(minutes, (linked > 0) * straight / _QUICKEST_EMPTY_METRES_A_MINUTE)

    @cached_property
    def served(self) -> ServedPlatforms:
        """Finds the served platforms along any hops, many at a time."""
        return ServedPlatforms(self._router, self._platforms)

    def _design_calls(self, pattern: Pattern, route: str) -> TimedCalls:
        if pattern.platforms is None or pattern.metres is None or pattern.shapes is None:
            raise InputError("A line without platforms and paths cannot be timed along the streets.")
        shape = pattern.shapes.values[np.append(True, norms(np.diff(pattern.shapes.values, axis=0)) > 0)]
        shape = shape if len(shape) > 1 else pattern.shapes.values
        metres = np.append(0, np.cumsum(pattern.metres))
        if pattern.arcs is None:
            return TimedCalls(pattern.platforms, np.append(0, np.cumsum(pattern.minutes)), metres, shape)
        ends = np.column_stack([pattern.platforms[:-1], pattern.platforms[1:]])
        passed = self.served.passed(pattern.arcs, ends)
        hops = zip(pairwise(pattern.platforms.tolist()), pattern.minutes.tolist(), strict=True)
        all_stops = np.array([self._calls_at_all_stops(hop, minutes, route) for hop, minutes in hops])
        # Today's hops were timed with their own stops' platforms, so a closed one is taken out below.
        todays = np.array([hop in self._routes_by_hop for hop in pairwise(pattern.platforms.tolist())])
        counted = passed.is_open | (passed.is_own & todays[passed.hop])
        passed = passed.take(counted & (passed.is_own | all_stops[passed.hop]))
        minutes, within = self._hop_minutes(pattern, ends, passed)
        clock = np.append(0, np.cumsum(minutes))
        at = passed.hop + 1
        platforms = np.insert(pattern.platforms, at, passed.platform)
        clock = np.insert(clock, at, clock[passed.hop] + within)
        metres = np.insert(metres, at, metres[passed.hop] + passed.metres)
        closed = self._platforms.replaced_by[platforms] >= 0
        closed[[0, -1]] = False
        clock = np.maximum.accumulate(
            (clock - self.problem.assumptions.dwell_minutes * np.cumsum(closed))[~closed]
        )
        return TimedCalls(platforms[~closed], clock, metres[~closed], shape)

    def _hop_minutes(self, pattern: Pattern, ends: Indices, passed: Passed) -> tuple[Floats, Floats]:
        """The time of each hop with these calls on the way, and the time from its start to each of them."""
        assert pattern.arcs is not None
        dwell, between = self.problem.assumptions.dwell_minutes, passed.by_hop(len(ends))
        start, end = (platform_spots(self._platforms).take(rows) for rows in ends.T)
        driving = self._router.minutes(pattern.arcs, start, end)
        needed, steps = driving + dwell * (between + 1), self._steps.along(ends, driving, passed)
        calls_more = passed.take(~passed.is_own).by_hop(len(ends)) > 0
        minutes = np.where(calls_more, np.maximum(needed, pattern.minutes), pattern.minutes)
        totals = np.bincount(steps.hop, steps.minutes, len(ends))
        reached = np.delete(steps.minutes.cumsum(), np.cumsum(between + 1) - 1)  # each call on the way
        share = (reached - (totals.cumsum() - totals)[passed.hop]) / np.maximum(totals[passed.hop], 1e-9)
        return minutes, share * minutes[passed.hop]

    @cached_property
    def _steps(self) -> StepTimes:
        return StepTimes(self.problem)

    def _calls_at_all_stops(self, ends: tuple[int, int], minutes: float, route: str) -> bool:
        """Whether a hop calls at the stops between its ends. One timed as quicker than its link does not."""
        routes = self._routes_by_hop.get(ends, set())
        if route and route in routes:
            return False
        return bool(routes) or minutes >= self._link_minutes.get(ends, np.inf) - 1e-6

    @cached_property
    def _routes_by_hop(self) -> dict[tuple[int, int], set[str]]:
        """The routes that make each of today's hops, by its platforms."""
        routes: dict[tuple[int, int], set[str]] = {}
        for line in self.problem.today + self.problem.fixed_lines:
            for platforms in (each.platforms for each in line.patterns if each.platforms is not None):
                for hop in pairwise(platforms.tolist()):
                    routes.setdefault(hop, set()).add(line.route)
        return routes

    @cached_property
    def _link_minutes(self) -> dict[tuple[int, int], float]:
        links = self.problem.network.links
        ends = [] if links.platforms is None else map(tuple, links.platforms.tolist())
        return dict(zip(ends, links.minutes.tolist(), strict=False))

    @cached_property
    def _empty_graph(self) -> csr_array:
        links, count = self.problem.network.links, len(self.problem.network.stops)
        driving = np.maximum(links.minutes - self.problem.assumptions.dwell_minutes, 0.01)
        return csr_array((driving, tuple(links.ends.T)), shape=(count, count))

    @cached_property
    def _period_ratios(self) -> PeriodRatios | None:
        problem = self.problem
        if problem.timetable is None:
            return None
        design = period_minutes(problem.provenance.period)
        return PeriodRatios(self._router.city, self._platforms, problem.timetable, problem.day, design)

    @cached_property
    def _router(self) -> Router:
        if self.problem.network.streets is None:
            raise InputError(f"{self.problem.name} has no streets to time buses on.")
        return Router(self.problem.network.streets)

    @property
    def _platforms(self) -> Platforms:
        if self.problem.network.platforms is None:
            raise InputError(f"{self.problem.name} has no platforms to time buses between.")
        return self.problem.network.platforms

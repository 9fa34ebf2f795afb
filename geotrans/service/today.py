"""Today's timetable as a budget: its kinds of day, its buses and hours, and which line each trip runs."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.model import Flags, Floats, Ints, Period, Problem, Timetable
from geotrans.model.periods import DAY_TYPES
from geotrans.service.blocks import Blocks, Tasks, chain_well
from geotrans.service.ground import Ground
from geotrans.service.layover import rests_of
from geotrans.service.periods import design_period

_NIGHT_ENDS = 4 * 60  # a network designed for the day says nothing of the night's


class Day(NamedTuple):
    """Days of the week that are of one type, and on which the redesignable routes run the same trips."""

    type: str
    weekdays: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Today:
    """The redesignable trips of a timetable. Where there is none, it has no trips."""

    ground: Ground
    _blocks: dict[Day, Blocks] = field(default_factory=dict)
    _trips: dict[Day, tuple[Ints, Tasks]] = field(default_factory=dict)
    _hours: dict[tuple[float, float], Floats] = field(default_factory=dict)

    @property
    def timetable(self) -> Timetable:
        return self.ground.timetable

    @property
    def problem(self) -> Problem:
        return self.ground.problem

    @cached_property
    def design(self) -> Period:
        return design_period(self.problem)

    @cached_property
    def redesignable(self) -> Flags:
        """For each trip."""
        routes = np.array([route.redesignable for route in self.timetable.routes], bool)
        return routes[self.timetable.trips.route]

    @cached_property
    def days(self) -> tuple[Day, ...]:
        """The day that is planned for comes first."""
        alike = defaultdict(list)
        for day_type, weekdays in DAY_TYPES.items():
            for weekday in weekdays:
                alike[day_type, self.timetable.trips.days[self.redesignable, weekday].tobytes()].append(
                    weekday
                )
        days = [Day(day_type, tuple(weekdays)) for (day_type, _), weekdays in alike.items()]
        return tuple(sorted(days, key=lambda day: self.problem.day not in day.weekdays))

    def trips(self, day: Day) -> tuple[Ints, Tasks]:
        """A day's redesignable trips: their positions in the timetable, and their work."""
        if day not in self._trips:
            table, weekday = self.timetable, day.weekdays[0]
            trips = np.flatnonzero(table.trips.days[:, weekday]).astype(np.int32)
            leave, arrive = table.departures[trips], table.arrivals[trips]
            successor = np.full(len(trips), -1, np.int32)
            before, after = np.searchsorted(trips, table.successive_trips(weekday))
            successor[before] = after
            rests = list(map(self.problem.assumptions.layover_minutes, (arrive - leave).tolist()))
            tasks = Tasks(
                leave=leave,
                arrive=arrive,
                ready=arrive + np.fmin(rests, rests_of(table, weekday)[trips]),
                origin=table.calls.platform[table.starts[trips]],
                destination=table.calls.platform[table.starts[trips + 1] - 1],
                route=table.trips.route[trips],
                metres=self._metres[trips],
                successor=successor,
            )
            self._trips[day] = trips[self.redesignable[trips]], tasks.take(self.redesignable[trips])
        return self._trips[day]

    @cached_property
    def feeder_tasks(self) -> Tasks:
        """The work of each of `ground.outside.feeders`. They have the rests that today's times give."""
        table = self.ground.outside.feeder_table
        first, last = table.calls.platform[table.starts[:-1]], table.calls.platform[table.starts[1:] - 1]
        open_ends = np.full(len(first), -1, np.int32)
        metres = self._metres_of(table)
        return Tasks(
            table.departures,
            table.arrivals,
            table.arrivals,
            first,
            last,
            table.trips.route,
            metres,
            open_ends,
        )

    def blocks(self, day: Day) -> Blocks:
        """The feed's own, joined where one bus could run two, or chained where it gives none."""
        if day not in self._blocks:
            self._blocks[day] = chain_well(self.trips(day)[1], self.ground.empty_minutes)
        return self._blocks[day]

    @cached_property
    def peak_vehicles(self) -> int:
        """The most buses that any day of the week takes."""
        return max(self.blocks(day).vehicles for day in self.days)

    def hours(self, period: Period) -> Floats:
        """The hours that each trip drives inside the study area, between the period's times."""
        key = (period.start, period.end)
        if key not in self._hours:
            trip, begin, end = self._hops_inside
            minutes = end.clip(*key) - begin.clip(*key)
            self._hours[key] = np.bincount(trip, minutes, len(self.timetable.trips)) / 60
        return self._hours[key]

    @cached_property
    def bus_hours(self) -> float:
        """Driven in each hour of the design period."""
        return float(self.hours(self.design)[self.trips(self.days[0])[0]].sum()) / self.design.hours

    @cached_property
    def line_hours(self) -> Floats:
        """The part of `bus_hours` that falls to each of today's lines."""
        design, (trips, _) = self.design, self.trips(self.days[0])
        hours = np.bincount(self.line_of[trips] + 1, self.hours(design)[trips], len(self.problem.today) + 1)
        return hours[1:] / design.hours

    @cached_property
    def line_buses(self) -> Floats:
        """The buses of the design period, shared among today's lines in proportion to their hours."""
        design, (_, tasks) = self.design, self.trips(self.days[0])
        buses = chain_well(tasks.between(design.start, design.end), self.ground.empty_minutes)
        return buses.vehicles * self.line_hours / (self.bus_hours or 1)

    @cached_property
    def line_of(self) -> Ints:
        """For each trip, the line of its route that it is most like. With -1, it stays whatever the plan."""
        table, by_route = self.timetable, defaultdict(list)
        for position, line in enumerate(self.problem.today):
            for pattern in line.patterns:
                by_route[line.route].append((position, _features(pattern.stops)))
        stops, starts = self.ground.stop_of[table.calls.platform], table.starts.tolist()
        by_day = table.arrivals > min(_NIGHT_ENDS + 60, self.design.start)
        by_day |= table.departures >= _NIGHT_ENDS
        owners, known = np.full(len(table.trips), -1, np.int32), dict[tuple[str, bytes], int]()
        for trip in np.flatnonzero(self.redesignable & by_day).tolist():
            route, own = table.routes[table.trips.route[trip]].id, stops[starts[trip] : starts[trip + 1]]
            if (key := (route, own.tobytes())) not in known:
                features = _features(own[own >= 0])
                likeness = [
                    (len(features & other) / len(features | other), -k) for k, other in by_route[route]
                ]
                known[key] = -max(likeness)[1] if likeness and len(features) > 1 else -1
            owners[trip] = known[key]
        return owners

    @cached_property
    def _hops_inside(self) -> tuple[Ints, Floats, Floats]:
        """(trip, when it begins, when the next does) for each hop among the zones."""
        calls, zones = self.timetable.calls, self.problem.demand.zones
        area = shapely.MultiPoint(zones.xy).convex_hull.buffer(self.problem.assumptions.coverage_metres)
        inside = ((self.ground.stop_of >= 0) & shapely.contains_xy(area, *self.ground.places.xy.T))[
            calls.platform
        ]
        until = calls.departure.copy()
        until[self.timetable.starts[1:] - 1] = self.timetable.arrivals
        hops = np.flatnonzero((calls.trip[:-1] == calls.trip[1:]) & inside[:-1] & inside[1:])
        return calls.trip[hops], calls.departure[hops], until[hops + 1]

    @cached_property
    def _metres(self) -> Floats:
        """Along each trip's shape, where that is believable."""
        table, metres = self.timetable, self._metres_of(self.timetable)
        drawn = np.array([*(_steps(shape).sum() for shape in table.shapes), 0.0])[table.trips.shape]
        return np.where((drawn > 0.8 * metres) & (drawn < 1.25 * metres), drawn, metres)

    def _metres_of(self, table: Timetable) -> Floats:
        """From stop to stop, with as much winding as today's lines have along the streets."""
        xy, patterns = (
            self.problem.network.stops.xy,
            [p for line in self.problem.today for p in line.patterns],
        )
        lengths = [(p.metres.sum(), _steps(xy[p.stops]).sum()) for p in patterns if p.metres is not None]
        driven, straight = np.array(lengths).reshape(-1, 2).sum(axis=0)
        along = np.append(0.0, _steps(table.platforms.xy[table.calls.platform]).cumsum())
        return (along[table.starts[1:] - 1] - along[table.starts[:-1]]) * (
            driven / straight if straight else 1
        )


def _steps(points: Floats) -> Floats:
    return np.hypot(*np.diff(points, axis=0).T)


def _features(stops: Ints) -> set[object]:
    """The stops of a sequence and its hops, which tell its direction."""
    return {*stops.tolist(), *pairwise(stops.tolist())}

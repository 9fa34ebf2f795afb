"""Sort a plan's lines into those that keep today's trips and those that need new ones."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from geotrans.core.rules.rule import course
from geotrans.model import Flags, Line, Period, Rules
from geotrans.service.outside import Edge
from geotrans.service.today import Day, Today

_SAME_METRES = 25.0
_SAME_HEADWAY = 1e-3  # as a share: route text and layers hold rounded figures


@dataclass(frozen=True, eq=False)
class Changes:
    """A plan's lines against today's."""

    today: Today
    lines: Sequence[Line]
    rules: Rules

    @cached_property
    def unchanged(self) -> dict[int, int]:
        """The position among today's lines of each line that runs just as that one does."""
        problem, left, found = self.today.problem, defaultdict(list), {}
        for position, line in enumerate(problem.today if len(self.today.timetable.trips) else ()):
            left[course(line)].append((position, line))
        for position, line in enumerate(self.lines):
            alike = [
                (k, old) for k, old in left[course(line)] if _same_headway(line, old) and _same_way(line, old)
            ]
            if alike and not self._has_own_times(line):
                match = min(alike, key=lambda pair: (pair[1].route != line.route, pair[1].name != line.name))
                left[course(line)].remove(match)
                found[position] = match[0]
        return found

    @cached_property
    def new(self) -> list[int]:
        """The positions of the other lines."""
        return [position for position in range(len(self.lines)) if position not in self.unchanged]

    @cached_property
    def fed(self) -> Flags:
        """For each possible feeder, whether it is needed. A smaller fleet than today's runs none."""
        ground = self.today.ground
        edges = {
            Edge(line.route, int(pattern.stops[-1 if leaving else 0]), leaving)
            for line in map(self.lines.__getitem__, self.new)
            for pattern, leaving in product(line.patterns, (False, True))
        }
        run = edges & ground.stretches.keys()
        fed = np.array([each.edge not in run for each in ground.outside.feeders], bool)
        return fed & (fed.any() and (self.rules.fleet or np.inf) >= self.today.peak_vehicles)

    def retained(self, day: Day, periods: Sequence[Period]) -> Flags:
        """Which of today's redesignable trips of a day still run.

        A route that only loses a branch keeps that branch's trips in the periods when it has no others.
        """
        today, (trips, tasks) = self.today, self.today.trips(day)
        kept = np.isin(today.line_of[trips], [-1, *self.unchanged.values()])
        old, continued = today.problem.today, {self.lines[position].route for position in self.new}
        trimmed = {old[position].route for position in self.unchanged.values()} - continued
        is_trimmed = np.array([route.id in trimmed for route in today.timetable.routes], bool)[tasks.route]
        period = np.searchsorted([period.start for period in periods], tasks.leave, "right") - 1
        cell = tasks.route * len(periods) + period
        designed = today.hours(today.design)[trips] > 0 if day.type == today.design.day_type else False
        return kept | (is_trimmed & ~np.isin(cell, cell[kept]) & ~np.array(designed))

    def _has_own_times(self, line: Line) -> bool:
        """Settings for the whole network pass over the lines that the rules keep as they are."""
        named = self.today.problem.operation.lines_named
        protected = line.name in self.rules.keep or self.rules.max_changes is not None
        return bool(line.departures or line.headways) or line.name in named or ("" in named and not protected)


def _same_headway(line: Line, old: Line) -> bool:
    return abs((line.headway_minutes or 0) / (old.headway_minutes or np.inf) - 1) <= _SAME_HEADWAY


def _same_way(line: Line, old: Line) -> bool:
    """Between the same stops, other streets show as another length."""
    metres = [
        sum(float(p.metres.sum()) for p in each.patterns if p.metres is not None) for each in (line, old)
    ]
    return not all(metres) or abs(metres[0] - metres[1]) <= _SAME_METRES

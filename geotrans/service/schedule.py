"""One day's redesignable trips, with the buses and hours that they take."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geotrans.model import Flags, Ints, Period
from geotrans.service.blocks import Blocks, Tasks, chain
from geotrans.service.changes import Changes
from geotrans.service.periods import periods_of
from geotrans.service.today import Day, Today
from geotrans.service.trips import NewTrips


@dataclass(frozen=True, eq=False)
class Schedule:
    """Today's trips that still run, then the feeders that are left of others, and then the new ones."""

    today: Today
    day: Day
    retained: Flags  # among today's of that day
    feeders: Ints = field(default_factory=lambda: np.empty(0, np.int32))  # among those outside the area
    new: Sequence[NewTrips] = ()
    headways: Mapping[int, Sequence[float]] = field(default_factory=dict)  # of each new line, by period
    fleet: float = math.inf
    halted: frozenset[int] = frozenset()  # the lines that a lack of buses stops in some period

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        return periods_of(self.day.type, self.today.design)

    @cached_property
    def tasks(self) -> Tasks:
        retained = self.today.trips(self.day)[1].take(self.retained)
        return Tasks.joined(
            [retained, self.today.feeder_tasks.take(self.feeders), *(each.tasks for each in self.new)]
        )

    @cached_property
    def blocks(self) -> Blocks:
        if self.retained.all() and not self.new:
            return self.today.blocks(self.day)
        return chain(self.tasks, self.today.ground.empty_minutes, self.fleet)

    def blocks_between(self, start: float, end: float) -> Blocks:
        """Of the trips that are under way between two times."""
        return chain(self.tasks.between(start, end), self.today.ground.empty_minutes, self.fleet)

    def new_hours(self, period: Period) -> float:
        minutes = 0.0
        for each in self.new:
            begin = each.tasks.leave + each.run.lead_minutes
            end = begin + each.run.inside_minutes
            minutes += (end.clip(period.start, period.end) - begin.clip(period.start, period.end)).sum()
        return float(minutes) / 60

    def hours(self, period: Period) -> float:
        """Driven inside the study area."""
        retained = self.today.trips(self.day)[0][self.retained]
        return self.new_hours(period) + float(self.today.hours(period)[retained].sum())


def remaining(changes: Changes, day: Day) -> Schedule:
    """What a plan leaves running of today's trips."""
    today = changes.today
    retained = changes.retained(day, periods_of(day.type, today.design))
    parents = [each.trip for each in today.ground.outside.feeders]
    feeders = np.flatnonzero(np.isin(parents, today.trips(day)[0][~retained]) & changes.fed)
    return Schedule(today, day, retained, feeders.astype(np.int32))

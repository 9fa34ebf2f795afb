"""Schedule one day: headways by period, departures and blocks, within today's hours and the fleet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from geotrans.core.frequency.ladder import allowed_headways
from geotrans.model import Flags, Floats, Period, Rules
from geotrans.service.blocks import Blocks, Tasks, chain
from geotrans.service.changes import Changes
from geotrans.service.headways import Claim, Means, Shares, share_out
from geotrans.service.periods import DESIGN, name_at, periods_of
from geotrans.service.rotations import Fleetwork, Rotation
from geotrans.service.spans import SpanFinder
from geotrans.service.today import Day, Today
from geotrans.service.trips import NewTrips, RotationDay

# Without a timetable: the service of each period against the peak's.
USUAL_LEVELS = {
    "weekday": {"early": 0.5, "am-peak": 1.0, "midday": 0.7, "pm-peak": 1.0, "evening": 0.5, "late": 0.35},
    "saturday": {"early": 0.35, "am-peak": 0.5, "midday": 0.7, "pm-peak": 0.7, "evening": 0.5, "late": 0.35},
    "sunday": {"early": 0.35, "am-peak": 0.35, "midday": 0.5, "pm-peak": 0.5, "evening": 0.35, "late": 0.35},
}
HOURS_TOLERANCE = 0.005  # of the whole network's, since trips are whole
_HOURS_ROUNDS, _FLEET_ROUNDS = 3, 24
_SPILL_MINUTES = 30.0  # a period's buses are still about for so long after it, and before


@dataclass(frozen=True, eq=False)
class Schedule:
    """One day's redesignable trips: those of today's that still run, and then the new ones."""

    today: Today
    day: Day
    periods: Sequence[Period]
    retained: Flags  # among today's of that day
    new: Sequence[NewTrips] = ()
    headways: Mapping[int, Sequence[float]] = field(default_factory=dict)  # of each new line, by period

    @cached_property
    def tasks(self) -> Tasks:
        return Tasks.joined(
            [self.today.trips(self.day)[1].take(self.retained), *(each.tasks for each in self.new)]
        )

    @cached_property
    def blocks(self) -> Blocks:
        if self.retained.all() and not self.new:
            return self.today.blocks(self.day)
        return chain(self.tasks, self.today.ground.empty_minutes)

    def new_hours(self, period: Period) -> float:
        new = self.tasks.take(slice(int(self.retained.sum()), None))
        return (
            float(
                (new.arrive.clip(period.start, period.end) - new.leave.clip(period.start, period.end)).sum()
            )
            / 60
        )

    def hours(self, period: Period) -> float:
        """Driven inside the study area."""
        return self.new_hours(period) + float(
            self.today.hours(period)[self.today.trips(self.day)[0][self.retained]].sum()
        )


@dataclass(frozen=True, eq=False)
class DayScheduler:
    """Schedules a day for lines whose design-period departures are settled."""

    changes: Changes
    work: Fleetwork
    rotations: Sequence[Rotation]
    day: Day
    rules: Rules
    usage: float = 1.0  # the new lines' hours in the design period, against those that they replace
    extra_hours: float = 0.0  # by which they exceed them, as a share of all today's

    def outline(self) -> Schedule:
        """Right for the design period. The others have their hours and buses only by estimate."""
        return self._schedule(self._shares(self._means))

    def schedule(self) -> Schedule:
        """Within the means of every period, wherever the user's own headways and today's spans allow."""
        means, stretched = self._means, False
        found = self._schedule(shares := self._shares(means))
        for _ in range(_HOURS_ROUNDS if self._has_budget else 0):
            over = [
                found.new_hours(period) - hours
                for period, hours in zip(self._periods, self._budget, strict=True)
            ]
            means = [
                own._replace(hours=min(own.hours, each.hours - excess)) if excess > 0 else own
                for own, each, excess in zip(means, shares, over, strict=True)
            ]
            before, shares = shares, self._shares(means)
            if (stretched or sum(over) <= 0) and all(
                a.headways == b.headways for a, b in zip(before, shares, strict=True)
            ):
                break
            if not stretched and sum(over) > 0:  # wider first and last gaps cost riders less than headways do
                means, shares, stretched = self._means, before, True
            found = self._schedule(shares, stretched)
        return self._within_fleet(found, means, stretched)

    def _within_fleet(self, found: Schedule, means: list[Means], stretched: bool) -> Schedule:
        """Take buses from the period that has most on the road, until the blocks fit."""
        best, fleet, shares = found, self.rules.fleet or math.inf, self._shares(means)
        for _ in range(_FLEET_ROUNDS):
            if (excess := found.blocks.vehicles - fleet) <= 0:
                return found
            best = found if found.blocks.vehicles < best.blocks.vehicles else best
            busy = {
                k: found.tasks.most_at_once(period.start - spill, period.end + spill)
                + 0.1 * shares[k].buses / (1 + shares[k].buses)
                for k, period in enumerate(self._periods)
                for spill in [_SPILL_MINUTES * (period != self._today.design)]
                if period != self._today.design and 0 < shares[k].buses <= max(0, means[k].buses)
            }
            if not busy or self._design_alone_is_over(found):
                break
            k = max(
                busy,
                key=lambda k: (
                    found.tasks.most_at_once(self._periods[k].start, self._periods[k].end) + busy[k]
                ),
            )
            means = [
                *means[:k],
                means[k]._replace(buses=shares[k].buses - math.ceil(excess / 2)),
                *means[k + 1 :],
            ]
            found = self._schedule(shares := self._shares(means), stretched)
        return best

    def _design_alone_is_over(self, found: Schedule) -> bool:
        design = self._today.design
        return design in self._periods and design_vehicles(found) > (self.rules.fleet or math.inf)

    @property
    def _today(self) -> Today:
        return self.changes.today

    @property
    def _has_budget(self) -> bool:
        return bool(self._today.redesignable.any())

    @cached_property
    def _periods(self) -> tuple[Period, ...]:
        return periods_of(self.day.type, self._today.design)

    @cached_property
    def _retained(self) -> Flags:
        return self.changes.retained(self.day, self._periods)

    @cached_property
    def _rotation_days(self) -> list[RotationDay]:
        unchanged = list(self.changes.unchanged.values())
        finder = SpanFinder(self._today, self.day, self._periods, self._retained, unchanged)
        spans = finder.spans(self.work.directions)
        return [
            RotationDay(self.work, rotation, self._periods, [spans[k] for k in rotation], self._today.design)
            for rotation in self.rotations
        ]

    @cached_property
    def _claims(self) -> list[list[Claim]]:
        return [[each.claim(k) for each in self._rotation_days] for k in range(len(self._periods))]

    @cached_property
    def _budget(self) -> Floats:
        """The hours that each period has for new lines: those of the trips that they replace."""
        trips, _ = self._today.trips(self.day)
        hours = np.array([self._today.hours(period)[trips] for period in self._periods])
        return hours[:, ~self._retained].sum(axis=1) + (self.extra_hours + HOURS_TOLERANCE) * hours.sum(
            axis=1
        )

    @cached_property
    def _means(self) -> list[Means]:
        retained, means = self._today.trips(self.day)[1].take(self._retained), []
        for period, claims, hours in zip(self._periods, self._claims, self._budget.tolist(), strict=True):
            buses = (self.rules.fleet or math.inf) - retained.most_at_once(period.start, period.end)
            if self._has_budget:
                as_designed = sum(claim.effort / claim.design_headway for claim in claims)
                means.append(Means(hours, buses, self.usage * hours / (as_designed or 1)))
            else:
                means.append(Means(math.inf, buses, _usual_level(period) / _usual_level(self._today.design)))
        return means

    @cached_property
    def _ladder(self) -> Floats:
        return allowed_headways(replace(self._today.problem, rules=replace(self.rules, max_headway=None)))

    def _shares(self, means: Sequence[Means]) -> list[Shares]:
        return [share_out(claims, own, self._ladder) for claims, own in zip(self._claims, means, strict=True)]

    def _schedule(self, shares: Sequence[Shares], stretched: bool = False) -> Schedule:
        new, by_line = list[NewTrips](), {}
        for k, rotation in enumerate(self._rotation_days):
            headways = [each.headways[k] for each in shares]
            new += rotation.trips(headways, stretched)
            by_line |= {self.work.directions[direction].position: headways for direction in rotation.rotation}
        return Schedule(self._today, self.day, self._periods, self._retained, new, by_line)


def design_vehicles(schedule: Schedule) -> int:
    """The buses that the trips under way in the design period take."""
    tasks, design = schedule.tasks, schedule.today.design
    now = tasks.take((tasks.leave < design.end) & (tasks.arrive > design.start))
    return chain(now, schedule.today.ground.empty_minutes).vehicles


def _usual_level(period: Period) -> float:
    return USUAL_LEVELS[period.day_type][
        name_at((period.start + period.end) / 2) if period.name == DESIGN else period.name
    ]

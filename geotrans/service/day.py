"""Schedule one day: headways by period, departures and blocks, within today's hours and the fleet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from geotrans.core.frequency.ladder import allowed_headways
from geotrans.model import Floats, Period
from geotrans.service.budget import Budget
from geotrans.service.changes import Changes
from geotrans.service.headways import Claim, Means, Shares, share_out
from geotrans.service.rotations import Fleetwork, Rotation
from geotrans.service.schedule import Schedule, remaining
from geotrans.service.spans import SpanFinder
from geotrans.service.today import Day
from geotrans.service.trips import NewTrips, RotationDay

_HOURS_ROUNDS, _FLEET_ROUNDS = 5, 24
_SPILL_MINUTES = 45.0  # a period's buses are still about for so long after it, and before
_USUAL_REACH = 10.0


class _Attempt(NamedTuple):
    means: Sequence[Means]  # by period
    shares: Sequence[Shares]
    reach: float  # the minutes by which first and last trips may move
    schedule: Schedule


@dataclass(frozen=True, eq=False)
class DayScheduler:
    """Schedules a day for lines whose design-period departures are settled."""

    changes: Changes
    work: Fleetwork
    rotations: Sequence[Rotation]
    day: Day
    budget: Budget

    def outline(self) -> Schedule:
        """Right for the design period. The others have their hours and buses only by estimate."""
        return self._attempt(self._means).schedule

    def schedule(self) -> Schedule:
        """Within the means of every period, as far as the user's own headways and today's spans allow."""
        if not self.rotations:
            return self._retained
        first = self._attempt(self._means)
        attempt = self._within_fleet(self._within_hours(first))
        if attempt.schedule.blocks.vehicles > self.budget.fleet:
            plain = self._within_fleet(self._attempt(attempt.means, reach=0.0))
            attempt = min(attempt, plain, key=lambda each: each.schedule.blocks.vehicles)
        return attempt.schedule

    def _within_hours(self, attempt: _Attempt) -> _Attempt:
        """First and last trips move before headways lengthen, and an hourly service is cut last of all."""
        design = self.changes.today.design
        for turn in range(_HOURS_ROUNDS):
            pairs = zip(self._periods, self._means, strict=True)
            over = [attempt.schedule.new_hours(period) - means.hours for period, means in pairs]
            if max(over) <= 0:
                break
            if sum(over) > 0 and attempt.reach < math.inf:
                attempt = self._attempt(attempt.means, reach=math.inf)
                continue
            if sum(over) > 0 and turn > 1:  # what the edges of the day cannot save, the rest must
                hours = [
                    shares.hours * (period != design)
                    for period, shares in zip(self._periods, attempt.shares, strict=True)
                ]
                over = [
                    max(excess, 0.0) + sum(over) * own / (sum(hours) or 1)
                    for excess, own in zip(over, hours, strict=True)
                ]
            means = [
                own._replace(hours=min(own.hours, shares.hours - excess), pressed=sum(over) > 0 and turn > 3)
                if excess > 0
                else own
                for own, shares, excess in zip(attempt.means, attempt.shares, over, strict=True)
            ]
            attempt = self._attempt(means, attempt.reach, attempt)
        return attempt

    def _within_fleet(self, attempt: _Attempt) -> _Attempt:
        """Take buses from the period that has most on the road, until the blocks fit. Then give some back."""
        first, fleet, spent = attempt, self.budget.fleet, set[int]()
        for _ in range(_FLEET_ROUNDS):
            if (excess := attempt.schedule.blocks.vehicles - fleet) <= 0:
                break
            if (k := self._busiest(attempt, spent)) is None:
                break
            fewer = attempt.shares[k].buses - math.ceil(excess / 2)
            before, attempt = attempt, self._with(attempt, k, attempt.means[k]._replace(buses=fewer))
            if attempt.shares[k].buses >= before.shares[k].buses:
                spent.add(k)
        needed = max(fleet, attempt.schedule.blocks.vehicles)
        for k, means in enumerate(first.means):
            if (
                means != attempt.means[k]
                and (back := self._with(attempt, k, means)).schedule.blocks.vehicles <= needed
            ):
                attempt = back
        return attempt

    def _busiest(self, attempt: _Attempt, spent: set[int]) -> int | None:
        """A period that can still give up buses, and that is at least near the time when they are short."""
        schedule, design, busy = attempt.schedule, self.changes.today.design, {}
        if (
            design in self._periods
            and schedule.blocks_between(design.start, design.end).vehicles > self.budget.fleet
        ):
            return None
        for k, period in enumerate(self._periods):
            if period != design and k not in spent and attempt.shares[k].buses:
                around = schedule.blocks_between(
                    period.start - _SPILL_MINUTES, period.end + _SPILL_MINUTES
                ).vehicles
                busy[k] = around, schedule.blocks_between(period.start, period.end).vehicles
        return max(busy, key=busy.__getitem__, default=None)

    def _with(self, attempt: _Attempt, k: int, means: Means) -> _Attempt:
        return self._attempt([*attempt.means[:k], means, *attempt.means[k + 1 :]], attempt.reach, attempt)

    def _attempt(
        self, means: Sequence[Means], reach: float = _USUAL_REACH, known: _Attempt | None = None
    ) -> _Attempt:
        shares = [
            share_out(claims, own, self._ladder) for claims, own in zip(self._claims, means, strict=True)
        ]
        if known and [each.headways for each in shares] == [each.headways for each in known.shares]:
            return known._replace(means=means)
        new, by_line, halted = list[NewTrips](), dict[int, tuple[float, ...]](), set[int]()
        for k, rotation in enumerate(self._rotation_days):
            headways = tuple(each.headways[k] for each in shares)
            new += rotation.trips(headways, reach)
            positions = {self.work.directions[direction].position for direction in rotation.rotation}
            by_line |= dict.fromkeys(positions, headways)
            if any(each.headways[k] == math.inf and each.claims[k].fixed is None for each in shares):
                halted |= positions
        schedule = replace(self._retained, new=new, headways=by_line, halted=frozenset(halted))
        return _Attempt(means, shares, reach, schedule)

    @cached_property
    def _periods(self) -> tuple[Period, ...]:
        return self._retained.periods

    @cached_property
    def _retained(self) -> Schedule:
        return replace(remaining(self.changes, self.day), fleet=self.budget.fleet)

    @cached_property
    def _rotation_days(self) -> list[RotationDay]:
        today, unchanged = self.changes.today, list(self.changes.unchanged.values())
        finder = SpanFinder(
            today, self.day, self._periods, self._retained.retained, unchanged, self.budget.added
        )
        spans = finder.spans(self.work.directions)
        return [
            RotationDay(self.work, rotation, self._periods, [spans[k] for k in rotation], today.design)
            for rotation in self.rotations
        ]

    @cached_property
    def _claims(self) -> list[list[Claim]]:
        return [[each.claim(k) for each in self._rotation_days] for k in range(len(self._periods))]

    @cached_property
    def _means(self) -> list[Means]:
        return [
            self.budget.means(self._retained, *pair) for pair in zip(self._periods, self._claims, strict=True)
        ]

    @cached_property
    def _ladder(self) -> Floats:
        rules = replace(self.changes.rules, max_headway=None)
        return allowed_headways(replace(self.changes.today.problem, rules=rules))

"""What one step up or down the ladder of headways would do to riders, bus-hours and buses."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.core.assignment.assign import Assignment, assign
from geotrans.core.frequency.ladder import allowed_headways
from geotrans.model import Floats, Line
from geotrans.service.rotations import Fleetwork, buses_for
from geotrans.service.timetabler import Draft

_CURVATURE = 0.7  # waiting grows as the headway to this power, since some riders have other lines
_ROUNDING = 1e-6


class Step(NamedTuple):
    """A new headway for the lines of one rotation, and the changes that it makes."""

    lines: tuple[int, ...]
    headway: float
    crowding: float  # riders an hour who find no room
    minutes: float  # of all riders
    hours: float
    buses: float
    open_ended: bool  # the lines only go one way, so their buses come from other trips or run back empty


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps open to a draft's lines at some positions."""

    draft: Draft
    free: Collection[int]

    @cached_property
    def flows(self) -> Assignment:
        return assign(self.draft.schedule.today.problem, self.draft.lines)

    @cached_property
    def rank(self) -> tuple[float, float]:
        """Lower for a better draft: room for every rider first, then their cost."""
        crowding = sum(self._crowding(k, line.headway_minutes) for k, line in enumerate(self.draft.lines))
        return round(crowding, 6), float(self.flows.zone_totals.minutes.sum())

    def longer(self, *, freeing_a_bus: bool = False) -> Iterator[Step]:
        for lines, now, cycle, open_ended in self._rotations:
            longer = self._ladder[self._ladder > now + _ROUNDING].tolist()
            freeing = [
                each for each in longer if freeing_a_bus and buses_for(cycle, each) < buses_for(cycle, now)
            ]
            if longer:
                yield self._step(lines, (freeing or longer)[0], cycle, open_ended)

    def shorter(self) -> Iterator[Step]:
        for lines, now, cycle, open_ended in self._rotations:
            if shorter := self._ladder[self._ladder < now - _ROUNDING].tolist():
                yield self._step(lines, shorter[-1], cycle, open_ended)

    def taken(self, steps: Iterable[Step]) -> list[Line]:
        """The lines after these steps. Those that change have their departures open again."""
        lines, problem = list(self.draft.lines), self.draft.schedule.today.problem
        for step in steps:
            for k in step.lines:
                buses = problem.cycle_minutes(lines[k]) / step.headway
                whole = (
                    buses_for(problem.cycle_minutes(lines[k]), step.headway)
                    if len(step.lines) == 1
                    else buses
                )
                lines[k] = replace(lines[k], headway_minutes=step.headway, buses=float(whole), departures=())
        return lines

    @cached_property
    def _ladder(self) -> Floats:
        return allowed_headways(replace(self.draft.changes.today.problem, rules=self.draft.changes.rules))

    @cached_property
    def _rotations(self) -> list[tuple[tuple[int, ...], float, float, bool]]:
        """Their lines, headway and cycle time, and whether they are open-ended."""
        work = Fleetwork.of(self.draft.schedule.today.ground, self.draft.lines, sorted(self.free))
        return [
            (
                tuple(dict.fromkeys(work.directions[direction].position for direction in ring)),
                work.directions[ring[0]].headway,
                sum(work.gaps(ring)),
                work.is_open_ended(ring),
            )
            for ring in work.rotations(math.inf)
        ]

    def _step(self, lines: tuple[int, ...], headway: float, cycle: float, open_ended: bool) -> Step:
        today, unchanged = self.draft.schedule.today, self.draft.changes.unchanged
        now, hours = self.draft.lines[lines[0]].headway_minutes or math.inf, 0.0
        for k in lines:
            running = sum(float(pattern.minutes.sum()) for pattern in self.draft.lines[k].patterns)
            hours += running / headway - (today.line_hours[unchanged[k]] if k in unchanged else running / now)
        had = (
            sum(today.line_buses[unchanged[k]] for k in lines)
            if lines[0] in unchanged and unchanged.keys() >= set(lines)
            else buses_for(cycle, now)
        )
        return Step(
            lines=lines,
            headway=headway,
            crowding=sum(self._crowding(k, headway) - self._crowding(k, now) for k in lines),
            minutes=float(self.flows.wait_minutes[list(lines)].sum())
            * ((headway / now) ** _CURVATURE - 1)
            / _CURVATURE,
            hours=float(hours),
            buses=float(buses_for(cycle, headway) - had),
            open_ended=open_ended,
        )

    def _crowding(self, position: int, headway: float | None) -> float:
        places = 60 * (self.draft.changes.rules.capacity or np.inf) / (headway or 1)
        return max(0.0, float(self._peak_loads[position]) - places)

    @cached_property
    def _peak_loads(self) -> Floats:
        return self.flows.peak_loads

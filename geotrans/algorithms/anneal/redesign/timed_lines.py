"""A course with its trips, and what it adds to each of a network's running totals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geotrans.algorithms.anneal.redesign.baseline import Baseline, Running
from geotrans.algorithms.anneal.redesign.catchments import Counts
from geotrans.algorithms.anneal.redesign.courses import Course
from geotrans.algorithms.anneal.redesign.riders import Part
from geotrans.algorithms.anneal.redesign.trips import (
    BUS_MARGIN_MINUTES,
    Workings,
    part_of,
    steady_rows,
    working_rows,
)
from geotrans.model import Floats, Ints, Line

# The totals of a network. Calls are an hour's, on changed lines. Feeders are the buses that run on
# outside the area where a line of today's no longer does. Each hub's departures follow.
HOURS, CHANGED_HOURS, CHARGE, CALLS, NEW_CALLS, FEEDERS, HUBS = range(7)
_RETIMED = 0.5  # minutes of charge, so that no timetable changes for nothing


@dataclass(eq=False)
class TimedLine:
    """One line, or two one-way lines that a bus runs in turn. Its trips are laid out when first asked for."""

    baseline: Baseline
    course: Course
    headway: float
    departures: tuple[float, ...]  # a time of day for each leg
    untouched: bool = False  # it stands as in the starting network
    real: Sequence[Running] = ()  # today's trips, where it keeps them
    load: float = 0.0  # riders an hour on its fullest hop, as last assigned; all else stays as it is made

    @property
    def lines(self) -> tuple[Line, ...]:
        return self.course.lines

    @property
    def buses(self) -> int:
        """Those that it needs if it shares none."""
        legs, times = self.course.legs, self.departures
        waits = zip(legs, times, times[::-1], strict=True)
        minutes = sum(
            leg.busy_minutes + (then - now - leg.busy_minutes) % self.headway for leg, now, then in waits
        )
        return round(minutes / self.headway)

    @cached_property
    def passing_times(self) -> dict[int, float]:
        """When a trip begins each hop."""
        legs = zip(self.course.legs, self.departures, strict=True)
        return {
            hop: at
            for leg, time in legs
            for hop, at in zip(leg.hops, (time + leg.minutes).tolist(), strict=False)
        }

    @cached_property
    def places(self) -> Counts:
        return np.max([each.places for each in self.real], axis=0) if self.real else self.course.places

    @cached_property
    def totals(self) -> Floats:
        course, design, trips = self.course, self.baseline.timetabler.today.design, 60 / self.headway
        spared = -sum(self.baseline.feeder_buses.get(line, 0.0) for line in self.lines)
        if self.real:
            hours, hubs = (
                sum(each.hours for each in self.real),
                sum(each.hub_departures for each in self.real),
            )
            return np.concatenate([[hours, 0, 0, 0, 0, spared], np.atleast_1d(hubs)])
        minutes = sum(
            _minutes_driven(design.end - time, leg.minutes.item(-1), self.headway)
            - _minutes_driven(design.start - time, leg.minutes.item(-1), self.headway)
            for leg, time in zip(course.legs, self.departures, strict=True)
        )
        charge = course.charge + _RETIMED * (not self.untouched)
        hours = minutes / (design.end - design.start)
        own = [hours, hours, charge, trips * course.calls, trips * course.new_calls]
        return np.concatenate([own, [spared], trips * course.hub_calls])

    @cached_property
    def trips(self) -> Ints:
        """As `peak_buses` takes them."""
        if self.real:
            return np.concatenate([each.part.trips for each in self.real])
        riders, legs, rows = self.baseline.riders, self.course.legs, []
        for leg, following, time in zip(legs, legs[::-1], self.departures, strict=True):
            first, last = riders.window.start - BUS_MARGIN_MINUTES, riders.window.end + BUS_MARGIN_MINUTES
            starts = self._starts(time, first - leg.busy_minutes, last)
            rows.append(
                working_rows(
                    riders, Workings(leg.terminus, starts, following.terminus, starts + leg.busy_minutes)
                )
            )
        return np.concatenate(rows)

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        if self.real:
            return tuple(each.part for each in self.real)
        riders, legs, pieces, vehicles, outward = self.baseline.riders, self.course.legs, [], 0, np.empty(0)
        for leg, calling, time in zip(legs, self.course.callings, self.departures, strict=True):
            starts = self._starts(time, riders.window.start - leg.minutes.item(-1), riders.window.horizon)
            numbers = vehicles + np.arange(len(starts), dtype=np.int32)
            if legs[0].runs_on and len(outward):  # each goes on from the outward trip that its bus made
                before = np.searchsorted(outward + legs[0].busy_minutes, starts, "right") - 1
                numbers = np.where(before >= 0, before, numbers)
            pieces.append(steady_rows(riders, calling, leg.minutes, starts, numbers))
            vehicles, outward = vehicles + len(starts), starts
        return (part_of(pieces, vehicles + 1, self.trips),)

    def _starts(self, time: float, first: float, last: float) -> Floats:
        return np.arange(first + (time - first) % self.headway, last, self.headway)


def _minutes_driven(since: float, running: float, headway: float) -> float:
    """By a leg's trips up to so long after one of its departures, less a constant."""
    trips, rest = divmod(since, headway)
    return trips * running + running // headway * rest + min(rest, running % headway)

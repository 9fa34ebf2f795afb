"""Turn a plan's lines into a timetable: a quick one for the design period, or the whole week."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import repeat

import numpy as np

from geotrans.errors import InputError
from geotrans.model import Ints, Line, Problem, Rules, Timetable
from geotrans.service.assembly import Assembler
from geotrans.service.budget import HOURS_TOLERANCE, Budget
from geotrans.service.changes import Changes
from geotrans.service.day import DayScheduler
from geotrans.service.ground import Ground
from geotrans.service.meetings import MeetingFinder, TodaysCalls, meetings_of
from geotrans.service.offsets import choose_departures
from geotrans.service.pulse import on_the_pulse
from geotrans.service.rotations import Fleetwork, Rotation, is_pinned
from geotrans.service.schedule import Schedule, remaining
from geotrans.service.today import Today

_AFTER_MINUTES = 120.0  # a draft runs on for as long as a journey may take
_ATTEMPTS, _FEWEST_ATTEMPTS, _PLACINGS = 12, 2, 150  # attempts times rotations


@dataclass(frozen=True, eq=False)
class Draft:
    """The design period of a plan, exactly as its week will have it."""

    scheduler: DayScheduler
    schedule: Schedule

    @property
    def changes(self) -> Changes:
        return self.scheduler.changes

    @property
    def lines(self) -> tuple[Line, ...]:
        """The new ones with their departures, if it is timed."""
        return tuple(self.changes.lines)

    @property
    def timed(self) -> bool:
        return all(is_pinned(self.changes.lines[position]) for position in self.changes.new)

    @property
    def timetable(self) -> Timetable:
        """The trips of the design day, from the period's start until its last riders have arrived."""
        return self._window[0]

    @property
    def line(self) -> Ints:
        """For each of those trips, the position of its line; -1 on a service that is kept."""
        return self._window[1]

    @cached_property
    def _window(self) -> tuple[Timetable, Ints]:
        design = self.schedule.today.design
        return Assembler(self.changes).window(self.schedule, design.start, design.end + _AFTER_MINUTES)

    @cached_property
    def peak_vehicles(self) -> int:
        design = self.schedule.today.design
        return self.schedule.blocks_between(design.start, design.end).vehicles

    @cached_property
    def bus_hours(self) -> float:
        """Driven in each hour of the period."""
        return self.schedule.hours(self.schedule.today.design) / self.schedule.today.design.hours

    @property
    def excess_vehicles(self) -> float:
        return max(0, self.peak_vehicles - self.scheduler.budget.fleet)

    @property
    def excess_hours(self) -> float:
        return max(0.0, self.bus_hours - (self.changes.rules.bus_hours or math.inf) * (1 + HOURS_TOLERANCE))

    @property
    def fits(self) -> bool:
        """Whether it is within the rules' fleet and bus-hours."""
        return not self.excess_vehicles and not self.excess_hours


@dataclass(frozen=True, eq=False)
class Week:
    """A plan's schedule for each kind of day. The day that is planned for comes first."""

    changes: Changes
    schedules: Sequence[Schedule]

    @cached_property
    def timetable(self) -> Timetable:
        return Assembler(self.changes).week(self.schedules)

    @property
    def lines(self) -> tuple[Line, ...]:
        """Where the blocks need fewer buses than the lines have, the new lines count only their shares."""
        lines, problem = list(self.changes.lines), self.changes.today.problem
        if sum(line.buses or 0 for line in lines) > self.peak_vehicles:
            for k in self.changes.new:
                lines[k] = replace(
                    lines[k], buses=problem.cycle_minutes(lines[k]) / (lines[k].headway_minutes or 1)
                )
        return tuple(lines)

    @property
    def peak_vehicles(self) -> int:
        return max(schedule.blocks.vehicles for schedule in self.schedules)

    @property
    def bus_hours(self) -> float:
        """Driven in each hour of the design period."""
        design = self.changes.today.design
        return self.schedules[0].hours(design) / design.hours


@dataclass(frozen=True, eq=False)
class _Setting:
    """A problem, equal to any other that differs only in its rules and notes."""

    problem: Problem

    @property
    def _key(self) -> tuple[object, ...]:
        own = self.problem
        city = own.network, own.demand, own.transfers, own.today, own.fixed_lines, own.timetable
        return *city, own.assumptions, own.operation, own.provenance.date, own.provenance.period

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Setting) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self.problem.network)


@lru_cache(maxsize=2)  # one run asks for the default fleet, for candidates and for the final week
def _todays_calls(setting: _Setting) -> TodaysCalls:
    return TodaysCalls(Today(Ground(setting.problem)))


@dataclass(frozen=True, eq=False)
class Timetabler:
    """Keeps what it learns of today's service and the streets, so that further plans are quick."""

    today: Today
    todays_calls: TodaysCalls
    rules: Rules
    spare_buses: int = 0  # of the fleet, which the design period must leave to the hours around it

    @classmethod
    def of(cls, problem: Problem) -> "Timetabler":
        """For a problem whose lines, if it has any, have a timetable: see `with_timetable`."""
        calls = _todays_calls(_Setting(problem))
        return cls(calls.today, calls, problem.rules)

    def under(self, rules: Rules) -> "Timetabler":
        """The same with another fleet, bus-hours or headways."""
        return replace(self, rules=rules)

    def draft(self, lines: Sequence[Line], *, timed: bool = True) -> Draft:
        """New lines get the departures that make riders wait least, unless they have their own.

        Unless `timed`, any departures that take no more buses will do, and the lines do not keep them.
        """
        if bare := [line.name for line in lines if line.headway_minutes is None]:
            raise InputError(f'Line "{bare[0]}" has no headway. Give it one, or give --fleet.')
        changes = Changes(self.today, tuple(lines), self.rules)
        draft = self._draft(changes, timed, 0)
        if draft.excess_vehicles and not all(is_pinned(lines[k]) for k in changes.new):
            shared = self._draft(changes, timed, draft.excess_vehicles)
            return shared if shared.peak_vehicles < draft.peak_vehicles else draft
        return draft

    def week(self, draft: Draft) -> Week:
        """The other periods and days follow today's hours, in the proportions of the draft."""
        scheduler = replace(
            draft.scheduler, budget=Budget.after(draft.schedule, self.rules.fleet or math.inf)
        )
        return Week(draft.changes, [replace(scheduler, day=day).schedule() for day in self.today.days])

    @cached_property
    def todays_week(self) -> Week:
        today = self.today
        everything = [np.ones(len(today.trips(day)[0]), bool) for day in today.days]
        return Week(
            Changes(today, (), self.rules), list(map(Schedule, repeat(today), today.days, everything))
        )

    def _draft(self, changes: Changes, timed: bool, short_by: float) -> Draft:
        today, day, design = self.today, self.today.days[0], self.today.design
        work = Fleetwork.of(today.ground, changes.lines, changes.new)
        fleet = self.rules.fleet - self.spare_buses if self.rules.fleet else None
        available = (fleet or 0) - remaining(changes, day).tasks.most_at_once(design.start, design.end)
        rotations = work.rotations(available - short_by)
        if not all(is_pinned(each.line) for each in work.directions):
            finder = MeetingFinder(today.problem, changes.lines, work, self.todays_calls)
            attempts = int(np.clip(_PLACINGS // len(rotations), _FEWEST_ATTEMPTS, _ATTEMPTS)) if timed else 1
            meetings = meetings_of([*finder.habits(rotations), *(finder.riders() if timed else ())])
            spare = available - short_by - sum(map(work.buses, rotations))
            work = work.leaving_at(choose_departures(work, rotations, meetings, attempts, spare))
            if timed:
                changes = replace(changes, lines=_pinned(changes.lines, work))
        apart = [own for rotation in rotations for own in _apart_if_set(work, rotation)]
        budget = Budget(math.inf if fleet is None else fleet)
        scheduler = DayScheduler(changes, *on_the_pulse(work, apart, design.start), day, budget)
        return Draft(scheduler, scheduler.outline())


def _pinned(lines: Sequence[Line], work: Fleetwork) -> tuple[Line, ...]:
    times = defaultdict(list)
    for each in work.directions:
        times[each.position].append(each.departure + each.run.lead_minutes)
    return tuple(
        replace(line, departures=tuple(times[k])) if k in times else line for k, line in enumerate(lines)
    )


def _apart_if_set(work: Fleetwork, rotation: Rotation) -> list[Rotation]:
    """Lines share a rotation's headways all day, unless the user has set their own."""
    owners, named = [work.directions[k] for k in rotation], work.ground.problem.operation.lines_named
    if not any(each.line.headways or each.line.name in named - {""} for each in owners):
        return [rotation]
    positions = dict.fromkeys(each.position for each in owners)
    return [tuple(sorted(k for k in rotation if work.directions[k].position == own)) for own in positions]

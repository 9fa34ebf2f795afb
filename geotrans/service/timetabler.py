"""Turn a plan's lines into a timetable: a quick one for the design period, or the whole week."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from geotrans.errors import InputError
from geotrans.model import Calls, Ints, Line, Problem, Rules, Timetable, TimetablePlatforms, Trips
from geotrans.service.assembly import Assembler
from geotrans.service.changes import Changes
from geotrans.service.day import HOURS_TOLERANCE, DayScheduler, Schedule, design_vehicles
from geotrans.service.ground import SAME_TERMINUS_METRES, Ground
from geotrans.service.meetings import MeetingFinder, TodaysCalls
from geotrans.service.offsets import choose_departures
from geotrans.service.periods import periods_of
from geotrans.service.rotations import Direction, Fleetwork, Rotation, is_pinned
from geotrans.service.today import Today

_AFTER_MINUTES = 120.0  # a draft runs on for as long as a journey may take
_ATTEMPTS, _FEWEST_ATTEMPTS, _PLACINGS = 12, 2, 150  # attempts times rotations
_PULSE_MINUTES = 4.0


@dataclass(frozen=True, eq=False)
class Draft:
    """The design period of a plan, exactly as its week will have it."""

    lines: tuple[Line, ...]  # the new ones with their departures
    scheduler: DayScheduler
    schedule: Schedule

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
        return Assembler(self.scheduler.changes).window(
            self.schedule, design.start, design.end + _AFTER_MINUTES
        )

    @cached_property
    def peak_vehicles(self) -> int:
        return design_vehicles(self.schedule)

    @cached_property
    def bus_hours(self) -> float:
        """Driven in each hour of the period."""
        return self.schedule.hours(self.schedule.today.design) / self.schedule.today.design.hours

    @property
    def excess_vehicles(self) -> float:
        return max(0, self.peak_vehicles - (self.scheduler.rules.fleet or math.inf))

    @property
    def excess_hours(self) -> float:
        return max(0.0, self.bus_hours - (self.scheduler.rules.bus_hours or math.inf) * (1 + HOURS_TOLERANCE))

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
    return TodaysCalls(Today(Ground(setting.problem), setting.problem.timetable or _no_trips()))


def _no_trips() -> Timetable:
    none: Any = np.empty(0)
    platforms = TimetablePlatforms((), (), (), none, none)
    return Timetable((), platforms, Trips((), (), (), *[none] * 4), Calls(*[none] * 7))


@dataclass(frozen=True, eq=False)
class Timetabler:
    """Keeps what it learns of today's service and the streets, so that further plans are quick."""

    today: Today
    todays_calls: TodaysCalls
    rules: Rules

    @classmethod
    def of(cls, problem: Problem) -> "Timetabler":
        """For a problem whose lines, if it has any, have a timetable: see `with_timetable`."""
        calls = _todays_calls(_Setting(problem))
        return cls(calls.today, calls, problem.rules)

    def under(self, rules: Rules) -> "Timetabler":
        """The same with another fleet, bus-hours or headways."""
        return replace(self, rules=rules)

    def draft(self, lines: Sequence[Line]) -> Draft:
        """New lines get the departures that make riders wait least, unless they have their own."""
        if untimed := [line.name for line in lines if line.headway_minutes is None]:
            raise InputError(f'Line "{untimed[0]}" has no headway. Give it one, or give --fleet.')
        draft = self._draft(lines, 0)
        if draft.excess_vehicles and not all(is_pinned(lines[k]) for k in draft.scheduler.changes.new):
            shared = self._draft(lines, draft.excess_vehicles)
            return shared if shared.peak_vehicles < draft.peak_vehicles else draft
        return draft

    def week(self, draft: Draft) -> Week:
        """The other periods and days follow today's hours, in the proportions of the draft."""
        schedule, design = draft.schedule, self.today.design
        todays = self.today.bus_hours * design.hours
        new, extra = schedule.new_hours(design), schedule.hours(design) - todays
        scheduler = replace(
            draft.scheduler,
            rules=self.rules,
            usage=min(1.0, new / (new - extra)) if new > extra else 1.0,
            extra_hours=max(0.0, extra / todays - HOURS_TOLERANCE) if todays else 0.0,
        )
        return Week(scheduler.changes, [replace(scheduler, day=day).schedule() for day in self.today.days])

    @cached_property
    def todays_week(self) -> Week:
        today = self.today
        schedules = [
            Schedule(today, day, periods_of(day.type, today.design), np.ones(len(today.trips(day)[0]), bool))
            for day in today.days
        ]
        return Week(Changes(today, (), self.rules), schedules)

    def _draft(self, lines: Sequence[Line], short_by: float) -> Draft:
        today, changes = self.today, Changes(self.today, lines, self.rules)
        work, day, design = self._work(changes), today.days[0], today.design
        retained = today.trips(day)[1].take(changes.retained(day, periods_of(day.type, design)))
        rotations = work.rotations(
            (self.rules.fleet or 0) - retained.most_at_once(design.start, design.end) - short_by
        )
        if not all(is_pinned(each.line) for each in work.directions):
            meetings = MeetingFinder(today.problem, lines, work, self.todays_calls).all(rotations)
            attempts = int(np.clip(_PLACINGS // len(rotations), _FEWEST_ATTEMPTS, _ATTEMPTS))
            times = iter(choose_departures(work, rotations, meetings, attempts).tolist())
            lines = list(lines)
            for k in changes.new:
                lines[k] = replace(lines[k], departures=tuple(next(times) for _ in lines[k].patterns))
        rotations = [own for rotation in rotations for own in self._apart_if_set(work, rotation)]
        changes = Changes(today, lines, self.rules)
        work, rotations = self._on_the_pulse(self._work(changes), rotations)
        scheduler = DayScheduler(changes, work, rotations, day, self.rules)
        return Draft(tuple(lines), scheduler, scheduler.outline())

    def _work(self, changes: Changes) -> Fleetwork:
        ground, lines = self.today.ground, changes.lines
        sides = [(k, side) for k in changes.new for side in range(len(lines[k].patterns))]
        times = [lines[k].departures[side] if is_pinned(lines[k]) else math.nan for k, side in sides]
        return Fleetwork(
            ground,
            [
                Direction(k, lines[k], side, ground.run(lines[k], side), time)
                for (k, side), time in zip(sides, times, strict=True)
            ],
        )

    def _apart_if_set(self, work: Fleetwork, rotation: Rotation) -> list[Rotation]:
        """Lines share a rotation's headways all day, unless the user has set their own."""
        owners = [work.directions[direction] for direction in rotation]
        if not any(
            each.line.headways or each.line.name in self.today.problem.operation.lines_named
            for each in owners
        ):
            return [rotation]
        positions = dict.fromkeys(each.position for each in owners)
        return [tuple(sorted(k for k in rotation if work.directions[k].position == own)) for own in positions]

    def _on_the_pulse(
        self, work: Fleetwork, rotations: Sequence[Rotation]
    ) -> tuple[Fleetwork, list[Rotation]]:
        """Begin each rotation at its busiest terminus, with the departure nearest to the pulse there.

        When headways lengthen, that departure stays, so the lines that met still meet.
        """
        directions = list(work.directions)
        xy = self.today.ground.places.xy[[each.run.places[0] for each in directions]]
        near = np.hypot(*(xy[:, None] - xy).T) <= 2 * SAME_TERMINUS_METRES
        minutes = self.today.design.start + np.arange(60.0)
        headways = np.array([each.headway for each in directions])
        ahead = (
            np.array([each.departure for each in directions]) - minutes[:, None] + headways / 2
        ) % headways - headways / 2
        meeting = ((np.abs(ahead) <= _PULSE_MINUTES) * headways) @ near  # (minutes, directions)
        turned = []
        for rotation in rotations:
            place = int(near[list(rotation)].sum(axis=1).argmax())
            turned.append(rotation[place:] + rotation[:place])
            first, pulse = rotation[place], meeting[:, rotation[place]].argmax()
            directions[first] = directions[first]._replace(
                departure=float(minutes[pulse] + ahead[pulse, first])
            )
        return Fleetwork(work.ground, directions), turned

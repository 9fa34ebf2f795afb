"""Lengthen headways until a plan's timetable fits its fleet and bus-hours."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from geotrans.core.assignment.assign import assign
from geotrans.core.frequency.ladder import allowed_headways
from geotrans.model import Line
from geotrans.service.rotations import buses_for
from geotrans.service.timetabler import Draft, Timetabler, Week

_MOST_ROUNDS, _MOST_WEEKS = 12, 3


def fit(timetabler: Timetabler, lines: Sequence[Line], held: Collection[int] = ()) -> Draft:
    """The draft of these lines, or of the same with the longer headways that cost riders least.

    Only new lines change, and none at a `held` position. Where that is not enough, they stay as they came.
    """
    first = draft = timetabler.draft(lines)
    free = [position for position in first.scheduler.changes.new if position not in held]
    for _ in range(_MOST_ROUNDS):
        if draft.fits:
            return draft
        longer = _lengthened(timetabler, draft, free)
        if longer is None:
            break
        draft = timetabler.draft(longer)
    return draft if draft.fits else first


def fit_week(timetabler: Timetabler, lines: Sequence[Line], held: Collection[int] = ()) -> Week:
    """The week of the fitted lines. The design period gives way if the day overruns the fleet."""
    rules, draft = timetabler.rules, fit(timetabler, lines, held)
    first = week = timetabler.week(draft)
    for _ in range(_MOST_WEEKS):
        fewer = draft.peak_vehicles - (week.peak_vehicles - (rules.fleet or week.peak_vehicles))
        if not (draft.fits and 0 < fewer < draft.peak_vehicles):
            break
        draft = fit(timetabler.under(replace(rules, fleet=fewer)), draft.lines, held)
        week = timetabler.week(draft)
    return week if week.peak_vehicles <= (rules.fleet or math.inf) else first


def at_headway(timetabler: Timetabler, line: Line, headway: float) -> Line:
    """The line with the buses that it would take by itself, and its departures open again."""
    buses = buses_for(timetabler.today.problem.cycle_minutes(line), headway)
    return replace(line, headway_minutes=headway, buses=float(buses), departures=())


def _lengthened(timetabler: Timetabler, draft: Draft, free: Sequence[int]) -> list[Line] | None:
    """One step longer on enough lines to make up the excess. Those that would be overloaded come last."""
    problem = replace(timetabler.today.problem, rules=timetabler.rules)
    ladder, flows, lines = allowed_headways(problem), assign(problem, draft.lines), list(draft.lines)
    hours, buses, peaks = draft.excess_hours, draft.excess_vehicles, flows.peak_loads
    steps = {}
    for k in free:
        now, cycle = lines[k].headway_minutes or math.inf, problem.cycle_minutes(lines[k])
        longer = ladder[ladder > now + 1e-6].tolist()
        freeing = [headway for headway in longer if buses_for(cycle, headway) < buses_for(cycle, now)]
        if longer:
            headway = (freeing if buses and freeing else longer)[0]
            saved_hours = sum(p.minutes.sum() for p in lines[k].patterns) * (1 / now - 1 / headway)
            saved_buses = (
                buses_for(cycle, now) - buses_for(cycle, headway) or cycle * (1 / now - 1 / headway) / 2
            )
            full = peaks[k] * headway > 60 * (problem.rules.capacity or math.inf)
            steps[k] = (full, flows.wait_minutes[k] * (headway / now - 1), saved_hours, saved_buses, headway)
    if not steps:
        return None
    while steps and (hours > 0 or buses > 0):

        def price(k: int, hours: float = hours, buses: float = buses) -> tuple[bool, float]:
            full, loss, saved_hours, saved_buses, _ = steps[k]
            return full, loss / max(1e-9, np.clip(hours, 0, saved_hours) + np.clip(buses, 0, saved_buses))

        k = min(steps, key=price)
        *_, saved_hours, saved_buses, headway = steps.pop(k)
        lines[k], hours, buses = (
            at_headway(timetabler, lines[k], headway),
            hours - saved_hours,
            buses - saved_buses,
        )
    return lines

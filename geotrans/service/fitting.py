"""Lengthen headways until a plan's timetable fits its fleet and bus-hours."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial

from geotrans.model import Line
from geotrans.service.steps import Step, Steps
from geotrans.service.timetabler import Draft, Timetabler, Week

_MOST_ROUNDS, _MOST_WEEKS = 16, 3


def fit(
    timetabler: Timetabler, lines: Sequence[Line], free: Collection[int] | None = None, *, timed: bool = True
) -> Draft:
    """The draft of these lines, or of the same with the longer headways that cost riders least.

    Only those at the `free` positions change, by default the new ones. Where that is not enough, all stay as
    they came. Unless `timed`, no time goes into transfers, and the departures are left open.
    """
    draft = timetabler.draft(lines, timed=False)
    free = draft.changes.new if free is None else free
    for _ in range(_MOST_ROUNDS):
        if draft.fits and timed and not draft.timed:
            draft = timetabler.draft(draft.lines)
        if draft.fits:
            return draft
        steps = Steps(draft, free)
        options = steps.longer(freeing_a_bus=draft.excess_vehicles > 0)
        if not (chosen := cheapest(options, draft.excess_hours, draft.excess_vehicles)):
            break
        draft = timetabler.draft(steps.taken(chosen), timed=False)
    return timetabler.draft(lines, timed=timed)


def fit_week(timetabler: Timetabler, lines: Sequence[Line]) -> Week:
    """The week of the fitted lines. The design period gives way if the day overruns the fleet."""
    fleet, draft = timetabler.rules.fleet or math.inf, fit(timetabler, lines)
    first = week = timetabler.week(draft)
    for _ in range(_MOST_WEEKS):
        if not draft.fits or week.peak_vehicles <= fleet:
            break
        spare = week.peak_vehicles - draft.peak_vehicles
        draft = fit(replace(timetabler, spare_buses=spare), draft.lines)
        week = timetabler.week(draft)
    return week if week.peak_vehicles <= fleet else first


def cheapest(steps: Iterable[Step], hours: float, buses: float) -> list[Step]:
    """Steps that save so many hours and buses, as far as they can. Those that crowd riders out come last."""
    left, chosen = [step for step in steps if step.hours < 0 or step.buses < 0], []
    while left and (hours > 0 or buses > 0):
        left.remove(step := min(left, key=partial(_price, hours=hours, buses=buses)))
        chosen.append(step)
        # A line that frees no bus by itself may let its neighbours share one.
        hours, buses = hours + step.hours, buses + min(step.buses, step.hours / 2)
    for step in chosen[-2::-1]:  # a large step may have made earlier ones needless
        if hours - step.hours <= 0 and buses - min(step.buses, step.hours / 2) <= 0:
            hours, buses = hours - step.hours, buses - min(step.buses, step.hours / 2)
            chosen.remove(step)
    return chosen


def _price(step: Step, *, hours: float, buses: float) -> tuple[bool, float]:
    useful = max(0.0, min(hours, -step.hours)) + max(0.0, min(buses, max(-step.buses, -step.hours / 2)))
    return step.crowding > 0, step.minutes / useful if useful > 0 else math.inf

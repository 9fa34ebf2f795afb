"""The table of a line's headways through the week: its periods, and the headways that a planner has fixed."""

from itertools import pairwise
from typing import Any

from geotrans.exporters.summary import plain
from geotrans.model import Line, Period, Problem
from geotrans.model.operation import Operation
from geotrans.model.periods import DAY_TYPES, PERIOD_NAMES
from geotrans.service.periods import DESIGN, design_period, periods_of

_LABELS = {"am-peak": "Morning peak", "pm-peak": "Afternoon peak"}


def period_rows(problem: Problem) -> list[dict[str, Any]]:
    """Each period, with its name on each kind of day: its own, or "design" where that period fills it."""
    names = {day: {each.name for each in periods_of(day, design_period(problem))} for day in DAY_TYPES}
    starts = [f"{hour:02}:00" for hour in PERIOD_NAMES.values()]
    hours = [f"{start}\N{EN DASH}{end}" for start, end in pairwise(starts[1:])]
    return [
        {
            "name": name,
            "label": _LABELS.get(name, name.title()),
            "hours": span,
            "days": {day: name if name in names[day] else DESIGN for day in DAY_TYPES},
        }
        for name, span in zip(PERIOD_NAMES, [f"until {starts[1]}", *hours, f"from {starts[-1]}"], strict=True)
    ]


def fixed_headways(line: Line) -> dict[str, float | None]:
    """By day and period, such as "saturday evening". None stands for no service."""
    if not line.headways:
        return {}
    periods = (Period(day, name, 0, 0) for day in DAY_TYPES for name in PERIOD_NAMES)
    found = {f"{period.day_type} {period.name}": Operation().headway(line, period) for period in periods}
    return {when: plain(setting[1]) for when, setting in found.items() if setting}

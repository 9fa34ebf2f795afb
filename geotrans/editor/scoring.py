"""Scores a draft in two stages: quickly from its headways, then from its timetable, as `plan` does."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from geotrans.api.completing import complete
from geotrans.api.finishing import evaluate_today
from geotrans.api.rules import given_rules, with_todays_fleet
from geotrans.core.evaluation import evaluate_lines
from geotrans.editor.drafts import Draft, Lines
from geotrans.editor.figures import Reading, broken_rules, line_figures, quick_reading, timetable_readings
from geotrans.model import Evaluation, Plan, Problem

_MOST_YARDSTICKS = 12


@dataclass(frozen=True, eq=False)
class Score:
    stage: str  # "quick" or "timetable"
    quick: Reading | None = None
    reading: Reading | None = None  # at this stage
    today: Reading | None = None  # by the same method
    faults: list[str] = field(default_factory=list)
    lines: list[dict[str, Any]] | None = None
    error: str | None = None  # why there are no figures, or none from a timetable
    plan: Plan | None = None


class _Size(NamedTuple):
    """What a network's headways say that it takes."""

    buses: float
    bus_hours: float


class _Yardstick(NamedTuple):
    """A network whose timetable is known. Quick figures for buses and cost move from there."""

    lines: Lines
    buses: float
    bus_hours: float
    cost: float | None = None


@dataclass(eq=False)
class Scorer:
    source: Problem
    todays_fleet: int | None = None  # once it is known, for those who cannot wait
    _yardsticks: tuple[_Yardstick, ...] = ()  # the latest first
    _todays_cost: float | None = None

    @cached_property
    def today(self) -> Evaluation | None:
        return evaluate_today(self.source)

    @cached_property
    def problem(self) -> Problem:
        """Under the plan's own rules, or else within today's fleet and bus-hours."""
        rules = with_todays_fleet(self.source.rules, self.today.metrics if self.today else None, [])
        self.todays_fleet = rules.fleet
        return replace(self.source, rules=rules)

    def problem_for(self, draft: Draft) -> Problem:
        if draft.fleet is None:
            return self.problem
        return replace(self.problem, rules=given_rules(self.problem.rules, {"fleet": (draft.fleet,)}))

    def quick(self, draft: Draft) -> Score:
        problem, today = self.problem_for(draft), self.today
        plan = Plan(problem, draft.lines, evaluate_lines(problem, draft.lines, today), today)
        buses, bus_hours, cost = self._estimate(draft.lines)
        reading = quick_reading(plan.evaluation, buses, cost)
        before = quick_reading(today, today.metrics.peak_vehicles, self._todays_cost) if today else None
        faults = broken_rules(plan, buses, bus_hours)
        return Score("quick", reading, reading, before, faults, line_figures(plan), plan=plan)

    def timetabled(self, quick: Score) -> Score:
        assert quick.plan
        if not quick.plan.lines:
            return replace(quick, stage="timetable")
        plan = complete(quick.plan, ranges=False)
        reading, today = timetable_readings(plan)
        buses, bus_hours = plan.metrics.peak_vehicles or 0, plan.metrics.bus_hours or 0.0
        known = _Yardstick(plan.lines, buses, bus_hours, reading.values["cost"])
        self._yardsticks = (known, *self._yardsticks)[:_MOST_YARDSTICKS]
        self._todays_cost = today.values["cost"] if today else None
        faults = broken_rules(plan, buses, bus_hours)
        return Score("timetable", quick.quick, reading, today, faults, line_figures(plan), plan=plan)

    def _estimate(self, lines: Lines) -> tuple[float, float, float | None]:
        """Buses, bus-hours in each hour, and the cost of a year."""
        size, known = self._size(lines), self._nearest(lines)
        if known is None or not lines or not (before := self._size(known.lines)).bus_hours:
            return round(size.buses), size.bus_hours, None if lines else 0.0
        growth = size.bus_hours / before.bus_hours
        buses = max(1, round(known.buses + size.buses - before.buses))
        return buses, known.bus_hours * growth, known.cost and known.cost * growth

    def _nearest(self, lines: Lines) -> _Yardstick | None:
        """The latest timetable may be another scenario's, or that of an offer which was rejected."""
        if self._yardsticks:
            return min(self._yardsticks, key=lambda known: len(set(lines) ^ set(known.lines)))
        if self.today is None:
            return None
        metrics = self.today.metrics
        return _Yardstick(self.problem.today, metrics.peak_vehicles or 0, metrics.bus_hours or 0)

    def _size(self, lines: Lines) -> _Size:
        timed = [(line, line.headway_minutes) for line in lines if line.headway_minutes]
        return _Size(
            buses=sum(line.buses or self.problem.cycle_minutes(line) / headway for line, headway in timed),
            bus_hours=sum(
                float(each.minutes.sum()) / headway for line, headway in timed for each in line.patterns
            ),
        )

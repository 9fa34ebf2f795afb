"""Give a final plan its timetable, vehicle blocks and cost, and compare it with today."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from geotrans.api.options import SERVICE, Values, pick
from geotrans.api.progress import Watch
from geotrans.api.ranging import ranged
from geotrans.api.turning import with_turns
from geotrans.appraisal import appraise
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.rules import fleet_size
from geotrans.exporters.deadline import finish_by
from geotrans.memory import return_free_memory
from geotrans.model import Evaluation, Line, Plan, Problem
from geotrans.service.assumed import with_timetable
from geotrans.service.cost import cost_of
from geotrans.service.fitting import fit_week
from geotrans.service.review import remarks
from geotrans.service.timetabler import Timetabler, Week

NOMINAL_HEADWAY_MINUTES = 10.0  # for the feed of a benchmark's routes, which have none


def with_service(problem: Problem, values: Values) -> Problem:
    """The problem with the user's headways, spans and rates, and with a timetable for today's lines."""
    return with_timetable(replace(problem, operation=replace(problem.operation, **pick(values, SERVICE))))


def complete(plan: Plan, *, adjust: bool = False, ranges: bool = True) -> Plan:
    """The plan with all that follows from its timetable. It keeps one that it has, as that of a feed.

    With `adjust`, new lines may run less often to fit the fleet and the bus-hours. Without `ranges`, the
    slowest step is left to the caller: `ranged`.
    """
    if not plan.problem.is_city or not plan.lines:
        return plan
    appraised = appraise(with_turns(_timetabled(plan, adjust)))
    return ranged(appraised) if ranges else appraised


def complete_in_time(plan: Plan, watch: Watch, *, adjust: bool = True) -> Plan:
    """As `complete`. After an interruption, only the timetable, and that only if it is quick."""
    if not plan.problem.is_city:
        return plan
    if (seconds := watch.seconds_left()) is None:
        return_free_memory()
        watch.tell("timetabling")
        done = complete(plan, adjust=adjust)
    else:
        try:
            done = finish_by(time.monotonic() + seconds / 2, lambda _: _timetabled(plan, adjust))
        except TimeoutError:
            return plan
    own = replace(done, alternatives=(), alternatives_vary=None)
    return replace(
        done, alternatives=tuple(own if each.lines is plan.lines else each for each in plan.alternatives)
    )


def or_as_today(plan: Plan, start: Sequence[Line]) -> Plan:
    """Today's lines in place of the same with other headways, where their timetable serves riders better.

    Headways alone do not show the transfers that today's trips are timed for.
    """
    problem, today, minutes = plan.problem, plan.today, plan.metrics.timetable_generalised_minutes
    before = today.metrics.timetable_generalised_minutes if today else None
    if not (minutes and before and minutes > before and tuple(start) == problem.today):
        return plan
    note = "No other headways were found that serve riders better than today's timetable, so that was kept."
    same = complete(Plan(problem, problem.today, evaluate_lines(problem, start, today), today, notes=(note,)))
    return plan if same.metrics.faults and not plan.metrics.faults else same


def with_trips(plan: Plan) -> Plan:
    """The plan with a timetable to export, if it has real coordinates and was not completed."""
    if plan.timetable or not plan.problem.network.crs or not plan.lines:
        return plan
    if plan.problem.is_city:
        return complete(plan)
    lines = [
        replace(line, headway_minutes=line.headway_minutes or NOMINAL_HEADWAY_MINUTES) for line in plan.lines
    ]
    timetabler = Timetabler.of(replace(plan.problem, today=()))
    return replace(plan, timetable=timetabler.week(timetabler.draft(lines, timed=False)).timetable)


def with_todays_blocks(problem: Problem, today: Evaluation) -> Evaluation:
    """Today's figures with the buses and hours that its timetable really takes."""
    if not problem.is_city or problem.timetable is None:
        return today
    service = Timetabler.of(problem).today
    return _with_figures(today, peak_vehicles=service.peak_vehicles, bus_hours=service.bus_hours)


def _timetabled(plan: Plan, adjust: bool) -> Plan:
    problem = with_timetable(plan.problem)
    timetabler, evaluation = Timetabler.of(problem), plan.evaluation
    if plan.timetable:
        given = Timetabler.of(replace(problem, today=(), timetable=plan.timetable))
        lines, week = plan.lines, given.todays_week
    else:
        week = fit_week(timetabler, plan.lines) if adjust else timetabler.week(timetabler.draft(plan.lines))
        lines = week.lines
    if [line.headway_minutes for line in lines] != [line.headway_minutes for line in plan.lines]:
        evaluation = evaluate_lines(problem, lines, plan.today, start=plan.lines)
    todays_week = timetabler.todays_week if problem.today else None
    return replace(
        plan,
        problem=problem,
        lines=lines,
        evaluation=_with_blocks(problem, evaluation, week),
        today=plan.today and with_todays_blocks(problem, plan.today),
        timetable=plan.timetable or week.timetable,
        cost=cost_of(week, todays_week, problem.operation, len(lines)),
        notes=(*plan.notes, *(() if plan.timetable else remarks(week, plan.lines))),
    )


def _with_blocks(problem: Problem, evaluation: Evaluation, week: Week) -> Evaluation:
    """The blocks have the last word on whether the fleet will do, since lines may share buses."""
    figures: dict[str, Any] = {"peak_vehicles": week.peak_vehicles, "bus_hours": week.bus_hours}
    figures["fleet"] = float(min(evaluation.metrics.fleet or 0, week.peak_vehicles))
    faults = [fault for fault in evaluation.metrics.faults if not fault.startswith(fleet_size.FAULTS)]
    faults += fleet_size.timetable_faults(problem.rules, week.peak_vehicles, week.bus_hours)
    return _with_figures(evaluation, faults=tuple(faults), **figures)


def _with_figures(evaluation: Evaluation, **figures: Any) -> Evaluation:
    return replace(evaluation, metrics=replace(evaluation.metrics, **figures))

"""Sums up one case's trials as a row of the table."""

import statistics
from dataclasses import replace

from geotrans.api.finishing import trip_minutes
from geotrans.benchmarking.cases import Case
from geotrans.benchmarking.published import published_for
from geotrans.benchmarking.results import Published, Row, Trial
from geotrans.model import Plan


def measure_of(case: Case) -> str:
    """The figure that a case is judged by. A front is judged by its quickest trips."""
    if case.method.objective == "operator":
        return "total_route_time"
    return "door_to_door_minutes" if case.setup.problem.is_city else "att"


def best_plan(case: Case, plans: list[Plan]) -> Plan:
    return min(plans, key=lambda plan: (getattr(plan.metrics, measure_of(case)), trip_minutes(plan)))


def make_row(case: Case, plans: list[Plan], failures: list[str]) -> Row:
    """The row for these feasible plans, one a seed."""
    problem, algorithm, measure = case.setup.problem, case.method.options.algorithm, measure_of(case)
    trials = [
        Trial(
            value=getattr(plan.metrics, measure), plan=plan.metrics, search=replace(plan.search, history=())
        )
        for plan in plans
        if plan.search
    ]
    row = Row(
        instance=problem.name,
        routes=case.routes,
        algorithm=algorithm,
        objective=case.method.objective,
        measure=measure,
        trials=tuple(trials),
        failures=tuple(failures),
        published=published_for(problem, case.own_rules, algorithm, case.method.objective),
    )
    if not trials:
        return row
    values, best = [trial.value for trial in trials], trials[plans.index(best_plan(case, plans))]
    return replace(
        row,
        best=best.value,
        median=statistics.median(values),
        mean=statistics.fmean(values),
        worst=max(values),
        best_d0=max(trial.plan.d0 or 0.0 for trial in trials),
        seconds=statistics.median(trial.search.seconds for trial in trials),
        evaluations=statistics.median(trial.search.evaluations for trial in trials),
        gap_to_best_known=_gap(round(best.value, 2), row.published, "best known"),  # they print two decimals
        gap_to_bound=_gap(best.value, row.published, "bound"),
        command=case.command(best.search.seed, best.search.workers),
    )


def _gap(value: float, published: tuple[Published, ...], kind: str) -> float | None:
    return next((100 * (value / each.best - 1) for each in published if each.kind == kind), None)

"""Times our kernels beside their baselines, on the plan of a short search by one worker."""

from dataclasses import replace

from geotrans.benchmarking.assignment_speed import assignment_seconds
from geotrans.benchmarking.editor_speed import editor_seconds
from geotrans.benchmarking.results import KernelSpeed
from geotrans.benchmarking.router_speed import router_rates
from geotrans.benchmarking.sweep_speed import scoring_rates
from geotrans.model import Line, Plan

_HEADWAY_MINUTES = 10.0  # for a benchmark's routes, which have none


def kernel_speeds(plan: Plan) -> list[KernelSpeed]:
    """The sweep against Floyd-Warshall, the router against a plain scan, assignment against AequilibraE."""
    speeds = []
    if not plan.problem.is_city:
        rates = scoring_rates(plan.problem, plan.lines)
        ours = {"line sweep": rates["sweep"]}
        if plan.search:
            ours["inside anneal"] = plan.search.evaluations / plan.search.seconds
        speeds = [_speed(plan, name, ours[name], "Floyd-Warshall", rates["floyd_warshall"]) for name in ours]
    elif plan.problem.timetable:
        rates = router_rates(plan.problem)
        speeds = [_speed(plan, "timetable router", rates["router"], "plain connection scan", rates["plain"])]
    seconds = assignment_seconds(plan.problem, _with_headways(plan))
    peer = 1 / seconds["AequilibraE"] if "AequilibraE" in seconds else None
    speeds.append(_speed(plan, "assignment", 1 / seconds["geotrans"], "AequilibraE", peer))
    return speeds + (editor_speeds(plan) if plan.problem.network.streets else [])


def editor_speeds(plan: Plan, routes: int = 5) -> list[KernelSpeed]:
    """By the clock, with all the cores, against what a planner will wait for."""
    seconds = editor_seconds(plan, routes)
    return [
        _speed(plan, "editor: drag", 1 / seconds.drag, "one in 100 ms", 10.0),
        _speed(plan, "editor: drag in a search", 1 / seconds.drag_in_search, "one in 100 ms", 10.0),
        _speed(plan, "editor: quick figures", 1 / seconds.quick_figures, "evaluate", 1 / seconds.evaluate),
        _speed(plan, "editor: improve a route", 1 / seconds.improve_route, "one in 3 s", 1 / 3),
    ]


def _with_headways(plan: Plan) -> list[Line]:
    """Today's lines if there are any, since their many shared stretches are the harder case."""
    lines = plan.problem.today or plan.lines
    return [replace(line, headway_minutes=line.headway_minutes or _HEADWAY_MINUTES) for line in lines]


def _speed(plan: Plan, kernel: str, rate: float, baseline: str, baseline_rate: float | None) -> KernelSpeed:
    return KernelSpeed(
        instance=plan.problem.name,
        kernel=kernel,
        per_second=rate,
        baseline=baseline,
        baseline_per_second=baseline_rate,
        ratio=rate / baseline_rate if baseline_rate else None,
    )

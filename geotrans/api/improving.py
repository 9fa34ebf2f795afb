"""`improve_lines`: the search as a planner's partner, which answers in seconds with lines and no figures."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.redesign.annealing import ALL_MOVES, ONE_LINE_MOVES, TIMING_MOVES
from geotrans.algorithms.anneal.redesign.improving import improve
from geotrans.algorithms.base import Algorithm, Run
from geotrans.algorithms.running.pool import thread_pool
from geotrans.algorithms.running.runner import Standing, run_searches
from geotrans.algorithms.running.task import Task
from geotrans.api import rules as settle
from geotrans.api.progress import Listener, Stop, Watch
from geotrans.errors import InputError
from geotrans.model import Line, Problem, Rules
from geotrans.service.timetabler import Timetabler


def improve_lines(
    problem: Problem,
    lines: Sequence[Line],
    *,
    keep: Collection[str] = (),
    max_changes: int | None = None,
    frequencies_only: bool = False,
    fleet: int | None = None,
    time_limit: float | None = 3.0,
    iterations: int | None = None,
    seed: int = 1,
    workers: int = 1,
    progress: Listener | None = None,
    stop: Stop | None = None,
) -> tuple[Line, ...]:
    """Lines that serve riders better than these, or else these. Those left alone are the same objects.

    Lines named in `keep` stay as they are. If that leaves a single route, it is reshaped and none is added.
    With `frequencies_only`, only headways and departures change. A rule that the lines break is broken no
    further. The fleet and bus-hours are the problem's, or else today's, or else those of the lines. Where
    several routes may change, they are brought back within those.
    """
    if untimed := [line.name for line in lines if line.headway_minutes is None]:
        raise InputError(f'Line "{untimed[0]}" has no headway. Give it one.')
    rules = replace(_with_budget(problem, lines, fleet), keep=tuple(keep), max_changes=max_changes)
    if not (free := {line.name for line in lines} - set(keep)):
        return tuple(lines)
    moves = TIMING_MOVES if frequencies_only else ONE_LINE_MOVES if len(free) == 1 and keep else ALL_MOVES
    problem = replace(problem, rules=settle.with_default_headway(rules, problem.today or tuple(lines), []))
    run, watch = (
        Run(seed, time_limit=time_limit, iterations=iterations, start=tuple(lines)),
        Watch(progress, stop),
    )
    task = Task(Algorithm(partial(improve, moves), Parameters), problem, Parameters(), run)

    def follow(standing: Standing) -> None:
        watch.tell("searching", standing.share)

    try:
        with thread_pool(workers) as pool:
            return run_searches(task, pool, workers, follow, watch.stopped).solutions[0].lines
    except KeyboardInterrupt:
        if not watch.stopped():
            raise
        return tuple(lines)


def _with_budget(problem: Problem, lines: Sequence[Line], fleet: int | None) -> Rules:
    rules = problem.rules
    if fleet not in (None, rules.fleet):
        return replace(rules, fleet=fleet, bus_hours=None)
    if rules.fleet is not None:
        return rules
    timetabler = Timetabler.of(problem)
    if problem.today and problem.timetable:
        return replace(
            rules,
            fleet=timetabler.today.peak_vehicles,
            bus_hours=rules.bus_hours or timetabler.today.bus_hours,
        )
    return replace(rules, fleet=max(1, timetabler.draft(lines).peak_vehicles))

"""Give today's lines a timetable where they came without one, so that plans have one to be compared with."""

from dataclasses import replace

import numpy as np

from geotrans.model import Problem, Route, Rules
from geotrans.model.operation import Operation
from geotrans.service.timetabler import Timetabler


def with_timetable(problem: Problem) -> Problem:
    """The problem, its lines timetabled as a plan's would be without a feed. Transfers are timed as well."""
    lines = (*problem.today, *problem.fixed_lines)
    if problem.timetable or not lines or not problem.is_city:
        return problem
    lines = tuple(replace(line, name=line.name or str(number)) for number, line in enumerate(lines, 1))
    timetabler = Timetabler.of(
        replace(problem, today=(), fixed_lines=(), rules=Rules(), operation=Operation())
    )
    timetable = timetabler.week(timetabler.draft(lines)).timetable
    ours, ids = (
        {line.name for line in lines[: len(problem.today)]},
        {route.name: route.id for route in timetable.routes},
    )
    routes = tuple(route if route.name in ours else _fixed(route) for route in timetable.routes)
    routed = [
        replace(old, route=ids[line.name])
        for old, line in zip((*problem.today, *problem.fixed_lines), lines, strict=True)
    ]
    is_ours = np.array([route.redesignable for route in routes])[timetable.trips.route]
    blocks = tuple(block if own else "" for block, own in zip(timetable.trips.blocks, is_ours, strict=True))
    return replace(
        problem,
        today=tuple(routed[: len(problem.today)]),
        fixed_lines=tuple(routed[len(problem.today) :]),
        timetable=replace(timetable, routes=routes, trips=replace(timetable.trips, blocks=blocks)),
    )


def _fixed(route: Route) -> Route:
    """Trains stay in the feed that they came from, whose times are better than these."""
    return replace(route, kept_because="a fixed line") if route.mode == "bus" else replace(route, feed=1)

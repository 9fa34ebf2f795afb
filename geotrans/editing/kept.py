"""Give a plan the routes that were set aside as not ours to redesign."""

from collections.abc import Sequence
from dataclasses import replace

from geotrans.errors import InputError, suggest
from geotrans.model import Line, Problem
from geotrans.model.timetable import routes_named
from geotrans.wording import counted


def with_redesigned(problem: Problem, names: Sequence[str]) -> Problem:
    """The problem with these bus routes, and their buses, among today's. "all" is those of the period."""
    if not names:
        return problem
    if problem.timetable is None:
        raise InputError(f"--redesign needs today's timetable, and {problem.name} has none. Give --gtfs.")
    buses = [route for route in problem.timetable.routes if route.mode == "bus"]
    chosen: set[str] = set()
    for name in names:
        for part in [name] if routes_named(buses, name) else name.split(","):
            found = {route.id for route in routes_named(buses, part)}
            if not found and part.casefold() != "all":
                hint = suggest(part.strip(), {route.name for route in buses})
                raise InputError(f'--redesign: there is no bus route "{part.strip()}". {hint}')
            chosen |= found or {line.route for line in problem.fixed_lines if line.mode == "bus"}
    freed = {route.id: route for route in buses if route.id in chosen and route.kept_because}
    routes = (
        replace(r, kept_because="", public=True) if r.id in freed else r for r in problem.timetable.routes
    )
    lines = [line for line in problem.fixed_lines if line.route in freed]
    note = (
        f"As --redesign asks, the plan may change {counted(len(freed), 'route')} that would have been kept: "
        f"{', '.join(route.name for route in freed.values()) or 'none'}."
    )
    return replace(
        problem,
        today=(*problem.today, *(line if freed[line.route].public else _opened(line) for line in lines)),
        fixed_lines=tuple(line for line in problem.fixed_lines if line.route not in freed),
        timetable=replace(problem.timetable, routes=tuple(routes)),
        provenance=replace(problem.provenance, notes=(*problem.provenance.notes, note)),
    )


def _opened(line: Line) -> Line:
    return replace(line, patterns=tuple(replace(pattern, may_board=None) for pattern in line.patterns))

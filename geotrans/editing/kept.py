"""Give a plan the routes that were set aside as not ours to redesign."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from geotrans.errors import InputError, suggest
from geotrans.model import Line, Problem, Route
from geotrans.model.timetable import routes_named


def with_redesigned(problem: Problem, names: Sequence[str]) -> Problem:
    """The problem with the bus routes of these names among today's. "all" is those of the period."""
    if not names:
        return problem
    buses, chosen = _bus_routes(problem), set[str]()
    if not buses:
        raise InputError(f"--redesign needs today's routes, and {problem.name} has none. Give --gtfs.")
    for name in names:
        for part in [name] if routes_named(buses, name) else name.split(","):
            found = {route.id for route in routes_named(buses, part)}
            if not found and part.casefold() != "all":
                hint = suggest(part.strip(), {route.name for route in buses})
                raise InputError(f'--redesign: there is no bus route "{part.strip()}". {hint}')
            chosen |= found or {line.route for line in problem.fixed_lines if line.mode == "bus"}
    return without_keeping(problem, chosen, "as --redesign asks")


def without_keeping(problem: Problem, route_ids: Collection[str], why: str) -> Problem:
    """The problem with these routes, and their buses, among today's."""
    freed = {
        route.id: route for route in _bus_routes(problem) if route.id in route_ids and route.kept_because
    }
    if not freed:
        return problem
    lines, timetable = [line for line in problem.fixed_lines if line.route in freed], problem.timetable
    if timetable:
        routes = (replace(r, kept_because="", public=True) if r.id in freed else r for r in timetable.routes)
        timetable = replace(timetable, routes=tuple(routes))
    note = f"Not kept after all, {why}: {', '.join(route.name for route in freed.values())}."
    return replace(
        problem,
        today=(*problem.today, *(line if freed[line.route].public else _opened(line) for line in lines)),
        fixed_lines=tuple(line for line in problem.fixed_lines if line.route not in freed),
        timetable=timetable,
        provenance=replace(problem.provenance, notes=(*problem.provenance.notes, note)),
    )


def _bus_routes(problem: Problem) -> list[Route]:
    return [route for route in problem.routes if route.mode == "bus"]


def _opened(line: Line) -> Line:
    return replace(line, patterns=tuple(replace(pattern, may_board=None) for pattern in line.patterns))

"""The published methods' working state: sized for a problem, it places routes and checks route sets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.random import Random, seeded
from geotrans.core.graph.route_arrays import Routes, count_routes, pack, put, route_at
from geotrans.core.graph.stop_graph import (
    Bounds,
    Graph,
    Marks,
    bounds_of,
    graph_of,
    new_marks,
)
from geotrans.core.moves.stop_moves import draft_width
from geotrans.core.rules.connectivity import count_gaps
from geotrans.core.rules.coverage_counts import Cover, cover_of, serve
from geotrans.core.rules.duplicates import is_duplicate
from geotrans.core.rules.feasibility import is_valid, total_breach
from geotrans.core.rules.headways import cycle_of, fewest_buses
from geotrans.core.rules.rule import Service, service_of
from geotrans.core.rules.terminals import check_terminals
from geotrans.errors import InfeasibleError, InputError
from geotrans.jit import hot, inlined
from geotrans.model import Ints, Line, Problem, limits

_LONG_TRIP = 90  # the percentile of the times between stops that a full route takes
_ROUTES_A_STOP = 2
_USUAL_HEADWAY = 0.5  # as a share of the longest


class Workspace(NamedTuple):
    """One thread's rules, random numbers and scratch. Route sets keep their empty slots last."""

    graph: Graph
    bounds: Bounds
    full_stops: int  # a route of full length: `bounds.max_stops`, or fewer on a city
    service: Service
    cover: Cover  # of the fixed lines alone
    random: Random
    marks: Marks
    parts: Ints  # (stops,)
    draft: Ints  # room for one candidate route


def sized_workspace(problem: Problem, seed: int, start: Sequence[Line] = ()) -> tuple[Workspace, int]:
    """A workspace, and the number of routes to begin with.

    A benchmark gets the most routes allowed. A city gets routes as long as a long trip, and as many as the
    fleet runs at half the longest headway, up to two for each stop.
    """
    graph, rules = graph_of(problem.network), problem.rules
    if not len(graph.heads):
        raise InfeasibleError("No two stops are linked in both directions. Add the missing links.")
    check_terminals(graph)
    if not problem.is_city:
        bounds = bounds_of(problem, len(graph.terminal))
        return _workspace(problem, bounds, bounds.max_stops, seed), bounds.max_routes
    if rules.fleet is None:
        raise InputError("A search on a city needs the number of buses. Give it with --fleet.")
    minutes = max(_long_trip_minutes(graph), 1.25 * (rules.min_route_minutes or 0))
    minutes = min(minutes, rules.max_route_minutes or np.inf)
    stops = max(rules.min_stops, 2 + int(minutes / max(float(np.median(graph.minutes)), 1e-6)))
    cycle_minutes = 2 * (1 + problem.assumptions.layover_share) * max(minutes, 1e-6)
    affordable = rules.fleet * min(1, _USUAL_HEADWAY * (rules.max_headway or np.inf) / cycle_minutes)
    useful = _ROUTES_A_STOP * np.count_nonzero(np.diff(graph.starts)) / min(stops, rules.max_stops or stops)
    count = max(1, round(min(affordable, useful)))
    slots = min(max(3 * count, len(start)), rules.fleet, limits.ROUTES)
    bounds = bounds_of(problem, slots, max([3 * stops, *(len(line.stops) for line in start)]))
    space = _workspace(problem, bounds, min(stops, bounds.max_stops), seed)
    return space, min(max(count, bounds.min_routes), bounds.max_routes)


def _long_trip_minutes(graph: Graph) -> float:
    linked = np.flatnonzero(np.diff(graph.starts))
    minutes = graph.quickest[linked[:: 1 + len(linked) // 200]]
    return float(np.percentile(minutes[np.isfinite(minutes)], _LONG_TRIP))


def _workspace(problem: Problem, bounds: Bounds, full_stops: int, seed: int) -> Workspace:
    graph, service = graph_of(problem.network), service_of(problem)
    service, cover = service._replace(coverage=service.coverage - 1e-7), cover_of(problem)  # for rounding
    parts, draft = np.zeros(len(graph.terminal), np.int32), np.zeros(draft_width(bounds), np.int32)
    return Workspace(graph, bounds, full_stops, service, cover, seeded(seed), new_marks(graph), parts, draft)


def no_routes(space: Workspace) -> Routes:
    return pack([], space.bounds.max_routes, space.bounds.max_stops)


@hot
def is_route(space: Workspace, route: Ints) -> bool:
    """Whether these stops meet every rule that concerns one route alone."""
    return is_valid(space.graph, space.bounds, space.marks, route)


@hot
def place(space: Workspace, routes: Routes, slot: int, route: Ints) -> bool:
    """Put a route into a slot, unless it is invalid or another slot holds it."""
    if not is_route(space, route) or is_duplicate(routes, slot, route):
        return False
    put(routes, slot, route)
    return True


@inlined
def drop(routes: Routes, slot: int) -> None:
    """Take a route out. The last one fills its slot."""
    last = count_routes(routes) - 1
    put(routes, slot, route_at(routes, last))
    routes.lengths[last] = 0


@inlined
def least_buses(graph: Graph, service: Service, route: Ints) -> int:
    """The buses that run a route at the longest headway allowed."""
    cycle_minutes = cycle_of(graph, service, route)
    return fewest_buses(cycle_minutes, service.max_headway, service.clock_face) if len(route) else 0


@inlined
def count_in(space: Workspace, routes: Routes, change: int) -> None:
    """Count routes and their fewest buses into `space.cover`, with a change of 1, or out, with -1."""
    for slot in range(count_routes(routes)):
        serve(space.cover, route_at(routes, slot), change)
        space.cover.totals.buses += change * least_buses(space.graph, space.service, route_at(routes, slot))
        space.cover.totals.routes += change


@hot
def shortfall(space: Workspace, routes: Routes) -> float:
    """How far a set of valid routes is from meeting the rules. It is feasible at 0."""
    if not space.service.fleet:
        missing = max(0, space.bounds.min_routes - count_routes(routes))
        return missing + max(0, count_gaps(space.graph, routes, space.parts))
    covered = space.cover.totals.covered
    count_in(space, routes, 1)
    short = total_breach(space.service, space.cover)
    count_in(space, routes, -1)
    space.cover.totals.covered = covered  # so that rounding cannot build up
    return short

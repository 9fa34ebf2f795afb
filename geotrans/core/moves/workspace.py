"""The rules for a whole route set, benchmark's or city's, as the published methods check them."""

import math
from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.random import Random, seeded
from geotrans.core.graph.route_arrays import Routes, count_routes, pack, put, route_at
from geotrans.core.graph.stop_graph import Bounds, Graph, round_trip_minutes
from geotrans.core.moves.stop_moves import draft_width
from geotrans.core.rules.coverage_counts import Cover, cover_of, serve
from geotrans.core.rules.feasibility import Marks, count_gaps, is_duplicate, is_valid, new_marks
from geotrans.core.rules.headways import fewest_buses
from geotrans.jit import hot, inlined
from geotrans.model import Ints, Problem


class Service(NamedTuple):
    """A city's rules of service, with every open bound closed."""

    fleet: int  # 0 on a benchmark
    cycle_factor: float  # cycle time over running time
    min_headway: float
    max_headway: float
    clock_face: bool
    coverage: float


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


def workspace_of(problem: Problem, graph: Graph, bounds: Bounds, full_stops: int, seed: int) -> Workspace:
    rules, cover = problem.rules, cover_of(problem)
    for line in problem.fixed_lines:
        for pattern in line.patterns:
            serve(cover, pattern.stops.copy(), 1)
    service = Service(
        fleet=(rules.fleet or 0) * problem.is_city,
        cycle_factor=1.0 + problem.assumptions.layover_share,
        min_headway=float(rules.min_headway or 0),
        max_headway=float(rules.max_headway or math.inf),
        clock_face=rules.clock_face,
        coverage=float(rules.coverage or 0),
    )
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
    cycle_minutes = service.cycle_factor * round_trip_minutes(graph, route)
    return fewest_buses(cycle_minutes, service.max_headway, service.clock_face) if len(route) else 0


@inlined
def city_shortfall(service: Service, cover: Cover, buses: int) -> float:
    """Percent of the fleet too many, plus percent of the residents too few, plus required stops unserved."""
    uncovered = max(0.0, service.coverage - cover.totals[0] - 1e-7)
    return 100 * max(0, buses - service.fleet) / service.fleet + uncovered + cover.totals[1]


@hot
def shortfall(space: Workspace, routes: Routes) -> float:
    """How far a set of valid routes is from meeting the rules. It is feasible at 0."""
    count, cover = count_routes(routes), space.cover
    missing = max(0, space.bounds.min_routes - count)
    if not space.service.fleet:
        return missing + max(0, count_gaps(space.graph, routes, space.parts))
    buses, covered = 0, cover.totals[0]
    for slot in range(count):
        buses += least_buses(space.graph, space.service, route_at(routes, slot))
        serve(cover, route_at(routes, slot), 1)
    short = city_shortfall(space.service, cover, buses)
    for slot in range(count):
        serve(cover, route_at(routes, slot), -1)
    cover.totals[0] = covered  # so that rounding cannot build up
    return missing + short

"""Brings a city's route set within the fleet, the coverage floor and the required stops.

The published methods know none of these rules, so their starting solutions seldom meet them. Repair pays no
heed to travel time, and stops at the first feasible route set.
"""

from collections.abc import Callable, Sequence
from copy import copy

import numpy as np

from geotrans.core.compiled.random import accepts, below
from geotrans.core.graph.quickest_paths import Paths, drive, paths_of
from geotrans.core.graph.route_arrays import Routes, count_routes, put, route_at
from geotrans.core.graph.stop_graph import route_minutes
from geotrans.core.moves.stop_moves import copy_either_way
from geotrans.core.moves.stretch_moves import end_at_terminals, follow, reshape
from geotrans.core.moves.workspace import (
    Workspace,
    count_in,
    drop,
    is_route,
    least_buses,
    no_routes,
    place,
    shortfall,
)
from geotrans.core.rules.coverage_counts import serve
from geotrans.core.rules.duplicates import is_duplicate
from geotrans.core.rules.feasibility import total_breach, unmet_rules
from geotrans.errors import InfeasibleError
from geotrans.jit import hot, inlined
from geotrans.model import Ints, Line, Problem

_MOVES = 20_000  # in one slice
_SLICES = (10, 40, 200)  # of each cooling: a longer one follows a failure
_TEMPERATURES = (0.2, 0.005)  # in points of shortfall
_FOLLOWINGS = 30  # of one line, since each picks its platforms at random
_LINK_PRICE = 0.002  # the same, for a link's time, so that routes grow no longer than they must


@inlined
def _propose(space: Workspace, paths: Paths, route: Ints) -> int:
    """Reshape a route, or lead it on to any stop. An empty route sets out from any stop too."""
    graph, random, draft = space.graph, space.random, space.draft
    if len(route) and below(random, 4):
        return reshape(graph, space.bounds, paths, random, route, draft)
    length = copy_either_way(random, route, draft)
    length -= below(random, length) * below(random, 2)
    if not length:
        draft[0], length = graph.heads[below(random, len(graph.heads))], 1
    length = drive(graph, paths, random, draft, length, graph.heads[below(random, len(graph.heads))], -1)
    return end_at_terminals(graph, space.bounds, draft, length)


@hot
def _anneal(
    space: Workspace, paths: Paths, routes: Routes, temperature: float, price: float, moves: int
) -> None:
    """Change, add and drop routes until the rules are met or the moves are used up."""
    graph, service, cover, bounds = space.graph, space.service, space.cover, space.bounds
    totals, covered = cover.totals, cover.totals.covered
    count_in(space, routes, 1)
    count, short = totals.routes, total_breach(service, cover)
    for _ in range(moves):
        if short == 0:
            break
        lacking = count < bounds.min_routes
        slot = count if lacking else below(space.random, min(count + 1, bounds.max_routes))
        old, new = route_at(routes, slot), space.draft[:0]
        if slot == count or count == bounds.min_routes or below(space.random, 50):
            new = space.draft[: _propose(space, paths, old if lacking or below(space.random, 20) else new)]
            if not is_route(space, new) or is_duplicate(routes, slot, new):
                continue
        serve(cover, old, -1)
        serve(cover, new, 1)
        buses = totals.buses
        totals.buses += least_buses(graph, service, new) - least_buses(graph, service, old)
        totals.routes += min(len(new), 1) - min(len(old), 1)
        new_short = total_breach(service, cover)
        rise = new_short - short + price * (route_minutes(graph, new) - route_minutes(graph, old))
        if not (lacking or accepts(space.random, rise, temperature)):
            serve(cover, new, -1)
            serve(cover, old, 1)
            totals.buses, totals.routes = buses, count
            continue
        if len(new):
            put(routes, slot, new)
        else:
            drop(routes, slot)
        count, short = totals.routes, new_short
    count_in(space, routes, -1)
    totals.covered = covered


def repair_routes(
    problem: Problem, space: Workspace, routes: Routes, coolings: int, interrupted: Callable[[], bool]
) -> bool:
    """Repair the routes in place, in up to three ever slower coolings. Returns whether they are feasible."""
    paths, price = paths_of(problem.network), _LINK_PRICE / max(float(space.graph.minutes.mean()), 1e-9)
    _anneal(space, paths, routes, 0.0, price, 0)  # compiles it, even with no cooling asked for
    for slices in _SLICES[:coolings]:
        for temperature in np.geomspace(*_TEMPERATURES, slices):
            if not shortfall(space, routes) or interrupted():
                break
            _anneal(space, paths, routes, temperature, price, _MOVES)
    return not shortfall(space, routes)


def drivable(problem: Problem, space: Workspace, lines: Sequence[Line]) -> Routes:
    """The lines as routes: each as it is if valid, else through as many of its stops as can be."""
    routes, paths = no_routes(space), paths_of(problem.network)
    for line in lines[: space.bounds.max_routes]:
        slot, stops = count_routes(routes), line.stops.copy()
        if not place(space, routes, slot, stops):
            ways = [_followed(space, paths, stops[:: (-1) ** turn].copy()) for turn in range(_FOLLOWINGS)]
            ways = [way for way in ways if is_route(space, way)]
            if ways:
                place(space, routes, slot, max(ways, key=lambda way: (np.isin(stops, way).sum(), -len(way))))
    return routes


def _followed(space: Workspace, paths: Paths, stops: Ints) -> Ints:
    length = follow(space.graph, space.bounds, paths, space.random, space.marks, stops, space.draft)
    return space.draft[:length].copy()


def unmet_rule(problem: Problem, space: Workspace, routes: Routes) -> InfeasibleError:
    """The error that names what routes still lack after repair."""
    cover = space.cover._replace(servings=space.cover.servings.copy(), totals=copy(space.cover.totals))
    count_in(space._replace(cover=cover), routes, 1)
    causes = unmet_rules(problem, space.service, cover)
    return InfeasibleError(
        f"No network was found that meets the rules with {space.service.fleet} buses: {causes}"
    )

"""A starting solution by the route combination algorithm: absorption, then combination."""

import numpy as np

from geotrans.algorithms.published.nsga2.candidates import Candidates
from geotrans.algorithms.published.nsga2.checks import place_unique, repair
from geotrans.core.compiled.random import Random, uniform
from geotrans.core.graph.route_arrays import Routes, count_routes, position_of, put, route_at
from geotrans.core.moves.end_moves import complete, is_walk
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace, is_route
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

_POOL = 3  # routes that go on to combination, for each that is wanted


def construct(space: Workspace, candidates: Candidates, count: int, routes: Routes) -> None:
    """Fill `count` slots with the busiest combined routes, and repair them if they miss stops."""
    paths, hosts, shares = candidates.paths, candidates.hosts, candidates.shares.copy()
    shortest_first = np.argsort(paths.lengths, kind="stable")
    starts, longer = hosts.indptr.astype(np.int32), hosts.indices.astype(np.int32)
    absorb(space.random, shortest_first, starts, longer, shares)
    busiest = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    pool, shares = Routes(paths.stops[busiest], paths.lengths[busiest]), shares[busiest]
    combine(space, pool, shares[: _POOL * count], count)
    ranked = [route_at(pool, row) for row in np.argsort(-shares, kind="stable")[: 2 * _POOL * count]]
    # Routes that are too short, or end off a terminal, come last and are led on.
    for route in sorted(filter(len, ranked), key=lambda route: not is_route(space, route)):
        if (slot := count_routes(routes)) < count:
            space.draft[: len(route)] = route
            place_unique(space, routes, slot, space.draft[: complete(space, len(route))])
    repair(space, routes)


@hot
def absorb(random: Random, order: np.ndarray, starts: Ints, hosts: Ints, shares: Floats) -> None:
    """Hand each path's demand to a longer one that holds it, drawn in proportion to their demand."""
    for path in order:
        chosen, total = -1, 0.0
        for host in hosts[starts[path] : starts[path + 1]]:
            if host != path:
                total += shares[host]
                if uniform(random) * total < shares[host]:
                    chosen = host
        if chosen >= 0:
            shares[chosen] += shares[path]
            shares[path] = 0


@inlined
def _overlay(route: Ints, other: Ints, case: int, out: Ints) -> int:
    """A route and then the rest of another that begins on it and stays on it, in one of four directions."""
    at = position_of(route, other[-(case >> 1)])
    if at < 0:
        return 0
    step, other_step, first = 1 - 2 * (case & 1), 1 - (case & 2), (case >> 1) * (len(other) - 1)
    shared = min(len(other), len(route) - at if step > 0 else at + 1)
    for offset in range(shared):
        if route[at + step * offset] != other[first + other_step * offset]:
            return 0
    length = append(out, 0, route, (case & 1) * (len(route) - 1), len(route), step)
    return append(out, length, other, first + other_step * shared, len(other) - shared, other_step)


@hot
def union(space: Workspace, route: Ints, other: Ints) -> int:
    """Draft the path that consists of two routes' links, if there is one of full length or less."""
    if len(route) < len(other):
        route, other = other, route
    for case in range(4):
        length = _overlay(route, other, case, space.draft)
        if 0 < length <= space.full_stops and is_walk(space, space.draft[:length]):
            return length
    return 0


@hot
def combine(space: Workspace, pool: Routes, shares: Floats, fewest: int) -> None:
    """Join each route, the busiest first, to partners drawn by their demand, until `fewest` remain."""
    remaining = len(shares)
    for row in range(len(shares)):
        while pool.lengths[row] and remaining > fewest:
            chosen, total = -1, 0.0
            for other in range(len(shares)):
                is_open = other != row and pool.lengths[other] > 0
                if is_open and union(space, route_at(pool, row), route_at(pool, other)):
                    total += shares[other]
                    if uniform(space.random) * total < shares[other]:
                        chosen = other
            if chosen < 0:
                break
            put(pool, row, space.draft[: union(space, route_at(pool, row), route_at(pool, chosen))])
            shares[row] += shares[chosen]
            shares[chosen], pool.lengths[chosen] = 0, 0
            remaining -= 1

"""Check that an NSGA-II offspring is feasible, and repair one that misses stops.

`place_unique` checks a route and its uniqueness; `repair` checks coverage and connectivity.
"""

from geotrans.core.compiled.random import below
from geotrans.core.graph.route_arrays import Routes, count_routes, position_of, route_at
from geotrans.core.moves.splices import ADD, edit_stop
from geotrans.core.moves.workspace import Workspace, place, shortfall
from geotrans.core.rules.connectivity import label_parts
from geotrans.core.rules.duplicates import same_route
from geotrans.jit import hot, inlined, kernel
from geotrans.model import Ints


@inlined
def holds(route: Ints, part: Ints) -> bool:
    """Whether `part` is the route or a stretch of it, in either direction."""
    if not 0 < len(part) <= len(route):
        return False
    first, last = position_of(route, part[0]), position_of(route, part[-1])
    return min(first, last) >= 0 and same_route(route[min(first, last) : max(first, last) + 1], part)


@hot
def place_unique(space: Workspace, routes: Routes, slot: int, route: Ints) -> bool:
    """Put a valid route into a slot, unless it is a stretch of another route or another is one of it."""
    for other in range(count_routes(routes)):
        if other != slot and (holds(route_at(routes, other), route) or holds(route, route_at(routes, other))):
            return False
    return place(space, routes, slot, route)


@kernel
def repair(space: Workspace, routes: Routes) -> bool:
    """Insert the required stops that are missing into random routes. Returns whether all is feasible."""
    count, missing = count_routes(routes), space.graph.required.copy()
    while True:
        label_parts(routes, space.parts)
        left = 0
        for stop in range(len(missing)):
            missing[stop] &= space.parts[stop] < 0
            left += missing[stop]
        first = below(space.random, count)
        for turn in range(count if left else 0):
            slot = (first + turn) % count
            length = edit_stop(space, route_at(routes, slot), ADD, True, missing)
            if place_unique(space, routes, slot, space.draft[:length]):
                break
        else:
            return not shortfall(space, routes)

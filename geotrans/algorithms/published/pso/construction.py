"""A starting solution: random walks that begin on each other, repaired by small changes."""

from geotrans.core.compiled.random import below
from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.core.moves.end_moves import change_ends, walk
from geotrans.core.moves.workspace import Workspace, place, shortfall
from geotrans.jit import hot, inlined

_ATTEMPTS = 50  # for one route, of which the first half must reach the length drawn
_REPAIRS = 100  # small changes, before a route set is given up


@inlined
def _first_stop(space: Workspace, routes: Routes, slot: int) -> int:
    """Any stop for the first route, and for the others a stop of an earlier one."""
    if not slot:
        return space.graph.heads[below(space.random, len(space.graph.heads))]
    earlier = below(space.random, slot)
    return routes.stops[earlier, below(space.random, routes.lengths[earlier])]


@hot
def construct(space: Workspace, count: int, routes: Routes) -> None:
    """Build a route set, half the time with every route of full length, and try to make it feasible."""
    random, least, evenly = space.random, space.bounds.min_stops, space.graph.minutes[:0]
    full = below(random, 2)
    for slot in range(count):
        wanted = space.full_stops if full else least + below(random, space.full_stops - least + 1)
        for attempt in range(_ATTEMPTS):
            length = walk(space, _first_stop(space, routes, slot), wanted, evenly)
            will_do = length >= wanted or 2 * attempt >= _ATTEMPTS
            if will_do and place(space, routes, slot, space.draft[:length]):
                break
        else:
            return
    for _ in range(_REPAIRS if count else 0):
        if not shortfall(space, routes):
            return
        slot = below(random, count)
        place(space, routes, slot, space.draft[: change_ends(space, route_at(routes, slot), 1)])

"""Six random changes to a route. Each leaves its candidate in `space.draft` and returns its length, or 0."""

from geotrans.core.compiled.random import below
from geotrans.core.graph.route_arrays import Routes, count_routes, route_at
from geotrans.core.moves.splices import ADD, REMOVE, REPLACE, edit_stop, splice_at
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace, is_route
from geotrans.jit import hot, inlined
from geotrans.model import Ints

NEIGHBOURHOODS = 6
SWAP, REPLACEMENT, REMOVAL, ADDITION, PARTIAL_INSERTION, REVERSAL = range(NEIGHBOURHOODS)


@inlined
def _swap_stops(space: Workspace, route: Ints) -> int:
    """Exchange two stops, drawn evenly from the pairs that leave a valid route."""
    draft, link = space.draft[: append(space.draft, 0, route, 0, len(route), 1)], space.graph.link
    ways, left, right = 0, 0, 0
    for second in range(1, len(route)):
        for first in range(second):
            if first and link[route[first - 1], route[second]] < 0:
                continue
            draft[first], draft[second] = route[second], route[first]
            if link[draft[second - 1], draft[second]] >= 0 and is_route(space, draft):
                ways += 1
                if below(space.random, ways) == 0:
                    left, right = first, second
            draft[first], draft[second] = route[first], route[second]
    draft[left], draft[right] = route[right], route[left]
    return len(route) if ways else 0


@inlined
def _insert_part(space: Workspace, route: Ints, other: Ints) -> int:
    """Replace all after a stop by the other route's tail, drawn evenly from the valid ways.

    The tail must have as many stops as it replaces, or more, and is cut to the most stops allowed.
    """
    ways, chosen_here, chosen_there, most = 0, 0, 0, space.bounds.max_stops
    for here in range(len(route)):
        for there in range(-1, len(other) - max(1, len(route) - 1 - here)):
            if space.graph.link[route[here], other[there + 1]] < 0:
                continue
            length = min(most, splice_at(route, here, other, there, 0, space.draft))
            if is_route(space, space.draft[:length]):
                ways += 1
                if below(space.random, ways) == 0:
                    chosen_here, chosen_there = here, there
    return min(most, splice_at(route, chosen_here, other, chosen_there, 0, space.draft)) if ways else 0


@hot
def neighbour(space: Workspace, routes: Routes, slot: int, neighbourhood: int) -> int:
    """A change to the route in this slot."""
    route, count = route_at(routes, slot), count_routes(routes)
    if neighbourhood == SWAP:
        return _swap_stops(space, route)
    if neighbourhood == PARTIAL_INSERTION:
        other = (slot + 1 + below(space.random, count - 1)) % count
        return _insert_part(space, route, route_at(routes, other))
    if neighbourhood == REVERSAL:
        return append(space.draft, 0, route, len(route) - 1, len(route), -1)
    edit = REPLACE if neighbourhood == REPLACEMENT else REMOVE if neighbourhood == REMOVAL else ADD
    return edit_stop(space, route, edit, True, space.graph.terminal[:0])

"""Routes grown and cut at their ends, link by link, as the published methods build and change them.

Each function leaves a candidate in `space.draft` and returns its length, or 0 if there is none.
"""

from geotrans.core.compiled.random import below, uniform
from geotrans.core.graph.route_arrays import reverse
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace, is_route
from geotrans.core.rules.drivability import is_path
from geotrans.jit import hot
from geotrans.model import Floats, Ints


@hot
def is_walk(space: Workspace, stops: Ints) -> bool:
    """Whether a bus can drive these stops both ways, be they too few for a route or too many."""
    return is_path(space.graph, space.marks, stops)


@hot
def extend(space: Workspace, length: int, wanted: int, weights: Floats) -> int:
    """Go on from the last stop until there are `wanted` stops or no way on.

    Each next stop is drawn in proportion to its weight, or with no weights, evenly.
    """
    graph, draft = space.graph, space.draft
    while length < wanted:
        chosen, total = -1, 0.0
        for link in range(graph.starts[draft[length - 1]], graph.starts[draft[length - 1] + 1]):
            stop = draft[length] = graph.heads[link]
            if is_walk(space, draft[: length + 1]):
                weight = weights[stop] if len(weights) else 1.0
                total += weight
                if uniform(space.random) * total < weight:
                    chosen = stop
        if chosen < 0:
            break
        draft[length] = chosen
        length += 1
    return length


@hot
def complete(space: Workspace, length: int) -> int:
    """Make a walk a valid route: lead each end on to a terminal and the least length, or else cut it back."""
    draft, bounds, terminal, evenly = space.draft, space.bounds, space.graph.terminal, space.graph.minutes[:0]
    for _ in range(2):
        while 0 < length < bounds.max_stops and (
            length < bounds.min_stops or not terminal[draft[length - 1]]
        ):
            longer = extend(space, length, length + 1, evenly)
            if longer == length:
                break
            length = longer
        while length and not terminal[draft[length - 1]]:
            length -= 1
        reverse(draft, 0, length - 1)
    while length and not is_route(space, draft[:length]):
        length -= 1
    return length


@hot
def walk(space: Workspace, first: int, wanted: int, weights: Floats) -> int:
    """A route of about `wanted` stops that sets out from one, and turns round where it finds no way on."""
    space.draft[0], length = first, 1
    for _ in range(2):
        length = extend(space, length, wanted, weights)
        if length < wanted:
            reverse(space.draft, 0, length - 1)
    return complete(space, length)


@hot
def change_ends(space: Workspace, route: Ints, count: int) -> int:
    """Add `count` stops at a route's end, or take as many from its start, as far as its bounds allow.

    With a count of 1 this is the Make-Small-Change of Fan and Mumford (2010): a route that cannot grow is
    turned round, so that its other end has the next turn. Where only some stops are terminals, the changed
    end moves on to the next one.
    """
    bounds, length, evenly = space.bounds, len(route), space.graph.minutes[:0]
    if length > bounds.min_stops and (length == bounds.max_stops or below(space.random, 2)):
        cut = min(count, length - bounds.min_stops)
        while cut < length - 1 and not space.graph.terminal[route[cut]]:
            cut += 1
        return complete(space, append(space.draft, 0, route, cut, length - cut, 1))
    if length == bounds.max_stops:  # and so also the least: slide the route along
        length = max(1, length - count)
    append(space.draft, 0, route, len(route) - length, length, 1)
    longer = extend(space, length, min(length + count, bounds.max_stops), evenly)
    if longer == length:
        reverse(space.draft, 0, length - 1)
    return complete(space, longer)

"""Small random changes to routes, a stop at a time.

Each move writes a candidate into `out` and returns its length, or 0 if it found none. It neither reads nor
changes anything else, and the candidate must still pass `is_valid`. `out` needs room for `draft_width`.
"""

from geotrans.core.compiled.random import Random, below
from geotrans.core.graph.route_arrays import position_of, reverse
from geotrans.core.graph.stop_graph import Bounds, Graph
from geotrans.jit import hot, inlined
from geotrans.model import Ints

_MOST = 3  # stops that one move takes out or puts in at one place
_MOST_GRAFTED = 8  # stops that a graft cuts off


def draft_width(bounds: Bounds) -> int:
    """The most stops that a candidate has before it is cut to size."""
    return 2 * bounds.max_stops + 2 * _MOST


@inlined
def random_neighbour(graph: Graph, random: Random, stop: int) -> int:
    """A stop linked to this one, which must have links."""
    return graph.heads[graph.starts[stop] + below(random, graph.starts[stop + 1] - graph.starts[stop])]


@inlined
def append(out: Ints, length: int, route: Ints, first: int, count: int, step: int) -> int:
    """Copy `count` stops of a route behind those in `out`, from `first` on in steps of 1 or -1."""
    for offset in range(count):
        out[length + offset] = route[first + step * offset]
    return length + count


@inlined
def grow(graph: Graph, random: Random, out: Ints, length: int, wanted: int, most: int) -> int:
    """Wander on from the last stop to `wanted` stops, and further, up to `most`, to reach a terminal."""
    while length < wanted or (length < most and not graph.terminal[out[length - 1]]):
        for _ in range(4):
            stop = random_neighbour(graph, random, out[length - 1])
            if position_of(out[:length], stop) < 0:
                break
        else:
            break
        out[length] = stop
        length += 1
    return length


@inlined
def fit(graph: Graph, bounds: Bounds, random: Random, out: Ints, length: int, wanted: int) -> int:
    """Cut or grow a candidate at its last end, to about `wanted` stops and a terminal."""
    wanted = min(max(wanted, bounds.min_stops), bounds.max_stops)
    length = grow(graph, random, out, min(length, wanted), wanted, bounds.max_stops)
    while length and not graph.terminal[out[length - 1]]:
        length -= 1
    return length


@inlined
def copy_either_way(random: Random, route: Ints, out: Ints) -> int:
    backwards = below(random, 2)
    return append(out, 0, route, backwards * (len(route) - 1), len(route), 1 - 2 * backwards)


@inlined
def _replace_stretch(graph: Graph, random: Random, route: Ints, out: Ints) -> int:
    """Leave the route at one stop, pass up to three others, and rejoin it up to three stops late."""
    leave = below(random, len(route) - 1)
    length = append(out, 0, route, 0, leave + 1, 1)
    for _ in range((below(random, 7) + 1) // 2 if below(random, 2) else 1):
        out[length] = random_neighbour(graph, random, out[length - 1])
        length += 1
    choices = min(_MOST + 1, len(route) - 1 - leave)
    skip = below(random, choices)
    for attempt in range(choices):
        rejoin = leave + 1 + (skip + attempt) % choices
        is_same = length == rejoin and (length == leave + 1 or out[length - 1] == route[rejoin - 1])
        if graph.link[out[length - 1], route[rejoin]] >= 0 and not is_same:
            return append(out, length, route, rejoin, len(route) - rejoin, 1)
    return 0


@inlined
def _reverse_stretch(graph: Graph, random: Random, route: Ints, out: Ints) -> int:
    """Jump from a stop to a neighbour further along, and run the stops between them backwards."""
    length = copy_either_way(random, route, out)
    before = below(random, length - 1)
    last = position_of(out[:length], random_neighbour(graph, random, out[before]))
    if last <= before + 1:
        return 0
    reverse(out, before + 1, last)
    return length


@inlined
def _turn_end(graph: Graph, random: Random, route: Ints, out: Ints) -> int:
    """Join an end, or a stop beside it, to an earlier stop, and run what lay between them backwards."""
    length = copy_either_way(random, route, out)
    if below(random, 2):
        length = grow(graph, random, out, length - below(random, 2), length + below(random, 2), length)
    before = position_of(out[:length], random_neighbour(graph, random, out[length - 1]))
    if not 0 <= before < length - 3:
        return 0
    reverse(out, before + 1, length - 1)
    return length - below(random, 2) * below(random, 3)


@inlined
def mutate(graph: Graph, bounds: Bounds, random: Random, route: Ints, out: Ints) -> int:
    """Change a route's ends, or a short stretch of it, or the order of its stops."""
    kind, count = below(random, 19), len(route)
    if kind < 5:
        length = max(1, copy_either_way(random, route, out) - below(random, _MOST + 1))
        while length > 1 and kind < 2 and not graph.terminal[out[length - 1]]:
            length -= 1
        if kind < 2:  # trim one end, and grow the other
            reverse(out, 0, length - 1)
        wanted = count + (below(random, 5) - 2) * below(random, 2)
    elif kind < 15:
        length = _replace_stretch(graph, random, route, out)
        wanted = count if below(random, 2) else length
        if min(wanted, bounds.max_stops) != length and below(random, 2):
            reverse(out, 0, length - 1)
    elif kind < 18:
        length, wanted = _turn_end(graph, random, route, out), count
    else:
        length = wanted = _reverse_stretch(graph, random, route, out)
    return fit(graph, bounds, random, out, length, wanted) if length else 0


@inlined
def move_stop(graph: Graph, random: Random, route: Ints, out: Ints) -> int:
    """Skip one inner stop and call at one elsewhere, which keeps the ends of a route that is full."""
    count = len(route)
    if count < 4:
        return 0
    for _ in range(4):
        skipped = 1 + below(random, count - 2)
        if graph.link[route[skipped - 1], route[skipped + 1]] >= 0:
            break
    else:
        return 0
    append(out, append(out, 0, route, 0, skipped, 1), route, skipped + 1, count - skipped - 1, 1)
    for _ in range(6):
        before = below(random, count - 2)
        stop = random_neighbour(graph, random, out[before])
        if graph.link[stop, out[before + 1]] >= 0 and position_of(out[: count - 1], stop) < 0:
            for position in range(count - 1, before + 1, -1):
                out[position] = out[position - 1]
            out[before + 1] = stop
            return count
    return 0


@inlined
def graft(graph: Graph, bounds: Bounds, random: Random, route: Ints, other: Ints, out: Ints) -> int:
    """Cut off an end at a stop of another route, and follow that route instead.

    A random walk of several stops is hardly ever a good one. A stretch of a route in use often is.
    """
    count = copy_either_way(random, route, out)
    kept = length = count - below(random, min(count, _MOST_GRAFTED))
    there, step = position_of(other, out[kept - 1]), 1 - 2 * below(random, 2)
    if there < 0:
        return 0
    most = count + below(random, 2) * below(random, _MOST + 1)
    for position in range(there + step, len(other) if step > 0 else -1, step):
        if length == most or position_of(out[:kept], other[position]) >= 0:
            break
        out[length] = other[position]
        length += 1
    if length == kept:
        return 0
    if length > count or below(random, 2):
        reverse(out, 0, length - 1)
    return fit(graph, bounds, random, out, length, count)


@hot
def cross(random: Random, route: Ints, other: Ints, out: Ints, other_out: Ints) -> tuple[int, int]:
    """Swap the tails of two routes at a stop that they share. Neither candidate is cut to size."""
    shared, here, there = 0, 0, 0
    for position in range(len(route)):
        match = position_of(other, route[position])
        if match >= 0:
            shared += 1
            if below(random, shared) == 0:
                here, there = position, match
    if not shared:
        return 0, 0
    step = 1 - 2 * below(random, 2)
    ahead = len(other) - 1 - there if step > 0 else there
    length = append(out, append(out, 0, route, 0, here + 1, 1), other, there + step, ahead, step)
    other_length = append(other_out, 0, other, 0 if step > 0 else len(other) - 1, len(other) - ahead, step)
    return length, append(other_out, other_length, route, here + 1, len(route) - 1 - here, 1)


@hot
def random_route(graph: Graph, bounds: Bounds, random: Random, stop: int, wanted: int, out: Ints) -> int:
    """A random walk of about `wanted` stops through this one, which must have links."""
    out[0] = stop
    length = grow(graph, random, out, 1, 1 + below(random, min(wanted, bounds.max_stops)), bounds.max_stops)
    reverse(out, 0, length - 1)
    return fit(graph, bounds, random, out, length, max(wanted, length))

"""Changes to a city's routes, a stretch at a time, since single stops are too small a step there.

As in `stop_moves`, each writes a candidate, yet to pass `is_valid`, into `out` and returns its length or 0.
"""

from geotrans.core.compiled.random import Random, below, uniform
from geotrans.core.graph.quickest_paths import Paths, drive
from geotrans.core.graph.route_arrays import reverse
from geotrans.core.graph.stop_graph import Bounds, Graph, Marks
from geotrans.core.moves.stop_moves import append, copy_either_way
from geotrans.core.rules.drivability import is_path
from geotrans.jit import hot, inlined
from geotrans.model import Ints

_BACK_UP = 4  # stops


@inlined
def _few(random: Random, most: int) -> int:
    """A count from 0 to `most`, in which each doubling is as likely as the last."""
    return int((most + 2) ** uniform(random)) - 1


@inlined
def _near(paths: Paths, random: Random, stop: int, terminal: bool) -> int:
    """A stop close to this one as a rule, and now and then a few steps further."""
    while below(random, 4) == 0:
        stop = paths.nearby[stop, below(random, paths.nearby.shape[1])]
    choices = paths.nearby_terminals if terminal else paths.nearby
    return choices[stop, below(random, 1 + below(random, choices.shape[1]))]


@hot
def end_at_terminals(graph: Graph, bounds: Bounds, out: Ints, length: int) -> int:
    """Cut a candidate back to the most stops allowed, and to a terminal at each end."""
    for _ in range(2):
        length = min(length, bounds.max_stops)
        while length and not graph.terminal[out[length - 1]]:
            length -= 1
        reverse(out, 0, length - 1)
    return length


@hot
def reshape(graph: Graph, bounds: Bounds, paths: Paths, random: Random, route: Ints, out: Ints) -> int:
    """Cut an end, lead it somewhere else, or reroute a stretch, straight or through a nearby stop."""
    kind, count = below(random, 16), copy_either_way(random, route, out)
    if kind < 2:
        length = count - 1 - _few(random, count // 2)
    elif kind < 7:
        target = _near(paths, random, out[count - 1], True)
        length = drive(graph, paths, random, out, count - _few(random, count // 2), target, -1)
    elif count > 2:
        span = 1 + _few(random, count - 3)
        leave = below(random, count - span)
        rejoin, backwards = leave + span, out[0] != route[0]
        rest, goal, berth = count - 1 - rejoin, out[rejoin], -1
        if rest:
            berth = graph.leaves[graph.link[goal, out[rejoin + 1]]]
        length = leave + 1
        if kind > 8:
            via = _near(paths, random, out[leave + below(random, span + 1)], False)
            length = drive(graph, paths, random, out, length, via, -1)
        if length:
            length = drive(graph, paths, random, out[: len(out) - rest], length, goal, berth)
        if length:
            length = append(
                out, length, route, rest - 1 if backwards else rejoin + 1, rest, -1 if backwards else 1
            )
    else:
        return 0
    return end_at_terminals(graph, bounds, out, length)


@hot
def follow(
    graph: Graph, bounds: Bounds, paths: Paths, random: Random, marks: Marks, waypoints: Ints, out: Ints
) -> int:
    """A route through as many of these stops, in order, as a bus can take in both directions."""
    length, room = 0, len(out) - _BACK_UP
    for turn in range(-1, len(waypoints) + 1):
        waypoint = waypoints[min(max(turn, 0), len(waypoints) - 1)]
        stop = paths.nearby[waypoint, 0]
        if not 0 <= turn < len(waypoints) and not graph.terminal[stop]:
            stop = paths.nearby_terminals[waypoint, below(random, min(3, paths.nearby_terminals.shape[1]))]
        elif not 0 <= turn < len(waypoints) and length:
            continue
        if not length:
            out[0], length = stop, 1
        # Where the route has run into a dead end, back up a little. Its last stops wait at the end of `out`.
        spare = min(_BACK_UP, length - 1)
        append(out, room, out, length - spare, spare, 1)
        for attempt in range(2 * spare + 2):
            longer = drive(graph, paths, random, out[:room], length - attempt // 2, stop, -1)
            if longer and is_path(graph, marks, out[:longer]):
                length = longer
                break
            append(out, length - spare, out, room, spare, 1)
    return end_at_terminals(graph, bounds, out, length)


@hot
def join(graph: Graph, paths: Paths, random: Random, route: Ints, other: Ints, out: Ints) -> int:
    """Run on from about one end of a route into about the nearer end of another, if that is close."""
    count = copy_either_way(random, route, out)
    end = out[count - 1]
    step = 1 if graph.quickest[end, other[0]] < graph.quickest[end, other[-1]] else -1
    rest = len(other) - 1 - _few(random, (len(other) - 2) // 2)
    entry = len(other) - 1 - rest if step > 0 else rest
    berth = graph.leaves[graph.link[other[entry], other[entry + step]]]
    kept = count - _few(random, (count - 2) // 2)
    length = drive(graph, paths, random, out[: min(kept + 6, len(out) - rest)], kept, other[entry], berth)
    return append(out, length, other, entry + step, rest, step) if length else 0

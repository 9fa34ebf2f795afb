"""Serves the stops that a change to a benchmark's routes has stranded, for little more route time."""

import numpy as np

from geotrans.core.compiled.random import Random, below, uniform
from geotrans.core.graph.route_arrays import Routes, position_of, reverse, route_at
from geotrans.core.graph.stop_graph import Bounds, Graph, route_minutes
from geotrans.core.moves.stop_moves import fit, random_neighbour
from geotrans.jit import hot
from geotrans.model import Ints

_MOST_STRANDED = 3  # stops that one change may leave to other routes


@hot
def count_calls(routes: Routes, calls: Ints) -> int:
    """Count the routes at each stop. Returns the number of stops that have just one."""
    for stop in range(len(calls)):
        calls[stop] = 0
    for slot in range(len(routes.lengths)):
        for stop in route_at(routes, slot):
            calls[stop] += 1
    single = 0
    for count in calls:
        single += count == 1
    return single


@hot
def grow_cheaply(graph: Graph, bounds: Bounds, random: Random, out: Ints, length: int) -> int:
    """Follow quick links to the fewest stops that a route may have, and on to terminals at both ends."""
    while length < bounds.min_stops:
        least, last = np.inf, out[length - 1]
        for _ in range(3):
            stop = random_neighbour(graph, random, last)
            if graph.minutes[graph.link[last, stop]] < least and position_of(out[:length], stop) < 0:
                least, out[length] = graph.minutes[graph.link[last, stop]], stop
        if least == np.inf:
            break
        length += 1
    for _ in range(2):
        if length:
            length = fit(graph, bounds, random, out, length, length)
            reverse(out, 0, length - 1)
    return length


@hot
def spare_route(graph: Graph, bounds: Bounds, random: Random, routes: Routes, calls: Ints) -> int:
    """A slow route among those of the fewest stops that serve none alone, or -1."""
    chosen, most = -1, -1.0
    for slot in range(len(routes.lengths)):
        route = route_at(routes, slot)
        if len(route) > bounds.min_stops:
            continue
        for stop in route:
            if calls[stop] < 2:
                break
        else:
            minutes = route_minutes(graph, route) * (1 + uniform(random))
            if minutes > most:
                chosen, most = slot, minutes
    return chosen


@hot
def _call_at(graph: Graph, bounds: Bounds, random: Random, routes: Routes, stop: int) -> bool:
    """Put a stop into a route where it adds little time."""
    least, chosen, place = np.inf, -1, 0
    for slot in range(len(routes.lengths)):
        route = route_at(routes, slot)
        for position in range(len(route) + 1 if 0 < len(route) < bounds.max_stops else 0):
            before, after = route[max(position - 1, 0)], route[min(position, len(route) - 1)]
            into, out_of = graph.link[before, stop], graph.link[stop, after]
            if into < 0 or out_of < 0 or (before == after and not graph.terminal[stop]):
                continue
            added = graph.minutes[into]
            if before != after:
                added += graph.minutes[out_of] - graph.minutes[graph.link[before, after]]
            # Chance decides among near equals, also where the stop lies on the way and adds nothing.
            added = (added + 0.2 * graph.minutes[into]) * uniform(random)
            if added < least:
                least, chosen, place = added, slot, position
    if chosen < 0:
        return False
    for position in range(routes.lengths[chosen], place, -1):
        routes.stops[chosen, position] = routes.stops[chosen, position - 1]
    routes.stops[chosen, place] = stop
    routes.lengths[chosen] += 1
    return True


@hot
def take_over(graph: Graph, bounds: Bounds, random: Random, routes: Routes, calls: Ints) -> bool:
    """Serve each stranded stop again: by a spare route, redrawn, or else by a call on another."""
    stranded = 0
    count_calls(routes, calls)
    for stop in range(len(calls)):
        if calls[stop]:
            continue
        stranded += 1
        if stranded > _MOST_STRANDED:
            return False
        slot = spare_route(graph, bounds, random, routes, calls) if below(random, 2) else -1
        if slot >= 0:
            routes.stops[slot, 0] = stop
            routes.lengths[slot] = grow_cheaply(graph, bounds, random, routes.stops[slot], 1)
            count_calls(routes, calls)
        if not calls[stop] and not _call_at(graph, bounds, random, routes, stop):
            return False
    return True

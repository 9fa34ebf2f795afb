"""Whether a route, or a set of routes, meets the rules."""

import numpy as np
from numpy.typing import NDArray

from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.core.graph.stop_graph import Bounds, Graph, route_minutes
from geotrans.errors import InfeasibleError
from geotrans.jit import hot, inlined
from geotrans.model import Ints

Marks = NDArray[np.int64]


def check_terminals(graph: Graph) -> None:
    """Refuse a network on which no route could have its two ends."""
    if graph.terminal[np.unique(graph.heads)].sum() < 2:
        raise InfeasibleError("A route needs two terminals on two-way links. Mark more stops as terminals.")


def new_marks(graph: Graph) -> Marks:
    """Scratch for one thread's checks: the visit at which each stop or street node was last seen."""
    return np.zeros(max(len(graph.terminal), graph.junctions.max(initial=0) + 1) + 1, np.int64)


@inlined
def next_visit(marks: Marks) -> int:
    """A number that no mark holds yet, which is cheaper than clearing them."""
    marks[-1] += 1
    return marks[-1]


@inlined
def is_valid(graph: Graph, bounds: Bounds, marks: Marks, route: Ints) -> bool:
    """Whether one route meets every rule that concerns it alone."""
    if not bounds.min_stops <= len(route) <= bounds.max_stops:
        return False
    if not (graph.terminal[route[0]] and graph.terminal[route[-1]] and is_path(graph, marks, route)):
        return False
    if bounds.min_minutes == 0 and bounds.max_minutes == np.inf and bounds.max_detour == np.inf:
        return True
    minutes = route_minutes(graph, route)
    # The quickest times are float32, so only a clear margin counts, unless the route is itself the quickest.
    quickest = graph.quickest[route[0], route[-1]]
    longest = max(bounds.max_detour * quickest * (1 - 2e-7), quickest * (1 + 2e-7))
    return bounds.min_minutes <= minutes <= min(bounds.max_minutes, longest)


@inlined
def is_path(graph: Graph, marks: Marks, route: Ints) -> bool:
    """Whether a bus can drive these stops both ways without coming to any twice."""
    visit = next_visit(marks)
    marks[route[0]] = visit
    for position in range(1, len(route)):
        stop = route[position]
        if marks[stop] == visit or graph.link[route[position - 1], stop] < 0:
            return False
        marks[stop] = visit
    return not graph.on_streets or _is_drivable(graph, marks, route)


@inlined
def may_follow(graph: Graph, link: int, following: int) -> bool:
    """Whether a bus can go on from one link into another without a U-turn or a banned turn."""
    if graph.enters[link] != graph.leaves[following]:
        return False
    for ban in range(graph.banned_starts[link], graph.banned_starts[link + 1]):
        if graph.banned[ban] == graph.heads[following]:
            return False
    return True


@hot
def _is_drivable(graph: Graph, marks: Marks, route: Ints) -> bool:
    for position in range(2, len(route)):
        stop = route[position - 1]
        if not may_follow(graph, graph.link[route[position - 2], stop], graph.link[stop, route[position]]):
            return False
    for back in range(2):
        visit = next_visit(marks)
        for position in range(1, len(route)):
            link = graph.link[route[position - 1 + back], route[position - back]]
            for entry in range(graph.junction_starts[link], graph.junction_starts[link + 1]):
                if marks[graph.junctions[entry]] == visit:
                    return False
                marks[graph.junctions[entry]] = visit
    return True


@inlined
def same_route(left: Ints, right: Ints) -> bool:
    """Whether two routes are the same, read in either direction."""
    count = len(left)
    if count != len(right) or count == 0:
        return False
    backwards = left[0] != right[0]
    for position in range(count):
        if left[position] != right[count - 1 - position if backwards else position]:
            return False
    return True


@hot
def is_duplicate(routes: Routes, slot: int, route: Ints) -> bool:
    """Whether any other slot than this one holds the route."""
    for other in range(len(routes.lengths)):
        if other != slot and same_route(route, route_at(routes, other)):
            return True
    return False


@inlined
def _root(parents: Ints, stop: int) -> int:
    while parents[stop] != stop:
        parents[stop] = parents[parents[stop]]
        stop = parents[stop]
    return stop


@hot
def label_parts(routes: Routes, parts: Ints) -> None:
    """Give the stops that routes connect the same label in `parts`: one of them. Unserved stops get -1."""
    for stop in range(len(parts)):
        parts[stop] = -1
    for slot in range(len(routes.lengths)):
        joined = -1
        for stop in route_at(routes, slot):
            if parts[stop] < 0:
                parts[stop] = stop
            root = _root(parts, stop)
            if joined < 0:
                joined = root
            parts[root] = joined
    for stop in range(len(parts)):
        if parts[stop] >= 0:
            parts[stop] = _root(parts, stop)


@hot
def count_gaps(graph: Graph, routes: Routes, parts: Ints) -> int:
    """Required stops left unserved, plus separate parts beyond the first. `parts` is (stops,) scratch."""
    label_parts(routes, parts)
    gaps = -1
    for stop in range(len(parts)):
        gaps += parts[stop] == stop or (parts[stop] < 0 and graph.required[stop])
    return gaps

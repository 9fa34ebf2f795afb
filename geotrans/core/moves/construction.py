"""A benchmark search's first feasible route set, or the reason why there is none."""

from collections.abc import Callable, Sequence

import numpy as np

from geotrans.core.compiled.random import Random, below
from geotrans.core.graph.route_arrays import Routes, count_routes, pack, put, unpack
from geotrans.core.graph.stop_graph import Bounds, Graph, Marks, graph_of, new_marks
from geotrans.core.moves.connection import connect, connection_of
from geotrans.core.moves.stop_moves import draft_width, random_route
from geotrans.core.rules.connectivity import count_gaps, label_parts
from geotrans.core.rules.duplicates import is_duplicate
from geotrans.core.rules.feasibility import is_valid
from geotrans.core.rules.terminals import check_terminals
from geotrans.errors import InfeasibleError
from geotrans.jit import hot
from geotrans.model import Ints, Problem

_ATTEMPTS = 100_000  # random walks for one route
_ROUNDS = 400  # of annealing, before a search for connected routes gives up


def check_reach(problem: Problem, bounds: Bounds) -> None:
    """Refuse rules that no route set can meet, where counting shows it."""
    graph, stops = graph_of(problem.network), problem.network.stops
    required, neighbours = np.flatnonzero(graph.required), np.diff(graph.starts)
    apart = [stop for stop in required if not neighbours[stop] or np.isinf(graph.quickest[required[0], stop])]
    if apart:
        raise InfeasibleError(
            f"The network is disconnected: no two-way links join stop {stops.ids[apart[0]]} to the rest. "
            "Add the missing links, in both directions."
        )
    check_terminals(graph)
    if dead_ends := [stop for stop in required if neighbours[stop] == 1 and not graph.terminal[stop]]:
        raise InfeasibleError(
            f"Stop {stops.ids[dead_ends[0]]} is a dead end but no terminal, so no route can serve it. "
            "Mark it as a terminal."
        )
    if bounds.min_stops > bounds.max_stops:
        raise InfeasibleError(
            f"The network has {len(stops)} stops, fewer than --min-stops {bounds.min_stops}."
        )
    if (reach := bounds.max_routes * (bounds.max_stops - 1) + 1) < len(required):
        raise InfeasibleError(
            f"{bounds.max_routes} connected routes of {bounds.max_stops} stops reach {reach} stops at most, "
            f"but {len(required)} must be served. Raise --routes or --max-stops."
        )


@hot
def _fill(graph: Graph, bounds: Bounds, random: Random, marks: Marks, routes: Routes, out: Ints) -> None:
    """Put a new valid route into each empty slot, for as long as one can be found."""
    for slot in range(len(routes.lengths)):
        for _ in range(_ATTEMPTS):
            if routes.lengths[slot]:
                break
            stop = graph.heads[below(random, len(graph.heads))]
            wanted = bounds.min_stops + below(random, bounds.max_stops - bounds.min_stops + 1)
            route = out[: random_route(graph, bounds, random, stop, wanted, out)]
            if is_valid(graph, bounds, marks, route) and not is_duplicate(routes, slot, route):
                put(routes, slot, route)
        if not routes.lengths[slot]:
            return


def feasible_routes(
    problem: Problem,
    bounds: Bounds,
    random: Random,
    start: Sequence[Ints] = (),
    interrupted: Callable[[], bool] = lambda: False,
) -> Routes:
    """Valid, distinct routes that serve and connect every stop: as many as allowed, `start` first."""
    check_reach(problem, bounds)
    graph = graph_of(problem.network)
    marks, routes = new_marks(graph), pack([], bounds.max_routes, bounds.max_stops)
    for route in start:
        slot = count_routes(routes)
        if slot < bounds.max_routes and is_valid(graph, bounds, marks, route):
            put(routes, slot, route[: 0 if is_duplicate(routes, slot, route) else None])
    _fill(graph, bounds, random, marks, routes, np.zeros(draft_width(bounds), np.int32))
    if (count := count_routes(routes)) < bounds.min_routes:
        raise InfeasibleError(
            f"Only {count} different routes were found that end at terminals and meet the bounds on stops, "
            f"duration and detour, but {bounds.min_routes} are asked for. Lower --routes or widen the bounds."
        )
    if not count_gaps(graph, routes, np.zeros(len(graph.required), np.int32)):
        return routes
    search = connection_of(graph, bounds, pack(unpack(routes), count, bounds.max_stops), gap_links=100)
    link_minutes = max(float(graph.minutes.mean()), 1e-9)
    for _ in range(_ROUNDS):
        connect(
            graph,
            bounds,
            search,
            random,
            temperature=4 * link_minutes,
            step=10 * link_minutes,
            pairs=5 * count,
        )
        if np.isfinite(search.tally.best_minutes):
            return pack(unpack(search.best), bounds.max_routes, bounds.max_stops)
        if interrupted():
            raise KeyboardInterrupt
    label_parts(search.routes, search.parts)
    unserved = [
        problem.network.stops.ids[stop] for stop in np.flatnonzero(graph.required & (search.parts < 0))
    ]
    gap = f"stop {', '.join(unserved[:5])} unserved" if unserved else "the routes in separate parts"
    raise InfeasibleError(
        f"No {count} routes were found that serve and connect every stop: the last attempt left {gap}. "
        "Raise --routes or --max-stops, or allow more terminals."
    )

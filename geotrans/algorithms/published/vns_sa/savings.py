"""The starting solution: demand spread over the links, and routes by savings (Clarke and Wright 1964)."""

import numpy as np

from geotrans.algorithms.published.baseline import STARTING_SHARE, Baseline
from geotrans.core.estimate.estimator import Estimator
from geotrans.core.estimate.ideal_trips import busiest_pairs, ideal_trips
from geotrans.core.graph.route_arrays import Routes, count_routes, pack
from geotrans.core.graph.stop_graph import tails_of
from geotrans.core.moves.end_moves import complete, is_walk
from geotrans.core.moves.workspace import Workspace, no_routes, place
from geotrans.core.moves.yen import quickest_paths
from geotrans.model import Floats

_MOST_PAIRS_BY_STOPS = 1_500_000  # a pair's paths take longer to find the more stops there are


def link_flows(baseline: Baseline, estimator: Estimator, paths: int, most_pairs: int | None = None) -> Floats:
    """The share of all demand that would use each link, either way."""
    graph = baseline.space.graph
    stops, flows = len(graph.terminal), np.zeros(len(graph.heads))
    most_pairs = _MOST_PAIRS_BY_STOPS // stops if most_pairs is None else most_pairs
    pairs = busiest_pairs(graph, estimator, ideal_trips(graph, estimator), most_pairs)
    found, minutes = pack([], paths, stops), np.zeros(paths)
    quickest_paths(graph, 0, 1, found, minutes)  # compiles it, even with no pair to spread
    for (first, last), share in zip(pairs.ends.tolist(), pairs.shares, strict=True):
        if baseline.is_late(STARTING_SHARE):
            break
        if graph.link[first, last] >= 0:
            flows[graph.link[first, last]] += share
        elif count := quickest_paths(graph, first, last, found, minutes):
            speeds = 1 / np.maximum(minutes[:count], 1e-9)
            for path, length, part in zip(*found, speeds / speeds.sum(), strict=False):
                flows[graph.link[path[: length - 1], path[1:length]]] += share * part
    return flows + flows[graph.link[graph.heads, tails_of(graph)]]


def savings_routes(space: Workspace, flows: Floats, count: int) -> Routes:
    """Routes built one after another from the busiest links, each link in one route only.

    If the links run out, the remaining routes are the busiest links by themselves.
    """
    graph, routes, tails = space.graph, no_routes(space), tails_of(space.graph)
    order = [link for link in np.argsort(-flows, kind="stable") if tails[link] < graph.heads[link]]
    used = np.zeros(len(flows), np.bool_)
    for alone in (False, True):
        for link in order:
            if count_routes(routes) == count:
                return routes
            if alone or not used[link]:
                route = [int(tails[link]), int(graph.heads[link])]
                route = route if alone else _lengthened(space, flows, used, route)
                space.draft[: len(route)] = route
                if place(space, routes, count_routes(routes), space.draft[: complete(space, len(route))]):
                    used[graph.link[route[:-1], route[1:]]] = used[graph.link[route[1:], route[:-1]]] = True
    return routes


def _lengthened(space: Workspace, flows: Floats, used: np.ndarray, route: list[int]) -> list[int]:
    """Add the busiest unused link at either end, again and again, up to full length."""
    graph = space.graph
    while len(route) < space.full_stops:
        ways = [
            (flows[link], [*ordered, int(graph.heads[link])])
            for ordered in (route, route[::-1])
            for link in range(graph.starts[ordered[-1]], graph.starts[ordered[-1] + 1])
            if not used[link]
        ]
        ways = [way for way in ways if is_walk(space, np.array(way[1], np.int32))]
        if not ways:
            break
        route = max(ways, key=lambda way: way[0])[1]
    return route

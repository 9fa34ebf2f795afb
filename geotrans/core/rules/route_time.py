"""The rule on a route's time: in minutes, and against the quickest way between its ends."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geotrans.core.graph.stop_graph import Bounds, Graph, Marks, route_minutes, two_way_minutes
from geotrans.core.rules.rule import Review, Rule, outside
from geotrans.jit import inlined
from geotrans.model import Ints


@inlined
def allows(graph: Graph, bounds: Bounds, marks: Marks, route: Ints) -> bool:
    if bounds.min_minutes == 0 and bounds.max_minutes == np.inf and bounds.max_detour == np.inf:
        return True
    minutes = route_minutes(graph, route)
    # The quickest times are float32, so only a clear margin counts, unless the route is itself the quickest.
    quickest = graph.quickest[route[0], route[-1]]
    longest = max(bounds.max_detour * quickest * (1 - 2e-7), quickest * (1 + 2e-7))
    return bounds.min_minutes <= minutes <= min(bounds.max_minutes, longest)


def faults(review: Review) -> Iterator[str]:
    rules, lines = review.problem.rules, review.redrawn
    times = [(label, line.route_minutes) for label, line in lines]
    yield from outside(
        "route time", "minutes", times, least=rules.min_route_minutes, most=rules.max_route_minutes
    )
    if rules.max_detour is not None and lines:
        links, detours = two_way_minutes(review.problem.network), []
        for label, line in lines:
            quickest = float(dijkstra(links, indices=line.stops[0])[line.stops[-1]])
            detours.append((label, line.route_minutes / quickest if 0 < quickest < np.inf else 1.0))
        yield from outside("detour", "times the quickest way", detours, least=None, most=rules.max_detour)


RULE = Rule(faults, allows)

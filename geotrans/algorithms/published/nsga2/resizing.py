"""The heuristic that adds or deletes a route. Both need the scorer to have swept the routes last."""

import numpy as np

from geotrans.algorithms.published.nsga2.candidates import Candidates
from geotrans.algorithms.published.nsga2.checks import holds, place_unique
from geotrans.algorithms.published.nsga2.riding import riding_ticks
from geotrans.core.estimate.scorer import RADIX, Scorer
from geotrans.core.graph.route_arrays import Routes, cloned, count_routes, route_at
from geotrans.core.graph.stop_graph import round_trip_minutes
from geotrans.core.moves.end_moves import complete
from geotrans.core.moves.workspace import Workspace, drop
from geotrans.model import Floats

_ATTEMPTS = 10  # paths tried, where the best makes no valid route


def poorly_served(scorer: Scorer, candidates: Candidates) -> Floats:
    """For each path, the trips whose deviation ratio is at least the mean of those that deviate."""
    ticks, ideal = scorer.sweep.costs.ravel()[scorer.cells] // RADIX * RADIX, candidates.ideal_ticks
    ratios = (ticks - ideal) / np.maximum(ideal, 1)
    poor = (ticks - ideal > RADIX / 2) & (candidates.of_trips >= 0)
    if poor.any():
        poor &= ratios >= ratios[poor].mean() * (1 - 1e-9)
    return np.bincount(candidates.of_trips[poor], scorer.shares[poor], len(candidates.shares)).astype(float)


def with_route_added(
    space: Workspace, scorer: Scorer, candidates: Candidates, routes: Routes
) -> Routes | None:
    """Add the quickest path of a poorly served pair: that which serves the most such demand directly."""
    poor = poorly_served(scorer, candidates)
    served = (poor @ candidates.hosts) * (poor > 0)
    for _ in range(min(_ATTEMPTS, int(np.count_nonzero(served)))):
        path = route_at(candidates.paths, row := served.argmax())
        served[row], space.draft[: len(path)] = 0, path
        route, larger = space.draft[: complete(space, len(path))], cloned(routes)
        for slot in reversed(range(count_routes(routes))):
            if holds(route, route_at(larger, slot)):  # no longer unique, and so eliminated
                drop(larger, slot)
        if place_unique(space, larger, count_routes(larger), route):
            return larger
    return None


def route_weights(space: Workspace, scorer: Scorer, routes: Routes) -> Floats:
    """Each route's minutes ridden by the mean passenger, over its round-trip time."""
    count, sweep = count_routes(routes), scorer.sweep
    ridden = riding_ticks(sweep)[: 2 * count].reshape(count, 2).sum(axis=1) / sweep.ticks_per_minute
    return ridden / [
        max(round_trip_minutes(space.graph, route_at(routes, slot)), 1e-9) for slot in range(count)
    ]


def with_route_deleted(space: Workspace, scorer: Scorer, routes: Routes) -> Routes:
    """Delete the route of least weight."""
    smaller = cloned(routes)
    drop(smaller, int(route_weights(space, scorer, routes).argmin()))
    return smaller

"""Add a route for the worst-served trips, or delete the route least ridden for its length."""

import numpy as np

from geotrans.algorithms.published.nsga2.candidates import Candidates
from geotrans.algorithms.published.nsga2.checks import holds, place_unique
from geotrans.algorithms.published.nsga2.riding import riding_ticks
from geotrans.core.estimate.estimator import RADIX, Estimator, estimate
from geotrans.core.graph.route_arrays import Routes, cloned, count_routes, route_at
from geotrans.core.graph.stop_graph import round_trip_minutes
from geotrans.core.moves.end_moves import complete
from geotrans.core.moves.workspace import Workspace, drop
from geotrans.model import Floats

_ATTEMPTS = 10  # paths tried, where the best makes no valid route


def poorly_served(estimator: Estimator, candidates: Candidates) -> Floats:
    """For each path, the trips whose deviation ratio is at least the mean of those that deviate."""
    ticks, ideal = estimator.sweep.costs.ravel()[estimator.cells] // RADIX * RADIX, candidates.ideal_ticks
    ratios = (ticks - ideal) / np.maximum(ideal, 1)
    poor = (ticks - ideal > RADIX / 2) & (candidates.of_trips >= 0)
    if poor.any():
        poor &= ratios >= ratios[poor].mean() * (1 - 1e-9)
    shares = np.bincount(candidates.of_trips[poor], estimator.shares[poor], len(candidates.shares))
    return shares.astype(float)


def with_route_added(
    space: Workspace, estimator: Estimator, candidates: Candidates, routes: Routes
) -> Routes | None:
    """Add the quickest path of a poorly served pair: that which serves the most such demand directly."""
    estimate(space, estimator, routes)
    poor = poorly_served(estimator, candidates)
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


def route_weights(space: Workspace, estimator: Estimator, routes: Routes) -> Floats:
    """Each route's minutes ridden by the mean passenger, over its round-trip time."""
    estimate(space, estimator, routes)
    count, sweep = count_routes(routes), estimator.sweep
    ridden = riding_ticks(sweep)[: 2 * count].reshape(count, 2).sum(axis=1) / sweep.ticks_per_minute
    round_trips = [round_trip_minutes(space.graph, route_at(routes, slot)) for slot in range(count)]
    return ridden / np.maximum(round_trips, 1e-9)


def with_route_deleted(space: Workspace, estimator: Estimator, routes: Routes) -> Routes:
    """Delete the route of least weight."""
    smaller = cloned(routes)
    drop(smaller, int(route_weights(space, estimator, routes).argmin()))
    return smaller

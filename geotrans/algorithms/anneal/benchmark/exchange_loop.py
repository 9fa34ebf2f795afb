"""The annealing loop for sparse route sets. Several routes change at once, and each candidate is swept."""

import numpy as np

from geotrans.algorithms.anneal.benchmark.front import Candidate
from geotrans.algorithms.anneal.benchmark.route_loop import Goal, Search, keep_if_best
from geotrans.core.compiled.random import tolerance
from geotrans.core.compiled.references import by_reference
from geotrans.core.estimate.sweep import travel_minutes
from geotrans.core.graph.route_arrays import copy_routes, route_at
from geotrans.core.graph.stop_graph import total_minutes
from geotrans.core.moves.exchanges import Exchange, propose
from geotrans.jit import hot


@hot
def exchange(state: Search, scratch: Exchange, goal: Goal, temperature: float, moves: int) -> int:
    """Try so many exchanges. Returns the number of candidates evaluated."""
    search, space, evaluations = by_reference(state), by_reference(scratch), 0
    graph, trial = search.graph, space.trial
    cost = travel_minutes(search.sweep, search.routes) + goal.price * total_minutes(graph, search.routes)
    for _ in range(moves):
        if not propose(graph, search.bounds, search.random, search.marks, space, search.routes):
            continue
        route_time = total_minutes(graph, trial)
        if route_time > goal.ceiling:
            continue
        evaluations += 1
        minutes = travel_minutes(search.sweep, trial)
        if minutes == np.inf:
            continue
        keep_if_best(search, goal, trial, Candidate(0, route_at(trial, 0), minutes, route_time))
        if minutes + goal.price * route_time - cost <= tolerance(search.random, temperature):
            cost = minutes + goal.price * route_time
            copy_routes(trial, search.routes)
    return evaluations

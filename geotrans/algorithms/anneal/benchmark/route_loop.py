"""The annealing loop for benchmarks. It minimises travel time plus a price on total route time.

One route at a time is taken out, the rest are swept once, and many changes to that route are priced against
them. A quick estimate turns most candidates away, and the exact price decides on the others.
"""

from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.benchmark.front import Front, enter, improves
from geotrans.algorithms.anneal.temperature import new_thermometer, observe
from geotrans.core.compiled.random import Random, accepts, below, tolerance
from geotrans.core.compiled.references import by_reference
from geotrans.core.estimate.pricing import Pricing, minutes_with, pricing_of, saving
from geotrans.core.estimate.sweep import Sweep, mean_minutes, settle, travel_minutes
from geotrans.core.graph.route_arrays import (
    Routes,
    cloned,
    copy_routes,
    count_routes,
    pack,
    put,
    reverse,
    route_at,
)
from geotrans.core.graph.stop_graph import Bounds, Graph, route_minutes, total_minutes
from geotrans.core.moves.stop_moves import cross, draft_width, fit, graft, move_stop, mutate, random_route
from geotrans.core.rules.feasibility import Marks, is_duplicate, is_valid, new_marks, same_route
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

_HELD, _NEW, _OTHER, _NEW_OTHER = range(4)  # slots of the drafts
_MOVES = 100  # on one route, before the next is taken out
_SWAPS = 3  # attempts to swap its tail with another route's
_DOUBT = 1.2  # a candidate may save this many times what the estimate missed of the route in hand


class Goal(NamedTuple):
    """What the loop is after."""

    price: float = 0.0  # minutes of travel time that a minute of route time is worth
    ceiling: float = np.inf  # the most total route time


class Search(NamedTuple):
    """One thread's search. Its routes are always feasible."""

    graph: Graph
    bounds: Bounds
    sweep: Sweep
    pricing: Pricing
    random: Random
    marks: Marks
    thermometer: Floats
    routes: Routes
    drafts: Routes
    best: Routes
    best_cost: Floats  # (1,)
    front: Front


def search_of(
    graph: Graph, bounds: Bounds, sweep: Sweep, random: Random, routes: Routes, front: Front
) -> Search:
    return Search(
        graph=graph,
        bounds=bounds,
        sweep=sweep,
        pricing=pricing_of(sweep),
        random=random,
        marks=new_marks(graph),
        thermometer=new_thermometer(),
        routes=routes,
        drafts=pack([], 4, draft_width(bounds)),
        best=cloned(routes),
        best_cost=np.full(1, np.inf),
        front=front,
    )


@hot
def record(
    search: Search, goal: Goal, routes: Routes, slot: int, route: Ints, minutes: float, route_time: float
) -> None:
    """Keep the routes, with this one in its slot, if they are the best so far or belong on the front."""
    is_best = minutes + goal.price * route_time < search.best_cost[0] - 1e-12
    is_on_front = improves(search.front, minutes, route_time)
    if (is_best or is_on_front) and not is_duplicate(routes, slot, route):
        if is_on_front:
            enter(search.front, minutes, route_time, routes, slot, route)
        if is_best:
            search.best_cost[0] = minutes + goal.price * route_time
            copy_routes(routes, search.best)
            put(search.best, slot, route)


@inlined
def _draft(search: Search, held: Ints, may_drop: bool) -> int:
    """Draft a valid candidate and give its length: 0 to leave the slot empty, -1 for no candidate."""
    graph, bounds, random, out = search.graph, search.bounds, search.random, search.drafts.stops[_NEW]
    if not len(held):
        stop = graph.heads[below(random, len(graph.heads))]
        length = random_route(graph, bounds, random, stop, 1 + below(random, bounds.max_stops), out)
    elif may_drop and below(random, 32) == 0:
        return 0
    elif below(random, 5) == 0:
        other = route_at(search.routes, below(random, len(search.routes.lengths)))
        length = graft(graph, bounds, random, held, other, out)
    elif below(random, 7) == 0:
        length = move_stop(graph, random, held, out)
    else:
        length = mutate(graph, bounds, random, held, out)
    return (
        length
        if is_valid(graph, bounds, search.marks, out[:length]) and not same_route(out[:length], held)
        else -1
    )


@hot
def _rework(search: Search, goal: Goal, temperature: float, slot: int) -> tuple[float, int]:
    """Anneal one route against the rest. Returns the cost afterwards and the number of candidates scored."""
    graph, sweep, pricing, routes, drafts = (
        search.graph,
        search.sweep,
        search.pricing,
        search.routes,
        search.drafts,
    )
    put(drafts, _HELD, route_at(routes, slot))
    routes.lengths[slot] = 0
    settle(sweep, routes)
    without, rest = mean_minutes(sweep, sweep.ready)[0], total_minutes(graph, routes)
    may_drop, timed = count_routes(routes) >= search.bounds.min_routes, len(search.front.envelope) > 0
    cost, missed, scored = np.inf, 0.0, 0
    for move in range(_MOVES):
        # The first candidate is the route itself, and the second is priced exactly as a sample of the rises.
        length = _draft(search, route_at(drafts, _HELD), may_drop) if move else drafts.lengths[_HELD]
        if length < 0:
            continue
        candidate = drafts.stops[_NEW if move else _HELD, :length]
        route_time = rest + route_minutes(graph, candidate) if timed else 0.0
        if route_time > goal.ceiling and move:
            continue
        scored += 1
        estimate = without - saving(sweep, pricing, candidate) if length else without
        least_rise = estimate - _DOUBT * missed + goal.price * route_time - cost
        if scored <= 2 or not pricing.symmetric:
            least_rise = -np.inf
        if least_rise > 16 * temperature:
            continue
        allowed = tolerance(search.random, temperature)
        if least_rise > allowed:
            continue
        minutes = minutes_with(sweep, pricing, candidate)
        rise = minutes + goal.price * route_time - cost
        if scored == 2:
            observe(search.thermometer, rise)
        record(search, goal, routes, slot, candidate, minutes, route_time)
        if not move or (rise <= allowed and not is_duplicate(routes, slot, candidate)):
            cost, missed = minutes + goal.price * route_time, estimate - minutes
            put(drafts, _HELD, candidate)
    put(routes, slot, route_at(drafts, _HELD))
    return cost, scored


@inlined
def _draft_swap(search: Search) -> bool:
    """Draft two valid, new routes from the tails of the two in hand."""
    graph, bounds, drafts, random = search.graph, search.bounds, search.drafts, search.random
    drafts.lengths[_NEW], drafts.lengths[_NEW_OTHER] = cross(
        random,
        route_at(drafts, _HELD),
        route_at(drafts, _OTHER),
        drafts.stops[_NEW],
        drafts.stops[_NEW_OTHER],
    )
    for draft in (_NEW, _NEW_OTHER):
        length = drafts.lengths[draft]
        if not 0 < length <= bounds.max_stops + 2:
            return False
        if below(random, 2):
            reverse(drafts.stops[draft], 0, length - 1)
        wanted = length if below(random, 2) else max(length, drafts.lengths[draft - 1])
        drafts.lengths[draft] = fit(graph, bounds, random, drafts.stops[draft], length, wanted)
        route = route_at(drafts, draft)
        if not is_valid(graph, bounds, search.marks, route) or is_duplicate(search.routes, -1, route):
            return False
    return not same_route(route_at(drafts, _NEW), route_at(drafts, _NEW_OTHER))


@hot
def _swap_tails(search: Search, goal: Goal, temperature: float, slot: int, cost: float) -> tuple[float, int]:
    routes, drafts = search.routes, search.drafts
    other = below(search.random, len(routes.lengths))
    put(drafts, _HELD, route_at(routes, slot))
    put(drafts, _OTHER, route_at(routes, other))
    if other == slot or not _draft_swap(search):
        return cost, 0
    put(routes, slot, route_at(drafts, _NEW))
    put(routes, other, route_at(drafts, _NEW_OTHER))
    route_time = total_minutes(search.graph, routes)
    minutes = travel_minutes(search.sweep, routes) if route_time <= goal.ceiling else np.inf
    record(search, goal, routes, slot, route_at(drafts, _NEW), minutes, route_time)
    if accepts(search.random, minutes + goal.price * route_time - cost, temperature):
        return minutes + goal.price * route_time, 1
    put(routes, slot, route_at(drafts, _HELD))
    put(routes, other, route_at(drafts, _OTHER))
    return cost, 1


@hot
def anneal(state: Search, goal: Goal, heat: float, turns: int) -> int:
    """Rework so many routes at `heat` times the median rise. Returns the number of candidates scored."""
    search, scored = by_reference(state), 0
    for _ in range(turns):
        slot, temperature = below(search.random, len(search.routes.lengths)), heat * search.thermometer[0]
        cost, count = _rework(search, goal, temperature, slot)
        scored += count
        for _ in range(_SWAPS):
            cost, count = _swap_tails(search, goal, temperature, slot, cost)
            scored += count
    return scored

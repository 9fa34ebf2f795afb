"""The annealing loops for benchmarks. They minimise travel time plus a price on total route time.

One route at a time is taken out, the rest are swept once, and many changes to that route are tried against
them. A quick estimate turns most candidates away, and the exact cost decides on the others.
In sparse route sets, `exchange` also changes several routes at once, and sweeps each candidate.
"""

from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.benchmark.front import Candidate, Front, enter, improves
from geotrans.algorithms.anneal.temperature import TemperatureScale, observe
from geotrans.core.compiled.random import Random, accepts, below, tolerance
from geotrans.core.compiled.references import by_reference
from geotrans.core.estimate.route_saving import SavingTables, minutes_with, saving
from geotrans.core.estimate.sweep import Sweep, mean_minutes, settle, travel_minutes
from geotrans.core.graph.route_arrays import Routes, copy_routes, count_routes, put, reverse, route_at
from geotrans.core.graph.stop_graph import Bounds, Graph, Marks, route_minutes, total_minutes
from geotrans.core.moves.exchanges import Exchange, propose
from geotrans.core.moves.stop_moves import cross, fit, graft, move_stop, mutate, random_route
from geotrans.core.rules.duplicates import is_duplicate, same_route
from geotrans.core.rules.feasibility import is_valid
from geotrans.jit import hot, inlined
from geotrans.model import Ints

_HELD, _NEW, _OTHER, _NEW_OTHER = range(4)  # slots of the drafts
_MOVES = 100  # on one route, before the next is taken out
_SWAPS = 3  # attempts to swap its tail with another route's
_DOUBT = 1.2  # a candidate may save this many times what the estimate missed of the route in hand


class Goal(NamedTuple):
    """What the loop is after."""

    price: float = 0.0  # minutes of travel time that a minute of route time is worth
    ceiling: float = np.inf  # the most total route time


class Status:
    best_cost: float


class Search(NamedTuple):
    """One thread's search. Its routes are always feasible."""

    graph: Graph
    bounds: Bounds
    sweep: Sweep
    tables: SavingTables
    random: Random
    marks: Marks
    temperature_scale: TemperatureScale
    routes: Routes
    drafts: Routes
    best: Routes
    status: Status
    front: Front


@hot
def keep_if_best(search: Search, goal: Goal, routes: Routes, new: Candidate) -> None:
    """Keep the routes with this candidate, if they are the best so far or belong on the front."""
    cost = new.minutes + goal.price * new.route_time
    is_best, is_on_front = cost < search.status.best_cost - 1e-12, improves(search.front, new)
    if (is_best or is_on_front) and not is_duplicate(routes, new.slot, new.route):
        if is_on_front:
            enter(search.front, routes, new)
        if is_best:
            search.status.best_cost = cost
            copy_routes(routes, search.best)
            put(search.best, new.slot, new.route)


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
    is_new = is_valid(graph, bounds, search.marks, out[:length]) and not same_route(out[:length], held)
    return length if is_new else -1


@hot
def _rework(search: Search, goal: Goal, temperature: float, slot: int) -> tuple[float, int]:
    """Anneal one route against the rest. Returns the cost afterwards and the candidates evaluated."""
    graph, sweep, tables = search.graph, search.sweep, search.tables
    routes, drafts = search.routes, search.drafts
    put(drafts, _HELD, route_at(routes, slot))
    routes.lengths[slot] = 0
    settle(sweep, routes)
    (without, _), rest = mean_minutes(sweep, sweep.ready), total_minutes(graph, routes)
    may_drop, timed = count_routes(routes) >= search.bounds.min_routes, len(search.front.envelope) > 0
    cost, missed, evaluations = np.inf, 0.0, 0
    for move in range(_MOVES):
        # The first candidate is the route itself, and the second is costed exactly as a sample of the rises.
        length = _draft(search, route_at(drafts, _HELD), may_drop) if move else drafts.lengths[_HELD]
        if length < 0:
            continue
        candidate = drafts.stops[_NEW if move else _HELD, :length]
        route_time = rest + route_minutes(graph, candidate) if timed else 0.0
        if route_time > goal.ceiling and move:
            continue
        evaluations += 1
        estimate = without - saving(sweep, tables, candidate) if length else without
        least_rise = estimate - _DOUBT * missed + goal.price * route_time - cost
        if evaluations <= 2 or not tables.symmetric:
            least_rise = -np.inf
        if least_rise > 16 * temperature:
            continue
        allowed = tolerance(search.random, temperature)
        if least_rise > allowed:
            continue
        minutes = minutes_with(sweep, tables, candidate)
        rise = minutes + goal.price * route_time - cost
        if evaluations == 2:
            observe(search.temperature_scale, rise)
        keep_if_best(search, goal, routes, Candidate(slot, candidate, minutes, route_time))
        if not move or (rise <= allowed and not is_duplicate(routes, slot, candidate)):
            cost, missed = minutes + goal.price * route_time, estimate - minutes
            put(drafts, _HELD, candidate)
    put(routes, slot, route_at(drafts, _HELD))
    return cost, evaluations


@inlined
def _draft_swap(search: Search) -> bool:
    """Draft two valid, new routes from the tails of the two in hand."""
    graph, bounds, drafts, random = search.graph, search.bounds, search.drafts, search.random
    held, other = route_at(drafts, _HELD), route_at(drafts, _OTHER)
    lengths = cross(random, held, other, drafts.stops[_NEW], drafts.stops[_NEW_OTHER])
    drafts.lengths[_NEW], drafts.lengths[_NEW_OTHER] = lengths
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
    keep_if_best(search, goal, routes, Candidate(slot, route_at(drafts, _NEW), minutes, route_time))
    if accepts(search.random, minutes + goal.price * route_time - cost, temperature):
        return minutes + goal.price * route_time, 1
    put(routes, slot, route_at(drafts, _HELD))
    put(routes, other, route_at(drafts, _OTHER))
    return cost, 1


@hot
def anneal(state: Search, goal: Goal, heat: float, turns: int) -> int:
    """Rework so many routes at `heat` times the median rise. Returns the number of candidates evaluated."""
    search, evaluations = by_reference(state), 0
    for _ in range(turns):
        slot = below(search.random, len(search.routes.lengths))
        temperature = heat * search.temperature_scale.median_rise
        cost, count = _rework(search, goal, temperature, slot)
        evaluations += count
        for _ in range(_SWAPS):
            cost, count = _swap_tails(search, goal, temperature, slot, cost)
            evaluations += count
    return evaluations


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

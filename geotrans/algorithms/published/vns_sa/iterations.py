"""The search loop: shake, search locally, and accept by annealing."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled.random import accepts, below
from geotrans.core.estimate.archive import Archive, fingerprint, new_archive, recall, remember
from geotrans.core.estimate.scorer import Scorer, score
from geotrans.core.graph.route_arrays import Routes, copy_routes, count_routes, pack, put, reverse, route_at
from geotrans.core.moves.end_moves import change_ends
from geotrans.core.moves.workspace import Workspace, no_routes, place, shortfall
from geotrans.jit import hot, inlined
from geotrans.model import Floats

_BEST, _CURRENT = range(2)
_EVALUATIONS, _LAST_GAIN, _NEIGHBOURHOOD = range(3)
_FORMER, _CHOSEN = range(2)


class Weights(NamedTuple):
    """The objective's weights on the means and shares of a `Score`."""

    minute: float
    transfer: float
    d1: float
    d2: float
    d3: float
    unserved: float


class Schedule(NamedTuple):
    temperature: float  # the first
    stage_iterations: int
    stages: int
    neighbourhoods: int
    up_to: bool  # Type R: neighbourhood k changes from 1 to k stops
    may_stall: bool  # whether a stage that never improves on the current solution ends the search


class State(NamedTuple):
    best: Routes  # of the feasible ones
    current: Routes
    trial: Routes
    spare: Routes  # two slots
    costs: Floats  # of the best and of the current one
    counts: NDArray[np.int64]  # the evaluations, the stages begun by the last gain, and k - 1
    archive: Archive


@hot
def objective(space: Workspace, scorer: Scorer, weights: Weights, state: State, routes: Routes) -> float:
    """The penalised cost. The scorer must add no penalty for a transfer."""
    key = fingerprint(routes)
    cost = recall(state.archive, key)
    if math.isnan(cost):
        scored = score(space.graph, space.service, scorer, routes)
        if space.service.fleet:  # on a city anyone can walk, and it is the rules that go unmet
            minutes, unserved = scored.minutes, shortfall(space, routes) / 100
        else:
            no_path = scorer.sweep.on_foot[0, 0] / scorer.sweep.ticks_per_minute
            minutes, unserved = scored.minutes - scored.unserved * no_path, scored.unserved
        cost = weights.minute * minutes + weights.transfer * scored.transfers + weights.unserved * unserved
        cost += weights.d1 * scored.d1 + weights.d2 * scored.d2 + weights.d3 * scored.d3
        remember(state.archive, key, cost)
        state.counts[_EVALUATIONS] += 1
    if cost < state.costs[_BEST] and not shortfall(space, routes):
        state.costs[_BEST] = cost
        copy_routes(routes, state.best)
    return cost


def new_state(space: Workspace) -> State:
    best, current, trial = (no_routes(space) for _ in range(3))
    spare, archive = pack([], 2, space.bounds.max_stops), new_archive()
    return State(best, current, trial, spare, np.full(2, math.inf), np.zeros(3, np.int64), archive)


def settle_on(space: Workspace, scorer: Scorer, weights: Weights, state: State, routes: Routes) -> float:
    """Make a route set the current solution. Returns its cost."""
    state.current.stops[:], state.current.lengths[:] = routes
    cost = state.costs[_CURRENT] = objective(space, scorer, weights, state, routes)
    return cost


@inlined
def temperature_at(schedule: Schedule, stage: int) -> float:
    """It falls in equal steps, to 0 in the last stage."""
    return schedule.temperature * max(0, schedule.stages - 1 - stage) / max(1, schedule.stages - 1)


@hot
def _make_k_changes(space: Workspace, routes: Routes, slot: int, k: int) -> bool:
    """Add k stops at a route's end or take k from its start. Either end may count as the start."""
    if below(space.random, 2):
        reverse(routes.stops[slot], 0, routes.lengths[slot] - 1)
    return place(space, routes, slot, space.draft[: change_ends(space, route_at(routes, slot), k)])


@inlined
def _search_locally(space: Workspace, scorer: Scorer, weights: Weights, state: State) -> float:
    """Try one small change to each route of `trial`, and make the best one if it gains. Returns the cost."""
    trial, spare, chosen = state.trial, state.spare, -1
    least = objective(space, scorer, weights, state, trial)
    for slot in range(count_routes(trial)):
        put(spare, _FORMER, route_at(trial, slot))
        if _make_k_changes(space, trial, slot, 1):
            cost = objective(space, scorer, weights, state, trial)
            if cost < least:
                least, chosen = cost, slot
                put(spare, _CHOSEN, route_at(trial, slot))
            put(trial, slot, route_at(spare, _FORMER))
    if chosen >= 0:
        put(trial, chosen, route_at(spare, _CHOSEN))
    return least


@hot
def advance(
    space: Workspace,
    scorer: Scorer,
    weights: Weights,
    schedule: Schedule,
    state: State,
    first: int,
    last: int,
    hurry: float,
) -> int:
    """Run the iterations from `first` up to `last`, or until a stage has brought no gain. Returns the next.

    The temperature is at least `hurry` of the way down, so that the cooling can keep up with a time limit.
    """
    random, costs, counts = space.random, state.costs, state.counts
    for iteration in range(first, last):
        stage = iteration // schedule.stage_iterations
        if schedule.may_stall and counts[_LAST_GAIN] < stage:
            return iteration
        k, slot = 1 + counts[_NEIGHBOURHOOD], below(random, count_routes(state.current))
        copy_routes(state.current, state.trial)
        _make_k_changes(space, state.trial, slot, 1 + below(random, k) if schedule.up_to else k)
        cost = _search_locally(space, scorer, weights, state)
        if cost < costs[_CURRENT]:
            counts[_LAST_GAIN] = stage + 1
        rise, temperature = (
            cost - costs[_CURRENT],
            temperature_at(schedule, max(stage, int(hurry * schedule.stages))),
        )
        if accepts(random, rise, temperature):
            copy_routes(state.trial, state.current)
            costs[_CURRENT] = cost
            k *= rise == 0  # a change that changes nothing leads on to the next neighbourhood
        counts[_NEIGHBOURHOOD] = k % schedule.neighbourhoods
    return last

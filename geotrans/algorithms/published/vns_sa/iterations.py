"""The search loop: shake, search locally, and accept by annealing."""

import math
from typing import NamedTuple

from geotrans.core.compiled.random import accepts, below
from geotrans.core.compiled.records import new_record
from geotrans.core.estimate.archive import Archive, fingerprint, new_archive, recall, remember
from geotrans.core.estimate.estimator import Estimator, estimate
from geotrans.core.graph.route_arrays import Routes, copy_routes, count_routes, pack, put, reverse, route_at
from geotrans.core.moves.end_moves import change_ends
from geotrans.core.moves.workspace import Workspace, no_routes, place, shortfall
from geotrans.jit import hot, inlined

_FORMER, _CHOSEN = range(2)  # slots of `State.spare`


class Weights(NamedTuple):
    """The objective's weights on the means and shares of an `Estimate`."""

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
    redraws_direction: bool = True  # for each change, either end of a route may count as its start


class Progress:
    best_cost: float
    current_cost: float
    evaluations: int
    last_gain: int  # the stages that had begun
    neighbourhood: int  # k - 1


class State(NamedTuple):
    space: Workspace
    estimator: Estimator  # without a penalty for transfers
    weights: Weights
    best: Routes  # of the feasible ones
    current: Routes
    trial: Routes
    spare: Routes  # two slots
    progress: Progress
    archive: Archive


@hot
def objective(state: State, routes: Routes) -> float:
    """The penalised cost."""
    space, estimator, weights, key = state.space, state.estimator, state.weights, fingerprint(routes)
    cost = recall(state.archive, key)
    if math.isnan(cost):
        figures = estimate(space, estimator, routes)
        if space.service.fleet:  # on a city anyone can walk, and it is the rules that go unmet
            minutes, unserved = figures.minutes, shortfall(space, routes) / 100
        else:
            no_path = estimator.sweep.on_foot[0, 0] / estimator.sweep.ticks_per_minute
            minutes, unserved = figures.minutes - figures.unserved * no_path, figures.unserved
        cost = weights.minute * minutes + weights.transfer * figures.transfers + weights.unserved * unserved
        cost += weights.d1 * figures.d1 + weights.d2 * figures.d2 + weights.d3 * figures.d3
        remember(state.archive, key, cost)
        state.progress.evaluations += 1
    if cost < state.progress.best_cost and not shortfall(space, routes):
        state.progress.best_cost = cost
        copy_routes(routes, state.best)
    return cost


def new_state(space: Workspace, estimator: Estimator, weights: Weights) -> State:
    best, current, trial = (no_routes(space) for _ in range(3))
    spare, progress = pack([], 2, space.bounds.max_stops), new_record(Progress, best_cost=math.inf)
    return State(space, estimator, weights, best, current, trial, spare, progress, new_archive())


def settle_on(state: State, routes: Routes) -> float:
    """Make a route set the current solution. Returns its cost."""
    state.current.stops[:], state.current.lengths[:] = routes
    cost = state.progress.current_cost = objective(state, routes)
    return cost


@inlined
def temperature_at(schedule: Schedule, stage: int) -> float:
    """It falls in equal steps, to 0 in the last stage."""
    return schedule.temperature * max(0, schedule.stages - 1 - stage) / max(1, schedule.stages - 1)


@hot
def _make_k_changes(space: Workspace, schedule: Schedule, routes: Routes, slot: int, k: int) -> bool:
    """Add k stops at a route's end or take k from its start."""
    if schedule.redraws_direction and below(space.random, 2):
        reverse(routes.stops[slot], 0, routes.lengths[slot] - 1)
    return place(space, routes, slot, space.draft[: change_ends(space, route_at(routes, slot), k)])


@inlined
def _search_locally(state: State, schedule: Schedule) -> float:
    """Try one small change to each route of `trial`, and make the best one if it gains. Returns the cost."""
    space, trial, spare, chosen = state.space, state.trial, state.spare, -1
    least = objective(state, trial)
    for slot in range(count_routes(trial)):
        put(spare, _FORMER, route_at(trial, slot))
        if _make_k_changes(space, schedule, trial, slot, 1):
            cost = objective(state, trial)
            if cost < least:
                least, chosen = cost, slot
                put(spare, _CHOSEN, route_at(trial, slot))
            put(trial, slot, route_at(spare, _FORMER))
    if chosen >= 0:
        put(trial, chosen, route_at(spare, _CHOSEN))
    return least


@hot
def advance(state: State, schedule: Schedule, first: int, last: int, hurry: float) -> int:
    """Run the iterations from `first` up to `last`, or until a stage has brought no gain. Returns the next.

    The temperature is at least `hurry` of the way down, so that the cooling can keep up with a time limit.
    """
    space, random, progress = state.space, state.space.random, state.progress
    for iteration in range(first, last):
        stage = iteration // schedule.stage_iterations
        if schedule.may_stall and progress.last_gain < stage:
            return iteration
        k, slot = 1 + progress.neighbourhood, below(random, count_routes(state.current))
        copy_routes(state.current, state.trial)
        _make_k_changes(space, schedule, state.trial, slot, 1 + below(random, k) if schedule.up_to else k)
        cost = _search_locally(state, schedule)
        if cost < progress.current_cost:
            progress.last_gain = stage + 1
        rise = cost - progress.current_cost
        temperature = temperature_at(schedule, max(stage, int(hurry * schedule.stages)))
        if accepts(random, rise, temperature):
            copy_routes(state.trial, state.current)
            progress.current_cost = cost
            k *= rise == 0  # a change that changes nothing leads on to the next neighbourhood
        progress.neighbourhood = k % schedule.neighbourhoods
    return last

"""The search loop: one new solution a generation, from the best one and the current one by turns."""

import math
from typing import NamedTuple

from geotrans.algorithms.published.rvns.neighbourhoods import NEIGHBOURHOODS, REVERSAL, neighbour
from geotrans.core.compiled.random import below
from geotrans.core.compiled.records import new_record
from geotrans.core.estimate.archive import Archive, fingerprint, new_archive, recall, remember
from geotrans.core.estimate.estimator import RADIX, Estimator, estimate
from geotrans.core.graph.route_arrays import Routes, copy_routes, count_routes, put, route_at
from geotrans.core.moves.workspace import Workspace, no_routes, place, shortfall
from geotrans.jit import hot, inlined

_REDRAWS = 10  # of archived solutions from one neighbourhood, before the next has its turn
_UNSATISFIED_MINUTES = 1e6  # on a benchmark, which puts any gain in satisfied demand before any in time
_GAIN_MINUTES = 1e-9


class Progress:
    best_cost: float
    evaluations: int
    last_gain: int  # the generations that had passed


class Schedule(NamedTuple):
    on_best: int
    on_current: int
    patience: int


class State(NamedTuple):
    space: Workspace
    estimator: Estimator
    best: Routes
    current: Routes
    trial: Routes
    progress: Progress
    archive: Archive


def new_state(space: Workspace, estimator: Estimator) -> State:
    best, current, trial = (no_routes(space) for _ in range(3))
    progress = new_record(Progress, best_cost=math.inf)
    return State(space, estimator, best, current, trial, progress, new_archive())


@inlined
def _unsatisfied_minutes(estimator: Estimator) -> float:
    """What walking would add to a city's mean trip, for those who were just found to need three transfers."""
    costs, on_foot, ticks = estimator.sweep.costs.reshape(-1), estimator.sweep.on_foot.reshape(-1), 0.0
    for trip, cell in enumerate(estimator.cells):
        if costs[cell] % RADIX > 3:
            ticks += estimator.shares[trip] * (float(on_foot[cell]) - costs[cell] // RADIX * RADIX)
    return ticks / estimator.sweep.ticks_per_minute


@hot
def consider(state: State, routes: Routes) -> bool:
    """Evaluate and archive a solution, make it the current one, and the best unless it is worse.

    Returns whether it was a gain.
    """
    space, estimator = state.space, state.estimator
    figures = estimate(space, estimator, routes)
    cost = figures.minutes
    if figures.d3:
        cost += _unsatisfied_minutes(estimator) if space.service.fleet else _UNSATISFIED_MINUTES * figures.d3
    state.progress.evaluations += 1
    remember(state.archive, fingerprint(routes), cost)
    copy_routes(routes, state.current)
    gain = state.progress.best_cost - cost
    if gain > -_GAIN_MINUTES:
        state.progress.best_cost = min(cost, state.progress.best_cost)
        copy_routes(routes, state.best)
    return gain > _GAIN_MINUTES


@inlined
def _shake(state: State, on_best: bool) -> bool:
    """Make `trial` a feasible neighbour that is not in the archive, if one is drawn."""
    space, routes, trial = state.space, state.best if on_best else state.current, state.trial
    copy_routes(routes, trial)
    first = below(space.random, NEIGHBOURHOODS)
    for turn in range(NEIGHBOURHOODS):
        neighbourhood = (first + turn) % NEIGHBOURHOODS
        for _ in range(_REDRAWS):
            slot = below(space.random, count_routes(routes))
            if not place(space, trial, slot, space.draft[: neighbour(space, routes, slot, neighbourhood)]):
                break
            if neighbourhood == REVERSAL:  # the same solution, but it opens other moves
                put(routes, slot, route_at(trial, slot))
                break
            is_new = math.isnan(recall(state.archive, fingerprint(trial)))
            if is_new and not shortfall(space, trial):
                return True
            if on_best and not is_new:  # or the current one would drift off once all these are archived
                copy_routes(trial, state.current)
            put(trial, slot, route_at(routes, slot))
            if is_new:
                break
    return False


@hot
def advance(state: State, schedule: Schedule, first: int, last: int) -> int:
    """Run the generations from `first` up to `last`, or until the search stagnates. Returns the next."""
    for generation in range(first, last):
        if generation - state.progress.last_gain >= schedule.patience:
            return generation
        on_best = generation % (schedule.on_best + schedule.on_current) < schedule.on_best
        if _shake(state, on_best) and consider(state, state.trial):
            state.progress.last_gain = generation + 1
    return last

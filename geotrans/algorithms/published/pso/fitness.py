"""The fitness of equations 1 to 6, which is to be maximised, with its cache."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.estimate.archive import Archive, fingerprint, new_archive, recall, remember
from geotrans.core.estimate.ideal_trips import ideal_trips
from geotrans.core.estimate.scorer import RADIX, Scorer, score
from geotrans.core.graph.route_arrays import Routes
from geotrans.core.moves.workspace import Workspace
from geotrans.jit import hot, inlined
from geotrans.model import Floats


class Weights(NamedTuple):
    """As in the parameters."""

    time_weight: float
    transfer_weight: float
    unsatisfied_weight: float
    max_excess_minutes: float
    k1: float
    beta1: float
    beta2: float
    direct_weight: float
    one_transfer_weight: float
    two_transfers_weight: float
    k3: float
    beta3: float


class Judge(NamedTuple):
    weights: Weights
    ideal_ticks: Floats  # (trips,) by road
    archive: Archive
    evaluations: NDArray[np.int64]  # (1,)


def judge_of(space: Workspace, scorer: Scorer, weights: Weights) -> Judge:
    ideal = ideal_trips(space.graph, scorer)
    return Judge(weights, ideal.ticks, new_archive(), np.zeros(1, np.int64))


@inlined
def _f1(scorer: Scorer, judge: Judge) -> float:
    """The mean score for directness of the trips that the last sweep served."""
    costs, weights, scale = scorer.sweep.costs.reshape(-1), judge.weights, scorer.sweep.ticks_per_minute
    served, acceptable, excess_ticks = 0.0, 0.0, 0.0
    for trip, cell in enumerate(scorer.cells):
        cost = int(costs[cell])
        excess = max(0.0, (cost & -RADIX) - judge.ideal_ticks[trip])
        share = scorer.shares[trip] * (cost & (RADIX - 1) > 0)
        served += share
        share *= excess <= weights.max_excess_minutes * scale
        acceptable += share
        excess_ticks += share * excess
    return (weights.k1 * acceptable + weights.beta1 * excess_ticks / scale) / served if served else 0.0


@hot
def fitness(space: Workspace, scorer: Scorer, judge: Judge, routes: Routes) -> float:
    key, w = fingerprint(routes), judge.weights
    value = recall(judge.archive, key)
    if math.isnan(value):
        scored = score(space.graph, space.service, scorer, routes)
        shares = w.direct_weight * scored.d0 + w.one_transfer_weight * scored.d1
        f2 = w.beta2 * (shares + w.two_transfers_weight * scored.d2)
        f3 = w.beta3 * (scored.d3 + scored.unserved) + w.k3
        value = w.time_weight * _f1(scorer, judge) + w.transfer_weight * f2 + w.unsatisfied_weight * f3
        remember(judge.archive, key, value)
        judge.evaluations[0] += 1
    return value

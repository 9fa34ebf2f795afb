"""A route set's fitness for the swarm (equations 1 to 6), which is to be maximised."""

import math
from dataclasses import asdict
from typing import NamedTuple

from geotrans.algorithms.published.pso.parameters import Parameters
from geotrans.core.compiled.records import new_record
from geotrans.core.estimate.archive import Archive, fingerprint, new_archive, recall, remember
from geotrans.core.estimate.estimator import RADIX, Estimator, estimate
from geotrans.core.estimate.ideal_trips import ideal_trips
from geotrans.core.graph.route_arrays import Routes
from geotrans.core.moves.workspace import Workspace
from geotrans.jit import hot, inlined
from geotrans.model import Floats


class Counts:
    evaluations: int


class Objective(NamedTuple):
    space: Workspace
    estimator: Estimator
    weights: Parameters  # as a record
    ideal_ticks: Floats  # (trips,) by road
    archive: Archive
    counts: Counts


def objective_of(space: Workspace, estimator: Estimator, parameters: Parameters) -> Objective:
    ideal, weights = ideal_trips(space.graph, estimator), new_record(Parameters, **asdict(parameters))
    return Objective(space, estimator, weights, ideal.ticks, new_archive(), new_record(Counts))


@inlined
def _f1(estimator: Estimator, objective: Objective) -> float:
    """The mean score for directness of the trips that the last sweep served."""
    costs, scale = estimator.sweep.costs.reshape(-1), estimator.sweep.ticks_per_minute
    weights = objective.weights
    served, acceptable, excess_ticks = 0.0, 0.0, 0.0
    for trip, cell in enumerate(estimator.cells):
        cost = int(costs[cell])
        excess = max(0.0, (cost & -RADIX) - objective.ideal_ticks[trip])
        share = estimator.shares[trip] * (cost & (RADIX - 1) > 0)
        served += share
        share *= excess <= weights.max_excess_minutes * scale
        acceptable += share
        excess_ticks += share * excess
    return (weights.k1 * acceptable + weights.beta1 * excess_ticks / scale) / served if served else 0.0


@hot
def fitness(objective: Objective, routes: Routes) -> float:
    key, estimator, w = fingerprint(routes), objective.estimator, objective.weights
    value = recall(objective.archive, key)
    if math.isnan(value):
        figures = estimate(objective.space, estimator, routes)
        shares = w.direct_weight * figures.d0 + w.one_transfer_weight * figures.d1
        f2 = w.beta2 * (shares + w.two_transfers_weight * figures.d2)
        f3 = w.beta3 * (figures.d3 + figures.unserved) + w.k3
        f1 = _f1(estimator, objective)
        value = w.time_weight * f1 + w.transfer_weight * f2 + w.unsatisfied_weight * f3
        remember(objective.archive, key, value)
        objective.counts.evaluations += 1
    return value

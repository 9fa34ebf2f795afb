"""Particle swarm optimisation over route sets.

Kourepinis, Iliopoulou, Tassopoulos, Aroniadi and Beligiannis (2023), Electronics 12, 3358. The text's
flowchart is lost: docs/algorithms/pso.md lists what was chosen in its place.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geotrans.algorithms.base import Algorithm, CheckedParameters, Outcome, Run
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.pso.construction import construct
from geotrans.algorithms.published.pso.fitness import Objective, Weights, fitness, objective_of
from geotrans.algorithms.published.pso.flight import REFINEMENTS, Swarm, fly, refine, swarm_of
from geotrans.core.estimate.archive import fingerprint
from geotrans.core.estimate.estimator import estimator_of
from geotrans.core.graph.route_arrays import Routes
from geotrans.core.moves.workspace import no_routes
from geotrans.model import Problem
from geotrans.model.options import option

_FLIGHT_SHARE = 0.8  # of a time limit; the rest is for the last pass


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    particles: int = option(200, "Route sets in the swarm.", least=1, most=10**4)
    draws: int = option(3, "Route sets built for each particle; the best are kept.", least=1, most=100)
    time_weight: float = option(2.0, "omega 1, on F1.", least=0)
    transfer_weight: float = option(1.0, "omega 2, on F2.", least=0)
    unsatisfied_weight: float = option(1.0, "omega 3, on F3.", least=0)
    max_excess_minutes: float = option(20.0, "x m: a trip this much slower than by road scores 0.", above=0)
    k1: float = option(10.0, "The score of a trip as quick as by road.", above=0)
    beta1: float = option(-0.5, "Its change with each minute more.", most=0)
    beta2: float = option(10.0, "The factor of F2.", least=0)
    direct_weight: float = option(0.8, "a, on the share with no transfer.", least=0)
    one_transfer_weight: float = option(0.15, "b, on the share with one.", least=0)
    two_transfers_weight: float = option(0.05, "c, on the share with two.", least=0)
    k3: float = option(10.0, "F3 with all demand satisfied.", above=0)
    beta3: float = option(-1.0, "Its change with the share unsatisfied.", most=0)

    def weights(self) -> Weights:
        return Weights(*(float(getattr(self, name)) for name in Weights._fields))


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    baseline = Baseline.prepare(problem, run)
    space = baseline.space
    objective = objective_of(space, estimator_of(problem, space), parameters.weights())
    idle = swarm_of(space, [no_routes(space)], [0.0])  # for compiling
    construct(space, 0, idle.trial)
    fly(objective, idle, first=0, last=0)
    refine(objective, idle, first=0, last=0)
    run.begin()
    swarm = _best_swarm(baseline, objective, parameters)
    iterations = run.iterations or (100 if baseline.route_count <= 4 else 150)
    particles = len(swarm.best_fitness)

    def best() -> tuple[Routes, float]:
        return swarm.leader, -swarm.fittest.leader

    refinements = particles * REFINEMENTS * space.bounds.max_routes
    baseline.work(iterations * particles, partial(fly, objective, swarm), best, shares=(0.0, _FLIGHT_SHARE))
    baseline.work(refinements, partial(refine, objective, swarm), best, shares=(_FLIGHT_SHARE, 1.0))
    return baseline.outcome(*best(), objective.counts.evaluations)


def _best_swarm(baseline: Baseline, objective: Objective, parameters: Parameters) -> Swarm:
    """The fittest of many distinct starting solutions."""
    space, pool = baseline.space, {}
    draws = 1 if baseline.problem.is_city else parameters.draws  # where repair takes most of the time
    build = partial(construct, space, baseline.route_count)
    for routes in baseline.starting_solutions(draws * parameters.particles, build):
        pool[fingerprint(routes)] = routes, fitness(objective, routes)
    members, values = zip(*pool.values(), strict=True)
    fittest = np.argsort(np.negative(values), kind="stable")[: parameters.particles]
    return swarm_of(space, [members[index] for index in fittest], [values[index] for index in fittest])


ALGORITHM = Algorithm(search, Parameters)

"""Particle swarm optimisation over route sets.

Kourepinis, Iliopoulou, Tassopoulos, Aroniadi and Beligiannis (2023), Electronics 12, 3358. The text's
flowchart is lost: docs/algorithms/pso.md lists what was chosen in its place.
"""

from functools import partial

import numpy as np

from geotrans.algorithms.base import Algorithm, Outcome, Run
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.pso.construction import construct
from geotrans.algorithms.published.pso.fitness import Objective, fitness, objective_of
from geotrans.algorithms.published.pso.flight import REFINEMENTS, Swarm, fly, refine, swarm_of
from geotrans.algorithms.published.pso.parameters import Parameters
from geotrans.core.estimate.archive import fingerprint
from geotrans.core.estimate.estimator import estimator_of
from geotrans.core.graph.route_arrays import Routes
from geotrans.core.moves.workspace import no_routes
from geotrans.model import Problem

_FLIGHT_SHARE = 0.8  # of a time limit; the rest is for the last pass


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    baseline = Baseline.prepare(problem, run)
    space = baseline.space
    objective = objective_of(space, estimator_of(problem, space), parameters)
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

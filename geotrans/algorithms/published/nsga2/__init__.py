"""NSGA-II on travel time and total route time, with a fixed or a variable number of routes.

Yang and Jiang (2020). The text has lost its equations: docs/algorithms/nsga2.md gives those used here.
"""

from functools import cache

from geotrans.algorithms.base import Algorithm, Outcome, Run, Solution
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.nsga2.evolution import Evolution
from geotrans.algorithms.published.nsga2.parameters import Parameters
from geotrans.algorithms.published.nsga2.selection import spread_out
from geotrans.core.graph.route_arrays import unpack
from geotrans.model import Problem

_ENDLESS = 10**18


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    baseline = Baseline.prepare(problem, run)
    evolution = Evolution.prepare(baseline, parameters)
    run.begin()
    evolution.populate()
    front = evolution.front
    baseline.work(
        run.iterations or _ENDLESS, evolution.advance, lambda: (front[-1].routes, front[-1].minutes)
    )
    if problem.is_city and len(front) > parameters.population:
        baseline.note(
            "The front was thinned to the size of the population, since each point needs its buses allotted. "
            "Keep more with --param population."
        )
        front = spread_out(front, parameters.population)
    line = cache(problem.network.line)  # the points of a front have most of their routes in common
    solutions = (
        Solution(tuple(line(tuple(route)) for route in unpack(point.routes)), point.minutes)
        for point in reversed(front)
    )
    return Outcome(tuple(solutions), evolution.evaluations, tuple(baseline.notes))


ALGORITHM = Algorithm(search, Parameters, objectives=("pareto",))

"""Simulated annealing that prices many changes to one route against the rest: geotrans's own algorithm."""

from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.base import Algorithm, Outcome, Run
from geotrans.model import Problem


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    if problem.is_city:
        from geotrans.algorithms.anneal.city import CitySearch

        return CitySearch(problem, parameters, run).solve()
    from geotrans.algorithms.anneal.benchmark import BenchmarkSearch

    return BenchmarkSearch(problem, parameters, run).solve()


ALGORITHM = Algorithm(search, Parameters, ("passenger", "operator", "pareto"), keeps_lines=True)

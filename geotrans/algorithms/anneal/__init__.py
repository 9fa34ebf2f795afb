"""Simulated annealing that tries many changes to one route against the rest: geotrans's own algorithm."""

from collections.abc import Sequence
from typing import Any

from geotrans.algorithms.anneal.benchmark.operator import OperatorSearch
from geotrans.algorithms.anneal.benchmark.pareto import ParetoSearch
from geotrans.algorithms.anneal.benchmark.passenger import PassengerSearch
from geotrans.algorithms.anneal.city.search import search_route_time
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.redesign.search import search_riders
from geotrans.algorithms.base import Algorithm, Outcome, Run
from geotrans.model import Problem

_SEARCHES: dict[str, type[PassengerSearch | OperatorSearch]] = {
    "passenger": PassengerSearch,
    "operator": OperatorSearch,
    "pareto": ParetoSearch,
}


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    if problem.is_city:
        return (search_riders if run.objective == "passenger" else search_route_time)(
            problem, parameters, run
        )
    return _SEARCHES[run.objective].prepare(problem, parameters, run).solve()


def merge(handovers: Sequence[Any]) -> Any:
    """Each kind of search has its own kind of handover, which knows how to join the others."""
    return handovers[0].joined(handovers[1:])


ALGORITHM = Algorithm(search, Parameters, tuple(_SEARCHES), keeps_lines=True, merge=merge)

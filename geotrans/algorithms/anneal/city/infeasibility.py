"""Refuses, before any search, rules that no network on a city can meet."""

import numpy as np

from geotrans.algorithms.anneal.city.setup import buses_of
from geotrans.core.graph.stop_graph import graph_of
from geotrans.core.rules.coverage import coverage, served_stops
from geotrans.core.rules.terminals import check_terminals
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Line, Problem


def check_rules(problem: Problem, objective: str, kept: list[Line], existing: list[list[Line]]) -> None:
    """Refuse rules that no network can meet, where that is plain without a search."""
    rules, graph = problem.rules, graph_of(problem.network)
    stops, linked = problem.network.stops, np.diff(graph.starts) > 0
    if objective == "operator" and not (rules.coverage or stops.required.any()):
        raise InputError("The operator's cheapest network has no lines. Set a floor with --coverage.")
    check_terminals(graph)
    given = [*kept, *(line for group in existing for line in group)]
    servable = linked | served_stops(problem, given)
    if len(stranded := np.flatnonzero(stops.required & ~servable)):
        raise InfeasibleError(
            f"Stop {stops.ids[stranded[0]]} must be served, but no two-way route can reach it. Unmark it."
        )
    if (most := coverage(problem, servable)) < (rules.coverage or 0) - 1e-9:
        raise InfeasibleError(
            f"Serving every stop would cover {most:.1f}% of residents. Lower --coverage, or add stops."
        )
    if (needed := buses_of(problem, kept)) > (rules.fleet or 0) + 1e-9:
        raise InfeasibleError(f"The kept lines alone need {needed:.1f} buses. Raise --fleet, or keep fewer.")
    if (rules.min_routes or 1) - len(given) > (rules.fleet or 0):
        raise InfeasibleError(
            f"{rules.min_routes} routes need as many buses. Raise --fleet or lower --routes."
        )

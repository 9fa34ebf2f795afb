"""The number and length of routes for the published methods, which need both before they begin."""

from collections.abc import Sequence

import numpy as np

from geotrans.core.graph.stop_graph import Graph, bounds_of, graph_of
from geotrans.core.moves.workspace import Workspace, workspace_of
from geotrans.core.rules.feasibility import check_terminals
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Line, Problem, limits

_LONG_TRIP = 90  # the percentile of the times between stops that a full route takes
_ROUTES_A_STOP = 2
_USUAL_HEADWAY = 0.5  # as a share of the longest


def sized_workspace(problem: Problem, seed: int, start: Sequence[Line] = ()) -> tuple[Workspace, int]:
    """A workspace, and the number of routes to begin with.

    A benchmark gets the most routes allowed. A city gets routes as long as a long trip, and as many as the
    fleet runs at half the longest headway, up to two for each stop.
    """
    graph, rules = graph_of(problem.network), problem.rules
    if not len(graph.heads):
        raise InfeasibleError("No two stops are linked in both directions. Add the missing links.")
    check_terminals(graph)
    if not problem.is_city:
        bounds = bounds_of(problem, len(graph.terminal))
        return workspace_of(problem, graph, bounds, bounds.max_stops, seed), bounds.max_routes
    if rules.fleet is None:
        raise InputError("A search on a city needs the number of buses. Give it with --fleet.")
    minutes = max(_long_trip_minutes(graph), 1.25 * (rules.min_route_minutes or 0))
    minutes = min(minutes, rules.max_route_minutes or np.inf)
    stops = max(rules.min_stops, 2 + int(minutes / max(float(np.median(graph.minutes)), 1e-6)))
    cycle_minutes = 2 * (1 + problem.assumptions.layover_share) * max(minutes, 1e-6)
    affordable = rules.fleet * min(1, _USUAL_HEADWAY * (rules.max_headway or np.inf) / cycle_minutes)
    useful = _ROUTES_A_STOP * np.count_nonzero(np.diff(graph.starts)) / min(stops, rules.max_stops or stops)
    count = max(1, round(min(affordable, useful)))
    slots = min(max(3 * count, len(start)), rules.fleet, limits.ROUTES)
    bounds = bounds_of(problem, slots, max([3 * stops, *(len(line.stops) for line in start)]))
    space = workspace_of(problem, graph, bounds, min(stops, bounds.max_stops), seed)
    return space, min(max(count, bounds.min_routes), bounds.max_routes)


def _long_trip_minutes(graph: Graph) -> float:
    linked = np.flatnonzero(np.diff(graph.starts))
    minutes = graph.quickest[linked[:: 1 + len(linked) // 200]]
    return float(np.percentile(minutes[np.isfinite(minutes)], _LONG_TRIP))

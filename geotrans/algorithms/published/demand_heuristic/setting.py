"""The problem as the paper sees it: stops, the trips between them, a fleet and its capacity."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from geotrans.algorithms.published.demand_heuristic.parameters import Parameters
from geotrans.core.graph.quickest_paths import Paths, paths_of
from geotrans.core.graph.stop_demand import stop_trips
from geotrans.core.graph.stop_graph import Bounds, Graph, two_way_minutes
from geotrans.core.moves.workspace import sized_workspace
from geotrans.core.rules.coverage_counts import Cover
from geotrans.jit import inlined
from geotrans.model import Line, Problem

Matrix = NDArray[np.float32]

_FULL_STOPS = 25  # on a benchmark whose rules set no limit, as in the paper's larger case
_CITY_DETOUR = 1.6  # where the rules set none; the method itself would zigzag to every stop


class Setting(NamedTuple):
    """What a search only reads."""

    graph: Graph
    bounds: Bounds
    route_count: int  # this and the next two are what routes are grown to
    full_stops: int
    full_detour: float
    paths: Paths
    cover: Cover  # of the fixed lines alone
    on_streets: bool  # routes are drivable paths that serve every stop on the way
    trips: Matrix  # (stops, stops)
    quickest: Matrix  # (stops, stops) the least minutes from one served stop to the next, with its dwell
    reach_minutes: float  # how far a route gets for each stop it adds: a link on streets, else any way
    dwell_minutes: float
    layover_share: float
    wait_share: float
    fleet: int
    capacity: float  # this and the longest headway are inf where open
    min_headway: float
    max_headway: float
    clock_face: bool
    coverage: float
    w1: float
    w2: float
    gamma: float


def setting_of(problem: Problem, parameters: Parameters, fleet: int, start: Sequence[Line] = ()) -> Setting:
    space, route_count = sized_workspace(problem, 0, start)
    rules, assumptions, graph = problem.rules, problem.assumptions, space.graph
    full_stops = space.full_stops if problem.is_city or rules.max_stops else max(rules.min_stops, _FULL_STOPS)
    return Setting(
        graph=graph,
        bounds=space.bounds,
        route_count=min(route_count, fleet),
        full_stops=min(full_stops, space.bounds.max_stops),
        full_detour=float(rules.max_detour or (_CITY_DETOUR if problem.is_city else np.inf)),
        cover=space.cover,
        paths=paths_of(problem.network),
        on_streets=problem.is_city,
        trips=stop_trips(problem),
        quickest=graph.quickest if problem.is_city else _nonstop_minutes(problem),
        reach_minutes=float(graph.minutes.mean()) * 1.5 if problem.is_city else np.inf,
        dwell_minutes=float(assumptions.dwell_minutes),
        layover_share=float(assumptions.layover_share),
        wait_share=float(assumptions.wait_share),
        fleet=int(fleet),
        capacity=float(rules.capacity or np.inf) if rules.fleet else np.inf,
        min_headway=float(rules.min_headway or 0),
        max_headway=float(rules.max_headway or np.inf) if rules.fleet else np.inf,
        clock_face=bool(rules.clock_face),
        coverage=float(rules.coverage or 0) if problem.is_city else 0.0,
        w1=float(parameters.w1),
        w2=float(parameters.w2),
        gamma=float(parameters.gamma),
    )


def _nonstop_minutes(problem: Problem) -> Matrix:
    roads, dwell = two_way_minutes(problem.network), problem.assumptions.dwell_minutes
    roads.data = np.maximum(0, roads.data - dwell)
    return (dijkstra(roads) + dwell).astype(np.float32)


@inlined
def hop_minutes(setting: Setting, tail: int, head: int) -> float:
    """From one served stop to the next: along their link, or else past other stops by the quickest way."""
    link = setting.graph.link[tail, head]
    return setting.graph.minutes[link] if link >= 0 else setting.quickest[tail, head]


def least_rider_hours(setting: Setting) -> float:
    """The hours on board that an hour's trips take at the very least."""
    wanted = (setting.trips > 0) & np.isfinite(setting.quickest)
    return float(setting.trips[wanted].astype(np.float64) @ setting.quickest[wanted]) / 60

"""How fast the sweep scores route sets, beside the textbook method."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled.vectors import aligned
from geotrans.core.estimate.sweep import Sweep, sweep_of, travel_minutes
from geotrans.core.graph.route_arrays import Routes, pack, route_at
from geotrans.core.graph.stop_graph import Graph, graph_of
from geotrans.jit import hot
from geotrans.model import Line, Problem

Matrix = NDArray[np.float32]


@hot
def floyd_warshall(graph: Graph, routes: Routes, penalty: float, trips: Matrix, costs: Matrix) -> float:
    """The average travel time by Floyd-Warshall over the best direct rides, in float32.

    `costs` is scratch with a spare last row. Its rows are padded to whole cache lines, and the inner loop
    reads a copy of the pivot row, so that the compiler vectorises it without a remainder.
    """
    count, width = len(graph.terminal), costs.shape[1]
    for origin in range(count):
        for stop in range(width):
            costs[origin, stop] = np.inf
    for slot in range(len(routes.lengths)):
        route = route_at(routes, slot)
        for direction in range(2):
            stops, elapsed = route[:: 1 - 2 * direction], costs[count]
            elapsed[0] = 0
            for stop in range(1, len(stops)):
                elapsed[stop] = elapsed[stop - 1] + graph.minutes[graph.link[stops[stop - 1], stops[stop]]]
            for board in range(len(stops)):
                row, offset = costs[stops[board]], np.float32(penalty) - elapsed[board]
                for alight in range(board + 1, len(stops)):
                    end = np.uint32(stops[alight])
                    row[end] = min(row[end], elapsed[alight] + offset)
    pivot = costs[count]
    for via in range(count):
        for stop in range(width):
            pivot[stop] = costs[via, stop]
        for origin in range(count):
            row, lead = costs[origin], costs[origin, via]
            for stop in range(width):
                through = lead + pivot[stop]
                row[stop] = through if through < row[stop] else row[stop]
    for stop in range(width):
        pivot[stop] = 0
    for origin in range(count):
        for stop in range(count):
            pivot[stop] += trips[origin, stop] * costs[origin, stop]
    minutes = 0.0
    for stop in range(count):
        minutes += pivot[stop]
    return minutes - penalty


@hot
def _repeat_sweep(times: int, sweep: Sweep, routes: Routes) -> float:
    minutes = 0.0
    for _ in range(times):
        minutes += travel_minutes(sweep, routes)
    return minutes / times


@hot
def _repeat_baseline(
    times: int, graph: Graph, routes: Routes, penalty: float, trips: Matrix, costs: Matrix
) -> float:
    minutes = 0.0
    for _ in range(times):
        minutes += floyd_warshall(graph, routes, penalty, trips, costs)
    return minutes / times


def _rate(repeat: Callable[[int], float], seconds: float) -> tuple[float, float]:
    """Calls a second in the quickest batch, and the value that they give."""
    value, best, deadline = repeat(1), 0.0, time.perf_counter() + seconds
    while (began := time.perf_counter()) < deadline or not best:
        repeat(200)
        best = max(best, 200 / (time.perf_counter() - began))
    return best, value


def scoring_rates(problem: Problem, lines: tuple[Line, ...], seconds: float = 1.0) -> dict[str, float]:
    """Whole evaluations of a benchmark's route set a second, on one core, by "sweep" and "floyd_warshall"."""
    graph, sweep, count = graph_of(problem.network), sweep_of(problem), len(problem.network.stops)
    routes = pack([line.stops for line in lines], len(lines), max(len(line.stops) for line in lines))
    trips = (problem.demand.trips / problem.demand.trips.sum()).astype(np.float32)
    costs = aligned(count + 1, -(-count // 16) * 16, np.float32)
    penalty = float(problem.assumptions.transfer_minutes)
    fast, minutes = _rate(lambda times: _repeat_sweep(times, sweep, routes), seconds)
    slow, check = _rate(lambda times: _repeat_baseline(times, graph, routes, penalty, trips, costs), seconds)
    if not np.isclose(minutes, check, rtol=1e-3):
        raise ArithmeticError(f"The sweep gives {minutes} minutes, but Floyd-Warshall {check}.")
    return {"sweep": fast, "floyd_warshall": slow}

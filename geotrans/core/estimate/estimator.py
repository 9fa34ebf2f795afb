"""Estimate the travel time and transfers of a whole route set, on a benchmark or a city.

A benchmark is swept as a city whose stops are at the door and whose buses never keep anyone waiting. Every
time is a multiple of `RADIX` ticks and each boarding adds one tick more, so a cost's remainder counts its
boardings, and of two equally quick ways the one with fewer wins.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.estimate.city_sweep import UNREACHED, CitySweep, city_sweep_of, door_to_door, set_route
from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.core.graph.stop_graph import Graph
from geotrans.core.moves.workspace import Workspace
from geotrans.core.rules.headways import cycle_of
from geotrans.core.rules.rule import Service
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Problem

RADIX = 16
_NO_PATH = 60000  # ticks for a benchmark's trip without a path


class Estimator(NamedTuple):
    """One thread's tables. A trip is a pair of zones with demand."""

    sweep: CitySweep
    cells: NDArray[np.int64]  # (trips,) where each one's cost lies in `sweep.costs.flat`
    shares: Floats  # (trips,) of all demand
    by_boardings: Floats  # (RADIX,) shares of all demand


class Estimate(NamedTuple):
    """Means over all trips, and shares of them from 0 to 1."""

    minutes: float  # average travel time, or on a city door to door
    d0: float
    d1: float
    d2: float
    d3: float  # three transfers or more
    unserved: float  # without a path, or on a city walked
    transfers: float


def estimator_of(problem: Problem, space: Workspace, *, transfer_penalty: bool = True) -> Estimator:
    """Without `transfer_penalty`, riders take the quickest way however often it makes them change."""
    if not transfer_penalty:
        problem = replace(problem, assumptions=replace(problem.assumptions, transfer_minutes=0.0))
    slots, width = space.bounds.max_routes, space.bounds.max_stops
    if problem.is_city:
        sweep = city_sweep_of(problem, slots, width, problem.fixed_lines)
        tables = sweep.link_ticks, sweep.access, sweep.transfers.ticks, sweep.egress.ticks, sweep.on_foot
        for ticks in (*tables, sweep.patterns.ticks, sweep.patterns.waits):
            ticks[:] = np.where(ticks == UNREACHED, UNREACHED, _whole(ticks))
        sweep.patterns.waits[sweep.patterns.waits < UNREACHED] += 1
    else:
        sweep = _benchmark_sweep(problem, space.graph, slots, width)
    cells = np.flatnonzero(sweep.shares)
    shares = sweep.shares.ravel()[cells].astype(np.float64)
    return Estimator(sweep, cells, shares / shares.sum(), np.zeros(RADIX))


def _whole(ticks: NDArray[np.number]) -> NDArray[np.uint16]:
    return (RADIX * np.minimum(np.rint(ticks / RADIX), UNREACHED // RADIX)).astype(np.uint16)


def _benchmark_sweep(problem: Problem, graph: Graph, slots: int, width: int) -> CitySweep:
    stops, penalty = len(graph.terminal), problem.assumptions.transfer_minutes
    demand = replace(problem.demand, walk_minutes=np.ones((stops, stops)))
    problem = replace(problem, demand=demand)
    sweep = city_sweep_of(problem, slots, width, (), origins=stops, destinations=stops)
    longest = 4 * float(graph.quickest[np.isfinite(graph.quickest)].max()) + 6 * penalty
    scale = _NO_PATH / max(longest, 1e-6)
    if scale >= RADIX and not (np.append(graph.minutes, penalty) % 1).any():
        scale = float(RADIX)  # whole minutes stay exact
    sweep.transfers.ticks[:] = _whole(np.array(penalty * scale))
    sweep.on_foot[:] = _NO_PATH
    return sweep._replace(ticks_per_minute=scale, wait_share=0.0, link_ticks=_whole(graph.minutes * scale))


@inlined
def _headway(graph: Graph, service: Service, routes: Routes) -> float:
    """The headway that the fleet gives all routes alike. They get whole buses only after the search."""
    if not service.fleet:
        return 0.0
    minutes = 0.0
    for slot in range(len(routes.lengths)):
        minutes += cycle_of(graph, service, route_at(routes, slot))
    return max(service.min_headway, minutes / service.fleet)


@hot
def estimate(space: Workspace, estimator: Estimator, routes: Routes) -> Estimate:
    """Sweep the routes. The sweep's tables then hold their costs."""
    sweep, shares = estimator.sweep, estimator.by_boardings
    headway = _headway(space.graph, space.service, routes)
    wait = int(min(_NO_PATH, sweep.wait_share * headway * sweep.ticks_per_minute) / RADIX + 0.5) * RADIX + 1
    for slot in range(len(routes.lengths)):
        set_route(space.graph, sweep, slot, route_at(routes, slot), headway)
        sweep.patterns.waits[2 * slot] = sweep.patterns.waits[2 * slot + 1] = wait
    door_to_door(sweep)
    for boardings in range(RADIX):
        shares[boardings] = 0
    costs, ticks = sweep.costs.reshape(-1), 0.0
    for trip in range(len(estimator.cells)):
        cost = int(costs[estimator.cells[trip]])
        shares[cost & (RADIX - 1)] += estimator.shares[trip]
        ticks += estimator.shares[trip] * (cost & -RADIX)
    d3 = transfers = 0.0
    for boardings in range(2, RADIX):
        transfers += (boardings - 1) * shares[boardings]
        d3 += (boardings > 3) * shares[boardings]
    unserved, d0, d1, d2 = shares[0], shares[1], shares[2], shares[3]
    return Estimate(ticks / sweep.ticks_per_minute, d0, d1, d2, d3, unserved, transfers)

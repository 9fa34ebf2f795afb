"""Assign a problem's trips to lines: who rides what, and what each trip costs."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from geotrans.core.assignment.sampling import sample_destinations
from geotrans.core.assignment.strategies import (
    Footpaths,
    Riders,
    Strategies,
    Transit,
    Volumes,
    find_strategies,
    load_strategies,
)
from geotrans.core.compiled.processors import usable_cores
from geotrans.errors import InputError
from geotrans.model import Demand, Floats, Ints, Line, Problem

# Added to each transfer, so that of two paths that cost the same the one with fewer transfers wins. It is
# far above the rounding error of a sum of times, and far below the precision to which times are given.
TIE_MINUTES = 1e-8
_BLOCK = 32  # destinations solved together; a city's rows then stay in the processor's cache


class ZoneTotals(NamedTuple):
    trips: Floats  # from each origin, of those that can be made
    minutes: Floats


@dataclass(frozen=True, eq=False)
class Assignment:
    """The flows of an hour. Lines are those given, followed by the problem's fixed lines."""

    destinations: Ints  # the zones that were solved for: all of them, or a sample
    weights: Floats  # (destinations,) how many zones each stands for
    minutes: Floats  # (zones, destinations) the cost of a trip; inf where it cannot be made at all
    trips: Floats  # (zones, destinations) weighted
    trips_by_transfers: Floats  # the trips made by bus with no transfer, with one, with two...
    loads: tuple[tuple[Floats, ...], ...]  # by line, pattern and hop
    boardings: tuple[tuple[Floats, ...], ...]  # by line, pattern and stop
    wait_minutes: Floats  # (lines,) in all: what a small change of the line's headway changes in proportion
    ride_minutes: float  # in all

    @property
    def transfers(self) -> float:
        return float(self.trips_by_transfers @ np.arange(len(self.trips_by_transfers)))

    @property
    def zone_totals(self) -> ZoneTotals:
        possible = np.isfinite(self.minutes)
        minutes = self.trips * np.where(possible, self.minutes, 0)
        return ZoneTotals((self.trips * possible).sum(axis=1), minutes.sum(axis=1))

    @property
    def peak_loads(self) -> Floats:
        return np.array([max(hops.max() for hops in line) for line in self.loads])


def assign(
    problem: Problem, lines: Sequence[Line], *, waiting: bool = True, workers: int | None = None
) -> Assignment:
    """Assign by optimal strategies or, without `waiting`, to the cheapest paths as the literature does.

    Blocks of destinations are added up in order, so the result does not depend on the number of workers.
    """
    problem.check_lines(lines)
    lines = (*lines, *problem.fixed_lines)
    transit = build_transit(problem, lines, waiting=waiting)
    destinations, weights = sample_destinations(problem.demand)
    trips = problem.demand.trips[:, destinations] * weights
    blocks = [slice(first, first + _BLOCK) for first in range(0, len(destinations), _BLOCK)]
    solve = partial(_assign_block, transit, problem.demand, len(problem.network.stops))
    with ThreadPoolExecutor(workers or usable_cores()) as pool:
        results = list(pool.map(lambda block: solve(destinations[block], trips[:, block]), blocks))
    total = Volumes._make(map(sum, zip(*(volumes for _, volumes in results), strict=True)))
    return Assignment(
        destinations=destinations,
        weights=weights,
        minutes=np.hstack([minutes for minutes, _ in results]),
        trips=trips,
        trips_by_transfers=total.arrivals,
        loads=tuple(tuple(row[:-1] for row in line) for line in _by_line(total.loads, transit, lines)),
        boardings=_by_line(total.boardings, transit, lines),
        wait_minutes=np.array([sum(map(np.sum, line)) for line in _by_line(total.waits, transit, lines)]),
        ride_minutes=float((total.loads * transit.minutes).sum()),
    )


def build_transit(problem: Problem, lines: Sequence[Line], *, waiting: bool = True) -> Transit:
    """Lines and walks as the kernels take them."""
    patterns = [pattern for line in lines for pattern in line.patterns]
    stops = np.concatenate([np.empty(0, np.int32), *(pattern.stops for pattern in patterns)])
    served = np.zeros(len(problem.network.stops), np.bool_)
    served[stops] = True
    connectors, transfers = problem.demand.connectors, problem.transfers
    useful, joined = served[connectors.ends[:, 1]], served[transfers.ends].all(axis=1)
    stays = np.flatnonzero(served).astype(np.int32).repeat(2).reshape(-1, 2)
    penalty = problem.assumptions.transfer_minutes + TIE_MINUTES
    return Transit(
        starts=np.cumsum([0, *(len(pattern.stops) for pattern in patterns)], dtype=np.int32),
        stops=stops,
        minutes=np.concatenate([np.empty(0), *(np.append(pattern.minutes, 0.0) for pattern in patterns)]),
        frequencies=np.array([_frequency(line) if waiting else 1.0 for line in lines for _ in line.patterns]),
        wait_share=float(problem.assumptions.wait_share) if waiting else 0.0,
        access=Footpaths(connectors.ends[useful], connectors.minutes[useful]),
        changes=Footpaths(
            np.concatenate([stays, transfers.ends[joined]]),
            penalty + np.concatenate([np.zeros(len(stays)), transfers.minutes[joined]]),
        ),
    )


def _frequency(line: Line) -> float:
    if line.headway_minutes is None:
        raise InputError(f'Line "{line.name}" has no headway. Give it one, or give --fleet.')
    return 1 / line.headway_minutes


def _assign_block(
    transit: Transit, demand: Demand, stops: int, destinations: Ints, trips: Floats
) -> tuple[Floats, Volumes]:
    """The cost of each trip to these destinations, and the volumes that they make."""
    zones, calls, lanes = len(demand.zones), len(transit.stops), len(destinations)
    egress = _egress_minutes(transit.access, zones, stops, destinations)
    unreached = (np.full((rows, lanes), np.inf) for rows in (stops, calls, zones))
    best = Strategies(egress, egress.copy(), *unreached, *np.zeros((2, stops, lanes)))
    find_strategies(transit, best)

    on_foot = np.inf if demand.walk_minutes is None else demand.walk_minutes[:, destinations]
    by_bus = np.ascontiguousarray(np.where(best.origin < on_foot, trips, 0.0))
    riders = Riders._make([by_bus, *np.zeros((3, stops, lanes)), np.zeros(lanes)])
    # No strategy waits at the same stop twice, which bounds the number of rides.
    volumes = Volumes._make([*np.zeros((3, calls)), np.zeros(stops + 3)])
    load_strategies(transit, best, riders, volumes)
    return np.minimum(best.origin, on_foot), volumes


def _egress_minutes(access: Footpaths, zones: int, stops: int, destinations: Ints) -> Floats:
    lane_of = np.full(zones, -1)
    lane_of[destinations] = np.arange(len(destinations))
    lanes = lane_of[access.ends[:, 0]]
    near = lanes >= 0
    egress = np.full((stops, len(destinations)), np.inf)
    np.minimum.at(egress, (access.ends[near, 1], lanes[near]), access.minutes[near])
    return egress


def _by_line(by_call: Floats, transit: Transit, lines: Sequence[Line]) -> tuple[tuple[Floats, ...], ...]:
    rows = iter(np.split(by_call, transit.starts[1:-1]))
    return tuple(tuple(next(rows) for _ in line.patterns) for line in lines)

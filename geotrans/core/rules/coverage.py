"""Which residents live near a served stop."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from geotrans.model import Flags, Floats, Line, Problem, Ragged


def zones_near_stops(problem: Problem) -> Ragged:
    """For each stop, the zones it covers: those that can walk to it and lie within `coverage_metres`."""
    demand, stops = problem.demand, problem.network.stops
    zone, stop = demand.connectors.ends.T
    near = np.hypot(*(demand.zones.xy[zone] - stops.xy[stop]).T) <= problem.assumptions.coverage_metres
    pairs = np.unique(np.column_stack([stop[near], zone[near]]), axis=0)
    return Ragged(np.ascontiguousarray(pairs[:, 1]), np.searchsorted(pairs[:, 0], np.arange(len(stops) + 1)))


def resident_shares(problem: Problem) -> Floats:
    """Each zone's percentage of the residents. Where none are counted, trips that begin there stand in."""
    demand = problem.demand
    residents = demand.zones.population if demand.zones.population.any() else demand.trips.sum(axis=1)
    return 100 * residents / residents.sum()


def served_stops(problem: Problem, lines: Iterable[Line]) -> Flags:
    """The stops of these lines and of the problem's fixed lines."""
    served = np.zeros(len(problem.network.stops), np.bool_)
    for line in (*lines, *problem.fixed_lines):
        for pattern in line.patterns:
            served[pattern.stops] = True
    return served


def frequent_stops(problem: Problem, lines: Iterable[Line]) -> Flags:
    """The stops at either end of a hop on which all lines together run at least every `frequent_minutes`.

    Counting hops treats a trunk shared by two branches as riders find it, and keeps directions apart.
    """
    frequencies: dict[tuple[int, int], float] = defaultdict(float)
    for line in (*lines, *problem.fixed_lines):
        for hop in {hop for pattern in line.patterns for hop in pairwise(pattern.stops.tolist())}:
            frequencies[hop] += 1 / (line.headway_minutes or np.inf)
    frequent = np.zeros(len(problem.network.stops), np.bool_)
    for hop, frequency in frequencies.items():
        if frequency * problem.assumptions.frequent_minutes >= 1 - 1e-9:
            frequent[list(hop)] = True
    return frequent


def coverage(problem: Problem, served: Flags) -> float:
    """The percentage of residents whom these stops cover."""
    near = zones_near_stops(problem)
    return min(100.0, float(resident_shares(problem)[np.unique(near.values[served[near.owners]])].sum()))

"""Estimate door-to-door time in a city, by sweeping the patterns with walks and waits in 16-bit lanes.

Riders wait for their one best line. `ready[stop][origin]` is the cost of standing at a stop before the
wait, and `alighted[stop][origin]` that of stepping off there. A pattern is ridden again only from the first
stop at which `ready` has fallen since its last ride.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled import vectors as v
from geotrans.core.estimate.merged_zones import merge_zones
from geotrans.core.estimate.sweep import Table
from geotrans.core.graph.stop_graph import Graph, graph_of
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints, Line, Problem, Walks

Ticks = NDArray[np.uint16]
UNREACHED = 65535
_LONGEST_TRIP = 30000  # ticks: low enough that two savings can be added, and that saturation never shows


class Steps(NamedTuple):
    """Walks, grouped by the place that they start from."""

    starts: Ints  # (places + 1,)
    ends: Ints
    ticks: Ticks


class Patterns(NamedTuple):
    """Rows 2 * slot and 2 * slot + 1 are a route's two directions. The given lines' patterns follow."""

    stops: Ints  # (patterns, width)
    ticks: Ticks  # (patterns, width) from the stop before
    lengths: Ints  # (patterns,) 0 for a pattern that does not run
    waits: Ticks  # (patterns,)


class CitySweep(NamedTuple):
    """A city in ticks, with one thread's working tables."""

    ticks_per_minute: float
    wait_share: float
    link_ticks: Ticks  # (links,)
    access: Table  # by stop: the walk from each origin
    transfers: Steps  # stop to stop, itself included, with the penalty
    egress: Steps  # destination to stop
    on_foot: Table  # by destination: the cost without a bus
    tolerable: Table  # by destination: the cost beyond which each further tick counts twice
    shares: NDArray[np.float32]  # by destination: the share of all trips
    both_ways: NDArray[np.float32]  # the same, averaged with the trips back
    patterns: Patterns
    ready: Table  # by stop
    alighted: Table  # by stop
    costs: Table  # by destination
    lowered: Ints  # (stops,) the ride in which `ready` last fell
    ridden: Ints  # (patterns,) the number of each one's last ride


class Weighting(NamedTuple):
    """What a minute's walk and a minute's wait cost, and the trips whose losses count twice."""

    walk: float = 1.0
    wait: float = 1.0
    todays_minutes: Floats | None = None  # (origins, destinations); inf where a trip has no cost to keep


UNWEIGHTED = Weighting()


def city_sweep_of(
    problem: Problem,
    slots: int,
    width: int,
    given: Sequence[Line],
    *,
    origins: int = 256,
    destinations: int = 512,
    weights: Weighting = UNWEIGHTED,
) -> CitySweep:
    """Tables for routes of up to `width` stops beside the given lines, with zones merged to these counts.

    The given lines need headways. They should include the problem's fixed lines.
    """
    demand, assumed, stops = problem.demand, problem.assumptions, len(problem.network.stops)
    assert demand.walk_minutes is not None
    scale = float(min(240, _LONGEST_TRIP // max(1.0, weights.walk * demand.walk_minutes.max())))
    walk_scale, wait_share = weights.walk * scale, weights.wait * assumed.wait_share
    lanes = v.lane_count(np.uint16)
    sources, sinks = merge_zones(problem, origins), merge_zones(problem, destinations)

    def merged(matrix: Floats) -> Floats:
        return sinks.members @ (sources.members @ matrix).T

    access = np.full((stops, sources.members.shape[0]), UNREACHED, np.uint16)
    access[tuple(sources.connectors.ends.T[::-1])] = to_ticks(sources.connectors.minutes, walk_scale)
    trips, back = merged(demand.trips), merged(demand.trips.T)
    walking = demand.trips * demand.walk_minutes
    on_foot = (merged(walking) + merged(walking.T)) / np.maximum(trips + back, 1e-300)
    on_foot = np.where(trips > 0, merged(walking) / np.maximum(trips, 1e-300), on_foot)
    tolerable = np.full(trips.shape, np.inf)
    if weights.todays_minutes is not None:
        known = np.isfinite(weights.todays_minutes) * demand.trips
        minutes = merged(known * np.nan_to_num(weights.todays_minutes, posinf=0))
        np.divide(minutes, merged(known), out=tolerable, where=minutes > 0)
    stay = Walks.in_place(stops)
    transfers = Walks(
        np.vstack([stay.ends, problem.transfers.ends]),
        weights.walk * np.append(stay.minutes, problem.transfers.minutes) + assumed.transfer_minutes,
    )
    patterns, blocks = _patterns(slots, width, given, wait_share, scale), -(-trips.shape[1] // lanes)
    return CitySweep(
        ticks_per_minute=scale,
        wait_share=float(wait_share),
        link_ticks=to_ticks(graph_of(problem.network).minutes, scale),
        access=v.in_blocks(access, lanes, np.uint16, UNREACHED),
        transfers=steps_of(transfers.ends, to_ticks(transfers.minutes, scale), stops),
        egress=steps_of(sinks.connectors.ends, to_ticks(sinks.connectors.minutes, walk_scale), len(trips)),
        on_foot=v.in_blocks(to_ticks(on_foot, walk_scale), lanes, np.uint16),
        tolerable=v.in_blocks(to_ticks(tolerable, scale), lanes, np.uint16, UNREACHED),
        shares=v.in_blocks(trips / trips.sum(), lanes, np.float32),
        both_ways=v.in_blocks((trips + back) / (2 * trips.sum()), lanes, np.float32),
        patterns=patterns,
        ready=v.aligned(blocks * stops, lanes, np.uint16),
        alighted=v.aligned(blocks * stops, lanes, np.uint16),
        costs=v.aligned(blocks * len(trips), lanes, np.uint16),
        lowered=np.zeros(stops, np.int32),
        ridden=np.zeros(len(patterns.lengths), np.int32),
    )


def to_ticks(minutes: Floats, ticks_per_minute: float) -> Ticks:
    return np.minimum(UNREACHED, np.rint(minutes * ticks_per_minute)).astype(np.uint16)


def steps_of(ends: Ints, ticks: Ticks, places: int) -> Steps:
    order = np.lexsort((ends[:, 1], ends[:, 0]))
    starts = np.searchsorted(ends[order, 0], np.arange(places + 1)).astype(np.int32)
    return Steps(starts, np.ascontiguousarray(ends[order, 1], np.int32), ticks[order])


def _patterns(slots: int, width: int, given: Sequence[Line], wait_share: float, scale: float) -> Patterns:
    rows = [(pattern, line.headway_minutes or np.inf) for line in given for pattern in line.patterns]
    count, width = 2 * slots + len(rows), max([width, *(len(pattern.stops) for pattern, _ in rows)])
    stops, ticks = np.zeros((count, width), np.int32), np.zeros((count, width), np.uint16)
    patterns = Patterns(stops, ticks, np.zeros(count, np.int32), np.zeros(count, np.uint16))
    for row, (pattern, headway) in enumerate(rows, 2 * slots):
        length = patterns.lengths[row] = len(pattern.stops)
        stops[row, :length], ticks[row, 1:length] = pattern.stops, to_ticks(pattern.minutes, scale)
        patterns.waits[row] = min(UNREACHED, np.rint(wait_share * headway * scale))
    return patterns


@inlined
def set_route(graph: Graph, sweep: CitySweep, slot: int, route: Ints, headway_minutes: float) -> None:
    """Run a route in this slot from the next sweep on. An empty route clears it."""
    patterns, out, back, count = sweep.patterns, 2 * slot, 2 * slot + 1, len(route)
    wait = min(UNREACHED, sweep.wait_share * headway_minutes * sweep.ticks_per_minute + 0.5)
    patterns.lengths[out] = patterns.lengths[back] = count
    patterns.waits[out] = patterns.waits[back] = int(wait)
    for position in range(count):
        stop = patterns.stops[out, position] = patterns.stops[back, count - 1 - position] = route[position]
        if position:
            patterns.ticks[out, position] = sweep.link_ticks[graph.link[route[position - 1], stop]]
            patterns.ticks[back, count - position] = sweep.link_ticks[graph.link[stop, route[position - 1]]]


@inlined
def with_loss(cost: Any, tolerable: Any) -> Any:
    return v.plus(cost, v.minus(cost, tolerable))


@inlined
def _ride(sweep: CitySweep, first_row: int, pattern: int, first: int, clock: int) -> None:
    patterns, transfers, ready, alighted = sweep.patterns, sweep.transfers, sweep.ready, sweep.alighted
    wait, on_board = v.splat(patterns.waits, pattern), v.filled(ready, -1)
    for position in range(first, patterns.lengths[pattern]):
        stop = patterns.stops[pattern, position]
        on_board = v.plus(on_board, v.splat(patterns.ticks, pattern * patterns.ticks.shape[1] + position))
        boarding, earlier = v.plus(v.load(ready, first_row + stop), wait), v.load(alighted, first_row + stop)
        if v.any_below(on_board, earlier):
            v.store(alighted, first_row + stop, v.lower(on_board, earlier))
            for step in range(transfers.starts[stop], transfers.starts[stop + 1]):
                other = transfers.ends[step]
                walked = v.plus(on_board, v.splat(transfers.ticks, step))
                waiting = v.load(ready, first_row + other)
                v.store(ready, first_row + other, v.lower(walked, waiting))
                sweep.lowered[other] = max(sweep.lowered[other], clock * v.any_below(walked, waiting))
        on_board = v.lower(on_board, boarding)


@hot
def add_patterns(sweep: CitySweep, first: int, last: int) -> float:
    """The mean door-to-door minutes, where only patterns `first` up to `last` are new since a sweep."""
    patterns, egress, stops = sweep.patterns, sweep.egress, len(sweep.lowered)
    destinations, ticks = len(egress.starts) - 1, 0.0
    for block in range(len(sweep.ready) // stops):
        for stop in range(stops):
            sweep.lowered[stop] = 0
        for pattern in range(len(patterns.lengths)):
            sweep.ridden[pattern] = not first <= pattern < last
        clock, settled = 1, 0
        while settled < clock:
            settled = clock
            for pattern in range(len(patterns.lengths)):
                for position in range(patterns.lengths[pattern] - 1):
                    if sweep.lowered[patterns.stops[pattern, position]] >= sweep.ridden[pattern]:
                        clock += 1
                        sweep.ridden[pattern] = clock
                        _ride(sweep, block * stops, pattern, position, clock)
                        break
        sums = v.no_sums(sweep.costs)
        for destination in range(destinations):
            row = block * destinations + destination
            cost = v.load(sweep.on_foot, row)
            for step in range(egress.starts[destination], egress.starts[destination + 1]):
                arrival = v.load(sweep.alighted, block * stops + egress.ends[step])
                cost = v.lower(cost, v.plus(arrival, v.splat(egress.ticks, step)))
            cost = with_loss(cost, v.load(sweep.tolerable, row))
            v.store(sweep.costs, row, cost)
            sums = v.add_weighted(sums, cost, sweep.shares, row)
        ticks += v.total(sums)
    return ticks / sweep.ticks_per_minute


@hot
def door_to_door(sweep: CitySweep) -> float:
    """The mean minutes of a trip, over the patterns that run."""
    for row in range(len(sweep.ready)):
        v.store(sweep.ready, row, v.load(sweep.access, row))
        v.store(sweep.alighted, row, v.filled(sweep.ready, -1))
    return add_patterns(sweep, 0, len(sweep.patterns.lengths))

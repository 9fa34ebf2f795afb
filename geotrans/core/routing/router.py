"""The mean cost of the cheapest journey between zones, over every time of setting out in a period."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled.processors import usable_cores
from geotrans.core.compiled.vectors import aligned, lane_count
from geotrans.core.routing.boardings import (
    CLOCK,
    GENERALISED,
    UNREACHABLE,
    Boardings,
    Departures,
    Riders,
    Ticks,
    Weights,
    departures_of,
    find_boardings,
)
from geotrans.core.routing.connections import Connections, connections_of
from geotrans.core.routing.scan import Choices, CostsToGo, Hops, Totals, scan, set_out
from geotrans.model import Floats, Ints, Timetable, Walks

STEP_MINUTES = 5.0
LANES = lane_count(np.uint16)
_FIRST_MINUTES = 2.47  # half a step into the period, and on no second that a timetable could name
_STEPS_AT_ONCE = 36  # a longer period is routed in parts, which bounds the memory
_INSTANT = 1e-4  # minutes

Matrix = NDArray[np.float32]


class Preferences(NamedTuple):
    """How riders weigh the parts of a journey, against a minute on board."""

    transfer_minutes: float
    walk_weight: float
    wait_weight: float
    longest_minutes: float  # no journey is taken to last longer


class Query(NamedTuple):
    """Who travels, when, and where they can walk: all that the router needs beside a timetable."""

    day: int
    period: tuple[float, float]
    places: int
    access: Walks  # (zone, place) in order of zone; walked either way
    transfers: Walks  # (place, place) in order of the first, with each place to itself
    destinations: Ints  # zones
    walk_minutes: Matrix  # (zones, destinations) all the way on foot, at most the longest journey
    preferences: Preferences


class Journeys(NamedTuple):
    """(origins, destinations) means over the times of setting out."""

    clock_minutes: Matrix  # from setting out to arriving, with the penalty for each transfer
    generalised_minutes: Matrix  # with walking and waiting weighted; its cheapest journey may be another
    riding_share: Matrix  # of the times at which riding beats walking by the clock


class _Costed(NamedTuple):
    """A timetable as the kernels take it, under one cost."""

    hops: Hops
    changes: Choices
    first: Choices
    penalty_ticks: int
    step_ticks: int
    walk_ticks: float  # a minute


class _Prepared(NamedTuple):
    costs: tuple[_Costed, ...]
    vehicles: int
    slots: int
    steps: int


def route(query: Query, timetable: Timetable, place: Ints, workers: int | None = None) -> Journeys:
    """Riders set out every five minutes, and take the cheapest journey or walk. Vehicles are punctual.

    `place` is that of each of the timetable's platforms. The result does not depend on the workers.
    """
    times, weights = times_of_setting_out(query.period), _in_ticks(query.preferences)
    sums = Journeys._make(np.zeros(query.walk_minutes.shape, np.float32) for _ in Journeys._fields)
    blocks = [slice(first, first + LANES) for first in range(0, len(query.destinations), LANES)]
    workers = min(workers or usable_cores(), len(blocks))
    for part in np.array_split(times, math.ceil(len(times) / _STEPS_AT_ONCE)):
        horizon = min(part[-1] + STEP_MINUTES, query.period[1]) + query.preferences.longest_minutes
        hops = connections_of(timetable, place, query.day, (part[0], horizon))
        solve = partial(_add_blocks, query, _prepare(query, hops, part, weights), sums)
        if workers == 1:
            solve(blocks)
        else:
            with ThreadPoolExecutor(workers) as pool:
                list(pool.map(solve, (blocks[first::workers] for first in range(workers))))
    for matrix, unit in zip(sums, (weights.ride, weights.ride, 1), strict=True):
        matrix /= unit * len(times)
    return sums


def times_of_setting_out(period: tuple[float, float]) -> Floats:
    start, end = period
    return np.arange(start + min(_FIRST_MINUTES, (end - start) / 2), end, STEP_MINUTES)


def _in_ticks(preferences: Preferences) -> Weights:
    """The finest tick with which the dearest trip fits a lane. By default, a quarter of a second."""
    finest = (UNREACHABLE - 1) / (preferences.longest_minutes * max(1.0, preferences.walk_weight))
    ticks = finest // 60 * 60 or finest
    walk, wait = (
        ticks * np.array([1, weight]) for weight in (preferences.walk_weight, preferences.wait_weight)
    )
    return Weights(ticks, walk, wait)


def _prepare(query: Query, hops: Connections, times: Floats, weights: Weights) -> _Prepared:
    by_time = np.argsort(hops.departure, kind="stable").astype(np.int32)
    departures = departures_of(hops, by_time, query.places)
    zones = np.repeat(np.arange(len(query.walk_minutes), dtype=np.int32), len(times))
    when = np.tile(times, len(query.walk_minutes))
    setting_out = Riders(zones, when, when, np.ones(len(zones), np.bool_), zones)
    # A hop can take no time. Only those that leave after it have been scanned when its turn comes.
    alighting = Riders(hops.head, hops.arrival, hops.departure + _INSTANT, hops.may_alight, hops.vehicle)
    first = find_boardings(setting_out, query.access, departures, weights)
    changes = find_boardings(alighting, query.transfers, departures, weights)
    # Times are rounded, not their differences, so errors do not add up along a ride.
    leaves, arrives = np.rint(weights.ride * hops.departure), np.rint(weights.ride * hops.arrival)
    exits = np.where(hops.may_alight, hops.head, query.places).astype(np.int32)
    ride, stay = _ticks(arrives - leaves), _ticks(np.roll(leaves, -1) - arrives)
    costs = tuple(
        _Costed(
            Hops(by_time, hops.vehicle, departures.slot, exits, ride, stay, _gaps(departures, wait)),
            _choices(changes, cost),
            _choices(first, cost),
            penalty_ticks=min(round(weights.ride * query.preferences.transfer_minutes), UNREACHABLE),
            step_ticks=min(round(wait * STEP_MINUTES), UNREACHABLE),
            walk_ticks=weights.walk[cost],
        )
        for cost, wait in enumerate(weights.wait.tolist())
    )
    return _Prepared(costs, int(hops.vehicle.max(initial=0)) + 1, len(departures.time), len(times))


def _gaps(departures: Departures, ticks_a_minute: float) -> Ticks:
    """For each hop, the wait from its departure to the next from the same place."""
    time = np.rint(ticks_a_minute * departures.time)
    slot = departures.slot
    return _ticks(time[slot + 1] - np.where(slot >= 0, time[slot], 0))


def _choices(boardings: Boardings, cost: int) -> Choices:
    return Choices(boardings.bounds, boardings.slot, boardings.ticks[cost])


def _ticks(values: NDArray[np.floating]) -> Ticks:
    return np.clip(np.rint(values), 0, UNREACHABLE).astype(np.uint16)


def _add_blocks(query: Query, prepared: _Prepared, sums: Journeys, blocks: list[slice]) -> None:
    """Add the journeys to some blocks of destinations, in ticks, to their columns of the sums."""
    zones = len(query.walk_minutes)
    rows = (query.places + 1, prepared.vehicles, prepared.slots, zones, prepared.steps)
    *tables, walking, best = (aligned(count, LANES, np.uint16) for count in rows)
    to_go = CostsToGo(*tables)
    to_go.waiting.fill(UNREACHABLE)
    for block in blocks:
        place, lane, minutes = _last_walks(query, query.destinations[block])
        lanes = slice(len(query.destinations[block]))
        for cost, matrix in ((CLOCK, sums.clock_minutes), (GENERALISED, sums.generalised_minutes)):
            costed, totals = prepared.costs[cost], Totals(*np.zeros((2, zones, LANES), np.int32))
            to_go.aboard.fill(UNREACHABLE)
            to_go.on_foot.fill(UNREACHABLE)
            to_go.on_foot[place, lane] = _ticks(costed.walk_ticks * minutes)
            walking[:, lanes] = _ticks(costed.walk_ticks * query.walk_minutes[:, block])
            scan(costed.hops, costed.changes, costed.penalty_ticks, to_go)
            set_out(costed.first, costed.step_ticks, to_go.waiting, walking, best, totals)
            matrix[:, block] += totals.ticks[:, lanes]
            if cost == CLOCK:
                sums.riding_share[:, block] += totals.rides[:, lanes]


def _last_walks(query: Query, destinations: Ints) -> tuple[Ints, Ints, Floats]:
    """The walks that end at these zones: (place, lane, minutes)."""
    lane_of = np.full(len(query.walk_minutes), -1, np.int32)
    lane_of[destinations] = np.arange(len(destinations))
    lane = lane_of[query.access.ends[:, 0]]
    near = np.flatnonzero(lane >= 0)
    return query.access.ends[near, 1], lane[near], query.access.minutes[near]

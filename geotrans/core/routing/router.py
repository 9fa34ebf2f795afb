"""The mean cost of the cheapest journey between zones, over every time of setting out in a period."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from geotrans.processors import usable_cores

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


def _prepare(query: Query, hops: Connections, times: Floats, weights: Weights) -> tuple[_Costed, ...]:
    by_time = np.argsort(hops.departure, kind="stable").astype(np.int32)
    departures = departures_of(hops, by_time, query.places)
    first = _first_boardings(query, times, departures, weights)
    # A hop can take no time. Only those that leave after it have been scanned when its turn comes.
    alighting = Riders(hops.head, hops.arrival, hops.departure + _INSTANT, hops.may_alight, hops.vehicle)
    changes = find_boardings(alighting, by_time, query.transfers, departures, weights)
    # Times are rounded, not their differences, so errors do not add up along a ride.
    leaves, arrives = np.rint(weights.ride * hops.departure), np.rint(weights.ride * hops.arrival)
    exits = np.where(hops.may_alight, hops.head, query.places).astype(np.int32)
    later = np.full(len(by_time) + 1, len(by_time), np.int32)
    later[departures.hop[:-1]] = departures.hop[1:]
    scanned = partial(
        Hops,
        vehicle=hops.vehicle[by_time],
        exit=exits[by_time],
        later=later[:-1],
        ride=_ticks(arrives - leaves)[by_time],
        stay=_ticks(np.roll(leaves, -1) - arrives)[by_time],
    )
    return tuple(
        _Costed(
            scanned(wait=_gaps(np.rint(wait * hops.departure[by_time]), later[:-1])),
            Choices(changes.starts, changes.hop, changes.ticks[cost]),
            Choices(first.starts, first.hop, first.ticks[cost]),
            penalty_ticks=min(round(weights.ride * query.preferences.transfer_minutes), UNREACHABLE),
            step_ticks=min(round(wait * STEP_MINUTES), UNREACHABLE),
            walk_ticks=weights.walk[cost],
        )
        for cost, wait in enumerate(weights.wait.tolist())
    )


def _first_boardings(query: Query, times: Floats, departures: Departures, weights: Weights) -> Boardings:
    """By time of setting out, and then by zone."""
    count = len(query.walk_minutes)
    zones, when = np.repeat(np.arange(count, dtype=np.int32), len(times)), np.tile(times, count)
    by_time = np.arange(len(zones), dtype=np.int32).reshape(count, -1).T.ravel()
    setting_out = Riders(zones, when, when, np.ones(len(zones), np.bool_), zones)
    return find_boardings(setting_out, by_time, query.access, departures, weights)


def _gaps(departure_ticks: Floats, later: Ints) -> Ticks:
    return _ticks(np.append(departure_ticks, np.inf)[later] - departure_ticks)


def _ticks(values: NDArray[np.floating]) -> Ticks:
    return np.clip(np.rint(values), 0, UNREACHABLE).astype(np.uint16)


def _add_blocks(query: Query, costs: tuple[_Costed, ...], sums: Journeys, blocks: list[slice]) -> None:
    """Add the journeys to some blocks of destinations, in ticks, to their columns of the sums."""
    zones, vehicle = len(query.walk_minutes), costs[CLOCK].hops.vehicle
    rows = (query.places + 1, int(vehicle.max(initial=0)) + 1, len(vehicle) + 1, zones, zones)
    *tables, walking, best = (aligned(count, LANES, np.uint16) for count in rows)
    to_go = CostsToGo(*tables)
    to_go.waiting[-1] = UNREACHABLE
    for block in blocks:
        place, lane, minutes = _last_walks(query, query.destinations[block])
        lanes = slice(len(query.destinations[block]))
        for cost, matrix in ((CLOCK, sums.clock_minutes), (GENERALISED, sums.generalised_minutes)):
            costed, totals = costs[cost], Totals(*np.zeros((2, zones, LANES), np.int32))
            for table in (to_go.aboard, to_go.on_foot, best):
                table.fill(UNREACHABLE)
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

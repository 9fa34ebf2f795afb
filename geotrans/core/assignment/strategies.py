"""Passenger assignment by optimal strategies (Spiess and Florian, 1989), a block of destinations at a time.

A rider at a stop takes the first vehicle of any attractive line, and a line is attractive when the cost of
going on with it is below the cost of waiting on. The paper settles the arcs in order of cost, one destination
at a time. Here the same costs come from sweeping the patterns until nothing changes, which needs no queue
and treats all destinations alike. They lie along the last axis of every array, so that each innermost loop
compiles to vector instructions.

With no waiting, the attractive lines are the cheapest, and this is assignment to shortest paths.
"""

from typing import NamedTuple

import numpy as np

from geotrans.jit import hot
from geotrans.model import Floats, Ints

_ROUNDING = 1e-13  # relative: costs this close are the same cost


class Footpaths(NamedTuple):
    """Ways to a stop at which to wait. Of several that cost the same, riders take the first."""

    ends: Ints  # (paths, 2) from zone or stop, to stop
    minutes: Floats


class Transit(NamedTuple):
    """Every pattern's stops, end to end. A call is one pattern's visit to one stop."""

    starts: Ints  # (patterns + 1,) the first call of each
    stops: Ints  # (calls,)
    minutes: Floats  # (calls,) to the next call; 0 at the last
    frequencies: Floats  # (patterns,) vehicles a minute
    wait_share: float  # of the attractive lines' combined headway
    access: Footpaths  # from zones
    changes: Footpaths  # from stops, with the transfer penalty; staying at the stop is one of them


class Strategies(NamedTuple):
    """Expected minutes to each destination."""

    egress: Floats  # (stops, destinations) on foot; inf where too far
    alighted: Floats  # (stops, destinations) having just left a vehicle
    waiting: Floats  # (stops, destinations) about to wait
    onward: Floats  # (calls, destinations) on board, leaving the call
    origin: Floats  # (zones, destinations) at the door
    frequency: Floats  # (stops, destinations) of the attractive lines together
    weighted: Floats  # (stops, destinations) their onward costs times their frequencies


class Riders(NamedTuple):
    """Where riders bound for each destination are, between rides."""

    origin: Floats  # (zones, destinations)
    waiting: Floats  # (stops, destinations)
    alighted: Floats  # (stops, destinations)
    waited: Floats  # (stops, destinations) all who have waited there so far
    on_board: Floats  # (destinations,)


class Volumes(NamedTuple):
    """What a block's riders add up to."""

    loads: Floats  # (calls,) leaving the call
    boardings: Floats  # (calls,)
    waits: Floats  # (calls,) see `_ride`
    arrivals: Floats  # (most rides,) trips that end after one ride, two rides...


@hot
def find_strategies(transit: Transit, best: Strategies) -> None:
    """Fill in `best`, whose `alighted` starts as its `egress` and whose other costs start infinite."""
    while True:
        _sweep(transit, best)
        if not _lower_waiting(transit.wait_share, best):
            break
        _lower_by_walking(transit.changes, best.alighted, best.waiting)
    _lower_by_walking(transit.access, best.origin, best.waiting)


@hot
def _attracts(onward: float, waiting: float) -> bool:
    return onward < waiting * (1 + _ROUNDING) + _ROUNDING


@hot
def _sweep(transit: Transit, best: Strategies) -> None:
    """Cost each pattern from its end backwards, and total the attractive lines at each stop."""
    lanes = best.onward.shape[1]
    for pattern in range(len(transit.frequencies)):
        frequency = transit.frequencies[pattern]
        for call in range(transit.starts[pattern + 1] - 2, transit.starts[pattern] - 1, -1):
            stop, next_stop, minutes = transit.stops[call], transit.stops[call + 1], transit.minutes[call]
            for lane in range(lanes):
                best.onward[call, lane] = minutes + min(
                    best.onward[call + 1, lane], best.alighted[next_stop, lane]
                )
            for lane in range(lanes):
                onward = best.onward[call, lane]
                attracts = _attracts(onward, best.waiting[stop, lane])
                best.frequency[stop, lane] += frequency if attracts else 0.0
                best.weighted[stop, lane] += frequency * onward if attracts else 0.0


@hot
def _lower_waiting(wait_share: float, best: Strategies) -> bool:
    """Cost the wait for the attractive lines, and say whether any stop became cheaper.

    A cheaper stop makes its slowest lines unattractive to the next sweep, so they need no sorting.
    """
    stops, lanes = best.waiting.shape
    lowered = 0
    for stop in range(stops):
        for lane in range(lanes):
            before = best.waiting[stop, lane]
            cost = (wait_share + best.weighted[stop, lane]) / best.frequency[stop, lane]
            cheaper = cost < before * (1 - _ROUNDING)  # false where no line attracts, as cost is inf or NaN
            best.waiting[stop, lane] = cost if cheaper else before
            lowered += cheaper
    if lowered:
        _clear(best.frequency)
        _clear(best.weighted)
    return lowered > 0


@hot
def _lower_by_walking(paths: Footpaths, costs: Floats, waiting: Floats) -> None:
    for path in range(len(paths.minutes)):
        place, stop, minutes = paths.ends[path, 0], paths.ends[path, 1], paths.minutes[path]
        for lane in range(costs.shape[1]):
            costs[place, lane] = min(costs[place, lane], minutes + waiting[stop, lane])


@hot
def _clear(table: Floats) -> None:
    for row in range(table.shape[0]):
        for lane in range(table.shape[1]):
            table[row, lane] = 0.0


@hot
def load_strategies(transit: Transit, best: Strategies, riders: Riders, volumes: Volumes) -> None:
    """Send `riders.origin` along the strategies, one ride a round, until all have arrived."""
    _walk(transit.access, best.origin, best.waiting, riders.origin, riders.waiting)
    for rides in range(len(volumes.arrivals)):
        if not _count_waiting(riders):
            break
        _ride(transit, best, riders, volumes, record=np.bool_(False))
        _clear(riders.waiting)
        volumes.arrivals[rides] = _leave(best, riders)
        _walk(transit.changes, best.alighted, best.waiting, riders.alighted, riders.waiting)
    # Sums across destinations do not vectorise, so they are taken once, for all rounds together.
    _ride(transit, best, riders, volumes, record=np.bool_(True))


@hot
def _walk(paths: Footpaths, costs: Floats, waiting: Floats, walkers: Floats, queues: Floats) -> None:
    for path in range(len(paths.minutes)):
        place, stop, minutes = paths.ends[path, 0], paths.ends[path, 1], paths.minutes[path]
        for lane in range(costs.shape[1]):
            present = walkers[place, lane]
            going = present if minutes + waiting[stop, lane] <= costs[place, lane] else 0.0
            walkers[place, lane] = present - going
            queues[stop, lane] += going


@hot
def _count_waiting(riders: Riders) -> bool:
    """Add those now waiting to those who have waited, and say whether there are any."""
    stops, lanes = riders.waiting.shape
    queues = 0
    for stop in range(stops):
        for lane in range(lanes):
            riders.waited[stop, lane] += riders.waiting[stop, lane]
            queues += riders.waiting[stop, lane] > 0
    return queues > 0


@hot
def _ride(transit: Transit, best: Strategies, riders: Riders, volumes: Volumes, record: np.bool_) -> None:
    """Share the queues among their attractive lines by frequency, and carry each rider to where they alight.

    `volumes.waits` gets the minutes that boarders gain over waiting on. These add up to all the waiting, and
    a line's part is the rate at which total travel time grows with the logarithm of its headway.
    """
    on_board, queues = riders.on_board, riders.waited if record else riders.waiting
    for pattern in range(len(transit.frequencies)):
        frequency = transit.frequencies[pattern]
        for call in range(transit.starts[pattern], transit.starts[pattern + 1] - 1):
            stop, next_stop = transit.stops[call], transit.stops[call + 1]
            for lane in range(len(on_board)):
                share = frequency * queues[stop, lane] / best.frequency[stop, lane]
                attracts = _attracts(best.onward[call, lane], best.waiting[stop, lane])
                on_board[lane] += share if attracts else 0.0
            if record:
                volumes.loads[call], volumes.boardings[call], volumes.waits[call] = _count_call(
                    best, riders, call, stop, frequency
                )
            for lane in range(len(on_board)):
                present = on_board[lane]
                alighting = present if best.alighted[next_stop, lane] <= best.onward[call + 1, lane] else 0.0
                on_board[lane] = present - alighting
                riders.alighted[next_stop, lane] += alighting


@hot
def _count_call(
    best: Strategies, riders: Riders, call: int, stop: int, frequency: float
) -> tuple[float, float, float]:
    on_board, queues = riders.on_board, riders.waited
    load = boardings = waits = 0.0
    for lane in range(len(on_board)):
        load += on_board[lane]
        onward, waiting = best.onward[call, lane], best.waiting[stop, lane]
        if queues[stop, lane] > 0 and _attracts(onward, waiting):
            boarders = frequency * queues[stop, lane] / best.frequency[stop, lane]
            boardings += boarders
            waits += boarders * (waiting - onward)
    return load, boardings, waits


@hot
def _leave(best: Strategies, riders: Riders) -> float:
    """Let those who do best to walk to their destination go, and count them."""
    stops, lanes = riders.alighted.shape
    arrived = 0.0
    for stop in range(stops):
        for lane in range(lanes):
            if best.egress[stop, lane] <= best.alighted[stop, lane]:
                arrived += riders.alighted[stop, lane]
                riders.alighted[stop, lane] = 0.0
    return arrived

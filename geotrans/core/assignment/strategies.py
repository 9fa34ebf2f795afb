"""Passenger assignment by optimal strategies (Spiess and Florian, 1989), a block of destinations at a time.

A rider at a stop takes the first vehicle of any attractive line, and a line is attractive when the cost of
going on with it is below the cost of waiting on. The paper settles the arcs in order of cost, one destination
at a time. Here the same costs come from sweeping the patterns until nothing changes, which needs no queue
and treats all destinations alike. They lie along the last axis of every array, so that each innermost loop
compiles to vector instructions.

A stop has a queue for each way of waiting. The first is for those who just turn up, as all do who change
vehicle. In the second, riders have timed their arrival: it costs a fixed time to join and less for each
minute of headway. The cheaper of the two is the optimum for a first wait that is concave in the headway.

With no waiting, the attractive lines are the cheapest, and this is assignment to shortest paths.
"""

from typing import NamedTuple

import numpy as np

from geotrans.jit import hot
from geotrans.model import Flags, Floats, Ints

_ROUNDING = 1e-13  # relative: costs this close are the same cost


class Footpaths(NamedTuple):
    """Ways towards a vehicle. Of several that cost the same, riders take the first."""

    ends: Ints  # (paths, 2) from, to
    minutes: Floats


class Transit(NamedTuple):
    """Every pattern's stops, end to end. A call is one pattern's visit to one stop.

    Only served stops are numbered. Queue `way * stops + stop` is that stop's for that way of waiting.
    """

    starts: Ints  # (patterns + 1,) the first call of each
    stops: Ints  # (calls,)
    minutes: Floats  # (calls,) to the next call; 0 at the last
    may_board: Flags  # (calls,)
    alighting_minutes: Floats  # (calls,) 0, or inf where riders may not get off
    frequencies: Floats  # (patterns,) vehicles a minute
    wait_shares: Floats  # (ways of waiting,) the cost of a minute of the attractive lines' combined headway
    access: Footpaths  # from zones to stops
    joining: Footpaths  # from stops to their queues, at the start of a trip
    changes: Footpaths  # from stops, with the transfer penalty; staying at the stop is one of them


class Strategies(NamedTuple):
    """Expected minutes to each destination."""

    egress: Floats  # (stops, destinations) on foot; inf where too far
    alighted: Floats  # (stops, destinations) having just left a vehicle
    starting: Floats  # (stops, destinations) having come from the door
    waiting: Floats  # (queues, destinations) about to wait
    onward: Floats  # (calls, destinations) on board, leaving the call
    origin: Floats  # (zones, destinations) at the door
    frequency: Floats  # (queues, destinations) of the attractive lines together
    weighted: Floats  # (queues, destinations) their onward costs times their frequencies


class Riders(NamedTuple):
    """Where riders bound for each destination are, between rides."""

    origin: Floats  # (zones, destinations)
    starting: Floats  # (stops, destinations)
    alighted: Floats  # (stops, destinations)
    waiting: Floats  # (queues, destinations)
    waited: Floats  # (queues, destinations) all who have waited there so far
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
    for way in range(len(transit.wait_shares)):
        while True:
            if way == 0:  # the costs on board do not depend on how a trip began
                _sweep(transit, best)
            _total_attractive(transit, best, way)
            if not _lower_waiting(transit, best, way):
                break
            if way == 0:
                _lower_by_walking(transit.changes, best.alighted, best.waiting)
    _lower_by_walking(transit.joining, best.starting, best.waiting)
    _lower_by_walking(transit.access, best.origin, best.starting)


@hot
def attracts(onward: float, waiting: float) -> bool:
    return onward < waiting * (1 + _ROUNDING) + _ROUNDING


@hot
def _sweep(transit: Transit, best: Strategies) -> None:
    """Cost each pattern from its end backwards."""
    for pattern in range(len(transit.frequencies)):
        for call in range(transit.starts[pattern + 1] - 2, transit.starts[pattern] - 1, -1):
            next_stop, barrier = transit.stops[call + 1], transit.alighting_minutes[call + 1]
            minutes = transit.minutes[call]
            for lane in range(best.onward.shape[1]):
                best.onward[call, lane] = minutes + min(
                    best.onward[call + 1, lane], barrier + best.alighted[next_stop, lane]
                )


@hot
def _total_attractive(transit: Transit, best: Strategies, way: int) -> None:
    stops, lanes = best.alighted.shape
    for pattern in range(len(transit.frequencies)):
        frequency = transit.frequencies[pattern]
        for call in range(transit.starts[pattern + 1] - 2, transit.starts[pattern] - 1, -1):
            if transit.may_board[call]:
                queue = way * stops + transit.stops[call]
                for lane in range(lanes):
                    onward = best.onward[call, lane]
                    attractive = attracts(onward, best.waiting[queue, lane])
                    best.frequency[queue, lane] += frequency if attractive else 0.0
                    best.weighted[queue, lane] += frequency * onward if attractive else 0.0


@hot
def _lower_waiting(transit: Transit, best: Strategies, way: int) -> bool:
    """Cost the wait for the attractive lines, and say whether any queue became cheaper.

    A cheaper queue makes its slowest lines unattractive to the next round, so they need no sorting.
    """
    stops, lanes = best.alighted.shape
    wait_share, first, lowered = transit.wait_shares[way], way * stops, 0
    for queue in range(first, first + stops):
        for lane in range(lanes):
            before = best.waiting[queue, lane]
            cost = (wait_share + best.weighted[queue, lane]) / best.frequency[queue, lane]
            cheaper = cost < before * (1 - _ROUNDING)  # false where no line attracts, as cost is inf or NaN
            best.waiting[queue, lane] = cost if cheaper else before
            lowered += cheaper
    if lowered:
        _clear(best.frequency, first, first + stops)
        _clear(best.weighted, first, first + stops)
    return lowered > 0


@hot
def _lower_by_walking(paths: Footpaths, costs: Floats, waiting: Floats) -> None:
    for path in range(len(paths.minutes)):
        place, stop, minutes = paths.ends[path, 0], paths.ends[path, 1], paths.minutes[path]
        for lane in range(costs.shape[1]):
            costs[place, lane] = min(costs[place, lane], minutes + waiting[stop, lane])


@hot
def _clear(table: Floats, first: int, end: int) -> None:
    for row in range(first, end):
        for lane in range(table.shape[1]):
            table[row, lane] = 0.0


@hot
def load_strategies(transit: Transit, best: Strategies, riders: Riders, volumes: Volumes) -> None:
    """Send `riders.origin` along the strategies, one ride a round, until all have arrived."""
    _walk(transit.access, best.origin, best.starting, riders.origin, riders.starting)
    _walk(transit.joining, best.starting, best.waiting, riders.starting, riders.waiting)
    for rides in range(len(volumes.arrivals)):
        if not _count_waiting(riders):
            break
        _ride(transit, best, riders, volumes, record=np.bool_(False))
        _clear(riders.waiting, 0, len(riders.waiting))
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

    `volumes.waits` gets the minutes that boarders gain over waiting on. These add up to all the waiting in
    queues, and a line's part is the rate at which the total cost grows with the logarithm of its headway.
    """
    on_board, queues = riders.on_board, riders.waited if record else riders.waiting
    for pattern in range(len(transit.frequencies)):
        frequency = transit.frequencies[pattern]
        for call in range(transit.starts[pattern], transit.starts[pattern + 1] - 1):
            for way in range(len(transit.wait_shares) if transit.may_board[call] else 0):
                queue = way * len(best.alighted) + transit.stops[call]
                for lane in range(len(on_board)):
                    share = frequency * queues[queue, lane] / best.frequency[queue, lane]
                    attractive = attracts(best.onward[call, lane], best.waiting[queue, lane])
                    on_board[lane] += share if attractive else 0.0
                if record:
                    boardings, waits = _count_boarders(best, queues, call, queue, frequency)
                    volumes.boardings[call] += boardings
                    volumes.waits[call] += waits
            for lane in range(len(on_board) if record else 0):
                volumes.loads[call] += on_board[lane]
            next_stop, barrier = transit.stops[call + 1], transit.alighting_minutes[call + 1]
            for lane in range(len(on_board)):
                present = on_board[lane]
                leaves = barrier + best.alighted[next_stop, lane] <= best.onward[call + 1, lane]
                alighting = present if leaves else 0.0
                on_board[lane] = present - alighting
                riders.alighted[next_stop, lane] += alighting


@hot
def _count_boarders(
    best: Strategies, queues: Floats, call: int, queue: int, frequency: float
) -> tuple[float, float]:
    boardings = waits = 0.0
    for lane in range(queues.shape[1]):
        onward, waiting = best.onward[call, lane], best.waiting[queue, lane]
        if queues[queue, lane] > 0 and attracts(onward, waiting):
            boarders = frequency * queues[queue, lane] / best.frequency[queue, lane]
            boardings += boarders
            waits += boarders * (waiting - onward)
    return boardings, waits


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

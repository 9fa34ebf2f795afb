"""The rides that each trip is made of, as sparse matrices, for fitting to counts and timing transfers."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.core.assignment.assign import load
from geotrans.core.assignment.response import bus_share
from geotrans.core.assignment.sampling import sample_destinations
from geotrans.core.assignment.strategies import Footpaths, Strategies, Transit, attracts
from geotrans.core.assignment.transit import Supply, blocks_of, build_supply
from geotrans.jit import hot
from geotrans.model import Floats, Ints, Line, Problem
from geotrans.processors import usable_cores

_NEGLIGIBLE = 1e-9


class Rides(NamedTuple):
    """Optimal strategies as a chain. A wait is one queue for one destination, and leads to several rides.

    Calls are numbered through the lines' patterns, end to end, and then the fixed lines'.
    """

    bus_share: Floats  # (zones, destinations) of all travellers, at the cost of these rides
    first: Ints  # (zones, destinations) the wait with which a trip begins; -1 where it is walked
    boards: csr_array  # (waits, calls) the share who board at each call
    then: csr_array  # (waits, waits) the share who go on to each other wait
    wait: Ints  # (rides,) this and the rest for the rides that end in a transfer
    share: Floats
    alight: Ints
    next_wait: Ints

    def waiting(self, trips: Floats) -> Floats:
        """How many of these trips pass through each wait."""
        starting = np.bincount(self.first.ravel() + 1, trips.ravel(), self.then.shape[0] + 1)
        total = now = starting[1:].astype(np.float64)
        while (now := self.then.T @ now).max(initial=0) > _NEGLIGIBLE:
            total = total + now
        return total

    def boardings(self, trips: Floats) -> Floats:
        """(calls,) the boardings that these trips make."""
        return self.boards.T @ self.waiting(trips)

    def along(self, by_call: Floats) -> Floats:
        """(zones, destinations) each trip's expected sum of a value over the calls at which it boards."""
        total = now = self.boards @ by_call
        while np.abs(now := self.then @ now).max(initial=0) > _NEGLIGIBLE:
            total = total + now
        return np.append(total, 0.0)[self.first]

    def calls_boarded(self, origins: Ints, columns: Ints) -> csr_array:
        """(pairs, calls) how often a trip between each of these pairs boards at each call."""
        first = self.first[origins, columns]
        rows = np.flatnonzero(first >= 0)
        total = now = csr_array((np.ones(len(rows)), (rows, first[rows])), (len(first), self.then.shape[0]))
        while (now := now @ self.then).data.max(initial=0) > _NEGLIGIBLE:
            total = total + now
        return total @ self.boards


class Transfers(NamedTuple):
    """Riders an hour who change vehicle. Lines are those given, followed by the problem's fixed lines."""

    leaving: Ints  # (transfers, 3) the line, its pattern, and the position along that
    joining: Ints
    riders: Floats


def find_transfers(problem: Problem, lines: Sequence[Line], *, most_destinations: int = 256) -> Transfers:
    """Where the demand's trips change between these lines, from a sample of destinations."""
    supply = build_supply(problem, lines)
    destinations, weights = sample_destinations(problem.demand, most_destinations)
    rides = trace_rides(supply, destinations)
    riders = rides.waiting(problem.demand.trips[:, destinations] * weights)[rides.wait] * rides.share
    leaving = csr_array((riders, (rides.alight, rides.next_wait)), rides.boards.shape[::-1])
    flows = (leaving @ rides.boards).tocoo()
    calls = call_places(supply.lines)
    return Transfers(calls[flows.row], calls[flows.col], flows.data)


def call_places(lines: Sequence[Line]) -> Ints:
    """(calls, 3) each call's line, pattern, and position along that."""
    places = [
        (row, side, position)
        for row, line in enumerate(lines)
        for side, pattern in enumerate(line.patterns)
        for position in range(len(pattern.stops))
    ]
    return np.array(places, np.int32).reshape(-1, 3)


class _Block(NamedTuple):
    bus_share: Floats
    first: Ints
    wait: Ints  # (rides,)
    share: Floats
    board: Ints
    alight: Ints
    next_wait: Ints  # -1 where the trip is over


def trace_rides(supply: Supply, destinations: Ints) -> Rides:
    """The rides of every trip to these destinations."""
    with ThreadPoolExecutor(usable_cores()) as pool:
        chosen = (destinations[block] for block in blocks_of(len(destinations)))
        blocks, waits = list(pool.map(partial(_trace_block, supply), chosen)), 0
    for block in blocks:
        count = int(block.wait.max(initial=-1)) + 1
        for numbers in (block.first, block.wait, block.next_wait):
            numbers[numbers >= 0] += waits
        waits += count
    rides = _Block._make(map(np.hstack, zip(*blocks, strict=True)))
    calls, on = int(supply.own_call.max(initial=-1)) + 1, rides.next_wait >= 0
    return Rides(
        bus_share=rides.bus_share,
        first=rides.first,
        boards=csr_array((rides.share, (rides.wait, supply.own_call[rides.board])), (waits, calls)),
        then=csr_array((rides.share[on], (rides.wait[on], rides.next_wait[on])), (waits, waits)),
        wait=rides.wait[on],
        share=rides.share[on],
        alight=supply.own_call[rides.alight[on]],
        next_wait=rides.next_wait[on],
    )


def _trace_block(supply: Supply, destinations: Ints) -> _Block:
    transit, best, on_foot = supply.transit, supply.solve(destinations), supply.on_foot(destinations)
    by_bus, lanes = best.origin < on_foot, np.arange(len(destinations))
    queued = load(supply, best, by_bus.astype(float))[0].waited
    number = np.full((len(queued) + 1, len(lanes)), -1, np.int32)  # the last row answers for no queue
    number[:-1][queued > 0] = np.arange(np.count_nonzero(queued))

    found = np.empty((len(transit.stops) * len(transit.wait_shares) * len(lanes), 4), np.int32)
    queue, lane, board, alight = found[
        : _list_rides(transit, best, queued, np.empty(len(lanes), np.int32), found)
    ].T
    frequency = np.repeat(transit.frequencies, np.diff(transit.starts))[board]
    changing = _ways_taken(transit.changes, best.alighted, best.waiting)
    changing[:-1][best.egress <= best.alighted] = -1
    joining = _ways_taken(transit.joining, best.starting, best.waiting)
    first_stop = _ways_taken(transit.access, best.origin, best.starting)[:-1]
    return _Block(
        bus_share=bus_share(best.origin, on_foot).astype(np.float32),
        first=number[joining[np.where(by_bus, first_stop, -1), lanes], lanes],
        wait=number[queue, lane],
        share=frequency / best.frequency[queue, lane],
        board=board.copy(),
        alight=alight.copy(),
        next_wait=number[changing[transit.stops[alight], lane], lane],
    )


def _ways_taken(paths: Footpaths, costs: Floats, ahead: Floats) -> Ints:
    """(places + 1, destinations) where riders go from each place, or -1. The last row is for no place."""
    taken = np.full((len(costs) + 1, costs.shape[1]), -1, np.int32)
    _choose(paths, costs, ahead, taken)
    return taken


@hot
def _choose(paths: Footpaths, costs: Floats, ahead: Floats, taken: Ints) -> None:
    for path in range(len(paths.minutes) - 1, -1, -1):  # so that the first of equals has the last word
        place, to, minutes = paths.ends[path, 0], paths.ends[path, 1], paths.minutes[path]
        for lane in range(costs.shape[1]):
            if minutes + ahead[to, lane] <= costs[place, lane]:
                taken[place, lane] = to


@hot
def _list_rides(transit: Transit, best: Strategies, queued: Floats, alight: Ints, found: Ints) -> int:
    """Write (queue, lane, boarding call, alighting call) for each ride that is taken, and count them."""
    count = 0
    for pattern in range(len(transit.frequencies)):
        for call in range(transit.starts[pattern + 1] - 2, transit.starts[pattern] - 1, -1):
            next_stop, barrier = transit.stops[call + 1], transit.alighting_minutes[call + 1]
            for lane in range(len(alight)):
                if barrier + best.alighted[next_stop, lane] <= best.onward[call + 1, lane]:
                    alight[lane] = call + 1
            for way in range(len(transit.wait_shares) if transit.may_board[call] else 0):
                queue = way * len(best.alighted) + transit.stops[call]
                for lane in range(len(alight)):
                    if queued[queue, lane] > 0 and attracts(
                        best.onward[call, lane], best.waiting[queue, lane]
                    ):
                        found[count, 0], found[count, 1] = queue, lane
                        found[count, 2], found[count, 3] = call, alight[lane]
                        count += 1
    return count

"""Estimate what one route saves the riders of a benchmark, against the other routes swept only once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled import vectors as v
from geotrans.core.estimate.sweep import Sweep, Table, mean_minutes, ride
from geotrans.jit import hot, inlined
from geotrans.model import Ints


class SavingTables(NamedTuple):
    """One thread's tables. Each function here needs `sweep.ready` settled without the route."""

    symmetric: bool  # every link takes as long both ways, which `saving` relies on
    both_ways: NDArray[np.float32]  # the trips each way between a stop and an origin, together
    halves: NDArray[np.float32]  # (blocks, lanes) 1, but 0.5 for the route's own stops while it is tried
    arrivals: Table  # (stops, lanes) by position on the route
    onward: Ints  # (stops,) by position: where the costs from that stop begin in `sweep.ready.flat`
    joined: Table  # `sweep.ready` with the route added


def saving_tables_of(sweep: Sweep) -> SavingTables:
    count, (rows, lanes), dtype = len(sweep.ticks), sweep.ready.shape, sweep.ready.dtype
    trips = v.from_blocks(sweep.shares, count, count)
    halves = v.aligned(rows // count, lanes, np.float32)
    halves[:] = 1
    return SavingTables(
        symmetric=bool((sweep.ticks == sweep.ticks.T).all()),
        both_ways=v.in_blocks(trips + trips.T, lanes, np.float32),
        halves=halves,
        arrivals=v.aligned(count + 3, lanes, dtype),
        onward=np.zeros(count + 3, np.int32),
        joined=v.aligned(rows, lanes, dtype),
    )


@inlined
def saving(sweep: Sweep, tables: SavingTables, route: Ints) -> float:
    """The minutes of average travel time that a route saves the trips that begin or end with it.

    This takes one pass each way, and no more. It leaves out trips that use the route between two others,
    which are rare in a good network, so it never exceeds the true saving.
    """
    ready, count, last = sweep.ready, len(sweep.ticks), len(route) - 1
    penalty, halves, ticks = v.filled(ready, sweep.penalty), tables.halves.reshape(-1), 0.0
    # A trip to the route counts for its return too. Between two stops of the route both would count twice.
    for stop in route:
        halves[stop] = 0.5
    for block in range(len(tables.halves)):
        first_row = block * count
        on_board = v.load(ready, first_row + route[0])
        v.store(tables.arrivals, 0, on_board)
        for position in range(1, last + 1):
            on_board = v.plus(on_board, v.splat(sweep.ticks, route[position - 1] * count + route[position]))
            on_board = v.lower(on_board, v.load(ready, first_row + route[position]))
            v.store(tables.arrivals, position, on_board)
        sums, on_board, previous = v.no_sums(ready), v.filled(ready, -1), route[last]
        for position in range(last, -1, -1):
            stop = route[position]
            waiting = v.load(ready, first_row + stop)
            on_board = v.lower(v.plus(on_board, v.splat(sweep.ticks, previous * count + stop)), waiting)
            arrival = v.plus(v.lower(on_board, v.load(tables.arrivals, position)), penalty)
            sums = v.add_weighted(sums, v.minus(waiting, arrival), tables.both_ways, first_row + stop)
            previous = stop
        ticks += v.total(v.scaled(sums, tables.halves, block))
    for stop in route:
        halves[stop] = 1.0
    return ticks / (sweep.trips * sweep.ticks_per_minute)


@inlined
def _ride_again(sweep: Sweep, tables: SavingTables, first_row: int, route: Ints) -> int:
    """Ride the route in `joined`, list the stops where that lowered a cost, and count them."""
    count, lanes, lowered = len(sweep.ticks), sweep.ready.shape[1], 0
    for position in range(len(route)):
        v.store(tables.arrivals, position, v.load(tables.joined, first_row + route[position]))
    ride(sweep, tables.joined, first_row, route)
    for position in range(len(route)):
        stop = route[position]
        cost = v.load(tables.joined, first_row + stop)
        is_lower = v.any_below(cost, v.load(tables.arrivals, position))
        v.store(tables.arrivals, lowered, cost)
        tables.onward[lowered] = stop // lanes * count * lanes + stop % lanes
        lowered += is_lower
    return lowered


@hot
def minutes_with(sweep: Sweep, tables: SavingTables, route: Ints) -> float:
    """The average travel time with the route added, exactly as a full sweep would give it."""
    ready, joined, count, lanes = sweep.ready, tables.joined, len(sweep.ticks), sweep.ready.shape[1]
    for row in range(len(ready)):
        v.store(joined, row, v.load(ready, row))
    for first_row in range(0, len(ready), count):
        # A second pass is for trips that leave the route and come back to it.
        while True:
            lowered = _ride_again(sweep, tables, first_row, route)
            if not lowered:
                break
            for spare in range(lowered, lowered + 3):
                v.store(tables.arrivals, spare, v.filled(ready, -1))
                tables.onward[spare] = 0
            for entry in range(0, lowered, 4):  # four at a time, to load and store each row less often
                a, b = v.load(tables.arrivals, entry), v.load(tables.arrivals, entry + 1)
                c, d = v.load(tables.arrivals, entry + 2), v.load(tables.arrivals, entry + 3)
                at_a, at_b = tables.onward[entry], tables.onward[entry + 1]
                at_c, at_d = tables.onward[entry + 2], tables.onward[entry + 3]
                for stop in range(count):
                    at, row = stop * lanes, first_row + stop
                    left = v.lower(v.plus(a, v.splat(ready, at + at_a)), v.plus(b, v.splat(ready, at + at_b)))
                    right = v.lower(
                        v.plus(c, v.splat(ready, at + at_c)), v.plus(d, v.splat(ready, at + at_d))
                    )
                    v.store(joined, row, v.lower(v.load(joined, row), v.lower(left, right)))
    minutes, connected = mean_minutes(sweep, joined)
    return minutes if connected else np.inf

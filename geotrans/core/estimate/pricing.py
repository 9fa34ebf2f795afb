"""Price many candidates for one slot against the rest of a benchmark's routes, swept only once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled.vectors import (
    add_weighted,
    aligned,
    any_below,
    filled,
    from_blocks,
    in_blocks,
    load,
    lower,
    minus,
    no_sums,
    plus,
    scaled,
    splat,
    store,
    total,
)
from geotrans.core.estimate.sweep import Sweep, Table, mean_minutes, ride
from geotrans.jit import hot, inlined
from geotrans.model import Ints


class Pricing(NamedTuple):
    """One thread's tables for pricing. Each function here needs `sweep.ready` settled without the route."""

    symmetric: bool  # every link takes as long both ways, which `saving` relies on
    both_ways: NDArray[np.float32]  # the trips each way between a stop and an origin, together
    halves: NDArray[np.float32]  # (blocks, lanes) 1, but 0.5 for the route's own stops while it is priced
    arrivals: Table  # (stops, lanes) by position on the route
    onward: Ints  # (stops,) by position: where the costs from that stop begin in `sweep.ready.flat`
    joined: Table  # `sweep.ready` with the route added


def pricing_of(sweep: Sweep) -> Pricing:
    count, (rows, lanes), dtype = len(sweep.ticks), sweep.ready.shape, sweep.ready.dtype
    trips = from_blocks(sweep.shares, count, count)
    halves = aligned(rows // count, lanes, np.float32)
    halves[:] = 1
    return Pricing(
        symmetric=bool((sweep.ticks == sweep.ticks.T).all()),
        both_ways=in_blocks(trips + trips.T, lanes, np.float32),
        halves=halves,
        arrivals=aligned(count + 3, lanes, dtype),
        onward=np.zeros(count + 3, np.int32),
        joined=aligned(rows, lanes, dtype),
    )


@inlined
def saving(sweep: Sweep, pricing: Pricing, route: Ints) -> float:
    """The minutes of average travel time that a route saves the trips that begin or end with it.

    This takes one pass each way, and no more. It leaves out trips that use the route between two others,
    which are rare in a good network, so it never exceeds the true saving.
    """
    ready, count, last = sweep.ready, len(sweep.ticks), len(route) - 1
    penalty, halves, ticks = filled(ready, sweep.penalty), pricing.halves.reshape(-1), 0.0
    # A trip to the route counts for its return too. Between two stops of the route both would count twice.
    for stop in route:
        halves[stop] = 0.5
    for block in range(len(pricing.halves)):
        first_row = block * count
        on_board = load(ready, first_row + route[0])
        store(pricing.arrivals, 0, on_board)
        for position in range(1, last + 1):
            on_board = plus(on_board, splat(sweep.ticks, route[position - 1] * count + route[position]))
            on_board = lower(on_board, load(ready, first_row + route[position]))
            store(pricing.arrivals, position, on_board)
        sums, on_board, previous = no_sums(ready), filled(ready, -1), route[last]
        for position in range(last, -1, -1):
            stop = route[position]
            waiting = load(ready, first_row + stop)
            on_board = lower(plus(on_board, splat(sweep.ticks, previous * count + stop)), waiting)
            arrival = plus(lower(on_board, load(pricing.arrivals, position)), penalty)
            sums = add_weighted(sums, minus(waiting, arrival), pricing.both_ways, first_row + stop)
            previous = stop
        ticks += total(scaled(sums, pricing.halves, block))
    for stop in route:
        halves[stop] = 1.0
    return ticks / (sweep.trips * sweep.ticks_per_minute)


@inlined
def _ride_again(sweep: Sweep, pricing: Pricing, first_row: int, route: Ints) -> int:
    """Ride the route in `joined`, list the stops where that lowered a cost, and count them."""
    count, lanes, lowered = len(sweep.ticks), sweep.ready.shape[1], 0
    for position in range(len(route)):
        store(pricing.arrivals, position, load(pricing.joined, first_row + route[position]))
    ride(sweep, pricing.joined, first_row, route)
    for position in range(len(route)):
        stop = route[position]
        cost = load(pricing.joined, first_row + stop)
        is_lower = any_below(cost, load(pricing.arrivals, position))
        store(pricing.arrivals, lowered, cost)
        pricing.onward[lowered] = stop // lanes * count * lanes + stop % lanes
        lowered += is_lower
    return lowered


@hot
def minutes_with(sweep: Sweep, pricing: Pricing, route: Ints) -> float:
    """The average travel time with the route added, exactly as a full sweep would give it."""
    ready, joined, count, lanes = sweep.ready, pricing.joined, len(sweep.ticks), sweep.ready.shape[1]
    for row in range(len(ready)):
        store(joined, row, load(ready, row))
    for first_row in range(0, len(ready), count):
        # A second pass is for trips that leave the route and come back to it.
        while True:
            lowered = _ride_again(sweep, pricing, first_row, route)
            if not lowered:
                break
            for spare in range(lowered, lowered + 3):
                store(pricing.arrivals, spare, filled(ready, -1))
                pricing.onward[spare] = 0
            for entry in range(0, lowered, 4):  # four at a time, to load and store each row less often
                a, b = load(pricing.arrivals, entry), load(pricing.arrivals, entry + 1)
                c, d = load(pricing.arrivals, entry + 2), load(pricing.arrivals, entry + 3)
                from_a, from_b = pricing.onward[entry], pricing.onward[entry + 1]
                from_c, from_d = pricing.onward[entry + 2], pricing.onward[entry + 3]
                for stop in range(count):
                    at = stop * lanes
                    left = lower(plus(a, splat(ready, at + from_a)), plus(b, splat(ready, at + from_b)))
                    right = lower(plus(c, splat(ready, at + from_c)), plus(d, splat(ready, at + from_d)))
                    store(joined, first_row + stop, lower(load(joined, first_row + stop), lower(left, right)))
    minutes, connected = mean_minutes(sweep, joined)
    return minutes if connected else np.inf

"""A backward connection scan, with a block of destinations in the lanes of a vector.

The profile scan of Dibbelt, Pajor, Strasser and Wagner's Connection Scan Algorithm, except that it keeps a
cost to go where they keep an arrival time, so that walking and waiting can be weighted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled.vectors import filled, load, lower, plus, splat, store
from geotrans.core.routing.boardings import Ticks
from geotrans.jit import hot
from geotrans.model import Ints


class Hops(NamedTuple):
    """The connections under one cost."""

    by_time: Ints
    vehicle: Ints
    slot: Ints  # among the departures; -1 where nobody may board
    exit: Ints  # the place that it reaches, or the row after the last place where nobody may alight
    ride: Ticks
    stay: Ticks  # from its arrival until its vehicle leaves again
    wait: Ticks  # from its departure until the next one from the same place


class Choices(NamedTuple):
    """The boardings under one cost."""

    bounds: Ints
    slot: Ints
    ticks: Ticks


class CostsToGo(NamedTuple):
    """Tables with a lane for each destination."""

    on_foot: Ticks  # (places + 1,) after alighting there
    aboard: Ticks  # (vehicles,) as it leaves on the hop that was scanned last
    waiting: Ticks  # (slots,) at the place of each departure, as it leaves


@hot
def scan(hops: Hops, changes: Choices, penalty_ticks: int, to_go: CostsToGo) -> None:
    """Fill `to_go.waiting`, from the last hop to the first."""
    waiting = to_go.waiting
    for position in range(len(hops.by_time) - 1, -1, -1):
        hop = hops.by_time[position]
        best = filled(waiting, -1)
        for row in range(changes.bounds[hop + 1], changes.bounds[hop]):
            best = lower(best, plus(load(waiting, changes.slot[row]), splat(changes.ticks, row)))
        best = lower(plus(best, filled(waiting, penalty_ticks)), load(to_go.on_foot, hops.exit[hop]))
        best = lower(best, plus(load(to_go.aboard, hops.vehicle[hop]), splat(hops.stay, hop)))
        best = plus(best, splat(hops.ride, hop))
        store(to_go.aboard, hops.vehicle[hop], best)
        slot = hops.slot[hop]
        if slot >= 0:
            store(waiting, slot, lower(best, plus(load(waiting, slot + 1), splat(hops.wait, hop))))


class Totals(NamedTuple):
    """(zones, lanes) sums over the times of setting out."""

    ticks: NDArray[np.int32]
    rides: NDArray[np.int32]  # the times at which riding beats walking


@hot
def set_out(
    first: Choices, step_ticks: int, waiting: Ticks, walking: Ticks, best: Ticks, out: Totals
) -> None:
    """Add up each zone's cheapest journeys. `best` is room for one zone's, with a row for each time."""
    steps = len(best)
    for zone in range(len(walking)):
        cost = filled(waiting, -1)
        for step in range(steps - 1, -1, -1):
            moment = zone * steps + step
            cost = plus(cost, filled(waiting, step_ticks))
            for row in range(first.bounds[moment + 1], first.bounds[moment]):
                cost = lower(cost, plus(load(waiting, first.slot[row]), splat(first.ticks, row)))
            store(best, step, cost)
        for step in range(steps):
            for lane in range(best.shape[1]):
                out.ticks[zone, lane] += min(best[step, lane], walking[zone, lane])
                out.rides[zone, lane] += best[step, lane] < walking[zone, lane]

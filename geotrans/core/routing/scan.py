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
    """The connections under one cost, in order of departure. The position after the last stands for none."""

    vehicle: Ints
    exit: Ints  # the place that it reaches, or the row after the last place where nobody may alight
    later: Ints  # the next that can be boarded at its place
    ride: Ticks
    stay: Ticks  # from its arrival until its vehicle leaves again
    wait: Ticks  # from its departure until the later one's


class Choices(NamedTuple):
    """The boardings under one cost."""

    starts: Ints
    hop: Ints
    ticks: Ticks


class CostsToGo(NamedTuple):
    """Tables with a lane for each destination."""

    on_foot: Ticks  # (places + 1,) after alighting there
    aboard: Ticks  # (vehicles,) as it leaves on the hop that was scanned last
    waiting: Ticks  # (hops + 1,) at the place of each hop that can be boarded, as it leaves


@hot
def scan(hops: Hops, changes: Choices, penalty_ticks: int, to_go: CostsToGo) -> None:
    """Fill `to_go.waiting`, from the last hop to the first."""
    waiting = to_go.waiting
    for hop in range(len(hops.vehicle) - 1, -1, -1):
        best = filled(waiting, -1)
        for row in range(changes.starts[hop], changes.starts[hop + 1]):
            best = lower(best, plus(load(waiting, changes.hop[row]), splat(changes.ticks, row)))
        best = lower(plus(best, filled(waiting, penalty_ticks)), load(to_go.on_foot, hops.exit[hop]))
        best = lower(best, plus(load(to_go.aboard, hops.vehicle[hop]), splat(hops.stay, hop)))
        best = plus(best, splat(hops.ride, hop))
        store(to_go.aboard, hops.vehicle[hop], best)
        store(waiting, hop, lower(best, plus(load(waiting, hops.later[hop]), splat(hops.wait, hop))))


class Totals(NamedTuple):
    """(zones, lanes) sums over the times of setting out."""

    ticks: NDArray[np.int32]
    rides: NDArray[np.int32]  # the times at which riding beats walking


@hot
def set_out(
    first: Choices, step_ticks: int, waiting: Ticks, walking: Ticks, best: Ticks, out: Totals
) -> None:
    """Add up each zone's cheapest journeys, from the last time of setting out to the first.

    `first` runs by time and then by zone, which keeps the hops that it names in the processor's cache.
    """
    zones = len(walking)
    for step in range((len(first.starts) - 1) // zones - 1, -1, -1):
        for zone in range(zones):
            moment = step * zones + zone
            cost = plus(load(best, zone), filled(waiting, step_ticks))
            for row in range(first.starts[moment], first.starts[moment + 1]):
                cost = lower(cost, plus(load(waiting, first.hop[row]), splat(first.ticks, row)))
            store(best, zone, cost)
        for cell in range(best.size):
            riding, on_foot = best.flat[cell], walking.flat[cell]
            out.ticks.flat[cell] += min(riding, on_foot)
            out.rides.flat[cell] += riding < on_foot

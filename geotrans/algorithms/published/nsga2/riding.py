"""How long passengers ride on each pattern, traced back through the costs of the last sweep."""

import numpy as np

from geotrans.core.estimate.city_sweep import UNREACHED, CitySweep
from geotrans.core.estimate.estimator import RADIX
from geotrans.jit import inlined, kernel
from geotrans.model import Floats

_LEG = np.dtype([(name, np.int32) for name in ("pattern", "boarded_at", "ride_ticks", "walked_from")])


@inlined
def _find_legs(sweep: CitySweep, first_row: int, lane: int, legs: np.ndarray) -> None:
    """For one origin: the ride that brings it to each stop, and the stop from which it changes to each."""
    patterns, transfers = sweep.patterns, sweep.transfers
    for pattern in range(len(patterns.lengths)):
        boarding, boarded_at, ride = UNREACHED, 0, 0
        for position in range(patterns.lengths[pattern]):
            stop = patterns.stops[pattern, position]
            ride += int(patterns.ticks[pattern, position])
            if boarding + ride == sweep.alighted[first_row + stop, lane]:
                legs[stop].pattern, legs[stop].boarded_at, legs[stop].ride_ticks = pattern, boarded_at, ride
            here = int(np.int64(sweep.ready[first_row + stop, lane]) + np.int64(patterns.waits[pattern]))
            if here < boarding + ride:
                boarding, boarded_at, ride = here, stop, 0
    for stop in range(len(legs)):
        alighted = np.int64(sweep.alighted[first_row + stop, lane])
        for step in range(transfers.starts[stop], transfers.starts[stop + 1]):
            if alighted + transfers.ticks[step] == sweep.ready[first_row + transfers.ends[step], lane]:
                legs[transfers.ends[step]].walked_from = stop


@kernel
def riding_ticks(sweep: CitySweep) -> Floats:
    """(patterns,) the ticks on board, as a mean over all trips, each of which takes one best way."""
    egress, stops, destinations = sweep.egress, len(sweep.transfers.starts) - 1, len(sweep.egress.starts) - 1
    ridden, legs = np.zeros(len(sweep.patterns.lengths)), np.zeros(stops, _LEG)
    for block in range(len(sweep.ready) // stops):
        for lane in range(sweep.ready.shape[1]):
            traced = False
            for destination in range(destinations):
                row = block * destinations + destination
                cost, share, stop = np.int64(sweep.costs[row, lane]), sweep.shares[row, lane], 0
                if not (share and cost % RADIX):
                    continue
                if not traced:
                    _find_legs(sweep, block * stops, lane, legs)
                    traced = True
                for step in range(egress.starts[destination], egress.starts[destination + 1]):
                    if cost - egress.ticks[step] == sweep.alighted[block * stops + egress.ends[step], lane]:
                        stop = egress.ends[step]
                for _ in range(cost % RADIX):
                    ridden[legs[stop].pattern] += share * legs[stop].ride_ticks
                    stop = legs[legs[stop].boarded_at].walked_from
    return ridden

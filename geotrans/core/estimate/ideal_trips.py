"""Where an estimator's trips would begin and end, and what they would cost, if buses ran along every link."""

from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.vectors import from_blocks
from geotrans.core.estimate.city_sweep import UNREACHED
from geotrans.core.estimate.estimator import Estimator
from geotrans.core.graph.stop_graph import Graph
from geotrans.model import Floats, Ints


class IdealTrips(NamedTuple):
    """In the order of the estimator's trips."""

    first_stops: Ints  # the nearest with links
    last_stops: Ints
    ticks: Floats  # the walks to and from those, and the quickest ride between; or the walk, if quicker


def ideal_trips(graph: Graph, estimator: Estimator) -> IdealTrips:
    sweep, stops, lanes = estimator.sweep, len(graph.terminal), estimator.sweep.costs.shape[1]
    destinations, unlinked = len(sweep.egress.starts) - 1, np.diff(graph.starts) == 0
    access = from_blocks(sweep.access, stops, len(sweep.access) // stops * lanes).T.copy()
    egress = np.full((destinations, stops), UNREACHED, np.uint16)
    owners = np.repeat(np.arange(destinations), np.diff(sweep.egress.starts))
    egress[owners, sweep.egress.ends] = sweep.egress.ticks
    access[:, unlinked] = egress[:, unlinked] = UNREACHED
    row, lane = np.divmod(estimator.cells, lanes)
    origin, destination = row // destinations * lanes + lane, row % destinations
    first, last = access.argmin(axis=1)[origin], egress.argmin(axis=1)[destination]
    ride = graph.quickest[first, last].astype(np.float64) * sweep.ticks_per_minute
    ticks = ride + access[origin, first] + egress[destination, last]
    walk = sweep.on_foot.ravel()[estimator.cells]
    return IdealTrips(first.astype(np.int32), last.astype(np.int32), np.minimum(ticks, walk))


class StopPairs(NamedTuple):
    """The pairs of stops between which trips would ride, either way, the busiest first."""

    ends: Ints  # (pairs, 2)
    shares: Floats  # of all demand
    of_trips: Ints  # (trips,) the pair of each, or -1


def busiest_pairs(graph: Graph, estimator: Estimator, ideal: IdealTrips, most: int) -> StopPairs:
    """At most so many pairs, leaving out the trips that no bus could speed."""
    stops, rides = len(graph.terminal), ideal.ticks < estimator.sweep.on_foot.ravel()[estimator.cells]
    rides &= ideal.first_stops != ideal.last_stops
    low, high = np.sort([ideal.first_stops[rides], ideal.last_stops[rides]], axis=0).astype(np.int64)
    keys, pairs = np.unique(low * stops + high, return_inverse=True)
    shares = np.bincount(pairs, estimator.shares[rides]).astype(np.float64)
    kept = np.argsort(-shares, kind="stable")[:most]
    places, of_trips = np.full(len(keys), -1), np.full(len(rides), -1, np.int32)
    places[kept] = np.arange(len(kept))
    of_trips[rides] = places[pairs]
    return StopPairs(np.column_stack(np.divmod(keys[kept], stops)).astype(np.int32), shares[kept], of_trips)

"""The quickest path for each pair of stops with demand, from which routes are built and added."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.core.estimate.estimator import Estimator
from geotrans.core.estimate.ideal_trips import busiest_pairs, ideal_trips
from geotrans.core.graph.route_arrays import Routes, pack
from geotrans.core.graph.stop_graph import Graph
from geotrans.core.moves.workspace import Workspace
from geotrans.core.moves.yen import quickest_paths
from geotrans.model import Floats, Ints

_MOST_PAIRS = 20_000


class Candidates(NamedTuple):
    paths: Routes  # empty where the path has more stops than a route may
    shares: Floats  # of all demand, between each one's ends
    hosts: csr_array  # (paths, paths) 1 where the row's path is the column's or a stretch of it
    of_trips: Ints  # the path for each of the estimator's trips, or -1
    ideal_ticks: Floats  # and its cost by road


def candidates_of(space: Workspace, estimator: Estimator) -> Candidates:
    ideal = ideal_trips(space.graph, estimator)
    pairs = busiest_pairs(space.graph, estimator, ideal, _MOST_PAIRS)
    paths, minutes = pack([], len(pairs.ends), space.bounds.max_stops), np.zeros(1)
    for row, (first, last) in enumerate(pairs.ends.tolist()):
        slot = Routes(paths.stops[row : row + 1], paths.lengths[row : row + 1])
        quickest_paths(space.graph, first, last, slot, minutes)
    shares = pairs.shares * (paths.lengths > 0)
    return Candidates(paths, shares, hosts_of(space.graph, paths), pairs.of_trips, ideal.ticks)


def hosts_of(graph: Graph, paths: Routes) -> csr_array:
    """Which paths hold which. A stretch is known by the sum of a random 64-bit tag for each of its links."""
    count, width = len(paths.lengths), paths.lengths.max(initial=0)
    stops = paths.stops[:, :width]
    tags = np.random.default_rng(0).integers(2**63, size=len(graph.heads), dtype=np.uint64)
    hops = tags[graph.link[stops[:, :-1], stops[:, 1:]]] + tags[graph.link[stops[:, 1:], stops[:, :-1]]]
    sums = np.cumsum(np.pad(hops, ((0, 0), (1, 0))), axis=1)
    wholes = sums[np.arange(count), np.maximum(paths.lengths - 1, 0)]
    order, found = np.argsort(wholes), [np.empty((2, 0), np.int64)]
    for span in range(1, width):
        host, last = np.nonzero(np.arange(span, width) < paths.lengths[:, None])
        stretches = sums[host, last + span] - sums[host, last]
        path = order[np.minimum(np.searchsorted(wholes[order], stretches), count - 1)]
        found.append(np.stack([path, host])[:, wholes[path] == stretches])
    entries = np.hstack(found)
    return csr_array((np.ones(entries.shape[1]), tuple(entries)), shape=(count, count))

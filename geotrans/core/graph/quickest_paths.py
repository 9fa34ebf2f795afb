"""Quickest drivable ways between stops, for the moves that change whole stretches of a route."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from geotrans.core.compiled.random import Random, below
from geotrans.core.graph.stop_graph import Graph, graph_of, tails_of
from geotrans.jit import hot, inlined
from geotrans.model import Flags, Floats, Ints, Network

_NO_WAY = 255
_NEARBY = 24


class Paths(NamedTuple):
    """Shared by the workers, which only read it."""

    toward: NDArray[np.uint8]  # (target berths, berths) which of its stop's links to take next, or _NO_WAY
    nearby: Ints  # (stops, up to _NEARBY) the nearest stops with links, nearest first
    nearby_terminals: Ints  # the same among terminals


@lru_cache(maxsize=1)
def paths_of(network: Network) -> Paths:
    """The network needs a link between two terminals at least."""
    graph, xy = graph_of(network), network.stops.xy
    linked = np.diff(graph.starts) > 0
    return Paths(_toward(graph), _nearest(xy, linked), _nearest(xy, linked & graph.terminal))


def _nearest(xy: Floats, among: Flags) -> Ints:
    stops = np.flatnonzero(among).astype(np.int32)
    return stops[KDTree(xy[stops]).query(xy, range(1, min(_NEARBY, len(stops)) + 1))[1]]


def _toward(graph: Graph) -> NDArray[np.uint8]:
    berths, links = max(graph.leaves.max(), graph.enters.max()) + 1, np.arange(len(graph.heads))
    tails = tails_of(graph)
    choice = links - graph.starts[tails]
    usable = choice < _NO_WAY
    both_ways = graph.minutes + graph.minutes[graph.link[graph.heads, tails]] + 1e-9
    backwards = csr_array(
        (both_ways[usable], (graph.enters[usable], graph.leaves[usable])), shape=(berths, berths)
    )
    stop_of = np.zeros(berths, np.int32)
    stop_of[graph.leaves], stop_of[graph.enters] = tails, graph.heads
    toward = np.empty((berths, berths), np.uint8)
    for first in range(0, berths, 250):
        targets = np.arange(first, min(berths, first + 250))
        following = dijkstra(backwards, indices=targets, return_predecessors=True)[1]
        link = graph.link[stop_of, stop_of[np.maximum(following, 0)]]
        toward[targets] = np.where(following < 0, _NO_WAY, link - graph.starts[stop_of])
    return toward


@inlined
def any_berth(graph: Graph, random: Random, stop: int) -> int:
    """One of the berths at which a route can arrive at a stop, which must have links."""
    link = graph.starts[stop] + below(random, graph.starts[stop + 1] - graph.starts[stop])
    return graph.enters[graph.link[graph.heads[link], stop]]


@hot
def drive(graph: Graph, paths: Paths, random: Random, out: Ints, length: int, stop: int, berth: int) -> int:
    """Go on from `out[:length]` toward a berth until its stop is reached. Returns the new length, or 0.

    With -1 for the berth, it makes for any of the stop's.
    """
    here = out[length - 1]
    if berth < 0:
        berth = any_berth(graph, random, stop)
    if length > 1:
        at = graph.enters[graph.link[out[length - 2], here]]
    else:  # set off by the link that looks quickest
        at, least = -1, np.inf
        for link in range(graph.starts[here], graph.starts[here + 1]):
            if graph.minutes[link] + graph.quickest[graph.heads[link], stop] < least:
                at, least = graph.leaves[link], graph.minutes[link] + graph.quickest[graph.heads[link], stop]
    while here != stop:
        if at < 0 or paths.toward[berth, at] == _NO_WAY or length == len(out):
            return 0
        link = graph.starts[here] + paths.toward[berth, at]
        here, at = graph.heads[link], graph.enters[link]
        out[length] = here
        length += 1
    return length

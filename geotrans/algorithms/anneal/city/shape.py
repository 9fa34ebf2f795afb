"""Charges a city route for what makes it hard to understand or run. Uncharged, lines zigzag for tiny gains.

The charge is in minutes: the search weighs one like a minute of running time on an ordinary line.
"""

from typing import NamedTuple

import numpy as np

from geotrans.core.graph.stop_graph import Graph, tails_of
from geotrans.jit import hot
from geotrans.model import Floats, Ints, Network

_LINE = 3.0  # for being one more line to learn
_RIGHT_ANGLE = 1.0  # for turning by one at a stop; sharper turns cost steeply more
_WINDOWS = (3, 8)  # hops over which a route is compared with the quickest way
_FREE_DETOUR = 1.15
_FREE_ROUTE_DETOUR = 1.3  # from end to end
_FREE_CIRCUITY = 1.3  # of a link, against the straight line
_LOOP_PER_KM = 4.0
_NEW_STREET, _MINOR_STREET = 0.15, 0.6  # for each minute
_SHORT_MINUTES, _LONG_MINUTES = 12.0, 55.0  # a route outside these is a shuttle, or hard to keep on time


class Shapes(NamedTuple):
    """By link."""

    headings: Floats  # (links, 2) unit vectors from stop to stop
    loops: Floats  # the charge for going round a block or a hairpin, and for poor streets, in both directions


def poor_street_minutes(network: Network) -> Floats:
    """By link, the charge for streets that have no bus today, and more for minor ones."""
    return network.links.minutes * (
        _NEW_STREET * (1 - network.served_share) + _MINOR_STREET * network.minor_share
    )


def shapes_of(network: Network, graph: Graph) -> Shapes:
    tails = tails_of(graph)
    chords = network.stops.xy[graph.heads] - network.stops.xy[tails]
    straight = np.maximum(np.hypot(*chords.T), 1e-9)
    loops = np.zeros(len(tails))
    if network.links.metres is not None:
        links = [network.links.index[pair] for pair in zip(tails.tolist(), graph.heads.tolist(), strict=True)]
        excess_km = np.maximum(0, network.links.metres[links] - _FREE_CIRCUITY * straight) / 1000
        loops = _LOOP_PER_KM * (excess_km + excess_km[graph.link[graph.heads, tails]]) / 2
        if network.served_today.any():
            poor = poor_street_minutes(network)[links]
            loops += (poor + poor[graph.link[graph.heads, tails]]) / 2
    return Shapes(chords / straight[:, None], loops)


@hot
def shape_minutes(graph: Graph, shapes: Shapes, route: Ints, elapsed: Floats) -> float:
    """The charge for a valid route, much the same from either end. `elapsed` is scratch."""
    charge, previous, last = _LINE, -1, len(route) - 1
    elapsed[0] = 0.0
    for position in range(1, len(route)):
        link = graph.link[route[position - 1], route[position]]
        elapsed[position] = elapsed[position - 1] + graph.minutes[link]
        charge += shapes.loops[link]
        if previous >= 0:
            headings = shapes.headings
            bend = 1 - headings[link, 0] * headings[previous, 0] - headings[link, 1] * headings[previous, 1]
            charge += _RIGHT_ANGLE * bend * max(1.0, bend)
        previous = link
    for hops in _WINDOWS:
        for first in range(1 - hops, last):
            start, end = max(first, 0), min(first + hops, last)
            detour = elapsed[end] - elapsed[start] - _FREE_DETOUR * graph.quickest[route[start], route[end]]
            charge += 2 * max(0.0, detour) / hops
    minutes = elapsed[last]
    charge += max(0.0, minutes - _FREE_ROUTE_DETOUR * graph.quickest[route[0], route[last]])
    return charge + max(0.0, _SHORT_MINUTES - minutes) + max(0.0, minutes - _LONG_MINUTES)

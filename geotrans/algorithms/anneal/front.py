"""The best route set seen at each total route time."""

from typing import NamedTuple

import numpy as np

from geotrans.core.graph import Bounds, Graph
from geotrans.core.routes import Routes, copy_routes, put
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

_MOST_BINS = 8192
_MOST_ENTRIES = 2**24  # stops held in all, which bounds the memory


class Front(NamedTuple):
    """Total route time in bins: a minute wide, where times are whole and the range allows."""

    bin_minutes: float
    envelope: Floats  # (bins,) the least travel time in this bin or a lower one
    stops: Ints  # (bins, slots, width)
    lengths: Ints  # (bins, slots)


def front_of(graph: Graph, bounds: Bounds, kept: bool) -> Front:
    """An empty front. One that is not `kept` has no bins and takes nothing in."""
    shape = (bounds.max_routes, bounds.max_stops)
    longest = np.sort(graph.minutes)[::-1][: 2 * (bounds.max_stops - 1)].sum() / 2
    span = bounds.max_routes * max(float(longest), float(graph.minutes.max()), 1e-9)
    bins = max(2, min(_MOST_BINS, _MOST_ENTRIES // (shape[0] * shape[1]))) * kept
    width = 1.0 if not (graph.minutes % 1).any() and span < 2 * bins else span / max(bins, 1)
    return Front(
        width, np.full(bins, np.inf), np.zeros((bins, *shape), np.int32), np.zeros((bins, shape[0]), np.int32)
    )


@inlined
def _bin(front: Front, route_time: float) -> int:
    return min(int(route_time / front.bin_minutes + 1e-6), len(front.envelope) - 1)


@inlined
def improves(front: Front, travel_minutes: float, route_time: float) -> bool:
    return len(front.envelope) > 0 and travel_minutes < front.envelope[_bin(front, route_time)] - 1e-9


@hot
def enter(
    front: Front, travel_minutes: float, route_time: float, routes: Routes, slot: int, route: Ints
) -> None:
    """Keep a route set that `improves` the front: `routes`, with `route` in one slot."""
    first = _bin(front, route_time)
    kept = Routes(front.stops[first], front.lengths[first])
    copy_routes(routes, kept)
    put(kept, slot, route)
    for later in range(first, len(front.envelope)):
        if front.envelope[later] <= travel_minutes:
            break
        front.envelope[later] = travel_minutes


def steps(front: Front) -> np.ndarray:
    """The bins whose route sets no other beats, from the least route time up."""
    return np.flatnonzero(front.envelope < np.append(np.inf, front.envelope[:-1]))


def routes_in(front: Front, step: int) -> Routes:
    return Routes(front.stops[step], front.lengths[step])


def thinned(front: Front, most: int) -> np.ndarray:
    """At most so many steps. Those that alone dominate the least area go first, and the ends stay."""
    kept = steps(front)
    while len(kept) > max(most, 2):
        areas = np.diff(kept)[1:] * -np.diff(front.envelope[kept])[:-1]
        kept = np.delete(kept, 1 + areas.argmin())
    return kept

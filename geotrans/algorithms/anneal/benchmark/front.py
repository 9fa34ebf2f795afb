"""Keep the Pareto front: the route set of least travel time seen at each total route time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.temperature import TemperatureScale
from geotrans.core.graph.route_arrays import Routes, copy_routes, put, unpack
from geotrans.core.graph.stop_graph import Bounds, Graph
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


class Candidate(NamedTuple):
    """A route for one slot, and the figures of the route set that it makes."""

    slot: int
    route: Ints
    minutes: float  # average travel time
    route_time: float  # in all


class Points(NamedTuple):
    """A front without its empty bins, as workers hand it over."""

    bins: np.ndarray  # (points,) rising
    minutes: Floats  # (points,) falling
    stops: np.ndarray  # (points, slots, width) in the narrowest type that holds them
    lengths: Ints  # (points, slots)
    temperature_scale: TemperatureScale

    @property
    def start(self) -> list[list[int]]:
        """The sparsest routes, whose trips are the likeliest to need wide lanes."""
        return unpack(Routes(self.stops[0], self.lengths[0]))

    def joined(self, others: Sequence["Points"]) -> "Points":
        """The points that no other beats."""
        bins, minutes, stops, lengths = (
            np.concatenate([each[column] for each in (self, *others)]) for column in range(4)
        )
        order = np.lexsort((minutes, bins))
        kept = order[_falls(np.minimum.accumulate(minutes[order]))]
        return Points(bins[kept], minutes[kept], stops[kept], lengths[kept], self.temperature_scale)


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
def improves(front: Front, new: Candidate) -> bool:
    return len(front.envelope) > 0 and new.minutes < front.envelope[_bin(front, new.route_time)] - 1e-9


@hot
def enter(front: Front, routes: Routes, new: Candidate) -> None:
    """Keep the routes with a candidate that `improves` the front."""
    first = _bin(front, new.route_time)
    kept = Routes(front.stops[first], front.lengths[first])
    copy_routes(routes, kept)
    put(kept, new.slot, new.route)
    for later in range(first, len(front.envelope)):
        if front.envelope[later] <= new.minutes:
            break
        front.envelope[later] = new.minutes


def steps(front: Front) -> np.ndarray:
    """The bins whose route sets no other beats, from the least route time up."""
    return _falls(front.envelope)


def _falls(values: Floats) -> np.ndarray:
    return np.flatnonzero(values < np.append(np.inf, values[:-1]))


def points_of(front: Front, temperature_scale: TemperatureScale) -> Points:
    kept = steps(front)
    stops = np.empty((len(kept), *front.stops.shape[1:]), np.min_scalar_type(front.stops.max()))
    for row, step in zip(stops, kept, strict=True):
        row[:] = front.stops[step]
    return Points(kept, front.envelope[kept], stops, front.lengths[kept], temperature_scale)


def restore(front: Front, points: Points) -> None:
    """Make the front hold these points and no others."""
    front.stops[points.bins], front.lengths[points.bins] = points.stops, points.lengths
    front.envelope[:] = np.inf
    front.envelope[points.bins] = points.minutes
    np.minimum.accumulate(front.envelope, out=front.envelope)


def routes_in(front: Front, step: int) -> Routes:
    return Routes(front.stops[step], front.lengths[step])


def thinned(front: Front, most: int) -> np.ndarray:
    """At most so many steps. Those that alone dominate the least area go first, and the ends stay."""
    kept = steps(front)
    while len(kept) > max(most, 2):
        areas = np.diff(kept)[1:] * -np.diff(front.envelope[kept])[:-1]
        kept = np.delete(kept, 1 + areas.argmin())
    return kept

"""Walks between zones and stops, along the streets wherever the source has them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from geotrans.city.geometry import Indices, StreetMap, cheapest
from geotrans.city.pieces import main_pieces
from geotrans.model import Assumptions, Flags, Floats, Stops, Walks, Zones

CIRCUITY = 1.3  # of a walk or drive along unknown streets, over the straight line
_CROSSING_METRES = 80.0  # this near, people cross the road or the square whatever the map says
_STRETCHED_ACCESS = 2.5
_BATCH_CELLS = 4_000_000


class Walking(NamedTuple):
    connectors: Walks
    transfers: Walks
    zone_minutes: Floats  # (zones, zones), capped


def find_walks(
    city: StreetMap, stops: Stops, zones: Zones, assumptions: Assumptions, usable: Flags
) -> Walking:
    """Connectors, transfers, and trips made wholly on foot. `usable` marks the stops that a new line can serve."""
    paths = _Footpaths(city, np.vstack([zones.xy, stops.xy]))
    zone_rows, stop_rows = np.arange(len(zones)), len(zones) + np.arange(len(stops))
    per_minute = assumptions.walk_kmh * 1000 / 60
    furthest = _STRETCHED_ACCESS * assumptions.access_metres
    on_foot, connectors, transfers = np.empty((len(zones), len(zones))), [], []
    for rows, metres in paths.metres_from(
        zone_rows, max(assumptions.max_trip_minutes * per_minute, furthest)
    ):
        on_foot[rows] = np.minimum(metres[:, zone_rows] / per_minute, assumptions.max_trip_minutes)
        to_stops = metres[:, stop_rows]
        # A zone a little too far from every stop is still joined to its nearest one.
        nearest = np.where(usable, to_stops, np.inf).min(axis=1)
        reach = np.maximum(np.where(nearest <= furthest, nearest, 0), assumptions.access_metres)
        zone, stop = np.nonzero(to_stops <= reach[:, None])
        connectors.append(np.column_stack([rows[zone], stop, to_stops[zone, stop]]))
    for rows, metres in paths.metres_from(stop_rows, assumptions.transfer_metres):
        tail, head = np.nonzero(metres[:, stop_rows] <= assumptions.transfer_metres)
        walks = np.column_stack([rows[tail] - len(zones), head, metres[tail, stop_rows[head]]])
        transfers.append(walks[walks[:, 0] != walks[:, 1]])
    joined = [np.vstack(walks) for walks in (connectors, transfers)]
    access, changes = (Walks(walks[:, :2].astype(np.int32), walks[:, 2] / per_minute) for walks in joined)
    return Walking(
        access, changes, on_foot.astype(np.float32).astype(np.float64).clip(max=assumptions.max_trip_minutes)
    )


class _Footpaths:
    """The walkable streets, with some places joined to them."""

    def __init__(self, city: StreetMap, xy: Floats) -> None:
        self.xy = xy
        self.graph = _graph_with_places(city, xy) if city.has_side_streets else None

    def metres_from(self, places: Indices, limit_metres: float) -> Iterator[tuple[Indices, Floats]]:
        """Batches of (places, the walk from each to every place). A walk past the limit may be inf."""
        width = len(self.xy) if self.graph is None else self.graph.shape[0]
        for rows in np.array_split(places, len(places) * width // _BATCH_CELLS + 1):
            direct = CIRCUITY * cdist(self.xy[rows], self.xy)
            if self.graph is None:
                yield rows, direct
            else:
                metres = dijkstra(self.graph, indices=rows, limit=limit_metres)[:, : len(self.xy)]
                yield rows, np.where(direct < CIRCUITY * _CROSSING_METRES, np.minimum(direct, metres), metres)


def _graph_with_places(city: StreetMap, xy: Floats) -> csr_array:
    """Nodes: the places, then the foot of each on its nearest street, then the street nodes."""
    streets, count = city.streets, len(xy)
    segments = np.flatnonzero(walkable := main_pieces(streets, streets.walkable))
    feet, gaps = city.nearest(xy, walkable)
    # Each segment becomes a chain from its first end, through the feet on it, to its second.
    segment = np.concatenate([segments, feet.arc >> 1, segments])
    along = np.concatenate([np.zeros(len(segments)), feet.offset_metres, streets.metres[segments]])
    first, second = 2 * count + streets.ends[segments].T
    order = np.lexsort((along, segment))
    node = np.concatenate([first, count + np.arange(count), second])[order]
    chained = np.diff(segment[order]) == 0
    tails = np.append(node[:-1][chained], np.arange(count))
    heads = np.append(node[1:][chained], count + np.arange(count))
    metres = np.tile(np.append(np.diff(along[order])[chained], gaps), 2) + 1e-6
    ends, size = np.array([np.append(tails, heads), np.append(heads, tails)]), 2 * count + len(streets.xy)
    shortest = cheapest(ends[0] * size + ends[1], metres)  # of parallel streets, which csr_array would add up
    return csr_array((metres[shortest], ends[:, shortest].astype(np.int32)), shape=(size, size))

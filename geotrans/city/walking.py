"""Walks between zones and stops, along the streets wherever the source has them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from geotrans.city.streets.geometry import Indices, Spots, StreetMap, cheapest
from geotrans.city.streets.pieces import main_pieces
from geotrans.model import Assumptions, Flags, Floats, Stops, Streets, Walks, Zones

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
    """Connectors, transfers, and trips wholly on foot. `usable` marks the stops open to new lines."""
    paths = _Footpaths.of(city, np.vstack([zones.xy, stops.xy]))
    zone_rows, stop_rows = np.arange(len(zones)), len(zones) + np.arange(len(stops))
    per_minute = assumptions.walk_kmh * 1000 / 60
    furthest = _STRETCHED_ACCESS * assumptions.access_metres
    on_foot, connectors, transfers = np.empty((len(zones), len(zones))), [], []
    for rows, metres in paths.metres_from(
        zone_rows, max(assumptions.max_trip_minutes * per_minute, furthest)
    ):
        on_foot[rows] = np.minimum(metres[:, zone_rows] / per_minute, assumptions.max_trip_minutes)
        to_stops = metres[:, stop_rows]
        # Where stops are few, people walk further: the nearest ones may have no bus.
        rank = min(int(assumptions.access_stops), len(stops)) - 1
        enough = np.partition(np.where(usable, to_stops, np.inf), rank, axis=1)[:, rank]
        reach = np.clip(enough, assumptions.access_metres, furthest)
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


class _Footpaths(NamedTuple):
    """The walkable streets, with some places joined to them."""

    xy: Floats
    gaps: Floats  # from each place to its street
    graph: csr_array | None  # None where the source lacks side streets

    @classmethod
    def of(cls, city: StreetMap, xy: Floats) -> "_Footpaths":
        if not city.has_side_streets:
            return cls(xy, np.zeros(len(xy)), None)
        walkable = main_pieces(city.streets, city.streets.walkable)
        feet, gaps = city.nearest(xy, walkable)
        return cls(xy, gaps, _graph_through(city.streets, np.flatnonzero(walkable), feet))

    def metres_from(self, places: Indices, limit_metres: float) -> Iterator[tuple[Indices, Floats]]:
        """Batches of (places, the walk from each to every place). A walk past the limit may be inf."""
        width = len(self.xy) if self.graph is None else self.graph.shape[0]
        for rows in np.array_split(places, len(places) * width // _BATCH_CELLS + 1):
            direct = CIRCUITY * cdist(self.xy[rows], self.xy)
            if self.graph is None:
                yield rows, direct
            else:
                metres = dijkstra(self.graph, indices=rows, limit=limit_metres)[:, : len(self.xy)]
                metres = metres + self.gaps + self.gaps[rows, None]
                yield rows, np.where(direct < CIRCUITY * _CROSSING_METRES, np.minimum(direct, metres), metres)


def _graph_through(streets: Streets, segments: Indices, feet: Spots) -> csr_array:
    """The graph of these segments, whose first nodes are the given spots on them."""
    count = len(feet.arc)
    # Each segment becomes a chain from its first end, through the spots on it, to its second.
    segment = np.concatenate([segments, feet.arc >> 1, segments])
    along = np.concatenate([np.zeros(len(segments)), feet.offset_metres, streets.metres[segments]])
    first, second = count + streets.ends[segments].T
    order = np.lexsort((np.minimum(along, streets.metres[segment]), segment))
    node = np.concatenate([first, np.arange(count), second])[order]
    chained = np.diff(segment[order]) == 0
    ends, metres = np.array([node[:-1], node[1:]])[:, chained], abs(np.diff(along[order])[chained]) + 1e-6
    while (dead_end := ((np.bincount(ends.ravel())[ends] == 1) & (ends >= count)).any(axis=0)).any():
        ends, metres = ends[:, ~dead_end], metres[~dead_end]
    nodes, ends = np.unique(np.hstack([ends, ends[::-1]]), return_inverse=True)
    ends, metres = ends.reshape(2, -1), np.tile(metres, 2)
    # csr_array would add up parallel streets.
    shortest = cheapest(ends[0] * len(nodes) + ends[1], metres)
    return csr_array((metres[shortest], ends[:, shortest].astype(np.int32)), shape=(len(nodes),) * 2)

"""Walks between zones and stops, along the streets wherever the source has them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from geotrans.city.streets.contraction import contracted
from geotrans.city.streets.geometry import Indices, Spots, StreetMap
from geotrans.city.streets.pieces import main_pieces
from geotrans.city.streets.shortest import shortest_trees
from geotrans.model import Assumptions, Flags, Floats, Ints, Stops, Streets, Walks, Zones

CIRCUITY = 1.3  # of a walk or drive along unknown streets, over the straight line
_CROSSING_METRES = 80.0  # this near, people cross the road or the square whatever the map says
_STRETCHED_ACCESS = 2.5
_BATCH_CELLS = 4_000_000
_NEIGHBOURS = 128  # places that are searched from together


class Walking(NamedTuple):
    connectors: Walks
    transfers: Walks
    zone_minutes: Floats  # (zones, zones), capped


def find_walks(
    city: StreetMap, stops: Stops, zones: Zones, assumptions: Assumptions, usable: Flags
) -> Walking:
    """Connectors, transfers, and trips wholly on foot. `usable` marks the stops open to new lines."""
    paths = Footpaths.of(city, np.vstack([zones.xy, stops.xy]))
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


class Footpaths(NamedTuple):
    """The walkable streets, with some places joined to them."""

    xy: Floats
    gaps: Floats  # from each place to its street
    graph: csr_array | None  # None where the source lacks side streets

    @classmethod
    def of(cls, city: StreetMap, xy: Floats) -> "Footpaths":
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
                metres = shortest_trees(self.graph, rows, limit_metres).costs[:, : len(self.xy)]
                metres = metres + self.gaps + self.gaps[rows, None]
                yield rows, np.where(direct < CIRCUITY * _CROSSING_METRES, np.minimum(direct, metres), metres)

    def walks_within(self, sources: Indices, targets: Indices, limit_metres: float) -> tuple[Ints, Floats]:
        """Each (source, target) within the limit, by their positions in those lists, and its metres."""
        ends, lengths = [np.empty((0, 2), np.int64)], [np.empty(0)]
        around = KDTree(self.xy[targets])
        neighbours_together = KDTree(self.xy[sources]).indices
        for batch in np.array_split(neighbours_together, len(sources) // _NEIGHBOURS + 1):
            pairs = KDTree(self.xy[sources[batch]]).sparse_distance_matrix(
                around, limit_metres, output_type="ndarray"
            )
            row, target, metres = pairs["i"], pairs["j"], CIRCUITY * pairs["v"]
            if self.graph is not None and len(pairs):
                along = self._along_streets(sources[batch], row, targets[target], limit_metres)
                # Beyond the mapped streets, two places can be nearer each other than to them.
                gaps = self.gaps[sources[batch]][row] + self.gaps[targets[target]]
                metres = np.where(
                    pairs["v"] < gaps.clip(min=_CROSSING_METRES), np.minimum(metres, along), along
                )
            ends.append(np.column_stack([batch[row], target])[metres <= limit_metres])
            lengths.append(metres[metres <= limit_metres])
        return np.vstack(ends).astype(np.int32), np.concatenate(lengths)

    def _along_streets(self, sources: Indices, row: Indices, targets: Indices, limit_metres: float) -> Floats:
        """From each `sources[row]` to its target, searching only the streets that some source can reach."""
        assert self.graph is not None
        reached = np.isfinite(dijkstra(self.graph, indices=sources, limit=limit_metres, min_only=True))
        node = np.cumsum(reached) - 1
        metres = shortest_trees(self.graph[reached][:, reached], node[sources], limit_metres).costs
        along = np.where(reached[targets], metres[row, node[targets]], np.inf)
        return along + self.gaps[sources[row]] + self.gaps[targets]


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
    return contracted(np.hstack([ends, ends[::-1]]), np.tile(metres, 2), kept=count)

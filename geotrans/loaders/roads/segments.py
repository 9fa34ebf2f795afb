"""Pieces of road between nodes, before they have speeds and names."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.city.streets.geometry import Indices
from geotrans.loaders.layers.request import Geometries
from geotrans.loaders.roads.node_ids import Ends, line_tips, node_positions
from geotrans.model import Flags, Floats, Ragged

_SHORTEST_LOOP_METRES = 5.0
_TWIN_METRES = 1.0


class Segments(NamedTuple):
    xy: Floats  # (nodes, 2)
    ends: Ends
    shapes: Ragged
    metres: Floats
    row: Indices  # of the layer


def assemble(xy: Floats, ends: Ends, shapes: Ragged, row: Indices) -> Segments:
    """Segments whose shapes reach their nodes exactly, less the specks that snapping closed into loops."""
    points = shapes.values.copy()
    points[shapes.starts[:-1]], points[shapes.starts[1:] - 1] = xy[ends[:, 0]], xy[ends[:, 1]]
    shapes = Ragged(points, shapes.starts)
    metres = shapely.length(_lines(shapes))
    kept = np.flatnonzero((ends[:, 0] != ends[:, 1]) | (metres > _SHORTEST_LOOP_METRES))
    return Segments(xy, ends[kept], shapes.take(kept), metres[kept], row[kept])


def between_nodes(lines: Geometries, ends: Ends) -> Segments:
    """A segment for each line, where the layer numbers their ends."""
    lines = (
        shapely.line_merge(lines, directed=True) if (shapely.get_num_geometries(lines) > 1).any() else lines
    )
    drawn = np.flatnonzero(~shapely.is_empty(lines))
    lines, ends = lines[drawn], ends[drawn]
    shapes = Ragged(
        shapely.get_coordinates(lines), np.append(0, np.cumsum(shapely.get_num_coordinates(lines)))
    )
    return assemble(node_positions(ends, line_tips(lines)), ends, shapes, drawn)


class Merged(NamedTuple):
    kept: Indices  # segments
    pace: Floats  # (kept, 2) the best of each one's twins
    walkable: Flags
    arcs: Indices  # for each segment, the arc among the kept that runs as it does


def merge_twins(segments: Segments, pace: Floats, walkable: Flags) -> Merged:
    """One segment for each street that is drawn twice, as its two directions are in a model."""
    ends = segments.ends
    middles = shapely.get_coordinates(
        shapely.line_interpolate_point(_lines(segments.shapes), 0.5, normalized=True)
    )
    one, other = KDTree(middles).query_pairs(_TWIN_METRES, output_type="ndarray").T
    twins = (np.sort(ends[one]) == np.sort(ends[other])).all(axis=1) & (ends[one, 0] != ends[one, 1])
    first = np.arange(len(ends))
    np.minimum.at(first, other[twins], one[twins])
    while (first[first] != first).any():
        first = first[first]
    best, walks = np.full(pace.shape, np.inf), np.zeros(len(ends), bool)
    np.minimum.at(best, first, np.where(ends[:, :1] == ends[first, :1], pace, pace[:, ::-1]))
    np.logical_or.at(walks, first, walkable)
    kept = np.unique(first)
    arcs = 2 * np.searchsorted(kept, first) + (ends[:, 0] != ends[first, 0])
    return Merged(kept, best[kept], walks[kept], arcs)


def _lines(shapes: Ragged) -> Geometries:
    return shapely.linestrings(shapes.values, indices=shapes.owners) if len(shapes) else np.empty(0, object)

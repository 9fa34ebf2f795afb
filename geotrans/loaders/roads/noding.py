"""Finds where lines meet: at shared vertices and near misses, but not where one passes over another."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geotrans.city.streets.geometry import Indices, ranks
from geotrans.loaders.layers.request import Geometries
from geotrans.loaders.roads.segments import Segments, assemble
from geotrans.model import Flags, Floats, Ragged
from geotrans.wording import counted

SNAP_METRES = 0.5  # an end this near another line meets it
_SAME_VERTEX_METRES = 0.05
_FEW_BRIDGES = 2  # so few crossings say nothing of how a layer was drawn


class _Vertices(NamedTuple):
    """Points on lines."""

    line: Indices
    along: Floats  # metres from the line's start
    xy: Floats

    def plus(self, more: "_Vertices") -> "_Vertices":
        """Both sets, by line and in order along it."""
        line, along, xy = (np.concatenate(pair) for pair in zip(self, more, strict=True))
        order = np.lexsort((along, line))
        new = (np.diff(line[order], prepend=-1) != 0) | (np.diff(along[order], prepend=0) > 1e-3)
        return _Vertices(line[order][new], along[order][new], xy[order][new])

    @property
    def is_end(self) -> Flags:
        return (np.diff(self.line, prepend=-1) != 0) | (np.diff(self.line, append=-1) != 0)


def node_lines(lines: Geometries, level: Indices, motorway: Flags, notes: list[str]) -> Segments:
    """Cut lines into segments between junctions. Bridges and tunnels are on a `level` other than 0."""
    lines, row = shapely.get_parts(lines, return_index=True)
    drawn = shapely.length(lines) > 0.01
    lines, row = lines[drawn], row[drawn]
    if not len(lines):
        return assemble(np.empty((0, 2)), np.empty((0, 2), np.int64), Ragged.of_points([]), row)
    level, tree = level[row], shapely.STRtree(lines)
    vertices = _own_vertices(lines)
    junctions = _count_junctions(vertices, _nodes(vertices, level)[0])
    vertices = vertices.plus(_landings(vertices, lines, level, tree))
    node, misses = _nodes(vertices, level)
    crossings = _bare_crossings(vertices, node, lines, np.where(motorway[row], np.nan, level), tree)
    # Lines that mostly cross with no vertex were drawn without a thought for junctions, and not as bridges.
    if (bare := len(crossings.line) // 2) > max(junctions, _FEW_BRIDGES):
        notes.append(f"Most roads cross with no shared point, so {bare:,} such crossings became junctions.")
        vertices = vertices.plus(crossings)
        node, misses = _nodes(vertices, level)
    elif bare:
        notes.append(f"Assumed bridges at {counted(bare, 'crossing')} of roads with no shared point.")
    if misses:
        notes.append(
            f"Joined {counted(misses, 'road end')} that missed another by less than {SNAP_METRES} m."
        )
    return _cut(vertices, node, row)


def _own_vertices(lines: Geometries) -> _Vertices:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.diff(line, prepend=-1) != 0
    total = np.cumsum(np.where(first, 0, np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T)))
    return _Vertices(line, total - total[first][line], xy)


def _on_lines(lines: Geometries, line: Indices, points: Geometries) -> _Vertices:
    along = shapely.line_locate_point(lines[line], points)
    return _Vertices(line, along, shapely.get_coordinates(shapely.line_interpolate_point(lines[line], along)))


def _landings(vertices: _Vertices, lines: Geometries, level: Indices, tree: shapely.STRtree) -> _Vertices:
    """The spots at which the end of one line comes upon the side of another."""
    points, own = shapely.points(vertices.xy[vertices.is_end]), vertices.line[vertices.is_end]
    end, line = tree.query(points, "dwithin", SNAP_METRES)
    meets = (line != own[end]) & ((level[line] == level[own[end]]) | (level[line] == 0) & _dangles(end)[end])
    return _on_lines(lines, line[meets], points[end[meets]])


def _dangles(end: Indices) -> Flags:
    """For each end, whether it is near just one line beside its own."""
    return np.bincount(end) <= 2


def _nodes(vertices: _Vertices, level: Indices) -> tuple[Indices, int]:
    """The node at each vertex, or -1; and how many nodes bridge a gap."""
    line, along, xy = vertices
    is_end = vertices.is_end
    ends = np.flatnonzero(is_end)
    tree = KDTree(xy)
    near = KDTree(xy[ends]).sparse_distance_matrix(tree, SNAP_METRES, output_type="ndarray")
    shared = tree.query_pairs(_SAME_VERTEX_METRES, output_type="ndarray")
    one, other = np.append(ends[near["i"]], shared[:, 0]), np.append(near["j"], shared[:, 1])
    exact = np.hypot(*(xy[one] - xy[other]).T) <= _SAME_VERTEX_METRES
    apart = (line[one] != line[other]) | (np.abs(along[one] - along[other]) > 4 * SNAP_METRES)
    level_with = level[line[one]] == level[line[other]]
    at_end = is_end[one] & (is_end[other] | exact | level_with | (level[line[other]] == 0))
    inner = ~is_end[one] & ~is_end[other] & level_with & ~_run_together(xy, one, other)
    joined = apart & (at_end | inner)
    one, other = one[joined], other[joined]
    graph = coo_array((np.ones(len(one), bool), (one, other)), shape=(len(xy), len(xy)))
    cluster = connected_components(graph, directed=False)[1].astype(np.int64)
    node = np.where(is_end | (np.bincount(cluster)[cluster] > 1), cluster, -1)
    loose = np.setdiff1d(np.intersect1d(one, ends), np.append(one[exact[joined]], other[exact[joined]]))
    return node, len(np.unique(cluster[loose]))


def _run_together(xy: Floats, one: Indices, other: Indices) -> Flags:
    """Whether two lines share the vertices on both sides of these too, as the two rows of one street do."""

    def same(step: int, other_step: int) -> Flags:
        gap = xy.take(one + step, axis=0, mode="clip") - xy.take(other + other_step, axis=0, mode="clip")
        return np.hypot(*gap.T) <= _SAME_VERTEX_METRES

    return (same(-1, -1) & same(1, 1)) | (same(-1, 1) & same(1, -1))


def _count_junctions(vertices: _Vertices, node: Indices) -> int:
    arms = np.bincount(node[node >= 0], 2 - vertices.is_end[node >= 0])
    return int((arms > 2).sum())


def _bare_crossings(
    vertices: _Vertices, node: Indices, lines: Geometries, level: Floats, tree: shapely.STRtree
) -> _Vertices:
    """Where lines on one level cross away from any node, on each of the two. Motorways have no level."""
    one, other = tree.query(lines, "crosses")
    pairs = (one < other) & (level[one] == level[other])
    one, other = one[pairs], other[pairs]
    points, pair = shapely.get_parts(shapely.intersection(lines[one], lines[other]), return_index=True)
    single = shapely.get_type_id(points) == shapely.GeometryType.POINT
    points, pair = points[single], pair[single]
    bare = KDTree(vertices.xy[node >= 0]).query(shapely.get_coordinates(points))[0] > SNAP_METRES
    return _on_lines(lines, np.append(one[pair[bare]], other[pair[bare]]), np.tile(points[bare], 2))


def _cut(vertices: _Vertices, node: Indices, row: Indices) -> Segments:
    at = np.flatnonzero(node >= 0)
    _, first, numbers = np.unique(node[at], return_index=True, return_inverse=True)
    within = np.flatnonzero(vertices.line[at[:-1]] == vertices.line[at[1:]])
    lengths = at[within + 1] - at[within] + 1
    starts = np.append(0, np.cumsum(lengths))
    points = vertices.xy[np.repeat(at[within], lengths) + ranks(lengths)]
    ends = np.column_stack([numbers[within], numbers[within + 1]])
    return assemble(vertices.xy[at[first]], ends, Ragged(points, starts), row[vertices.line[at[within]]])

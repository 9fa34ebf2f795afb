"""Places on the streets: where they lie, which way they face, and which are near a point."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from geotrans.model import Flags, Floats, Ragged, RoadClass, Streets

Indices = NDArray[Any]
ANTIPARALLEL = -0.8  # the cosine below which two streets run against each other
_SPARSE_KM_PER_KM2 = 9.0
_MEDIAN_METRES = 50.0  # opposite one-way streets this near are the two sides of one road


class Spots(NamedTuple):
    """Places on directed arcs."""

    arc: Indices
    offset_metres: Floats  # from the arc's tail

    def take(self, rows: Any) -> "Spots":
        return Spots(self.arc[rows], self.offset_metres[rows])


@dataclass(frozen=True, eq=False)
class StreetMap:
    """Measurements on one set of streets."""

    streets: Streets

    @cached_property
    def arc_metres(self) -> Floats:
        return np.repeat(self.streets.metres, 2)

    @cached_property
    def drivable(self) -> Flags:
        """By arc, where `one_way` and `roads` are by segment."""
        return np.isfinite(self.streets.bus_minutes).ravel()

    @cached_property
    def one_way(self) -> Flags:
        return self.drivable[0::2] != self.drivable[1::2]

    @cached_property
    def roads(self) -> Flags:
        return self.drivable[0::2] | self.drivable[1::2]

    @cached_property
    def may_stop(self) -> Flags:
        """By segment: the roads on which a stop may be proposed."""
        return self.roads & (self.streets.road_class != RoadClass.MOTORWAY) & ~self.streets.slip_road

    @cached_property
    def _measure(self) -> Floats:
        """One rising measure through every vertex lets np.interp find many places at once."""
        steps = np.concatenate([[0.0], norms(np.diff(self.streets.shapes.values, axis=0))])
        steps[self.streets.shapes.starts[:-1]] = 1.0
        return np.cumsum(steps)

    @cached_property
    def _axes(self) -> Floats:
        return np.ascontiguousarray(self.streets.shapes.values.T)

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        """A LineString for each segment."""
        return shapely.linestrings(self.streets.shapes.values, indices=self.streets.shapes.owners)

    def share(self, spots: Spots) -> Floats:
        """How far along their arcs these spots are, from 0 to 1."""
        return np.clip(spots.offset_metres / np.maximum(self.arc_metres[spots.arc], 1e-9), 0, 1)

    def xy(self, spots: Spots) -> Floats:
        return self._interpolate(self._measure_at(spots))

    def heading(self, spots: Spots, span_metres: float = 15.0) -> Floats:
        """Unit vectors in the direction of travel."""
        ahead = self.xy(Spots(spots.arc, spots.offset_metres + span_metres))
        step = ahead - self.xy(Spots(spots.arc, spots.offset_metres - span_metres))
        return step / np.maximum(norms(step), 1e-9)[:, None]

    def opposite(self, spots: Spots) -> Spots:
        """The same places, facing the other way."""
        return Spots(spots.arc ^ 1, np.maximum(self.arc_metres[spots.arc] - spots.offset_metres, 0))

    def sample(self, segments: Flags, spacing_metres: float) -> tuple[Spots, Floats]:
        """Evenly spread spots on the forward arcs of these segments, and the length that each stands for."""
        chosen = np.flatnonzero(segments)
        counts = np.maximum(np.round(self.streets.metres[chosen] / spacing_metres), 1).astype(int)
        lengths = np.repeat(self.streets.metres[chosen] / counts, counts)
        return Spots(2 * np.repeat(chosen, counts), (ranks(counts) + 0.5) * lengths), lengths

    def nearest(self, xy: Floats, segments: Flags) -> tuple[Spots, Floats]:
        """For each point, the nearest spot on the forward arcs of these segments, and its distance."""
        chosen = np.flatnonzero(segments)
        points = shapely.points(xy)
        return self._project(points, chosen[shapely.STRtree(self.lines[chosen]).nearest(points)])

    def near(self, xy: Floats, segments: Flags, metres: float | Floats) -> tuple[Indices, Spots, Floats]:
        """Every drivable arc of these segments that is near a point: (point, nearest spot, distance)."""
        chosen = np.flatnonzero(segments)
        points = shapely.points(xy)
        point, found = shapely.STRtree(self.lines[chosen]).query(points, "dwithin", metres)
        forth, gaps = self._project(points[point], chosen[found])
        both = join_spots(forth, self.opposite(forth))
        allowed = self.drivable[both.arc]
        return np.tile(point, 2)[allowed], both.take(allowed), np.tile(gaps, 2)[allowed]

    def draw(self, arcs: Indices, start_metres: float, end_metres: float) -> Floats:
        """The polyline along arcs, from an offset on the first to an offset on the last."""
        start, end = Spots(arcs[:1], np.array([start_metres])), Spots(arcs[-1:], np.array([end_metres]))
        return self.draw_all(Ragged.of_indices([arcs]), start, end).values

    def draw_all(self, paths: Ragged, start: Spots, end: Spots) -> Ragged:
        """The polyline of each path, none of them empty, between its two spots."""
        arcs, starts = paths.values, self.streets.shapes.starts
        counts = starts[(arcs >> 1) + 1] - starts[arcs >> 1] - 1  # an arc's vertices, but for its first
        step = np.repeat(np.arange(len(arcs)), counts)
        path, way = paths.owners[step], np.where(arcs[step] & 1, -1, 1)
        tail = np.where(arcs & 1, starts[(arcs >> 1) + 1] - 1, starts[arcs >> 1])
        inner = self._measure[tail[step] + way * (ranks(counts) + 1)]
        first, last = self._measure_at(start), self._measure_at(end)
        kept = (step > paths.starts[path]) | (way * inner > way * first[path])
        kept &= (step < paths.starts[path + 1] - 1) | (way * inner < way * last[path])
        owners = np.concatenate([np.arange(len(paths)), path[kept], np.arange(len(paths))])
        measure = np.concatenate([first, inner[kept], last])[np.argsort(owners, kind="stable")]
        return Ragged(self._interpolate(measure), np.append(0, np.cumsum(np.bincount(owners))))

    def total(self, by_arc: Floats, paths: Ragged, start: Spots, end: Spots) -> Floats:
        """The sum of an amount, such as minutes, over paths that begin and end part way along an arc."""
        whole = np.bincount(paths.owners, by_arc[paths.values], len(paths))
        unused = self.share(start) * by_arc[start.arc] + (1 - self.share(end)) * by_arc[end.arc]
        return np.maximum(whole - unused, 0)

    def drivable_spots(self, spots: Spots) -> Spots:
        """The same places, turned round where only the other direction is open to buses."""
        open_, turned = self.drivable[spots.arc], self.opposite(spots)
        return Spots(*(np.where(open_, one, other) for one, other in zip(spots, turned, strict=True)))

    @cached_property
    def oncoming(self) -> tuple[Spots, Spots, Floats]:
        """Spots that face each other across a median or a roundabout, in both orders, and their gaps."""
        spots = self.drivable_spots(self.sample(self.one_way, 25.0)[0])
        xy, heading = self.xy(spots), self.heading(spots)
        pairs = KDTree(xy).query_pairs(_MEDIAN_METRES, output_type="ndarray")
        pairs = pairs[dots(heading[pairs[:, 0]], heading[pairs[:, 1]]) < ANTIPARALLEL]
        one, other = np.vstack([pairs, pairs[:, ::-1]]).T
        return spots.take(one), spots.take(other), norms(xy[one] - xy[other])

    @cached_property
    def side_votes(self) -> Floats:
        """For each place on a dual carriageway or roundabout, 1 if it keeps left and -1 if it keeps right."""
        one, other, _ = self.oncoming
        return -np.sign(crosses(self.heading(one), self.xy(other) - self.xy(one)))

    @cached_property
    def kerb_side(self) -> int:
        """1 where traffic keeps left and -1 where it keeps right."""
        stated = self.streets.keeps_left
        return 1 if (self.side_votes.sum() > 0 if stated is None else stated) else -1

    @cached_property
    def has_side_streets(self) -> bool:
        """Whether the streets are dense enough to be all there are, unlike those of a traffic model."""
        spots, metres = self.sample(self.streets.walkable, 100.0)
        if not len(metres):
            return False
        xy, radius = self.xy(spots), 400.0
        density = sum_within(xy, metres, xy[:: len(xy) // 5000 + 1], radius) * 1000 / (np.pi * radius**2)
        return bool(np.percentile(density, 75) > _SPARSE_KM_PER_KM2)

    def _measure_at(self, spots: Spots) -> Floats:
        share, segment = self.share(spots), spots.arc >> 1
        along = np.where(spots.arc & 1, 1 - share, share)
        return self._measure[self.streets.shapes.starts[:-1][segment]] + along * self._span(segment)

    def _span(self, segments: Indices) -> Floats:
        starts = self.streets.shapes.starts
        return self._measure[starts[1:][segments] - 1] - self._measure[starts[:-1][segments]]

    def _interpolate(self, measure: Floats) -> Floats:
        return np.column_stack([np.interp(measure, self._measure, axis) for axis in self._axes])

    def _project(self, points: NDArray[np.object_], segments: Indices) -> tuple[Spots, Floats]:
        lines = self.lines[segments]
        drawn = np.maximum(self._span(segments), 1e-9)
        offsets = shapely.line_locate_point(lines, points) / drawn * self.streets.metres[segments]
        return Spots(2 * segments, offsets), shapely.distance(lines, points)


def join_spots(*parts: Spots) -> Spots:
    return Spots(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def norms(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def dots(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 0] + one[..., 1] * other[..., 1]


def crosses(one: Floats, other: Floats) -> Floats:
    """Positive where `other` points to the left of `one`."""
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def ranks(counts: Indices) -> Indices:
    """0, 1, ... within each of several runs of these lengths."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def cheapest(groups: Indices, costs: Floats, most: int = 1) -> Indices:
    """The rows of the cheapest few of each group, ordered by group and then by cost."""
    order = np.lexsort((costs, groups))
    return order[ranks(np.unique(groups, return_counts=True)[1]) < most]


def sum_within(points: Floats, amounts: Floats, centres: Floats, metres: float) -> Floats:
    """Roughly the amount near each centre. Points are pooled on a grid first, since a city has millions."""
    cell_metres = metres / 3
    cells, cell_of = np.unique(np.round(points / cell_metres) @ np.array([1, 1j]), return_inverse=True)
    pooled = KDTree(np.column_stack([cells.real, cells.imag]) * cell_metres)
    near = KDTree(centres).sparse_distance_matrix(pooled, metres, output_type="ndarray")
    return np.bincount(near["i"], np.bincount(cell_of, amounts)[near["j"]], len(centres)).astype(np.float64)

"""Follow a line drawn by hand along the streets that a bus may drive.

The line is cut into fairly direct legs, so that no short cut can leave out a loop or a spur. Each leg is the
cheapest legal path when straying from the drawing costs time, and the legs are chosen together.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from geotrans.city.stops.twins import PAIR_METRES
from geotrans.city.streets.geometry import Indices, Spots, norms
from geotrans.city.streets.router import Router
from geotrans.model import Floats

_STEP_METRES = 10.0
_DIRECT = (1.5, 30.0)  # a leg is no longer than this multiple of the straight line, plus these metres
_EXACT_METRES = 10.0  # how far off a street a careful drawing is
_SNAPPED_METRES = 1.0
_OTHER_STREET = 0.5  # the share added to the cost of any street but the one drawn
_MINUTES_PER_METRE = 0.002
_BEND_WEIGHT = 20.0  # missing the tip of a spur must cost more than driving there and back
_U_TURN_MINUTES = 6.0
_FAR_METRES = 2000.0
_MOST_POINTS_COMPARED = 600


class StreetPath(NamedTuple):
    arcs: Indices
    start_metres: float  # along the first arc
    end_metres: float  # along the last


class _Stage(NamedTuple):
    """The ways to pass one end of a leg."""

    states: Indices
    offset_metres: Floats
    costs: Floats


@dataclass(frozen=True, eq=False)
class Tracer:
    router: Router  # which must allow U-turns, since a drawn line may double back

    @cached_property
    def _turns(self) -> coo_array:
        turns, arcs = self.router.graph.costs.tocoo(copy=True), self.router.graph.arcs
        turns.data += _U_TURN_MINUTES * (arcs[turns.row] == arcs[turns.col] ^ 1)
        return turns

    @cached_property
    def _samples(self) -> tuple[Indices, Floats, Floats]:
        """Points along the roads: their segments, their places and the metres that each stands for."""
        spots, metres = self.router.city.sample(self.router.city.roads, 25.0)
        return spots.arc >> 1, self.router.city.xy(spots), metres

    def trace(
        self, drawn: Floats, first: Spots | None, last: Spots | None, *, loosely: bool
    ) -> StreetPath | None:
        """The path along a polyline, from one of the `first` spots to one of the `last`, where given.

        A way back that nobody drew is traced `loosely`, since one-way streets may put it a block aside.
        """
        points = densify(drawn)
        scale = PAIR_METRES if loosely else self._roughness(drawn, points)
        cuts = _leg_ends(points, 0, len(points) - 1)
        stages = [self._stage(points[cut], None, scale) for cut in cuts[1:-1]]
        stages = [self._stage(points[0], first, scale), *stages, self._stage(points[-1], last, scale)]
        costs, choices = stages[0].costs, []
        for (start, end), (here, there) in zip(pairwise(cuts), pairwise(stages), strict=True):
            straying = self._straying(points[start : end + 1], scale)
            costs, paths = self._leg(here._replace(costs=costs), there, straying)
            choices.append(paths)
        if not np.isfinite(costs).any():
            return None
        chosen = final = int(costs.argmin())
        states: list[int] = []
        for paths in reversed(choices):
            chosen, way = paths[chosen]
            states = way + states[1:]
        return StreetPath(
            self.router.graph.arcs[states], stages[0].offset_metres[chosen], stages[-1].offset_metres[final]
        )

    def _roughness(self, drawn: Floats, points: Floats) -> float:
        """How far from the drawing a street may be before its cost doubles.

        Among dense streets even a careless line is near one, so the distance between clicks counts as well.
        """
        city = self.router.city
        off_street = np.median(city.nearest(points[:: 1 + len(points) // 200], city.roads)[1])
        if off_street < _SNAPPED_METRES:
            return _EXACT_METRES
        between_clicks = norms(np.diff(drawn, axis=0)).mean()
        return float(np.clip(max(4 * off_street, between_clicks / 5), _EXACT_METRES, PAIR_METRES))

    def _stage(self, point: Floats, spots: Spots | None, scale: float) -> _Stage:
        if spots is None:
            reach = self.router.city.nearest(point[None], self.router.city.roads)[1] + PAIR_METRES
            _, spots, gaps = self.router.city.near(point[None], self.router.city.roads, reach)
        else:
            gaps = np.zeros(len(spots.arc))
        states, rows = np.unique(self.router.graph.states[spots.arc], return_index=True)
        rows //= self.router.graph.states.shape[1]
        costs = _MINUTES_PER_METRE * gaps * (2 + _BEND_WEIGHT * gaps / scale)
        return _Stage(states, spots.offset_metres[rows], costs[rows])

    def _straying(self, leg: Floats, scale: float) -> Floats:
        """For each state, the minutes that its street's distance from the leg weighs as."""
        segments, xy, metres = self._samples
        gaps = np.minimum(KDTree(leg).query(xy, distance_upper_bound=_FAR_METRES)[0], _FAR_METRES)
        weights = _MINUTES_PER_METRE * metres * ((gaps / scale) ** 2 + _OTHER_STREET * (gaps > _EXACT_METRES))
        return np.bincount(segments, weights, len(self.router.city.roads))[self.router.graph.arcs >> 1]

    def _leg(
        self, here: _Stage, there: _Stage, straying: Floats
    ) -> tuple[Floats, list[tuple[int, list[int]]]]:
        """For each way to end a leg: its cost, and the way to begin it with the states between.

        The first and last arcs are only partly driven, so they cost their share and nothing for straying.
        """
        count, turns, arcs, city = len(straying), self._turns, self.router.graph.arcs, self.router.city
        starts = Spots(arcs[here.states], here.offset_metres)
        rest = (1 - city.share(starts)) * self.router.arc_costs[starts.arc]
        tails, heads = np.append(turns.row, [count] * len(here.states)), np.append(turns.col, here.states)
        weights = np.append(turns.data + straying[turns.col], here.costs + rest + 1e-9)
        graph = csr_array((weights, np.array([tails, heads], np.int32)), shape=(count + 1,) * 2)
        reached, parents = dijkstra(graph, indices=count, return_predecessors=True)
        ends = Spots(arcs[there.states], there.offset_metres)
        costs = reached[there.states] - (1 - city.share(ends)) * self.router.arc_costs[ends.arc] + there.costs
        paths = []
        for row, state in enumerate(there.states.tolist()):
            way = [state]
            while 0 <= parents[way[-1]] < count:
                way.append(int(parents[way[-1]]))
            began = int(np.searchsorted(here.states, way[-1]))
            if len(way) > 1:
                costs[row] -= straying[state]
            elif np.isfinite(costs[row]) and there.offset_metres[row] < here.offset_metres[began]:
                costs[row] = np.inf
            paths.append((began, way[::-1]))
        return costs, paths


def densify(polyline: Floats) -> Floats:
    """The polyline with a point every few metres."""
    line = shapely.LineString(polyline)
    return shapely.get_coordinates(shapely.segmentize(line, _STEP_METRES)) if line.length else polyline


def _leg_ends(points: Floats, first: int, last: int) -> list[int]:
    """Cut a stretch at the far point of its most roundabout part, until every part is direct."""
    rows = np.unique(np.linspace(first, last, _MOST_POINTS_COMPARED).round().astype(int))
    apart = cdist(points[rows], points[rows])
    along = np.append(0, norms(np.diff(points[rows], axis=0)).cumsum())
    excess = along - along[:, None] - _DIRECT[0] * apart - _DIRECT[1]
    one, other = np.unravel_index(excess.argmax(), excess.shape)
    if excess[one, other] <= 0:
        return [first, last]
    cut = int(rows[one + 1 + (apart[one] + apart[other])[one + 1 : other].argmax()])
    return _leg_ends(points, first, cut) + _leg_ends(points, cut, last)[1:]

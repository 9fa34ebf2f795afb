"""Turn drawn polylines into patterns: along streets on a city, and from stop to stop on a benchmark."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from geotrans.city.links.patterns import Timer
from geotrans.city.stops.platforms import facing_pairs, platform_spots
from geotrans.city.streets.geometry import Indices, Spots, norms
from geotrans.editing.calls import calls_along
from geotrans.editing.errors import UnmatchedError, describe_place
from geotrans.editing.rerouting import timer_of
from geotrans.editing.tracing import StreetPath, Tracer, densify
from geotrans.model import Floats, Network, Pattern, Problem, Ragged

_END_METRES = 200.0  # a line drawn to within this of a stop ends there
_CLOSED_METRES = 60.0  # a line whose ends are this near is a loop
_STRAY_METRES = 400.0  # the furthest that a matched line may be from its drawing
_MIRROR_SLACK = 1.2  # how much slower the way back may be, so as to serve the same stops
_MOST_METRES = 1e6  # far past any bus route, and a bound on the points that are compared


@dataclass(frozen=True, eq=False)
class StreetMatcher:
    """Follows drawings along a city's streets, calling at the platforms that they pass."""

    problem: Problem

    @cached_property
    def _timer(self) -> Timer:
        return timer_of(self.problem)

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self._timer.router)

    @cached_property
    def _pairs(self) -> Indices:
        return facing_pairs(self._timer.router.city, self._timer.platforms, len(self.problem.network.stops))

    def patterns(
        self, parts: Sequence[Floats], two_way: bool, passed: Collection[int]
    ) -> tuple[Pattern, ...]:
        """A pattern for each part, and a way back if `two_way`. None calls at the platforms `passed`."""
        patterns = [self._drawn_pattern(part, passed) for part in parts]
        outward = patterns[0]
        if two_way and len(patterns) == 1 and outward.stops[0] != outward.stops[-1]:
            patterns.append(self._way_back(outward, passed))
        return tuple(patterns)

    def _way_back(self, outward: Pattern, passed: Collection[int]) -> Pattern:
        """Through the facing platforms, as a designed line runs, unless that is slow or off the drawing."""
        assert outward.shapes and outward.arcs and outward.platforms is not None
        ends = outward.stops[[-1, 0]].tolist()
        traced = self._pattern(outward.shapes.values[::-1], ends, passed, loosely=True)
        one, other = self._pairs[outward.stops].T
        facing = np.where(outward.platforms == one, other, one)[::-1]
        quickest, mirror = self._timer.through_platforms([outward.platforms, facing])
        assert quickest.arcs and mirror.arcs
        usable = np.array_equal(quickest.arcs.values, outward.arcs.values) and mirror.arcs.lengths.all()
        return mirror if usable and mirror.minutes.sum() <= _MIRROR_SLACK * traced.minutes.sum() else traced

    def _drawn_pattern(self, drawn: Floats, passed: Collection[int]) -> Pattern:
        self._check_near(drawn, self._timer.router.city.nearest(drawn, self._timer.router.city.roads)[1])
        if norms(np.diff(drawn, axis=0)).sum() > _MOST_METRES:
            raise UnmatchedError(f"it is over {_MOST_METRES / 1000:,.0f} km long")
        closed = norms(drawn[0] - drawn[-1]) < _CLOSED_METRES
        if closed and self._end_stop(drawn[0]) < 0:
            drawn = self._from_a_stop(drawn)
        ends = self._end_stop(drawn[0]), self._end_stop(drawn[0 if closed else -1])
        return self._pattern(drawn, ends, passed, loosely=False)

    def _pattern(
        self, drawn: Floats, ends: Sequence[int], passed: Collection[int], *, loosely: bool
    ) -> Pattern:
        first, last = ends
        path = self._tracer.trace(drawn, self._spots(first), self._spots(last), loosely=loosely)
        if path is None:
            start, end = (self._place(point) for point in drawn[[0, -1]])
            raise UnmatchedError(f"no legal way for a bus follows it from {start}, to {end}")
        if not loosely:  # a way back goes wherever the one-way streets take it
            self._check_followed(drawn, path)
        allowed = np.ones(len(self._timer.platforms.ids), bool)
        allowed[list(passed)] = False
        allowed[self._pairs[[stop for stop in (first, last) if stop >= 0]]] = True
        calls = calls_along(path, self._timer.platforms, allowed)
        if len({self._timer.platforms.stop[platform] for _, platform in calls}) < 2:
            raise UnmatchedError(f"it passes fewer than two stops from {self._place(drawn[0])}")
        hops = [path.arcs[start : end + 1] for (start, _), (end, _) in pairwise(calls)]
        return self._timer.along(np.array([platform for _, platform in calls]), Ragged.of_indices(hops))

    def _from_a_stop(self, loop: Floats) -> Floats:
        """A loop must close at a stop, so it is begun where it comes nearest to one."""
        points = densify(loop)
        start = int(KDTree(self.problem.network.stops.xy[self._pairs[:, 0] >= 0]).query(points)[0].argmin())
        # Only the clicks are kept, since their spacing tells how rough the drawing is.
        clicked = np.isin(points @ [1, 1j], loop @ [1, 1j])
        onward = np.roll(points, -start, axis=0)[np.roll(clicked, -start)]
        return np.vstack([points[start], onward, points[start]])

    def _end_stop(self, point: Floats) -> int:
        """The stop with a platform, or its own point, nearest to a line's end; -1 if none is near."""
        stops_xy, platforms = self.problem.network.stops.xy, self._timer.platforms
        near = np.flatnonzero((self._pairs[:, 0] >= 0) & (norms(stops_xy - point) <= _END_METRES))
        if not len(near):
            return -1
        rows = np.flatnonzero(np.isin(platforms.stop, near) & (platforms.arc >= 0))
        places = np.vstack([self._timer.router.city.xy(platform_spots(platforms).take(rows)), stops_xy[near]])
        return int(np.append(platforms.stop[rows], near)[norms(places - point).argmin()])

    def _place(self, point: Floats) -> str:
        return describe_place(self.problem.network, point)

    def _spots(self, stop: int) -> Spots | None:
        return None if stop < 0 else platform_spots(self._timer.platforms).take(self._pairs[stop])

    def _check_followed(self, drawn: Floats, path: StreetPath) -> None:
        driven, points = densify(self._timer.router.city.draw(*path)), densify(drawn)
        self._check_near(points, KDTree(driven).query(points)[0])
        astray = np.flatnonzero(KDTree(points).query(driven)[0] > 2 * _STRAY_METRES)
        if len(astray):
            place = self._place(driven[astray[0]])
            raise UnmatchedError(f"a bus could follow it only by a long way round, through {place}")

    def _check_near(self, points: Floats, gaps: Floats) -> None:
        if gaps.max() > _STRAY_METRES:
            place = self._place(points[gaps.argmax()])
            raise UnmatchedError(f"no street open to buses follows it at {place}")


def match_links(network: Network, drawn: Floats) -> tuple[Pattern, ...]:
    """Each vertex is a stop. Two that no link joins are joined by the straightest chain of links."""
    links, xy = network.links, network.stops.xy
    ends = links.ends[[(head, tail) in links.index for tail, head in links.ends.tolist()]]
    lengths = norms(np.diff(xy[ends], axis=1))[:, 0]
    graph = csr_array((lengths + 1e-9, ends.T), shape=(len(xy),) * 2)
    gaps, nearest = KDTree(xy).query(drawn)
    if gaps.max() > np.median(lengths) / 2:
        raise UnmatchedError(f"no stop is at its vertex {describe_place(network, drawn[gaps.argmax()])}")
    stops = [nearest[0]]
    for tail, head in pairwise(stop for stop, _ in groupby(nearest)):
        if (tail, head) in links.index:
            stops.append(head)
            continue
        parents = dijkstra(graph, indices=head, return_predecessors=True)[1]
        if parents[tail] < 0:
            start, end = map(network.stops.label, (tail, head))
            raise UnmatchedError(f'no links lead from stop "{start}" to stop "{end}"')
        while stops[-1] != head:
            stops.append(parents[stops[-1]])
    if len(stops) < 2:
        raise UnmatchedError(f"it passes fewer than two stops from {describe_place(network, drawn[0])}")
    return network.line(stops).patterns

"""The stop graph: which stops a line may join, and by which streets.

A link leaves one platform of a stop and reaches one of the next. Its mirror runs back between the facing
platforms. Candidates are taken cheapest first, and kept only where the links so far offer no way that is
nearly as good: a greedy spanner. Where stops are close, links that pass one with no bus today are added, so
that a new line need not call there.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geotrans.city.links.drivable import PathCheck
from geotrans.city.links.neighbours import find_neighbours
from geotrans.city.links.ways import Ways
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.stops.served import ServedPlatforms
from geotrans.city.streets.geometry import Indices, cheapest
from geotrans.city.streets.router import Router
from geotrans.model import Floats, Links, Platforms, Ragged

# A link must beat the way through other stops by a factor. It grows with length: a long run without a stop
# is worth having only on a fast road or a bridge.
_STRETCH, _STRETCH_PER_KM, _LONG_STRETCH = 1.1, 0.25, 1.6
_ROUND_THE_BLOCK = 0.7  # of that factor, where the other way reaches the stop facing the other direction
_WINDING_STRETCH, _LAST_RESORT_STRETCH = 2.0, 3.5
_SKIP_KM, _SAME_WAY = 0.8, 1.02
_DIRECT = (1.6, 120.0)  # a path is direct up to this multiple of the straight line, plus these metres
_WINDING = (3.5, 400.0)


class _Candidates(NamedTuple):
    """Row 2k is a path, and row 2k + 1 its mirror."""

    ends: Indices  # (rows, 2) platforms
    arcs: Ragged
    costs: Floats
    metres: Floats
    straight_metres: Floats

    def within(self, bound: tuple[float, float]) -> np.ndarray:
        """For each link, whether both of its directions keep within a detour."""
        fits = np.isfinite(self.costs) & (self.metres <= bound[0] * self.straight_metres + bound[1])
        return fits[0::2] & fits[1::2]


def link_stops(
    router: Router, check: PathCheck, platforms: Platforms, pairs: Indices, dwell_minutes: float
) -> Links:
    """The links between neighbouring stops, of which `pairs` holds the facing platforms."""
    spots, candidates = platform_spots(platforms), _find_candidates(router, platforms, pairs)
    both_ways = (candidates.costs[0::2] + candidates.costs[1::2]).tolist()
    stops = platforms.stop[candidates.ends].tolist()
    served = np.isin(platforms.stop, platforms.stop[platforms.departures > 0]).tolist()
    rows = _Spanner(candidates, check, candidates.ends.tolist(), stops, both_ways, served).choose()
    ends, arcs = candidates.ends[rows], candidates.arcs.take(rows)
    start, end = spots.take(ends[:, 0]), spots.take(ends[:, 1])
    calls = 1 + ServedPlatforms(router, platforms).passed(arcs, ends).open.by_hop(len(ends))
    return Links(
        ends=platforms.stop[ends],
        minutes=router.minutes(arcs, start, end) + dwell_minutes * calls,
        metres=candidates.metres[rows],
        platforms=ends,
        shapes=router.city.draw_all(arcs, start, end),
        arcs=arcs,
    )


def _find_candidates(router: Router, platforms: Platforms, pairs: Indices) -> _Candidates:
    pairs = pairs[(pairs[:, 0] >= 0) & (platforms.replaced_by[pairs[:, 0]] < 0)]
    facing = np.full(len(platforms.ids), -1)
    facing[pairs] = pairs[:, ::-1]
    used, spots = np.unique(pairs), platform_spots(platforms)
    found, costs = find_neighbours(router, spots.take(used))
    ends = used[found]
    apart = platforms.stop[ends[:, 0]] != platforms.stop[ends[:, 1]]
    ends, costs = ends[apart], costs[apart]
    # A link and its mirror are one candidate, written from the lower stop.
    ends = np.where(np.diff(platforms.stop[ends]) > 0, ends, facing[ends[:, ::-1]])
    rows = cheapest(ends[:, 0] * len(facing) + ends[:, 1], costs)
    ends = np.hstack([ends[rows], facing[ends[rows, ::-1]]]).reshape(-1, 2)
    start, end = spots.take(ends[:, 0]), spots.take(ends[:, 1])
    arcs, costs = router.paths(start, end, np.repeat(1.5 * costs[rows] + 1, 2))
    return _Candidates(ends, arcs, costs, router.metres(arcs, start, end), router.straight_metres(start, end))


@dataclass(frozen=True, eq=False)
class _Spanner:
    """Chooses the links."""

    candidates: _Candidates
    check: PathCheck
    ends: list[list[int]]  # each row's platforms and stops, as lists for speed
    stops: list[list[int]]
    costs: list[float]  # of each link and its mirror together
    served: list[bool]  # for each platform, whether its stop has a bus today
    from_platform: Ways = field(default_factory=Ways)
    from_stop: Ways = field(default_factory=Ways)
    rows: list[int] = field(default_factory=list)

    def choose(self) -> Indices:
        """The rows of the chosen candidates, each followed by its mirror."""
        direct, winding = self.candidates.within(_DIRECT), self.candidates.within(_WINDING)
        kilometres = self.candidates.metres[0::2] / 1000
        stretches = np.minimum(_STRETCH + _STRETCH_PER_KM * kilometres, _LONG_STRETCH).tolist()
        for link in self._unjoined(direct):
            if not self._rivalled(link, stretches[link], stretches[link] * _ROUND_THE_BLOCK):
                self._add(link)
        # Hairpin roads, slip roads and one-way systems wind. Take them where nothing else does their job.
        for link in self._unjoined(winding):
            dead_end = not all(
                self.from_platform.steps[self.ends[row][0]] for row in (2 * link, 2 * link + 1)
            )
            if dead_end or not self._rivalled(link, 0, _WINDING_STRETCH):
                self._add(link)
        # As a last resort, any legal path between stops that are otherwise far apart or not joined.
        for link in self._unjoined(np.isfinite(self.costs)):
            if not self._rivalled(link, 0, _LAST_RESORT_STRETCH):
                self._add(link, hairpins=True)
        skips = list(filter(self._skips_one_stop, self._unjoined(direct & (kilometres <= _SKIP_KM))))
        for link in filter(self._is_unjoined, skips):
            self._add(link)
        return np.array(self.rows, int)

    def _skips_one_stop(self, link: int) -> bool:
        """Whether it runs the way of two links in a row, past a stop with no bus today."""
        start, end = self.ends[2 * link]
        return any(
            first + self.from_platform.steps[between].get(end, np.inf) <= _SAME_WAY * self.costs[link]
            for between, first in list(self.from_platform.steps[start].items())
            if not self.served[between]
        )

    def _rivalled(self, link: int, by_platform: float, by_stop: float) -> bool:
        """Whether the links so far join its platforms, or else its stops, within these times its cost."""
        cost, (tail, head), (start, end) = self.costs[link], self.stops[2 * link], self.ends[2 * link]
        stops, platforms = (tail, head, by_stop * cost), (start, end, by_platform * cost)
        return (
            self.from_platform.is_known(*platforms)
            or self.from_stop.leads(*stops)
            or self.from_platform.leads(*platforms)
        )

    def _unjoined(self, allowed: np.ndarray) -> Iterable[int]:
        return filter(self._is_unjoined, sorted(np.flatnonzero(allowed).tolist(), key=self.costs.__getitem__))

    def _is_unjoined(self, link: int) -> bool:
        return self.stops[2 * link][1] not in self.from_stop.steps[self.stops[2 * link][0]]

    def _add(self, link: int, hairpins: bool = False) -> None:
        rows = (2 * link, 2 * link + 1)
        paths = (self.candidates.arcs[row].tolist() for row in rows)
        if all(
            self.check.is_legal(path) and (hairpins or not self.check.doubles_back(path)) for path in paths
        ):
            for row in rows:
                (start, end), (tail, head) = self.ends[row], self.stops[row]
                self.from_platform.add(start, end, self.costs[link])
                self.from_stop.add(tail, head, self.costs[link])
            self.rows.extend(rows)

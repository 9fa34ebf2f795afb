"""Time any sequence of platforms or stops as new lines are timed: by street, with a dwell for each call."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geotrans.city.stops.platforms import platform_spots
from geotrans.city.stops.served import ServedPlatforms
from geotrans.city.streets.geometry import Indices, norms
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.city.streets.router import Router
from geotrans.city.walking import CIRCUITY
from geotrans.model import Floats, Ints, Line, Links, Pattern, Platforms, Ragged, Streets

_LONGEST_DETOUR = (3.0, 900.0)  # a multiple of the straight line, plus metres: past it, a street is missing


class Hop(NamedTuple):
    minutes: float  # with dwell
    metres: float
    shape: Floats
    arcs: Ints


@dataclass(frozen=True, eq=False)
class Timer:
    """Makes patterns whose hops need not be links. A hop that is one of today's, or else a link, is that one.

    A hop with no legal path, or only an absurd one, has no arcs, a straight shape and an estimated time.
    """

    streets: Streets
    platforms: Platforms
    dwell_minutes: float
    links: Links | None = None
    todays: Mapping[tuple[int, int], Hop] = field(default_factory=dict)  # by their platforms

    @cached_property
    def router(self) -> Router:
        return Router(self.streets, u_turns=True)  # buses that run today turn round where they must

    @cached_property
    def served(self) -> ServedPlatforms:
        return ServedPlatforms(self.router, self.platforms)

    @cached_property
    def _known(self) -> dict[tuple[int, int], Hop]:
        """By their platforms: the links, today's hops, and every hop routed since."""
        links, known = self.links, {}
        if links and links.platforms is not None and links.metres is not None and links.shapes and links.arcs:
            hops = map(Hop, links.minutes, links.metres, links.shapes, links.arcs)
            known = dict(zip(map(tuple, links.platforms.tolist()), hops, strict=True))
        return {**known, **self.todays}

    def through_platforms(self, sequences: Sequence[Indices]) -> list[Pattern]:
        pairs = [list(pairwise(np.asarray(sequence).tolist())) for sequence in sequences]
        self._route(sorted({pair for hops in pairs for pair in hops} - self._known.keys()))
        return [
            self._pattern(sequence, [self._known[pair] for pair in hops])
            for sequence, hops in zip(sequences, pairs, strict=True)
        ]

    def along(self, sequence: Sequence[int] | Indices, paths: Ragged) -> Pattern:
        """The pattern through these platforms, by given arcs. A hop with none is off the streets."""
        platforms = np.asarray(sequence)
        hops = self.hops(np.column_stack([platforms[:-1], platforms[1:]]), paths)
        for row, ends in enumerate(pairwise(platforms.tolist())):
            if (todays := self.todays.get(ends)) and np.array_equal(todays.arcs, hops[row].arcs):
                hops[row] = todays
        return self._pattern(platforms, hops)

    def through_stops(self, sequences: Sequence[Indices]) -> list[Pattern]:
        """As `through_platforms`, calling at whichever platform of each stop suits the journey."""
        order = np.argsort(self.platforms.stop, kind="stable")
        chosen = choose_spots_in_order(
            self.router,
            self.platforms.stop[order],
            platform_spots(self.platforms).take(order),
            np.zeros(len(order)),
            [np.asarray(sequence) for sequence in sequences],
        )
        return self.through_platforms([order[rows] for rows in chosen])

    def _pattern(self, sequence: Indices, hops: list[Hop]) -> Pattern:
        minutes, metres, shapes, arcs = zip(*hops, strict=True)
        return Pattern(
            stops=self.platforms.stop[sequence],
            minutes=np.array(minutes),
            metres=np.array(metres),
            platforms=np.asarray(sequence, np.int32),
            shapes=Ragged.of_points(shapes),
            arcs=Ragged.of_indices(arcs),
        )

    def _route(self, pairs: list[tuple[int, int]]) -> None:
        if pairs:
            ends = np.array(pairs, int)
            self._known.update(zip(pairs, self.hops(ends, self.sensible_paths(ends)), strict=True))

    def sensible_paths(self, ends: Indices) -> Ragged:
        """The best path between each two platforms, or none if it is absurdly long."""
        router = self.router
        start, end = (platform_spots(self.platforms).take(rows) for rows in ends.T)
        longest = _LONGEST_DETOUR[0] * self._straight_metres(ends) + _LONGEST_DETOUR[1]
        paths = router.paths(start, end, 3 * longest * router.usual_minutes_per_metre).arcs
        sensible = router.metres(paths, start, end) <= longest
        return Ragged.of_indices([arcs if kept else () for arcs, kept in zip(paths, sensible, strict=True)])

    def hops(self, ends: Indices, paths: Ragged) -> list[Hop]:
        """The hops along these paths. Each also calls at the served platforms of its own two stops."""
        router, found = self.router, paths.lengths > 0
        start, end = (platform_spots(self.platforms).take(rows) for rows in ends.T)
        guess = CIRCUITY * self._straight_metres(ends)
        metres = np.where(found, router.metres(paths, start, end), guess)
        driving = np.where(found, router.minutes(paths, start, end), guess * router.usual_minutes_per_metre)
        drawn = iter(
            router.city.draw_all(paths.take(np.flatnonzero(found)), start.take(found), end.take(found))
        )
        shapes = [
            next(drawn) if known else poles
            for known, poles in zip(found, self.platforms.xy[ends], strict=True)
        ]
        calls = 1 + self.served.passed(paths, ends).at_own_stops.by_hop(len(ends))
        return list(map(Hop, driving + self.dwell_minutes * calls, metres, shapes, paths))

    def _straight_metres(self, ends: Indices) -> Floats:
        return norms(self.platforms.xy[ends[:, 1]] - self.platforms.xy[ends[:, 0]])


def hops_of(lines: Iterable[Line]) -> dict[tuple[int, int], Hop]:
    """The hops of those lines that run on the streets, by their platforms."""
    hops: dict[tuple[int, int], Hop] = {}
    for each in (pattern for line in lines for pattern in line.patterns):
        if each.platforms is not None and each.metres is not None and each.shapes and each.arcs:
            made = map(Hop, each.minutes, each.metres, each.shapes, each.arcs)
            hops.update(zip(pairwise(each.platforms.tolist()), made, strict=True))
    return hops


def without_repeats(sequence: Indices, stop_of: Indices) -> Indices:
    """The positions to keep, since a bus calls only once at successive platforms of one planning stop."""
    stops = stop_of[sequence]
    return np.flatnonzero(np.append(True, stops[1:] != stops[:-1]))

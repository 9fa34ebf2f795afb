"""The platforms, served today, that a bus passes between the two ends of a hop."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, ranks
from geotrans.city.streets.router import Router
from geotrans.model import Flags, Floats, Platforms, Ragged

_SAME_KERB_METRES = 15.0  # a bus does not pull up twice within its own length


class Passed(NamedTuple):
    """A row for each platform passed, by hop and then in the order of driving."""

    hop: Indices
    platform: Indices
    metres: Floats  # from the start of the hop
    minutes: Floats  # likewise, of driving alone
    is_own: Flags  # it belongs to the stop at either end of the hop
    is_open: Flags  # no stop spacing has closed it

    def take(self, rows: Flags) -> "Passed":
        return Passed._make(column[rows] for column in self)

    @property
    def at_own_stops(self) -> "Passed":
        return self.take(self.is_own)

    @property
    def open(self) -> "Passed":
        return self.take(self.is_open)

    def by_hop(self, hops: int) -> Indices:
        """How many each hop passes."""
        return np.bincount(self.hop, minlength=hops)


@dataclass(frozen=True, eq=False)
class ServedPlatforms:
    router: Router
    platforms: Platforms

    @cached_property
    def _in_order(self) -> Indices:
        """By arc, and then along it."""
        served = np.flatnonzero((self.platforms.departures > 0) & (self.platforms.arc >= 0))
        return served[np.lexsort((self.platforms.offset_metres[served], self.platforms.arc[served]))]

    def passed(self, paths: Ragged, ends: Indices) -> Passed:
        """What lies on each path between its two platforms, which `ends` holds as (hops, 2)."""
        router, platforms = self.router, self.platforms
        first, after = (
            np.searchsorted(platforms.arc[self._in_order], paths.values, side) for side in ("left", "right")
        )
        step = np.repeat(np.arange(len(first)), after - first)
        platform, hop = self._in_order[first[step] + ranks(after - first)], paths.owners[step]
        spots = platform_spots(platforms)
        here, start, end = spots.take(platform), spots.take(ends[:, 0]), spots.take(ends[:, 1])

        def since_start(by_arc: Floats) -> Floats:
            before = np.append(0, np.cumsum(by_arc[paths.values]))
            undriven = router.city.share(start) * by_arc[start.arc]
            driven = before[step] - before[paths.starts[hop]] + router.city.share(here) * by_arc[here.arc]
            return driven - undriven[hop]

        metres, stop = since_start(router.city.arc_metres), platforms.stop[platform]
        is_own = (stop[:, None] == platforms.stop[ends[hop]]).any(axis=1)
        minutes, is_open = since_start(router.arc_minutes), platforms.replaced_by[platform] < 0
        inner = (metres > _SAME_KERB_METRES) & (
            metres < router.metres(paths, start, end)[hop] - _SAME_KERB_METRES
        )
        passed = Passed(hop, platform, metres, minutes, is_own, is_open).take(inner)
        return passed.take(_clear_of_the_last(passed))


def _clear_of_the_last(passed: Passed) -> Flags:
    """In a row of stands, those that lie a bus length past the last one called at."""
    clear = (np.diff(passed.hop, prepend=-1) != 0) | (np.diff(passed.metres, prepend=0) > _SAME_KERB_METRES)
    for row in np.flatnonzero(~clear).tolist():
        last = next(earlier for earlier in range(row - 1, -1, -1) if clear[earlier])
        clear[row] = passed.metres[row] - passed.metres[last] > _SAME_KERB_METRES
    return clear

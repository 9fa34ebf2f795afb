"""Put a stored pattern onto edited streets and stops. A hop that no edit touches keeps its path."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from geotrans.city.links.patterns import Timer, hops_of
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices
from geotrans.editing.calls import calls_along
from geotrans.editing.errors import UnmatchedError, describe_place
from geotrans.editing.tracing import StreetPath
from geotrans.model import Flags, Pattern, Platforms, Problem, Ragged, Streets


class _Hop(NamedTuple):
    platform: int  # at its end
    arcs: Indices
    old: range = range(0)  # the old hops that it stands for, where it keeps their way


@dataclass(frozen=True, eq=False)
class Rerouter:
    _old: Problem
    _new: Problem
    _timer: Timer  # on the new streets
    _stop_map: Indices  # the new position of each old stop, platform and arc; negative where it is gone
    _platform_map: Indices
    _arc_map: Indices

    @classmethod
    def between(cls, old: Problem, new: Problem, stop_map: Indices) -> "Rerouter":
        (old_streets, old_platforms), (streets, platforms) = ground(old), ground(new)
        segments = _positions(_segment_keys(old_streets), _segment_keys(streets))
        platform_map = _positions(_platform_keys(old_platforms), _platform_keys(platforms))
        timer = Timer(streets, platforms, new.assumptions.dwell_minutes)
        return cls(old, new, timer, stop_map, platform_map, _arc_map=(2 * segments[:, None] + [0, 1]).ravel())

    def platforms(self, pattern: Pattern, kept: Indices) -> Indices:
        """The new platform for each of these calls. At a stop that has moved, the one that suits the way."""
        platforms = self._platform_map[_calls(pattern)[kept]]
        if (platforms >= 0).all():
            return platforms
        suited = self._timer.through_stops([self._stop_map[pattern.stops[kept]]])[0]
        return np.where(platforms < 0, _calls(suited), platforms)

    def pattern(self, pattern: Pattern, kept: Indices, *, planned: bool) -> Pattern:
        """The pattern through the calls at `kept`, but for those whose street is now closed."""
        platforms = self.platforms(pattern, kept)
        was_off_street = ground(self._old)[1].arc[_calls(pattern)[kept]] < 0
        served = self._drivable(self._timer.platforms.arc[platforms]) | was_off_street
        kept, platforms = kept[served], platforms[served]
        if len(set(self._timer.platforms.stop[platforms])) < 2:
            raise UnmatchedError("fewer than two of its stops are left on open streets")
        hops = []
        for calls, ends in zip(pairwise(kept), pairwise(platforms), strict=True):
            hop = self._old_hop(pattern, range(*calls), ends) or self._new_hop(ends, planned)
            hops += self._with_new_stops(ends[0], hop) if planned and len(hop.arcs) else [hop]
        sequence = np.array([platforms[0], *(hop.platform for hop in hops)])
        timed = self._timer.along(sequence, Ragged.of_indices([hop.arcs for hop in hops]))
        return self._with_old_times(timed, pattern, hops)

    def _old_hop(self, pattern: Pattern, hops: range, ends: tuple[int, int]) -> _Hop | None:
        """These hops of the pattern as one, unless an end has moved or the way is closed."""
        if (
            pattern.arcs is None
            or tuple(self._platform_map[_calls(pattern)[[hops.start, hops.stop]]]) != ends
        ):
            return None
        rows = [pattern.arcs[hop] for hop in hops]
        if not all(map(len, rows)):
            return _Hop(ends[1], np.empty(0, int), hops)
        arcs = self._arc_map[np.concatenate([rows[0], *(row[1:] for row in rows[1:])])]
        joins_ends = (arcs[[0, -1]] == self._timer.platforms.arc[list(ends)]).all()
        return _Hop(ends[1], arcs, hops) if joins_ends and self._drivable(arcs).all() else None

    def _new_hop(self, ends: tuple[int, int], planned: bool) -> _Hop:
        """The quickest way, however long: a closed bridge means a long way round."""
        start, end = (platform_spots(self._timer.platforms).take([platform]) for platform in ends)
        arcs = self._timer.router.paths(start, end).arcs[0]
        if planned and not len(arcs):
            place = describe_place(self._new.network, self._timer.platforms.xy[ends[0]])
            raise UnmatchedError(f"no open street leads on from {place}")
        return _Hop(ends[1], arcs)

    def _with_new_stops(self, start: int, hop: _Hop) -> list[_Hop]:
        path = StreetPath(hop.arcs, *self._timer.platforms.offset_metres[[start, hop.platform]])
        between = calls_along(
            path, self._timer.platforms, ~np.isin(self._timer.platforms.stop, self._stop_map)
        )
        if not between:
            return [hop]
        calls = [(0, start), *between, (len(hop.arcs) - 1, hop.platform)]
        return [
            _Hop(platform, hop.arcs[first : last + 1]) for (first, _), (last, platform) in pairwise(calls)
        ]

    def _with_old_times(self, timed: Pattern, old: Pattern, hops: list[_Hop]) -> Pattern:
        """Where a timetabled line leaves the known streets, its old time and shape beat a guess.

        On the streets, a hop that keeps its way keeps what it took beyond their times, as at a timing point.
        """
        if old.shapes is None or old.metres is None or timed.shapes is None or timed.metres is None:
            return timed
        minutes, metres, shapes = timed.minutes.copy(), timed.metres.copy(), list(timed.shapes)
        own = (
            0 * old.minutes
            if old.arcs is None
            else old.minutes - self._old_timer.along(_calls(old), old.arcs).minutes
        )
        for position, (_, arcs, rows) in enumerate(hops):
            if len(arcs):
                minutes[position] = max(minutes[position] + own[rows].sum(), self._timer.dwell_minutes)
            elif rows:
                driving = max(old.minutes[rows].sum() - len(rows) * self._old.assumptions.dwell_minutes, 0)
                minutes[position] = driving + self._timer.dwell_minutes
                metres[position], shapes[position] = old.metres[rows].sum(), old.shapes.take(rows).values
        return replace(timed, minutes=minutes, metres=metres, shapes=Ragged.of_points(shapes))

    @cached_property
    def _old_timer(self) -> Timer:
        return Timer(*ground(self._old), self._old.assumptions.dwell_minutes)

    def _drivable(self, arcs: Indices) -> Flags:
        return (arcs >= 0) & self._timer.router.city.drivable[arcs]


def timer_of(problem: Problem) -> Timer:
    dwell = problem.assumptions.dwell_minutes
    return Timer(*ground(problem), dwell, problem.network.links, hops_of(problem.today))


def ground(problem: Problem) -> tuple[Streets, Platforms]:
    if problem.network.streets is None or problem.network.platforms is None:
        raise UnmatchedError(f"{problem.name} has no streets")
    return problem.network.streets, problem.network.platforms


def _calls(pattern: Pattern) -> Indices:
    if pattern.platforms is None:
        raise UnmatchedError("it was stored without platforms")
    return pattern.platforms


def _platform_keys(platforms: Platforms) -> Iterable[Any]:
    return zip(platforms.ids, *platforms.xy.T.tolist(), strict=True)


def _segment_keys(streets: Streets) -> Iterable[Any]:
    return map(tuple, np.column_stack([streets.xy[streets.ends].reshape(-1, 4), streets.metres]).tolist())


def _positions(keys: Iterable[Any], among: Iterable[Any]) -> Indices:
    """Where each key stands among others, or -1."""
    position = {key: number for number, key in enumerate(among)}
    return np.array([position.get(key, -1) for key in keys], int)

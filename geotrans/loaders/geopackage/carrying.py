"""Carry lines from the problem that they were stored with to one whose stops, streets or dwell differ."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from geotrans.city.geometry import Indices
from geotrans.city.patterns import Timer
from geotrans.errors import InputError
from geotrans.loaders.geopackage.calls import calls_along
from geotrans.loaders.geopackage.places import UnmatchedError, describe_place
from geotrans.loaders.geopackage.tracing import Path
from geotrans.model import Flags, Line, Network, Pattern, Platforms, Problem, Ragged, Streets
from geotrans.model.limited_stops import limited_stop_line


def carry_timetable(old: Problem, new: Problem, notes: list[str]) -> Problem:
    """`new` with today's and the fixed lines of `old`, at the same headways."""
    carrier, lost = Carrier(old, new), []

    def carried(lines: Sequence[Line], *, fixed: bool) -> tuple[Line, ...]:
        kept = []
        for line in lines:
            try:
                kept.append(_at_same_headway(carrier.line(line, fixed=fixed), line, old, new))
            except UnmatchedError:
                lost.append(line.name)
        return tuple(kept)

    problem = replace(
        new, today=carried(old.today, fixed=False), fixed_lines=carried(old.fixed_lines, fixed=True)
    )
    if lost:
        notes.append(
            f"Left out of today's network, with fewer than two stops after the edits: {', '.join(lost)}."
        )
    return problem


def _at_same_headway(line: Line, before: Line, old: Problem, new: Problem) -> Line:
    """The line with the vehicles that its new cycle time takes."""
    was = before.cycle_minutes(old.assumptions.layover_share)
    cycle = line.cycle_minutes(new.assumptions.layover_share)
    return replace(line, buses=before.buses * (cycle / was)) if before.buses and was and cycle else line


class Carrier:
    """Stops are followed by their ids. A hop that the differences do not touch keeps its path."""

    def __init__(self, old: Problem, new: Problem) -> None:
        self._old, self._new = old, new
        self._stop_map = np.array([new.network.stops.index.get(name, -1) for name in old.network.stops.ids])

    @cached_property
    def same_place(self) -> bool:
        """Whether the two are versions of one problem, rather than imports whose ids mean other stops."""
        old, new, known = self._old.network, self._new.network, self._stop_map >= 0
        in_place = np.isclose(old.stops.xy[known], new.stops.xy[self._stop_map[known]], 1e-9).all(axis=1)
        same_kind = old.crs == new.crs and (old.streets is None) == (new.streets is None)
        return (same_kind and in_place.sum() > known.sum() / 2) or (old.streets is None and known.all())

    @cached_property
    def _identical(self) -> bool:
        old, new = (_foundations(problem.network) for problem in (self._old, self._new))
        same_dwell = self._old.assumptions.dwell_minutes == self._new.assumptions.dwell_minutes
        return same_dwell and len(old) == len(new) and all(map(np.array_equal, old, new))

    def line(self, line: Line, *, fixed: bool = False, planned: bool = False) -> Line:
        """A `fixed` line keeps its times. A `planned` one serves new stops on its way, and must be legal."""
        if self._identical:
            return line
        if not fixed and self._new.network.streets is None:
            return replace(line, patterns=self._on_links(line))
        on_streets = not fixed and all(
            each.arcs is not None and each.platforms is not None for each in line.patterns
        )
        patterns = [
            self._driven(each, planned) if on_streets else self._scheduled(each) for each in line.patterns
        ]
        return replace(line, patterns=tuple(patterns))

    def _on_links(self, line: Line) -> tuple[Pattern, ...]:
        stops = [self._stop_map[pattern.stops[self._remaining(pattern)]] for pattern in line.patterns]
        try:
            if line.patterns[0].shapes is not None:
                return limited_stop_line(self._new, stops[0]).patterns
            return tuple(map(self._new.network.pattern, stops))
        except InputError as error:
            raise UnmatchedError(f"there is {error}") from error

    def _remaining(self, pattern: Pattern) -> Indices:
        """The positions in a pattern of the stops that still exist."""
        positions = np.flatnonzero(self._stop_map[pattern.stops] >= 0)
        if len(set(pattern.stops[positions])) < 2:
            raise UnmatchedError("fewer than two of its stops are left")
        return positions

    def _scheduled(self, pattern: Pattern) -> Pattern:
        """The same journey without the deleted stops."""
        kept = self._remaining(pattern)
        stops, shapes = self._stop_map[pattern.stops[kept]], pattern.shapes
        hops = [np.arange(first, last) for first, last in pairwise(kept)]
        return Pattern(
            stops=stops,
            minutes=np.array([pattern.minutes[rows].sum() for rows in hops]),
            metres=None
            if pattern.metres is None
            else np.array([pattern.metres[rows].sum() for rows in hops]),
            platforms=None
            if pattern.platforms is None
            else self._platforms_at(pattern.platforms[kept], stops),
            shapes=None if shapes is None else Ragged.of_points([shapes.take(rows).values for rows in hops]),
        )

    def _driven(self, pattern: Pattern, planned: bool) -> Pattern:
        """Each platform's successor, joined by the old path where that is open and else by a new one."""
        assert pattern.platforms is not None and pattern.arcs is not None
        kept = self._remaining(pattern)
        platforms = self._platform_map[pattern.platforms[kept]]
        moved = platforms < 0
        if moved.any():
            platforms[moved] = self._timer.through_stops([self._stop_map[pattern.stops[kept]]])[0].platforms[
                moved
            ]
        # A stop on a street that has been closed is no longer served.
        open_still = self._drivable(self._platforms.arc[platforms])
        served = open_still | (_street_parts(self._old.network)[1].arc[pattern.platforms[kept]] < 0)
        kept, platforms, moved = kept[served], platforms[served], moved[served]
        if len(set(self._platforms.stop[platforms])) < 2:
            raise UnmatchedError("fewer than two of its stops are left on open streets")
        fresh = self._timer.through_platforms([platforms])[0].arcs
        calls, paths, as_before = [platforms[0]], [], {}
        for hop, (first, last) in enumerate(pairwise(kept)):
            path = None if moved[hop : hop + 2].any() else self._old_path(pattern.arcs, first, last)
            if path is None and planned and not len(fresh[hop]):
                place = describe_place(self._new.network, self._platforms.xy[platforms[hop]])
                raise UnmatchedError(f"no open street leads on from {place}")
            if path is not None and not len(path):
                as_before[len(paths)] = first, last
            path = fresh[hop] if path is None else path
            for platform, piece in self._with_new_stops(path, *platforms[hop : hop + 2], planned):
                calls.append(platform)
                paths.append(piece)
        return self._with_off_street_hops(
            self._timer.along(calls, Ragged.of_indices(paths)), pattern, as_before
        )

    def _old_path(self, arcs: Ragged, first: int, last: int) -> Indices | None:
        """The arcs between two calls: none off the streets, and None where one is closed or gone."""
        if not arcs.lengths[first:last].all():
            return np.empty(0, int)
        path = self._arc_map[
            np.concatenate([arcs[first], *(arcs[hop][1:] for hop in range(first + 1, last))])
        ]
        return path if self._drivable(path).all() else None

    def _with_new_stops(
        self, path: Indices, start: int, end: int, planned: bool
    ) -> list[tuple[int, Indices]]:
        if not (planned and len(path) and self._is_new.any()):
            return [(end, path)]
        offsets = self._platforms.offset_metres
        between = calls_along(Path(path, offsets[start], offsets[end]), self._platforms, self._is_new)
        calls = [(0, start), *between, (len(path) - 1, end)]
        return [(platform, path[first : last + 1]) for (first, _), (last, platform) in pairwise(calls)]

    def _with_off_street_hops(
        self, timed: Pattern, old: Pattern, hops: dict[int, tuple[int, int]]
    ) -> Pattern:
        """Where a timetabled line leaves the known streets, its old time and shape beat a guess."""
        if (
            not hops
            or old.shapes is None
            or old.metres is None
            or timed.shapes is None
            or timed.metres is None
        ):
            return timed
        minutes, metres, shapes = timed.minutes.copy(), timed.metres.copy(), list(timed.shapes)
        for hop, (first, last) in hops.items():
            driving = old.minutes[first:last].sum() - (last - first) * self._old.assumptions.dwell_minutes
            minutes[hop] = max(driving, 0) + self._new.assumptions.dwell_minutes
            metres[hop], shapes[hop] = (
                old.metres[first:last].sum(),
                old.shapes.take(range(first, last)).values,
            )
        return replace(timed, minutes=minutes, metres=metres, shapes=Ragged.of_points(shapes))

    def _drivable(self, arcs: Indices) -> Flags:
        return (arcs >= 0) & self._timer.router.city.drivable[arcs]

    def _platforms_at(self, old_platforms: Indices, stops: Indices) -> Indices:
        """Their successors; for one that has moved, its stop's first platform."""
        first = np.unique(self._platforms.stop, return_index=True)[1]
        return np.where(
            self._platform_map[old_platforms] < 0, first[stops], self._platform_map[old_platforms]
        )

    @cached_property
    def _platforms(self) -> Platforms:
        return _street_parts(self._new.network)[1]

    @cached_property
    def _timer(self) -> Timer:
        return Timer(
            *_street_parts(self._new.network), self._new.assumptions.dwell_minutes, self._new.network.links
        )

    @cached_property
    def _is_new(self) -> Flags:
        """For each new platform, whether its stop has been added."""
        return ~np.isin(self._platforms.stop, self._stop_map)

    @cached_property
    def _platform_map(self) -> Indices:
        """The new position of each old platform; -1 where it is gone or has moved."""
        old, new = (_street_parts(problem.network)[1] for problem in (self._old, self._new))
        return _positions(*(zip(each.ids, *each.xy.T.tolist(), strict=True) for each in (old, new)))

    @cached_property
    def _arc_map(self) -> Indices:
        """The new number of each old arc; negative where its street is gone or has been redrawn."""
        old, new = (_street_parts(problem.network)[0] for problem in (self._old, self._new))
        if np.array_equal(old.ends, new.ends) and np.array_equal(old.metres, new.metres):
            return np.arange(2 * len(old.ends))
        keys = (
            np.column_stack([each.xy[each.ends].reshape(-1, 4), each.metres]).tolist() for each in (old, new)
        )
        return (2 * _positions(*(map(tuple, rows) for rows in keys))[:, None] + [0, 1]).ravel()


def _positions(keys: Any, among: Any) -> Indices:
    position = {key: number for number, key in enumerate(among)}
    return np.array([position.get(key, -1) for key in keys], int)


def _street_parts(network: Network) -> tuple[Streets, Platforms]:
    assert network.streets is not None and network.platforms is not None
    return network.streets, network.platforms


def _foundations(network: Network) -> list[Any]:
    """All that a line's indices and times rest on."""
    parts = [network.stops.ids, network.stops.xy, network.links.ends, network.links.minutes]
    if network.streets and network.platforms:
        parts += [network.streets.ends, network.streets.bus_minutes, network.streets.shapes.values]
        parts += [network.platforms.stop, network.platforms.arc, network.platforms.offset_metres]
    return parts

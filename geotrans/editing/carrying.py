"""Carry lines from the problem that they were stored with to one whose stops, streets or dwell differ."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.rerouting import Rerouter
from geotrans.editing.timetable import carry_trips, hop_delays, surviving_calls
from geotrans.errors import InputError
from geotrans.model import Line, Pattern, Problem, Ragged, Timetable
from geotrans.model.limited_stops import limited_stop_line


def carry_timetable(old: Problem, new: Problem, notes: list[str]) -> Problem:
    """`new` with the trips of `old`, and with today's and the fixed lines at the same headways."""
    carrier, lost, driven = Carrier(old, new), [], list[tuple[Pattern, Pattern]]()

    def carried(lines: Sequence[Line]) -> tuple[Line, ...]:
        kept = []
        for line in lines:
            try:
                kept.append(_at_same_headway(carrier.line(line, fixed=line.mode != "bus"), line, old, new))
                driven.extend(zip(line.patterns, kept[-1].patterns, strict=True))
            except UnmatchedError:
                lost.append(line.name)
        return tuple(kept)

    today, fixed_lines = carried(old.today), carried(old.fixed_lines)
    if lost:
        notes.append(f"The edits leave these of today's lines with fewer than two stops: {', '.join(lost)}.")
    return replace(new, today=today, fixed_lines=fixed_lines, timetable=carrier.timetable(driven))


def _at_same_headway(line: Line, before: Line, old: Problem, new: Problem) -> Line:
    """The line with the vehicles that its new cycle time takes."""
    was = before.cycle_minutes(old.assumptions.layover_share)
    cycle = line.cycle_minutes(new.assumptions.layover_share)
    return replace(line, buses=before.buses * (cycle / was)) if before.buses and was and cycle else line


@dataclass(frozen=True, eq=False)
class Carrier:
    """Carries lines from one version of a problem to another, following stops by their ids."""

    old: Problem
    new: Problem

    @cached_property
    def _stop_map(self) -> Indices:
        return np.array([self.new.network.stops.index.get(name, -1) for name in self.old.network.stops.ids])

    @cached_property
    def same_place(self) -> bool:
        """Whether the two are versions of one problem, rather than imports whose ids mean other stops."""
        old, new, known = self.old.network, self.new.network, self._stop_map >= 0
        if old.streets is None or new.streets is None:
            return old.streets is new.streets and bool(known.mean() > 0.5)
        in_place = (old.stops.xy[known] == new.stops.xy[self._stop_map[known]]).all(axis=1)
        return old.crs == new.crs and bool(in_place.sum() > known.sum() / 2)

    def line(self, line: Line, *, fixed: bool = False, planned: bool = False) -> Line:
        """A `fixed` line keeps its times. A `planned` one serves new stops on its way, and must be legal."""
        if self.identical:
            return line
        if self.new.network.streets is None and not fixed:
            return replace(line, patterns=self._on_links(line))
        patterns = [
            self._scheduled(pattern)
            if fixed or pattern.arcs is None
            else self._rerouter.pattern(pattern, self._remaining(pattern), planned=planned)
            for pattern in line.patterns
        ]
        return replace(line, patterns=tuple(map(self._with_riding_rules, patterns, line.patterns)))

    def timetable(self, patterns: Sequence[tuple[Pattern, Pattern]]) -> Timetable | None:
        """Today's trips, given the patterns of its lines before and after they were carried."""
        timetable = self.old.timetable
        if timetable is None or self.identical:
            return timetable
        return carry_trips(
            timetable, self.old, self.new, self._stop_map, hop_delays(patterns, self._stop_map)
        )

    def _with_riding_rules(self, pattern: Pattern, before: Pattern) -> Pattern:
        """The rules of the pattern as it was. Riders may get on and off at any stop that is new to it."""
        origin = surviving_calls(before, pattern, self._stop_map)
        board, alight = (
            None if flags is None else np.append(flags, flags.any())[origin]
            for flags in (before.may_board, before.may_alight)
        )
        return replace(
            pattern, may_board=board, may_alight=alight, id=before.id, continues_as=before.continues_as,
            stand_minutes=before.stand_minutes,
        )  # fmt: skip

    @cached_property
    def identical(self) -> bool:
        """Whether lines need no change at all."""
        old, new = _foundations(self.old), _foundations(self.new)
        return len(old) == len(new) and all(map(np.array_equal, old, new))

    @cached_property
    def _rerouter(self) -> Rerouter:
        return Rerouter.between(self.old, self.new, self._stop_map)

    def _remaining(self, pattern: Pattern) -> Indices:
        """The positions in a pattern of the stops that still exist."""
        positions = np.flatnonzero(self._stop_map[pattern.stops] >= 0)
        stops = pattern.stops[positions]
        if len(set(stops)) < 2:
            raise UnmatchedError("fewer than two of its stops are left")
        return positions[np.append(True, stops[1:] != stops[:-1])]

    def _on_links(self, line: Line) -> tuple[Pattern, ...]:
        stops = [self._stop_map[each.stops[self._remaining(each)]].tolist() for each in line.patterns]
        try:
            if line.patterns[0].shapes is not None:
                return limited_stop_line(self.new, stops[0]).patterns
            return tuple(map(self.new.network.pattern, stops))
        except InputError as error:
            raise UnmatchedError(f"there is {error}") from error

    def _scheduled(self, pattern: Pattern) -> Pattern:
        """The same journey without the deleted stops."""
        kept, metres, shapes = self._remaining(pattern), pattern.metres, pattern.shapes
        stops, hops = self._stop_map[pattern.stops[kept]], [np.arange(*ends) for ends in pairwise(kept)]
        return Pattern(
            stops=stops,
            minutes=np.array([pattern.minutes[rows].sum() for rows in hops]),
            metres=None if metres is None else np.array([metres[rows].sum() for rows in hops]),
            platforms=None if pattern.platforms is None else self._rerouter.platforms(pattern, kept),
            shapes=None if shapes is None else Ragged.of_points([shapes.take(rows).values for rows in hops]),
        )


def _foundations(problem: Problem) -> list[Any]:
    """All that a line's indices and times rest on."""
    network, streets, platforms = problem.network, problem.network.streets, problem.network.platforms
    parts: list[Any] = [problem.assumptions.dwell_minutes, network.stops.ids, network.stops.xy]
    parts += [network.links.ends, network.links.minutes]
    if streets and platforms:
        parts += [streets.ends, streets.bus_minutes, streets.shapes.values]
        parts += [platforms.stop, platforms.arc, platforms.offset_metres]
    return parts

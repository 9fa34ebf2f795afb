"""Turn a line as a planner left it, kept, redrawn or newly drawn, into one that runs on a problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from geotrans.editing.calls import passed_platforms
from geotrans.editing.carrying import Carrier
from geotrans.editing.directions import drawn_directions
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.matching import StreetMatcher, match_links
from geotrans.model import Line, Pattern, Problem
from geotrans.wording import counted

_ROUNDING_BUSES = 0.01  # a headway shown to two decimals must not cost a bus


class LineEdit(NamedTuple):
    name: str
    geometry: Any
    before: Line | None = None  # None for a new line
    geometry_before: Any = None
    in_place: bool = False  # whether the two geometries are the same
    headway_minutes: float | None = None  # this and the buses only where the planner has typed them
    buses: float | None = None
    stop_ids: Sequence[str] = ()  # of the line that a new one is a copy of


@dataclass(frozen=True, eq=False)
class LineEditor(Carrier):
    """Applies edits to lines of the `old` problem, for the `new` one. The two may be the same."""

    def apply(self, edit: LineEdit) -> Line:
        """Raises UnmatchedError if no bus can run the line."""
        before = edit.before
        if before and edit.in_place and self.same_place:
            line = self.line(before, planned=True)
        else:
            line = Line(self._matched(edit, before))
            if before:
                line = replace(line, route=before.route, colour=before.colour, headways=before.headways)
        return self._served(replace(line, name=edit.name), edit, before)

    def _matched(self, edit: LineEdit, before: Line | None) -> tuple[Pattern, ...]:
        """A redrawn line skips the stops that it skipped before, and a copy those that its list omits."""
        network, matcher = self.new.network, self._matcher
        parts = drawn_directions(edit.geometry, edit.geometry_before, network)
        if network.streets is None:
            return match_links(network, parts[0])
        two_way = before is None or len(before.patterns) == 2 or before.stops[0] == before.stops[-1]
        patterns = matcher.patterns(parts, two_way, self._passed_before(before))
        listed = {network.stops.index.get(name, -1) for name in edit.stop_ids}
        called = set(patterns[0].stops.tolist())
        ends = set(patterns[0].stops[[0, -1]].tolist())
        if before is None and network.platforms and ends <= listed < called:
            omitted = np.flatnonzero(np.isin(network.platforms.stop, list(called - listed)))
            return matcher.patterns(parts, two_way, omitted.tolist())
        return patterns

    def _passed_before(self, before: Line | None) -> set[int]:
        if before is None or not self.same_place or not (platforms := self.new.network.platforms):
            return set()
        try:
            return passed_platforms(self.line(before, planned=True).patterns, platforms)
        except UnmatchedError:  # which may be the very reason why it was redrawn
            return set()

    def _served(self, line: Line, edit: LineEdit, before: Line | None) -> Line:
        """The headway holds and whole buses follow from it, unless the buses alone were typed."""
        cycle = self.new.cycle_minutes(line)
        headway = edit.headway_minutes or (before.headway_minutes if before else None)
        typed = edit.headway_minutes
        if edit.buses and (not typed or abs(cycle / edit.buses - typed) < 0.006):
            return replace(line, headway_minutes=cycle / edit.buses, buses=edit.buses)
        was = self.old.cycle_minutes(before) if before else math.nan
        if before and not edit.headway_minutes and math.isclose(cycle, was):
            return replace(line, headway_minutes=headway, buses=before.buses)
        return at_headway(line, headway, self.new) if headway else line

    @cached_property
    def _matcher(self) -> StreetMatcher:
        return StreetMatcher(self.new)


def at_headway(line: Line, headway: float, problem: Problem) -> Line:
    """The line with the whole buses that this headway takes."""
    buses = math.ceil(problem.cycle_minutes(line) / headway - _ROUNDING_BUSES)
    return replace(line, headway_minutes=headway, buses=float(max(1, buses)))


def with_usual_headway(lines: list[Line], problem: Problem, notes: list[str]) -> tuple[Line, ...]:
    """Lines drawn without a headway run as often as the others typically do."""
    known = [line.headway_minutes for line in lines if line.headway_minutes]
    if not known or len(known) == len(lines):
        return tuple(lines)
    usual = median(known)
    notes.append(
        f"{counted(len(lines) - len(known), 'route')} had neither headway_minutes nor buses, and got the "
        f"median headway of the others, {usual:.1f} minutes."
    )
    return tuple(line if line.headway_minutes else at_headway(line, usual, problem) for line in lines)

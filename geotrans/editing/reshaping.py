"""Change a line's course as a planner drags it: through another street, to another end, past a stop or not.

Only the stretch that must change does. The rest keeps its calls, paths and times.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.city.streets.geometry import Indices, norms
from geotrans.editing.calls import passed_platforms
from geotrans.editing.drawing import blocked, end_stop
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.joining import Anchor, Joined, Joiner
from geotrans.editing.splicing import joined, part
from geotrans.editing.steering import BlockedError, Gate, Pointer
from geotrans.model import Floats, Pattern, Ragged

_LOOSE_METRES = 500.0  # at least this much of a line on each side of the hand may move
_LOOSE_FOR_EACH_METRE_DRAGGED = 2.5
_WORTH_OF_OLD_WAY = 0.8  # of its cost, so that of two equal ways the one that changes less wins
_COST_OF_TRIMMING = 0.15  # of the cost of the stretch lost: an end that is dragged aside keeps most of it
_SAME_STREET_METRES = 25.0
_BOTH_WAYS_METRES = 250.0  # the other direction comes along if it passes this near to the hand

Patterns = tuple[Pattern, ...]


class _Hold(NamedTuple):
    """Where a pattern comes nearest to a point."""

    hop: int
    along_metres: float
    gap_metres: float


@dataclass(frozen=True, eq=False)
class Reshaper:
    """Changes to one line's patterns. Each raises UnmatchedError, with the reason, if it is impossible."""

    joiner: Joiner
    patterns: Patterns

    def reroute(self, held: Floats, to: Pointer, only: int | None = None) -> Patterns:
        """Pull the line from the point `held` through another: both directions, or one alone.

        That one is the nearer to the hand or, where they share the street, `only`.
        """
        holds = [self._hold(direction, held) for direction in range(len(self.patterns))]
        gaps = [
            hold.gap_metres - _SAME_STREET_METRES * (way == (only or 0)) for way, hold in enumerate(holds)
        ]
        first, reach = int(np.argmin(gaps)), float(norms(to.xy - held))
        changed, steering = list(self.patterns), self.joiner.steering
        try:
            lead = self._through(first, holds[first], reach, self.joiner.via(to), self._passed)
            changed[first] = lead.pattern
            if only is None and len(holds) == 2 and holds[1 - first].gap_metres <= _BOTH_WAYS_METRES:
                gate = steering.gate_back(lead.vias[0], to.xy)
                back = self._through(1 - first, holds[1 - first], reach, gate, self._passed, lead.arcs ^ 1)
                changed[1 - first] = back.pattern
        except BlockedError as error:
            raise blocked(self.joiner, to) from error
        return tuple(changed)

    def move_end(self, last: bool, to: Pointer) -> Patterns:
        """Extend or trim the first or the `last` end of the outward direction."""
        return self.end_at(last, end_stop(self.joiner, to))

    def end_at(self, last: bool, stop: int) -> Patterns:
        if self.is_loop:
            raise UnmatchedError("a loop has no end to move. Drag its path instead")
        if stop == self.patterns[0].stops[0 if last else -1]:
            raise UnmatchedError("a route needs two stops or more")
        changed, favoured = [], None
        for direction, pattern in enumerate(self.patterns):
            try:
                changed.append(self._ended(pattern, last == (direction == 0), stop, favoured))
            except BlockedError as error:
                raise blocked(self.joiner, self._at(stop)) from error
            favoured = _arcs(changed[0]).values ^ 1
        return tuple(changed)

    def add_stop(self, stop: int) -> Patterns:
        """Call at a stop in each direction: in passing, by a detour, or as the line's new end."""
        pointer, platforms = self._at(stop), self.joiner.timer.platforms
        if all(stop in pattern.stops for pattern in self.patterns):
            raise UnmatchedError(f'the route already calls at "{self._label(stop)}"')
        hold, length = self._hold(0, pointer.xy), self._metres(0)[-1]
        if not self.is_loop and min(hold.along_metres, length - hold.along_metres) < 1:
            return self.end_at(hold.along_metres > length / 2, stop)
        own = np.flatnonzero((platforms.stop == stop) & (platforms.arc >= 0))
        gate, passed = Gate(platforms.arc[own], np.zeros(len(own))), self._passed - set(own.tolist())
        changed, favoured = list(self.patterns), None
        for direction, pattern in enumerate(self.patterns):
            if stop not in pattern.stops:
                changed[direction] = self._calling(direction, stop, gate, passed, favoured)
            favoured = _arcs(changed[0]).values ^ 1
        return tuple(changed)

    def drop_stop(self, stop: int) -> Patterns:
        """Drive past a stop on the same streets. Without its end, a line ends at the stop before."""
        if not any(stop in pattern.stops for pattern in self.patterns):
            raise UnmatchedError(f'the route does not call at "{self._label(stop)}"')
        stops = self.patterns[0].stops
        if any(len(set(pattern.stops.tolist()) - {stop}) < 2 for pattern in self.patterns):
            raise UnmatchedError("a route needs two stops or more")
        if self.is_loop and stop == stops[0]:
            loop = self.patterns[0]
            return (self._without(joined([part(loop, 1, len(stops) - 1), part(loop, 0, 1)]), stop),)
        patterns = self.patterns
        if stop in (stops[0], stops[-1]):
            patterns = self.end_at(stop == stops[-1], int(stops[-2 if stop == stops[-1] else 1]))
        return tuple(self._without(pattern, stop) for pattern in patterns)

    @property
    def is_loop(self) -> bool:
        return len(self.patterns) == 1 and bool(self.patterns[0].stops[0] == self.patterns[0].stops[-1])

    def _through(
        self,
        direction: int,
        hold: _Hold,
        reach_metres: float,
        gate: Gate,
        passed: Collection[int],
        favoured: Indices | None = None,
    ) -> Joined:
        pattern, metres = self.patterns[direction], self._metres(direction)
        loose = _LOOSE_METRES + _LOOSE_FOR_EACH_METRE_DRAGGED * reach_metres
        away = np.abs(metres - hold.along_metres)
        calls = np.flatnonzero((away <= loose) | (np.abs(np.arange(len(metres)) - hold.hop - 0.5) < 2))
        saved = _WORTH_OF_OLD_WAY * away * self.joiner.steering.router.usual_minutes_per_metre
        starts = _anchors(pattern, calls[calls <= hold.hop], -saved, keep_before=True)
        ends = _anchors(pattern, calls[calls > hold.hop], -saved, keep_before=False)
        return self.joiner.join(starts, [gate], ends, passed=passed, favoured=favoured)

    def _ended(self, pattern: Pattern, arriving: bool, stop: int, favoured: Indices | None) -> Pattern:
        last = len(pattern.stops) - 1
        calls = np.flatnonzero(pattern.stops == stop).tolist()
        if calls := [call for call in calls if call != (0 if arriving else last)]:
            return part(pattern, 0, calls[-1]) if arriving else part(pattern, calls[0], last)
        elapsed = np.append(0, np.cumsum(pattern.minutes))
        lost = _COST_OF_TRIMMING * (elapsed[-1] - elapsed if arriving else elapsed)
        old = _anchors(pattern, np.arange(last + 1), lost, keep_before=arriving)
        new = self.joiner.ends_at(stop, leaving=not arriving)
        starts, ends = (old, new) if arriving else (new, old)
        return self.joiner.join(starts, [], ends, passed=self._passed, favoured=favoured).pattern

    def _calling(
        self, direction: int, stop: int, gate: Gate, passed: set[int], favoured: Indices | None
    ) -> Pattern:
        pattern, pointer = self.patterns[direction], self._at(stop)
        for hop, (arcs, ends) in enumerate(zip(_arcs(pattern), pairwise(_platforms(pattern)), strict=True)):
            if np.isin(gate.arcs, arcs).any():
                calling = self.joiner.along(arcs, *ends, passed)
                if stop in calling.stops:
                    return _replaced(pattern, hop, hop + 1, calling)
        hold = self._hold(direction, pointer.xy)
        try:
            calling = self._through(direction, hold, hold.gap_metres, gate, passed, favoured).pattern
        except BlockedError as error:
            raise blocked(self.joiner, pointer) from error
        if stop not in calling.stops:
            raise blocked(self.joiner, pointer)
        return calling

    def _without(self, pattern: Pattern, stop: int) -> Pattern:
        for call in np.flatnonzero(pattern.stops == stop)[::-1].tolist():
            last = len(pattern.stops) - 1
            if call in (0, last):
                pattern = part(pattern, int(call == 0), last - int(call == last))
                continue
            before, after = _arcs(pattern)[call - 1], _arcs(pattern)[call]
            ends = _platforms(pattern)[[call - 1, call + 1]]
            if len(before) and len(after):
                passing = self.joiner.timer.along(ends, Ragged.of_indices([np.append(before, after[1:])]))
            else:  # it left the streets to call there, and now need not
                (passing,) = self.joiner.timer.through_platforms([ends])
            pattern = _replaced(pattern, call - 1, call + 1, passing)
        return pattern

    def _hold(self, direction: int, xy: Floats) -> _Hold:
        point, hops = shapely.Point(xy), self._hop_lines[direction]
        gaps = shapely.distance(hops, point)
        hop = int(gaps.argmin())
        return _Hold(hop, self._metres(direction)[hop] + hops[hop].project(point), float(gaps[hop]))

    def _metres(self, direction: int) -> Floats:
        """How far along a pattern each call is."""
        return np.append(0, np.cumsum(shapely.length(self._hop_lines[direction])))

    def _at(self, stop: int) -> Pointer:
        return Pointer(self.joiner.problem.network.stops.xy[stop], 1.0)

    def _label(self, stop: int) -> str:
        return self.joiner.problem.network.stops.label(stop)

    @cached_property
    def _hop_lines(self) -> list[Indices]:
        shapes = [pattern.shapes for pattern in self.patterns if pattern.shapes]
        if len(shapes) < len(self.patterns):
            raise UnmatchedError("this route has no path along the streets. Delete it and draw it again")
        return [shapely.linestrings(each.values, indices=each.owners) for each in shapes]

    @cached_property
    def _passed(self) -> set[int]:
        """A line goes on skipping the stops that it skipped."""
        return passed_platforms(self.patterns, self.joiner.timer.platforms)


def _anchors(pattern: Pattern, calls: Indices, minutes: Floats, *, keep_before: bool) -> Sequence[Anchor]:
    platforms, last = _platforms(pattern), len(pattern.stops) - 1
    return [
        Anchor(int(platforms[call]), minutes[call], pattern, (0, call) if keep_before else (call, last))
        for call in calls.tolist()
    ]


def _replaced(pattern: Pattern, first: int, last: int, stretch: Pattern) -> Pattern:
    """The pattern with another stretch between two of its calls."""
    before, after = Anchor(-1, 0, pattern, (0, first)), Anchor(-1, 0, pattern, (last, len(pattern.stops) - 1))
    return joined([*before.kept(), stretch, *after.kept()])


def _arcs(pattern: Pattern) -> Ragged:
    return pattern.arcs or Ragged.of_indices([()] * len(pattern.minutes))


def _platforms(pattern: Pattern) -> Indices:
    if pattern.platforms is None:
        raise UnmatchedError("this route has no platforms. Delete it and draw it again")
    return pattern.platforms

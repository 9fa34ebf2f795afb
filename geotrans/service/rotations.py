"""Group patterns into rotations: the rings of trips that the same buses run over and over."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from geotrans.model import Floats, Line, Period
from geotrans.service.ground import Ground, Run

_MOST_PATTERNS = 8  # in a ring that is joined only to save a bus: a delay travels all the way round
_INTERLINING_MINUTES = 6.0  # the longest empty run between two lines that share a bus
_OPEN_ENDED_MINUTES = 10.0
_PARTING_MINUTES = 1.0  # of empty running, that two short rings are worth against one long one
_ROUNDING = 1e-6


class Direction(NamedTuple):
    """One pattern of a line that needs new trips."""

    position: int  # of the line in the plan
    line: Line
    number: int  # of the pattern in the line
    run: Run  # in the design period
    departure: float  # one of its times then; NaN until they are chosen

    @property
    def headway(self) -> float:
        assert self.line.headway_minutes
        return self.line.headway_minutes


Rotation = tuple[int, ...]  # directions, in the order that a bus runs them


@dataclass(frozen=True, eq=False)
class Fleetwork:
    """The new lines' directions, and the time that a bus needs from starting one to starting another."""

    ground: Ground
    directions: Sequence[Direction]
    _joins: dict[tuple[Rotation, Rotation], Rotation | None] = field(default_factory=dict)
    _rounds: dict[Rotation, float] = field(default_factory=dict)

    @classmethod
    def of(cls, ground: Ground, lines: Sequence[Line], positions: Sequence[int]) -> "Fleetwork":
        """For the lines at these positions."""
        directions = []
        for position in positions:
            line = lines[position]
            for side in range(len(line.patterns)):
                run = ground.run(line, side)
                departure = line.departures[side] - run.lead_minutes if is_pinned(line) else math.nan
                directions.append(Direction(position, line, side, run, departure))
        return cls(ground, directions)

    def leaving_at(self, times: Floats) -> "Fleetwork":
        pairs = zip(self.directions, times.tolist(), strict=True)
        return replace(self, directions=[each._replace(departure=time) for each, time in pairs])

    @cached_property
    def empty_minutes(self) -> Floats:
        """(directions, directions) from the end of one to the start of another."""
        ends = np.array([each.run.places[[0, -1]] for each in self.directions], np.int32).reshape(-1, 2)
        return self.ground.empty_minutes(ends[:, 1], ends[:, 0])

    def run(self, direction: int, period: Period | None) -> Run:
        each = self.directions[direction]
        return self.ground.run(each.line, each.number, period) if period else each.run

    def gaps(self, rotation: Rotation, period: Period | None = None) -> list[float]:
        """The least minutes from each departure of a rotation to the next: running, layover and turn."""
        layover = self.ground.problem.assumptions.layover_minutes
        running = [self.run(direction, period).running_minutes for direction in rotation]
        turns = self.empty_minutes[rotation, (*rotation[1:], rotation[0])].tolist()
        return [minutes + layover(minutes) + turn for minutes, turn in zip(running, turns, strict=True)]

    def buses(self, rotation: Rotation) -> int:
        return buses_for(self._cycle_minutes(rotation), self.directions[rotation[0]].headway)

    def spare_minutes(self, rotation: Rotation) -> float:
        """In each round, beyond what its buses need."""
        return self.buses(rotation) * self._headway(rotation) - self._cycle_minutes(rotation)

    def is_open_ended(self, rotation: Rotation) -> bool:
        """Whether its buses would have far to run empty, so that it lives on those of other trips."""
        return bool(self.empty_minutes[rotation, (*rotation[1:], rotation[0])].max() > _OPEN_ENDED_MINUTES)

    def rotations(self, available: float) -> list[Rotation]:
        """Each line by itself, as far as so many buses allow. Beyond that, lines share buses."""
        own: dict[int, Rotation] = {}
        for direction, each in enumerate(self.directions):
            own[each.position] = (*own.get(each.position, ()), direction)
        rings: list[Rotation] = [ring for ring in own.values() if len(ring) == 2]
        rings += self._one_way_rings([ring[0] for ring in own.values() if len(ring) == 1])
        while sum(map(self.buses, rings)) > available and (joined := self._best_join(rings)):
            rings = [ring for ring in rings if ring[0] not in joined] + [joined]
        return rings

    def _one_way_rings(self, singles: list[int]) -> list[Rotation]:
        """A loop is a ring by itself. Other single patterns follow one another with least empty running."""
        headways = np.array([self.directions[direction].headway for direction in singles])
        cost = self.empty_minutes[np.ix_(singles, singles)] + 0.5 * (1 - np.eye(len(singles)))
        _, following = linear_sum_assignment(np.where(headways == headways[:, None], cost, np.inf))
        rings, left = [], dict(enumerate(following.tolist()))
        while left:
            ring = [min(left)]
            while (after := left.pop(ring[-1])) != ring[0]:
                ring.append(after)
            rings += self._parted(tuple(singles[k] for k in ring))
        return rings

    def _parted(self, ring: Rotation) -> list[Rotation]:
        """The ring cut into as many as it can be where it meets itself. Each is then timed by itself."""
        empty = self.empty_minutes
        for i, j in sorted(combinations(range(len(ring)), 2), key=lambda cut: cut[1] - cut[0]):
            closing = empty[ring[j - 1], ring[i]] + empty[ring[i - 1], ring[j]]
            if closing <= empty[ring[i - 1], ring[i]] + empty[ring[j - 1], ring[j]] + _PARTING_MINUTES:
                return self._parted(ring[i:j]) + self._parted(ring[j:] + ring[:i])
        return [ring]

    def _best_join(self, rings: list[Rotation]) -> Rotation | None:
        """The shortest ring, made of two or three that meet, which takes fewer buses than they do."""
        spare = {ring: self.spare_minutes(ring) / self._headway(ring) for ring in rings}
        meeting: dict[Rotation, list[Rotation]] = {ring: [] for ring in rings}
        pairs = {}
        for a, b in combinations(rings, 2):
            if joined := self._joined(a, b):
                pairs[a, b] = joined
                meeting[a].append(b)
                meeting[b].append(a)
        saving = [ring for (a, b), ring in pairs.items() if self.buses(ring) < self.buses(a) + self.buses(b)]
        saving = saving or [
            joined
            for (a, b), ring in pairs.items()
            for c in meeting[a] + meeting[b]
            if c not in (a, b) and spare[a] + spare[b] + spare[c] >= 1 - _ROUNDING
            if (joined := self._joined(ring, c)) and self.buses(joined) < sum(map(self.buses, (a, b, c)))
        ]
        return min(saving, key=lambda ring: (len(ring), self._cycle_minutes(ring)), default=None)

    def _joined(self, a: Rotation, b: Rotation) -> Rotation | None:
        """One ring of both, where their buses can change over with little empty running."""
        if (a, b) not in self._joins:
            self._joins[a, b], empty = None, self.empty_minutes
            if self._headway(a) == self._headway(b) and len(a + b) <= _MOST_PATTERNS:
                extra = {
                    (i, j): empty[a[i - 1], b[j]]
                    + empty[b[j - 1], a[i]]
                    - empty[a[i - 1], a[i]]
                    - empty[b[j - 1], b[j]]
                    for i, j in product(range(len(a)), range(len(b)))
                }
                i, j = min(extra, key=extra.__getitem__)
                if extra[i, j] <= 2 * _INTERLINING_MINUTES:
                    self._joins[a, b] = a[i:] + a[:i] + b[j:] + b[:j]
        return self._joins[a, b]

    def _headway(self, ring: Rotation) -> float:
        return self.directions[ring[0]].headway

    def _cycle_minutes(self, ring: Rotation) -> float:
        if ring not in self._rounds:
            self._rounds[ring] = sum(self.gaps(ring))
        return self._rounds[ring]


def is_pinned(line: Line) -> bool:
    """Whether its departures have been chosen."""
    return len(line.departures) == len(line.patterns)


def buses_for(cycle_minutes: float, headway: float) -> int:
    """None at an infinite headway, and otherwise one or more."""
    return max(1, math.ceil(cycle_minutes / headway - _ROUNDING)) if headway < math.inf else 0

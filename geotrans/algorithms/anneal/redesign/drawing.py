"""What the moves draw from: the lines that may change, the lines to borrow from, and stops."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from random import Random

import numpy as np
from scipy.spatial import KDTree

from geotrans.algorithms.anneal.redesign.courses import Surveyor
from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine
from geotrans.algorithms.anneal.redesign.timing import Timer
from geotrans.algorithms.anneal.redesign.tours import Arm, Tour, arm_of, join
from geotrans.core.estimate.merged_zones import busy_stops
from geotrans.model import Flags

_NEARBY = 24


@dataclass(eq=False)
class Drawing:
    """One thread's."""

    surveyor: Surveyor
    timer: Timer
    random: Random
    held: frozenset[TimedLine]  # that may not change
    library: list[TimedLine]  # lines that the network had, or that another search proposed
    models: Sequence[TimedLine] = ()  # today's lines that the start lacks, whose stretches may be taken again
    keeps_likeness: bool = False  # every line must keep half the stops of one in the library
    lines: Sequence[TimedLine] = ()  # of the network as it stands
    free: list[TimedLine] = field(default_factory=list)

    def follow(self, lines: Sequence[TimedLine]) -> None:
        """Draw from this network from now on."""
        self.lines, self.free = lines, [line for line in lines if line not in self.held]

    @property
    def graph(self) -> HopGraph:
        return self.surveyor.graph

    def few(self, most: int) -> int:
        """A count from 0 to `most`, in which each doubling is as likely as the last."""
        return int((most + 2) ** self.random.random()) - 1

    def flip(self) -> bool:
        return self.random.random() < 0.5

    def near(self, stop: int, *, terminal: bool) -> int:
        """A stop close to this one as a rule, and now and then a few steps further."""
        random = self.random
        while random.random() < 0.25:
            stop = random.choice(self._nearby[stop])
        choices = (self._nearby_terminals if terminal else self._nearby)[stop]
        return choices[random.randrange(1 + random.randrange(len(choices)))]

    def nearest_terminal(self, stop: int) -> int:
        return self._nearby_terminals[stop][0]

    def busy_stop(self) -> int:
        return self.random.choice(self._busy)

    def stop_on(self, tour: Tour) -> int:
        return self.graph.stop_of[self.graph.tails[self.random.choice(tour.out + tour.back)]]

    def meeting(self, stop: int, among: Sequence[TimedLine], line: TimedLine) -> TimedLine | None:
        """Another of these lines that calls at a stop, or else at one of the next nearest."""
        for place in (stop, *self._nearby[stop][1:4]):
            if others := [
                other for other in among if place in other.course.stops and other.course is not line.course
            ]:
                return self.random.choice(others)
        return None

    def most_alike(self, line: TimedLine) -> TimedLine | None:
        """One of the free lines that share most stops with this one."""
        stops = line.course.stops
        shares = [
            (len(stops & each.course.stops) / len(stops | each.course.stops), k)
            for k, each in enumerate(self.free)
            if each is not line
        ]
        share, place = max(((share * self.random.uniform(0.5, 1), k) for share, k in shares), default=(0, 0))
        return self.free[place] if share else None

    def arm(self, tour: Tour, far: bool, cut: int) -> Arm:
        """An arm, without so many hops at the other end. It keeps one at least."""
        return arm_of(self.graph, tour, far, min(cut, len(tour.out if far else tour.back) - 1))

    def joined(
        self, home: Arm, far: Arm, headway: float, like: Sequence[TimedLine], via: int = -1
    ) -> TimedLine | None:
        """The line along two arms, timed like others. None if it breaks a rule, or runs already."""
        tour = join(self.graph, home, far, via)
        course = tour and self.surveyor.redrawn(tour)
        if not course or any(course.stops == line.course.stops for line in self.lines):
            return None
        if self.keeps_likeness and not any(
            2 * len(course.stops & old.course.stops) >= len(old.course.stops) for old in self.library
        ):
            return None
        return self.timer.timed(course, self.timer.allowed(headway), like)

    @cached_property
    def _linked(self) -> Flags:
        return np.array(list(map(bool, self.graph.platforms_at)))

    @cached_property
    def _nearby(self) -> list[list[int]]:
        return self._nearest(self._linked)

    @cached_property
    def _nearby_terminals(self) -> list[list[int]]:
        terminals = self._linked & self.graph.network.stops.terminal
        return self._nearest(terminals if terminals.any() else self._linked)

    @cached_property
    def _busy(self) -> list[int]:
        baseline = self.surveyor.baseline
        return busy_stops(baseline.problem, np.flatnonzero(baseline.stops_at_hubs.any(axis=1))).tolist()

    def _nearest(self, among: Flags) -> list[list[int]]:
        xy, stops = self.graph.network.stops.xy, np.flatnonzero(among)
        return stops[KDTree(xy[stops]).query(xy, range(1, min(_NEARBY, len(stops)) + 1))[1]].tolist()

"""Make a pattern from the beginning of one, a new way along the streets, and the end of another."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geotrans.city.links.patterns import Timer
from geotrans.city.stops.platforms import facing_pairs, platform_spots
from geotrans.city.streets.geometry import Indices, norms
from geotrans.editing.calls import calls_along
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.rerouting import timer_of
from geotrans.editing.splicing import joined, part
from geotrans.editing.steering import BlockedError, Gate, Pointer, Steering
from geotrans.editing.tracing import StreetPath
from geotrans.model import Floats, Pattern, Problem, Ragged

_OFF_STREET_MINUTES = 1.0  # an end's own platforms beat today's way in across a yard
_SKIPPING_MINUTES = 3.0  # the longest detour to a stop that was pointed at


class Anchor(NamedTuple):
    """A platform where a new way may begin or end, with the calls that then come before or after it."""

    platform: int
    minutes: float = 0.0  # what choosing it adds to the cost of the way
    pattern: Pattern | None = None
    calls: tuple[int, int] = (0, 0)  # the first and the last of those of `pattern` that are kept

    def kept(self) -> list[Pattern]:
        return [part(self.pattern, *self.calls)] if self.pattern and self.calls[0] < self.calls[1] else []


class Joined(NamedTuple):
    pattern: Pattern
    arcs: Indices  # of the new way
    vias: list[int]  # the arc that it takes at each gate
    minutes: float  # its cost, with that of the anchors


@dataclass(frozen=True, eq=False)
class Joiner:
    problem: Problem

    @cached_property
    def timer(self) -> Timer:
        return timer_of(self.problem)

    @cached_property
    def steering(self) -> Steering:
        """A bus may turn round just where today's do."""
        lines = self.problem.today + self.problem.fixed_lines
        paths = (each.arcs.values for line in lines for each in line.patterns if each.arcs)
        turns = [arcs[:-1][arcs[1:] == arcs[:-1] ^ 1] for arcs in paths]
        return Steering(self.timer.router, np.concatenate([np.empty(0, int), *turns]))

    def prepare(self) -> None:
        """Do now the work that would otherwise make the first drag slow."""
        self.ends_at(0, leaving=True)
        self.steering.prepare()

    def join(
        self,
        starts: Sequence[Anchor],
        vias: Sequence[Gate],
        ends: Sequence[Anchor],
        *,
        passed: Collection[int] = (),
        favoured: Indices | None = None,
    ) -> Joined:
        """The best way from an anchor through each gate to an anchor. It calls at all but the `passed`."""
        starts, ends = self.on_streets(starts), self.on_streets(ends)
        gates = [self.gate(starts, leaving=True), *vias, self.gate(ends, leaving=False)]
        way = self.steering.way(gates, favoured)
        start, end = starts[way.choices[0]], ends[way.choices[-1]]
        offsets = self.timer.platforms.offset_metres[[start.platform, end.platform]]
        if len(way.arcs) == 1 and offsets[0] > offsets[1]:
            raise BlockedError(len(gates) - 1)
        standing = len(way.arcs) == 1 and start.platform == end.platform
        middle = [] if standing else [self.along(way.arcs, start.platform, end.platform, passed)]
        parts = [*start.kept(), *middle, *end.kept()]
        if not parts or len(set((pattern := joined(parts)).stops.tolist())) < 2:
            raise UnmatchedError("a route needs two stops or more")
        taken = [int(gate.arcs[choice]) for gate, choice in zip(vias, way.choices[1:-1], strict=True)]
        return Joined(pattern, way.arcs, taken, way.minutes)

    def along(self, arcs: Indices, first: int, last: int, passed: Collection[int]) -> Pattern:
        """The pattern on these arcs between two platforms, calling on the way at all but the `passed`."""
        platforms = self.timer.platforms
        allowed = platforms.replaced_by < 0
        allowed[list(passed)] = False
        between = calls_along(StreetPath(arcs, *platforms.offset_metres[[first, last]]), platforms, allowed)
        while between and platforms.stop[between[0][1]] == platforms.stop[first]:
            between.pop(0)
        while between and platforms.stop[between[-1][1]] == platforms.stop[last]:
            between.pop()
        calls = [(0, first), *between, (len(arcs) - 1, last)]
        hops = [arcs[start : end + 1] for (start, _), (end, _) in pairwise(calls)]
        return self.timer.along(np.array([platform for _, platform in calls]), Ragged.of_indices(hops))

    def via(self, pointer: Pointer) -> Gate:
        """The streets that a pointer may mean. On a stop, it means to call there if the detour is short."""
        gate, platforms = self.steering.gate_at(pointer), self.timer.platforms
        gaps = self.stop_gaps(pointer.xy)
        if gaps.min() > pointer.on_stop_metres:
            return gate
        own = platforms.arc[(platforms.stop == gaps.argmin()) & (platforms.replaced_by < 0)]
        own = own[(own >= 0) & self.timer.router.city.drivable[own]]
        return Gate(
            np.append(own, gate.arcs), np.append(np.zeros(len(own)), gate.minutes + _SKIPPING_MINUTES)
        )

    def stop_gaps(self, xy: Floats) -> Floats:
        """The metres from a point to each stop, or to the nearest of its platforms."""
        gaps = norms(self.problem.network.stops.xy - xy)
        np.minimum.at(gaps, self.timer.platforms.stop, norms(self.timer.platforms.xy - xy))
        return gaps

    def ends_at(self, stop: int, *, leaving: bool) -> list[Anchor]:
        """The ways to leave or reach a stop: its platforms, and today's way where that is off the streets."""
        own = [Anchor(platform) for platform in sorted(set(self.pairs[stop].tolist()) - {-1})]
        return own + list(self._approaches.get((stop, leaving), {}).values())

    @cached_property
    def pairs(self) -> Indices:
        return facing_pairs(self.timer.router.city, self.timer.platforms, len(self.problem.network.stops))

    @cached_property
    def _approaches(self) -> dict[tuple[int, bool], dict[int, Anchor]]:
        """For a stop that today's buses leave, or reach, off the known streets: where they join those."""
        found: dict[tuple[int, bool], dict[int, Anchor]] = defaultdict(dict)
        for pattern in (pattern for line in self.problem.today for pattern in line.patterns):
            if pattern.arcs is None or pattern.platforms is None:
                continue
            mapped = np.flatnonzero(pattern.arcs.lengths > 0)
            for hop in np.flatnonzero(pattern.arcs.lengths == 0).tolist():
                ways = [(True, call, (hop, call)) for call in mapped[mapped > hop][:1].tolist()]
                ways += [(False, call, (call, hop + 1)) for call in (mapped[mapped < hop][-1:] + 1).tolist()]
                for leaving, call, calls in ways:
                    minutes = _OFF_STREET_MINUTES + float(pattern.minutes[slice(*calls)].sum())
                    anchor = Anchor(int(pattern.platforms[call]), minutes, pattern, calls)
                    found[int(pattern.stops[hop + (not leaving)]), leaving][anchor.platform] = anchor
        return found

    def on_streets(self, anchors: Sequence[Anchor]) -> list[Anchor]:
        arcs, drivable = self.timer.platforms.arc, self.timer.router.city.drivable
        return [each for each in anchors if arcs[each.platform] >= 0 and drivable[arcs[each.platform]]]

    def gate(self, anchors: Sequence[Anchor], *, leaving: bool) -> Gate:
        """Ways run between the heads of arcs, so the rest of a platform's arc is added or taken off."""
        router = self.steering.router
        spots = platform_spots(self.timer.platforms).take(np.array([each.platform for each in anchors], int))
        rest = (1 - router.city.share(spots)) * router.arc_costs[spots.arc]
        return Gate(spots.arc, np.array([each.minutes for each in anchors]) + (rest if leaving else -rest))

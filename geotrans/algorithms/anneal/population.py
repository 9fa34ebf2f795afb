"""Elite route sets that are recombined, for runs far longer than one cooling can use."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geotrans.core.random import Random, below
from geotrans.core.routes import pack
from geotrans.core.sweep import Sweep, travel_minutes

RouteLists = list[list[int]]

_NICHE = 0.65  # of the founders' mean distance: members nearer than this compete for one place


class Member(NamedTuple):
    minutes: float
    routes: RouteLists
    calls: np.ndarray  # (routes, stops) 1 where a route calls


@dataclass(eq=False)
class Population:
    """Kept varied at first, and allowed to converge as the run goes on."""

    sweep: Sweep
    random: Random
    members: list[Member] = field(default_factory=list)
    _niche: float | None = None

    def found(self, minutes: float, routes: RouteLists) -> None:
        self.members.append(self._member(minutes, routes))

    def child(self) -> RouteLists:
        """One member with up to half its routes from another, in place of those that it then misses least."""
        mother, father = (self.members[below(self.random, len(self.members))].routes for _ in range(2))
        offered = [route for route in father if route not in mother and route[::-1] not in mother]
        wanted = min(len(offered), 1 + below(self.random, max(1, len(mother) // 2)))
        gifts = [offered.pop(below(self.random, len(offered))) for _ in range(wanted)]
        routes = [*mother, *gifts]
        for _ in gifts:
            routes.pop(int(np.argmin([self._minutes(routes, slot) for slot in range(len(routes) - wanted)])))
        return routes if np.isfinite(self._minutes(routes)) else mother

    def offer(self, minutes: float, routes: RouteLists, progress: float) -> None:
        """Let a route set replace the member that it resembles, or else the worst, if it is better."""
        if self._niche is None:
            first, *others = self.members
            self._niche = _NICHE * float(np.mean([_distance(first, other) for other in others or [first]]))
        newcomer = self._member(minutes, routes)
        distances = [_distance(newcomer, member) for member in self.members]
        rival = int(np.argmin(distances))
        if distances[rival] > self._niche * (1 - progress):
            rival = int(np.argmax([member.minutes for member in self.members]))
        if minutes < self.members[rival].minutes:
            self.members[rival] = newcomer

    def _member(self, minutes: float, routes: RouteLists) -> Member:
        calls = np.zeros((len(routes), len(self.sweep.ticks)))
        for row, route in zip(calls, routes, strict=True):
            row[route] = 1
        return Member(minutes, routes, calls)

    def _minutes(self, routes: RouteLists, without: int = -1) -> float:
        others = [route for slot, route in enumerate(routes) if slot != without]
        return travel_minutes(self.sweep, pack(others, len(routes), max(map(len, routes))))


def _distance(one: Member, other: Member) -> float:
    """The mean number of stops by which a route differs from the most similar route of the other set."""
    longer = np.maximum(one.calls.sum(axis=1)[:, None], other.calls.sum(axis=1))
    return float((longer - one.calls @ other.calls.T).min(axis=1).mean())

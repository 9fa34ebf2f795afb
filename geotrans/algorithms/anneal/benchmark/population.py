"""Populations of route sets for long runs: walkers cooled side by side, and the elite that workers breed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.random import Random, below, uniform
from geotrans.core.estimate.sweep import Sweep, travel_minutes
from geotrans.core.graph.route_arrays import pack
from geotrans.model import Floats

RouteLists = list[list[int]]

_NICHE = 0.65  # of the founders' mean distance
_SHRINKING = 0.8  # the share of the niche that is gone by the end
_MATES = 3


class Walker(NamedTuple):
    """One route set, as its last epoch of annealing left it."""

    family: int  # the first walker that it descends from
    routes: RouteLists
    minutes: float  # the mean travel time over that epoch, which is steadier than the last


def resampled(walkers: list[Walker], before: float, after: float, random: Random) -> list[Walker]:
    """As many walkers, each copied by how much likelier it is once the temperature has fallen to `after`."""
    minutes = np.array([walker.minutes for walker in walkers])
    if not 0 < after < before or np.isinf(minutes.min()):
        return walkers
    weights = np.cumsum(np.exp((minutes.min() - minutes) * (1 / after - 1 / before)))
    # One draw places them all, so that a walker of average weight is never lost by chance.
    places = (np.arange(len(walkers)) + uniform(random)) * weights[-1] / len(walkers)
    return [walkers[place] for place in np.searchsorted(weights[:-1], places, "right")]


class Member(NamedTuple):
    minutes: float
    routes: RouteLists
    calls: np.ndarray  # (routes, stops) 1 where a route calls


def member_of(minutes: float, routes: RouteLists, stops: int) -> Member:
    calls = np.zeros((len(routes), stops), np.float32)
    for row, route in zip(calls, routes, strict=True):
        row[route] = 1
    return Member(minutes, routes, calls)


@dataclass(frozen=True, eq=False)
class Population:
    """Members that lie within `niche` of each other compete for one place, which keeps them varied."""

    members: tuple[Member, ...]  # the quickest first
    niche: float

    @classmethod
    def founded(cls, founders: Sequence[Member]) -> "Population":
        first, *others = members = sorted(founders, key=lambda member: member.minutes)
        spread = float(np.mean([_distance(first, other) for other in others or [first]]))
        return cls(tuple(members), _NICHE * spread)

    def offered(self, newcomer: Member, progress: float) -> "Population":
        """With the newcomer in place of the member that it resembles, or else the worst, if it is better.

        The niche shrinks as `progress` goes from 0 to 1, so that the members converge.
        """
        if newcomer.minutes >= self.members[-1].minutes:
            return self
        distances = [_distance(newcomer, member) for member in self.members]
        nearest = int(np.argmin(distances))
        is_alike = distances[nearest] <= self.niche * (1 - _SHRINKING * progress)
        rival = self.members[nearest if is_alike else -1]
        if newcomer.minutes >= rival.minutes - 1e-9:
            return self
        members = [newcomer, *(member for member in self.members if member is not rival)]
        return replace(self, members=tuple(sorted(members, key=lambda member: member.minutes)))

    def child(self, sweep: Sweep, random: Random) -> RouteLists:
        """One member with up to half its routes from another, in place of those that it then misses least."""
        first, *mates = (self.members[below(random, len(self.members))] for _ in range(1 + _MATES))
        # The routes of a distant member seldom fit.
        mate = min(mates, key=lambda other: _distance(first, other) or np.inf)
        mother, father = first.routes, mate.routes
        offered = [route for route in father if route not in mother and route[::-1] not in mother]
        wanted = min(len(offered), 1 + below(random, max(1, len(mother) // 2)))
        gifts = [offered.pop(below(random, len(offered))) for _ in range(wanted)]
        routes = [*mother, *gifts]
        for _ in gifts:
            routes.pop(int(_minutes_without(sweep, routes)[: len(routes) - wanted].argmin()))
        connected = np.isfinite(travel_minutes(sweep, pack(routes, len(routes), max(map(len, routes)))))
        return routes if connected else mother


def _minutes_without(sweep: Sweep, routes: RouteLists) -> Floats:
    """The travel time with each route in turn left out."""
    packed, minutes = pack(routes, len(routes), max(map(len, routes))), np.empty(len(routes))
    for slot, route in enumerate(routes):
        packed.lengths[slot] = 0
        minutes[slot] = travel_minutes(sweep, packed)
        packed.lengths[slot] = len(route)
    return minutes


def _distance(one: Member, other: Member) -> float:
    """The mean number of stops by which a route differs from the most similar route of the other set."""
    longer = np.maximum(one.calls.sum(axis=1)[:, None], other.calls.sum(axis=1))
    return float((longer - one.calls @ other.calls.T).min(axis=1).mean())

"""Who survives: non-dominated sorting and crowding (Deb et al. 2002), and the front of all that was seen."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from geotrans.core.graph.route_arrays import Routes


@dataclass(eq=False)
class Individual:
    routes: Routes
    minutes: float  # of a mean trip
    route_minutes: float  # in all
    age: int = 0  # generations unimproved, since it was born or its offspring last resized


def ranks(individuals: list[Individual]) -> list[list[Individual]]:
    """Successive fronts, each from the least route time up. Of equals, only the first is in a front."""
    fronts: list[list[Individual]] = []
    for each in sorted(individuals, key=lambda each: (each.route_minutes, each.minutes)):
        front = next((front for front in fronts if each.minutes < front[-1].minutes), None)
        if front is None:
            fronts.append([each])
        else:
            front.append(each)
    return fronts


def spread_out(front: list[Individual], count: int) -> list[Individual]:
    """The least crowded members of a front, its two ends among them, in the front's order."""
    if len(front) <= count:
        return front
    minutes = front[0].minutes - front[-1].minutes
    route_minutes = front[-1].route_minutes - front[0].route_minutes
    inner = [
        (left.minutes - right.minutes) / minutes + (right.route_minutes - left.route_minutes) / route_minutes
        for left, right in zip(front, front[2:], strict=False)
    ]
    room = [math.inf, *inner, math.inf]
    return [front[place] for place in sorted(sorted(range(len(front)), key=lambda at: -room[at])[:count])]


def survivors(individuals: list[Individual], count: int) -> list[Individual]:
    kept: list[Individual] = []
    for front in ranks(individuals):
        kept += spread_out(front, count - len(kept))
    return kept


def admit(front: list[Individual], newcomer: Individual) -> bool:
    """Take an individual into a front, in place of those it dominates, unless a member is as good."""
    first = last = bisect_right(front, newcomer.route_minutes, key=lambda each: each.route_minutes)
    if first and front[first - 1].minutes <= newcomer.minutes:
        return False
    if first and front[first - 1].route_minutes == newcomer.route_minutes:
        first -= 1
    while last < len(front) and front[last].minutes >= newcomer.minutes:
        last += 1
    front[first:last] = [newcomer]
    return True

"""A line's way out and back as directed hops, and the one operation that every change of course is made of.

A tour is cut into arms, each of which runs to one end and back. Joining two arms makes a tour. The two
directions are cut and joined apart, so one-way pairs and loops survive. To trim or extend is to join an arm
to a bare terminal; to splice, to join arms of two lines; to reroute, to join a line's own two anew.
"""

import math
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph, Hops

_GIVE = 2  # hops that an arm may give up, where the way to its very first platform goes round about
_KEPT_SHARE = 0.4  # of its time is what such a hop counts, so that it is kept unless that costs a detour


class Tour(NamedTuple):
    """A bus leaves home by `out`, and returns from the far end by `back`."""

    out: Hops
    back: Hops
    is_loop: bool = False  # the bus runs on at the far end, which is then only a place to cut it

    @property
    def legs(self) -> tuple[Hops, ...]:
        """The hops of each pattern."""
        return (self.out + self.back,) if self.is_loop else (self.out, self.back)


class Arm(NamedTuple):
    """The part of a tour beyond a cut. With no hops, it is a new end at `stop`."""

    going: Hops = ()
    coming: Hops = ()
    runs_on: bool = False
    stop: int = -1


def loop_tour(graph: HopGraph, hops: Hops) -> Tour:
    """A loop of two hops or more, with its far end where it is furthest from home."""
    points = graph.points[graph.platforms(hops)]
    far = 1 + int(np.abs(points[1:-1] - points[0]).argmax())
    return Tour(hops[:far], hops[far:], is_loop=True)


def arm_of(graph: HopGraph, tour: Tour, far: bool, skipped: int) -> Arm:
    """The far or the home arm, without so many hops at the other end, and the same stretch coming back."""
    going, coming = (tour.out, tour.back) if far else (tour.back, tour.out)
    if skipped:
        offsets = graph.points[graph.platforms(coming)[1:]] - graph.points[graph.tails[going[skipped]]]
        going, coming = going[skipped:], coming[: 1 + int(np.abs(offsets).argmin())]
    return Arm(going, coming, tour.is_loop and far)


def arm_at(graph: HopGraph, tour: Tour, far: bool, stop: int) -> Arm:
    """The arm that begins nearest to a stop."""
    offsets = graph.points[graph.platforms(tour.out if far else tour.back)[:-1]] - complex(
        *graph.network.stops.xy[stop]
    )
    return arm_of(graph, tour, far, int(np.abs(offsets).argmin()))


def join(graph: HopGraph, home: Arm, far: Arm, via: int = -1) -> Tour | None:
    """The tour along both arms, through the stop `via` if one is given. None if no bus could drive it."""
    if home.runs_on:
        if far.runs_on:
            return None
        home, far = far, home
    out = _leg(graph, home, far, via)
    back = out and _leg(graph, far, home, via)
    if not (out and back and graph.is_drivable(out) and graph.is_drivable(back)):
        return None
    return Tour(out, back, far.runs_on)


def _leg(graph: HopGraph, first: Arm, second: Arm, via: int) -> Hops:
    """From the end of one arm to the end of the other. Empty if there is no way."""
    if via < 0:
        return _connected(graph, first, second)
    if not (part := _connected(graph, first, Arm(stop=via))):
        return ()
    return _connected(graph, Arm(coming=part), second, give=0)


def _connected(graph: HopGraph, first: Arm, second: Arm, give: int = _GIVE) -> Hops:
    coming, going, minutes = first.coming, second.going, graph.minutes
    if coming and going and graph.heads[coming[-1]] == graph.tails[going[0]]:
        return coming + going
    exits = [(platform, 0, 0.0) for platform in graph.platforms_at[first.stop]] if not coming else []
    entries = [(platform, 0, 0.0) for platform in graph.platforms_at[second.stop]] if not going else []
    for lost in range(min(give + 1, len(coming))):
        saved = sum(minutes.item(hop) for hop in coming[len(coming) - lost :])
        exits.append((graph.heads[coming[-1 - lost]], lost, _KEPT_SHARE * saved))
    for lost in range(min(_GIVE + 1, len(going))):
        entries.append((graph.tails[going[lost]], lost, _KEPT_SHARE * sum(map(minutes.item, going[:lost]))))
    least, best = math.inf, Hops()
    for source, before, saved in exits:
        costs = graph.tree(source).cost
        cost, target, after = min(
            ((costs.item(target) - saved - more, target, after) for target, after, more in entries),
            default=(math.inf, 0, 0),
        )
        if cost < least - 1e-6:
            least, best = cost, coming[: len(coming) - before] + graph.way(source, target) + going[after:]
    return best

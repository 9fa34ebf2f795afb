"""The rule on headways, which searches meet by the number of buses that they give a line."""

import math
from collections.abc import Iterator

from geotrans.core.graph.stop_graph import Graph
from geotrans.core.rules.rule import SLACK, Review, Rule, Service, listed, outside
from geotrans.jit import hot
from geotrans.model import Ints

_ROUNDING = 1e-9  # keeps a cycle of 30.000000001 minutes from missing the half hour


@hot
def cycle_of(graph: Graph, service: Service, route: Ints) -> float:
    """A two-way route's running time, layovers and turns, as `Problem.cycle_minutes` counts them."""
    if len(route) < 2:
        return 0.0
    out = back = 0.0
    for position in range(1, len(route)):
        out += graph.minutes[graph.link[route[position - 1], route[position]]]
        back += graph.minutes[graph.link[route[position], route[position - 1]]]
    share, least = service.layover_share, service.min_layover_minutes
    turns = graph.turn_minutes[graph.link[route[-2], route[-1]]]
    turns += graph.turn_minutes[graph.link[route[1], route[0]]]
    return out + back + max(least, share * out) + max(least, share * back) + turns


@hot
def headway_of(cycle_minutes: float, buses: int, min_headway: float, clock_face: bool) -> float:
    """Minutes between buses. `min_headway` is 0 where there is none.

    A clock-face headway is the next whole number of minutes that divides an hour, or the next whole hour.
    """
    headway = max(cycle_minutes / buses, min_headway, _ROUNDING)
    if not clock_face:
        return headway
    if headway > 60 + _ROUNDING:
        return 60.0 * math.ceil(headway / 60 - _ROUNDING)
    minutes = max(1, math.ceil(headway - _ROUNDING))
    while 60 % minutes:
        minutes += 1
    return float(minutes)


@hot
def fewest_buses(cycle_minutes: float, max_headway: float, clock_face: bool) -> int:
    """The fewest buses that run at `max_headway` or better, which is inf where there is none."""
    if clock_face and max_headway < math.inf:
        if max_headway >= 60:
            max_headway = 60.0 * math.floor(max_headway / 60 + _ROUNDING)
        else:
            minutes = max(1, math.floor(max_headway + _ROUNDING))
            while 60 % minutes:
                minutes -= 1
            max_headway = float(minutes)
    return max(1, math.ceil(cycle_minutes / max_headway - _ROUNDING))


def faults(review: Review) -> Iterator[str]:
    rules = review.problem.rules
    timed = [
        (label, line.headway_minutes) for label, line in review.retimed if line.headway_minutes is not None
    ]
    yield from outside("headway", "minutes", timed, least=rules.min_headway, most=rules.max_headway)
    if rules.clock_face:
        odd = (f"{label} ({h:.4g})" for label, h in timed if headway_of(float(h), 1, 0.0, True) - h > SLACK)
        yield from listed("headway not clock-face", "route", odd)


RULE = Rule(faults)

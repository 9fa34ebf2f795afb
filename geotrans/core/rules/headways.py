"""The headway that a number of buses gives a line."""

import math

from geotrans.jit import hot

_SLACK = 1e-9  # keeps a cycle of 30.000000001 minutes from missing the half hour


@hot
def headway_of(cycle_minutes: float, buses: int, min_headway: float, clock_face: bool) -> float:
    """Minutes between buses. `min_headway` is 0 where there is none.

    A clock-face headway is the next whole number of minutes that divides an hour, or the next whole hour.
    """
    headway = max(cycle_minutes / buses, min_headway, _SLACK)
    if not clock_face:
        return headway
    if headway > 60 + _SLACK:
        return 60.0 * math.ceil(headway / 60 - _SLACK)
    minutes = max(1, math.ceil(headway - _SLACK))
    while 60 % minutes:
        minutes += 1
    return float(minutes)


@hot
def fewest_buses(cycle_minutes: float, max_headway: float, clock_face: bool) -> int:
    """The fewest buses that run at `max_headway` or better, which is inf where there is none."""
    if clock_face and max_headway < math.inf:
        if max_headway >= 60:
            max_headway = 60.0 * math.floor(max_headway / 60 + _SLACK)
        else:
            minutes = max(1, math.floor(max_headway + _SLACK))
            while 60 % minutes:
                minutes -= 1
            max_headway = float(minutes)
    return max(1, math.ceil(cycle_minutes / max_headway - _SLACK))

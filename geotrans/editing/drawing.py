"""Draw a new line through the points that a planner clicks."""

from collections.abc import Sequence

import numpy as np

from geotrans.editing.errors import UnmatchedError, near_stop
from geotrans.editing.joining import Joined, Joiner
from geotrans.editing.steering import BlockedError, Gate, Pointer
from geotrans.model import Floats, Pattern

_FURTHEST_END_METRES = 500.0
_TERMINAL_METRES = 250.0  # how much further off a stop may be and still be preferred, if a bus can turn there


def draw_patterns(joiner: Joiner, points: Sequence[Pointer]) -> tuple[Pattern, ...]:
    """Out and back between the stops at the first and last points, or one way round where those are one."""
    first, last = end_stop(joiner, points[0]), end_stop(joiner, points[-1])
    vias = [joiner.via(point) for point in points[1:-1]]
    if first == last and not vias:
        raise UnmatchedError("a route needs two stops or more")
    try:
        out = _loop(joiner, first, vias) if first == last else _between(joiner, first, vias, last)
    except BlockedError as error:
        raise blocked(joiner, points[error.args[0]]) from error
    if first == last:
        return (out.pattern,)
    mirrored = [
        joiner.steering.gate_back(arc, via.xy) for arc, via in zip(out.vias, points[1:], strict=False)
    ]
    starts, ends = joiner.ends_at(last, leaving=True), joiner.ends_at(first, leaving=False)
    try:
        return out.pattern, joiner.join(starts, mirrored[::-1], ends, favoured=out.arcs ^ 1).pattern
    except BlockedError as error:
        raise blocked(joiner, points[-1 - error.args[0]], "on the way back, ") from error


def open_path(joiner: Joiner, points: Sequence[Pointer]) -> Floats:
    """The streets of an unfinished line, from its first stop to the street at its last point."""
    starts = joiner.on_streets(joiner.ends_at(end_stop(joiner, points[0]), leaving=True))
    gates = [joiner.gate(starts, leaving=True), *map(joiner.via, points[1:])]
    try:
        way = joiner.steering.way(gates)
    except BlockedError as error:
        raise blocked(joiner, points[error.args[0]]) from error
    city, start = joiner.steering.router.city, starts[way.choices[0]].platform
    return city.draw(way.arcs, joiner.timer.platforms.offset_metres[start], city.arc_metres[way.arcs[-1]])


def end_stop(joiner: Joiner, pointer: Pointer) -> int:
    """The stop that a pointer is on, or else a near one, and by choice one at which a bus can turn."""
    stops, gaps = joiner.problem.network.stops, joiner.stop_gaps(pointer.xy)
    reach = max(_FURTHEST_END_METRES, 2 * pointer.slack_metres)
    on_it = gaps <= pointer.on_stop_metres
    near = np.flatnonzero(gaps <= reach)
    for stop in near[np.argsort((gaps + _TERMINAL_METRES * ~(stops.terminal | on_it))[near])].tolist():
        if joiner.ends_at(stop, leaving=True) and joiner.ends_at(stop, leaving=False):
            return stop
    raise UnmatchedError(f"a route ends at a stop, and no bus stop is within {reach:,.0f} m of that point")


def blocked(joiner: Joiner, pointer: Pointer, when: str = "") -> UnmatchedError:
    return UnmatchedError(
        f"{when}no legal path serves the point {near_stop(joiner.problem.network, pointer.xy)}. A bus would "
        "have to turn round in the road, go against a one-way street or make a banned turn"
    )


def _between(joiner: Joiner, first: int, vias: list[Gate], last: int) -> Joined:
    return joiner.join(joiner.ends_at(first, leaving=True), vias, joiner.ends_at(last, leaving=False))


def _loop(joiner: Joiner, stop: int, vias: list[Gate]) -> Joined:
    """A loop comes back to the platform that it left, if it can."""
    loops = []
    for anchor in joiner.ends_at(stop, leaving=True):
        try:
            loops += [] if anchor.pattern else [joiner.join([anchor], vias, [anchor])]
        except UnmatchedError:
            continue
    return min(loops, key=lambda loop: loop.minutes) if loops else _between(joiner, stop, vias, stop)

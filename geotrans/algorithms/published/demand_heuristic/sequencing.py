"""Where in a route a stop goes, and what is left without one (sections 3.2.2 and 3.10.1)."""

from typing import NamedTuple

import numpy as np

from geotrans.algorithms.published.demand_heuristic.design import SPLICE, Design
from geotrans.algorithms.published.demand_heuristic.setting import Setting, hop_minutes
from geotrans.core.compiled.random import Random
from geotrans.core.graph.quickest_paths import drive
from geotrans.core.graph.route_arrays import position_of, reverse
from geotrans.core.moves.stop_moves import append
from geotrans.core.rules.drivability import is_path
from geotrans.jit import hot, inlined
from geotrans.model import Ints

_BYPASSED = 3  # the most stops that a bus on streets leaves out, as it cannot turn round to take them in


@hot
def trip_minutes(setting: Setting, design: Design, route: Ints) -> float:
    """The time from end to end; inf where the route has too much of anything or cannot be driven."""
    graph, bounds = setting.graph, setting.bounds
    if len(route) < 2 or not (graph.terminal[route[0]] and graph.terminal[route[-1]]):
        return np.inf
    minutes = 0.0
    for position in range(1, len(route)):
        minutes += hop_minutes(setting, route[position - 1], route[position])
    longest = bounds.max_detour * graph.quickest[route[0], route[-1]] * (1 + 2e-8)
    if minutes > bounds.max_minutes or minutes > longest:
        return np.inf
    return np.inf if setting.on_streets and not is_path(graph, design.marks, route) else minutes


@inlined
def is_formed(setting: Setting, design: Design, route: Ints) -> bool:
    """Whether a route meets every rule that concerns it alone."""
    if len(route) < setting.bounds.min_stops:
        return False
    return setting.bounds.min_minutes <= trip_minutes(setting, design, route) < np.inf


class Splice(NamedTuple):
    leave: int  # the last position kept before the change
    via: int  # the stop that comes next, or -1
    rejoin: int  # the first position kept after it


@hot
def _splice(setting: Setting, random: Random, route: Ints, splice: Splice, out: Ints) -> int:
    """Write the changed route into `out`. Returns its length, or 0."""
    leave, via, rejoin = splice
    rest = len(route) - rejoin
    if not setting.on_streets:
        if leave + 1 + (via >= 0) + rest > len(out):
            return 0
        length = append(out, 0, route, 0, leave + 1, 1)
        if via >= 0:
            out[length] = via
        return append(out, length + (via >= 0), route, rejoin, rest, 1)
    graph, paths = setting.graph, setting.paths
    if leave < 0:  # streets are followed away from the route, so its first end is worked on backwards
        length = append(out, 0, route, len(route) - 1, rest, -1)
        rest = 0
    else:
        length = append(out, 0, route, 0, leave + 1, 1)
    if length and via >= 0:
        length = drive(graph, paths, random, out, length, via, -1)
    if length and rest:
        berth = graph.leaves[graph.link[route[rejoin], route[rejoin + 1]]] if rest > 1 else -1
        length = drive(graph, paths, random, out[: len(out) - rest + 1], length, int(route[rejoin]), berth)
        if not length or length + rest - 1 > len(out):
            return 0
        length = append(out, length, route, rejoin + 1, rest - 1, 1)
    if leave < 0:
        reverse(out, 0, length - 1)
    return length


@hot
def insert_stop(setting: Setting, design: Design, route: Ints, stop: int, out: Ints) -> int:
    """Try a stop at each position, and write the quickest route into `out`. Returns its length, or 0."""
    draft, least, length = design.drafts.stops[SPLICE, : setting.full_stops], np.inf, 0
    nearest = 0
    for position in range(len(route)):
        if setting.quickest[route[position], stop] < setting.quickest[route[nearest], stop]:
            nearest = position
    for leave in range(-1, len(route)):
        is_inner = setting.on_streets and 0 <= leave < len(route) - 1
        if is_inner and not nearest - _BYPASSED <= leave <= nearest:  # from further off, it would be a spur
            continue
        for rejoin in range(leave + 1, min(leave + 2 + _BYPASSED, len(route)) if is_inner else leave + 2):
            count = _splice(setting, design.random, route, Splice(leave, stop, rejoin), draft)
            minutes = trip_minutes(setting, design, draft[:count]) if count > len(route) else np.inf
            longest = setting.full_detour * setting.graph.quickest[draft[0], draft[max(0, count - 1)]]
            if minutes < least and minutes <= longest:
                least, length = minutes, append(out, 0, draft, 0, count, 1)
    return length


@hot
def remove_stop(setting: Setting, design: Design, route: Ints, position: int, out: Ints) -> int:
    """Write the route without one stop into `out`. Returns its length, or 0.

    An end goes back to the next terminal. On streets, the bus takes the quickest way that avoids the stop.
    """
    leave, rejoin, terminal = position - 1, position + 1, setting.graph.terminal
    while leave < 0 and rejoin < len(route) and not terminal[route[rejoin]]:
        rejoin += 1
    while rejoin == len(route) and leave >= 0 and not terminal[route[leave]]:
        leave -= 1
    for _ in range(1 + _BYPASSED * setting.on_streets):
        length = _splice(setting, design.random, route, Splice(leave, -1, rejoin), out)
        is_gone = position_of(out[:length], route[position]) < 0
        if is_gone and trip_minutes(setting, design, out[:length]) < np.inf:
            return length
        if not 0 <= leave < rejoin < len(route):
            break
        leave, rejoin = max(0, leave - 1), min(len(route) - 1, rejoin + 1)
    return 0

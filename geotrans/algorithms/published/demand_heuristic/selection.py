"""Which stops a route takes in: those that meet the most of the changing demand matrix (section 3.2.1)."""

import numpy as np

from geotrans.algorithms.published.demand_heuristic.design import CANDIDATE, STEP, Design, gaps
from geotrans.algorithms.published.demand_heuristic.sequencing import insert_stop, trip_minutes
from geotrans.algorithms.published.demand_heuristic.setting import Setting
from geotrans.core.compiled.random import uniform
from geotrans.core.graph.quickest_paths import drive
from geotrans.core.graph.route_arrays import position_of
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

_TRIES = 60  # stops that fit nowhere on a new route, before it is taken to be full
_TRIES_WHEN_SKIPPING = 8
_URGENT = 1e12  # trips: what closing a gap is worth, which is more than any demand


@inlined
def unmet_trips(setting: Setting, design: Design, a: int, b: int) -> float:
    """The changing demand matrix, both ways: the trips that no route yet carries within the upper bound."""
    there, back = design.met[a, b] == 0, design.met[b, a] == 0
    return float(setting.trips[a, b] * there + setting.trips[b, a] * back)


@inlined
def _uncovered(design: Design, stop: int) -> tuple[float, bool]:
    """The percentage of residents that a stop would newly cover, and whether it is required but unserved."""
    cover, residents, required = design.cover, 0.0, False
    for entry in range(cover.starts[stop], cover.starts[stop + 1]):
        place = cover.places[entry]
        if not cover.servings[place]:
            required |= place >= len(cover.residents)
            residents += cover.residents[place] if place < len(cover.residents) else 0.0
    return residents, required


@hot
def weigh_gaps(setting: Setting, design: Design, anchor: int, repair: bool) -> None:
    """Start each stop's gain at what it would do to close gaps, on a route through the stop `anchor`."""
    repair = repair and gaps(setting, design) > 0
    for stop in range(len(design.gains)):
        urgency = 0.0
        if repair:
            residents, required = _uncovered(design, stop)
            urgency = required + residents * (design.cover.totals.covered < setting.coverage)
            if not setting.on_streets and anchor >= 0:
                urgency += design.parts[stop] >= 0 and design.parts[stop] != design.parts[anchor]
        design.gains[stop] = _URGENT * urgency


@hot
def add_stop(
    setting: Setting, design: Design, route: Ints, skip_chance: float, repair: bool, out: Ints
) -> int:
    """Write into `out` the route with the most rewarding stop that fits. Returns its length, or 0.

    Each stop is passed over with `skip_chance`, so that a search does not try the same one for ever.
    """
    if len(route) >= setting.full_stops:
        return 0
    gains, random = design.gains, design.random
    weigh_gaps(setting, design, route[0], repair)
    for stop in range(len(gains)):
        nearest = np.inf
        for served in route:
            nearest = min(nearest, setting.quickest[served, stop])
        is_near = nearest < setting.reach_minutes * (setting.full_stops - len(route))
        if is_near and position_of(route, stop) < 0:
            for served in route:
                gains[stop] += unmet_trips(setting, design, served, stop)
        else:
            gains[stop] = -1.0
    for _ in range(_TRIES_WHEN_SKIPPING if skip_chance else _TRIES):
        best = 0
        for stop in range(len(gains)):
            best = stop if gains[stop] > gains[best] else best
        if gains[best] < 0:
            break
        gains[best] = -1.0
        length = insert_stop(setting, design, route, best, out) if uniform(random) >= skip_chance else 0
        if length:
            return length
    return 0


@hot
def find_partners(setting: Setting, design: Design, repair: bool, partners: Ints, worths: Floats) -> None:
    """For each terminal, the later one with which it has the most unmet demand. A worth of -1 means none."""
    graph, gains = setting.graph, design.gains
    reach = min(setting.bounds.max_minutes, setting.reach_minutes * setting.full_stops)
    weigh_gaps(setting, design, -1, repair)
    for a in range(len(gains)):
        worths[a] = -1.0
        for b in range(a + 1, len(gains) if graph.terminal[a] else 0):
            if graph.terminal[b] and setting.quickest[a, b] < reach:
                worth = unmet_trips(setting, design, a, b) + gains[a] + gains[b]
                if worth > worths[a]:
                    partners[a], worths[a] = b, worth


def grow_route(setting: Setting, design: Design, first: int, last: int, repair: bool) -> int:
    """Grow a route from a pair of stops until none more fits. It is left in the `CANDIDATE` draft."""
    route, longer = design.drafts.stops[CANDIDATE, : setting.full_stops], design.drafts.stops[STEP]
    route[0], route[1] = first, last
    graph, paths, random = setting.graph, setting.paths, design.random
    length = drive(graph, paths, random, route, 1, last, -1) if setting.on_streets else 2
    if trip_minutes(setting, design, route[:length]) == np.inf:
        return 0
    while count := add_stop(setting, design, route[:length], skip_chance=0.0, repair=repair, out=longer):
        route[:count], length = longer[:count], count
    return length

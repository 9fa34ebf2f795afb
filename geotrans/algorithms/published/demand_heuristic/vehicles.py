"""Vehicles by flow share, their regulation for capacity, and the frequency search (sections 3.3 to 3.8)."""

import numpy as np

from geotrans.algorithms.published.demand_heuristic.design import (
    Design,
    assign,
    least_buses,
    route_frequency,
    set_buses,
)
from geotrans.algorithms.published.demand_heuristic.setting import Setting
from geotrans.core.compiled.random import below
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.rules.headways import fewest_buses
from geotrans.jit import hot, inlined

NOISE = 1e-9  # relative: a smaller change in a running sum is rounding


def share_by_flow(setting: Setting, design: Design) -> None:
    """Equation 17: each route's share of the trips that routes serve, rounded down. The rest go at random."""
    routes = unpack(design.routes)
    flows = np.array([setting.trips[np.ix_(route, route)].sum(dtype=np.float64) for route in routes])
    least = np.array([least_buses(setting, design, slot) for slot in range(len(routes))])
    buses = np.maximum(least, (setting.fleet * flows / (flows.sum() or 1) + NOISE).astype(int))
    while buses.sum() > setting.fleet and (buses > least).any():
        buses[np.argmax(buses - least)] -= 1
    for _ in range(setting.fleet - buses.sum()):
        buses[below(design.random, len(routes))] += 1
    for slot, count in enumerate(buses.tolist()):
        set_buses(setting, design, slot, count)


@hot
def vehicle_differences(setting: Setting, design: Design) -> float:
    """Equation 18: note each route's buses less those it needs. Returns the buses short, in fractions."""
    short = 0.0
    for slot in range(len(design.buses)):
        least = needed = least_buses(setting, design, slot)
        peak = assign(setting, design, slot) + design.allowances[slot] if setting.capacity < np.inf else 0.0
        if peak > 0:
            headway = 60 * setting.capacity / peak
            needed = max(least, fewest_buses(design.cycles[slot], headway, setting.clock_face))
            lacking = peak / (60 * setting.capacity) - route_frequency(setting, design, slot)
            short += lacking * design.cycles[slot] if lacking > NOISE else 0.0
        short += max(0, least - design.buses[slot])
        design.differences[slot] = design.buses[slot] - needed
    return short


@hot
def regulate(setting: Setting, design: Design) -> float:
    """Move spare buses to the routes that lack some. Returns the buses still short.

    A route gets one more than it lacks where it can, since the added buses will draw more riders.
    """
    short, differences = vehicle_differences(setting, design), design.differences
    for taker in range(len(differences)):
        for _ in range(len(differences)):
            if differences[taker] >= 0:
                break
            giver = taker
            for slot in range(len(differences)):
                giver = slot if differences[slot] > differences[giver] else giver
            if differences[giver] <= 0:
                break
            moved = min(1 - differences[taker], differences[giver])
            set_buses(setting, design, giver, design.buses[giver] - moved)
            set_buses(setting, design, taker, design.buses[taker] + moved)
            short = vehicle_differences(setting, design)
    return short


@inlined
def is_lower(value: float, than: float) -> bool:
    return value < than - NOISE * (1 + abs(than))


@hot
def offer_buses(setting: Setting, design: Design, giver: int) -> int:
    """Move a route's buses to the others one by one, keeping each move that helps. Returns the tries."""
    buses, least, tried = design.buses, least_buses(setting, design, giver), 0
    short, objective, in_hand = vehicle_differences(setting, design), design.status.objective, False
    for taker in range(len(buses)):
        while taker != giver and design.routes.lengths[taker] and (in_hand or buses[giver] > least):
            if not in_hand:  # a bus stays in hand from one refusal to the next, which halves the work
                set_buses(setting, design, giver, buses[giver] - 1)
            set_buses(setting, design, taker, buses[taker] + 1)
            cheaper, tried = is_lower(design.status.objective, objective), tried + 1
            now_short = vehicle_differences(setting, design) if cheaper or short else np.inf
            in_hand = not (is_lower(now_short, short) or (cheaper and now_short <= short))
            if in_hand:
                set_buses(setting, design, taker, buses[taker] - 1)
                break
            short, objective = now_short, design.status.objective
    set_buses(setting, design, giver, buses[giver] + in_hand)
    return tried

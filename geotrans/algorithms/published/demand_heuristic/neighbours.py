"""Stop removal and stop insertion, each kept only if it helps (section 3.10)."""

import numpy as np

from geotrans.algorithms.published.demand_heuristic.design import (
    CANDIDATE,
    FORMER,
    STEP,
    Design,
    gaps,
    set_buses,
    set_route,
)
from geotrans.algorithms.published.demand_heuristic.selection import add_stop
from geotrans.algorithms.published.demand_heuristic.sequencing import is_formed, remove_stop
from geotrans.algorithms.published.demand_heuristic.setting import Setting
from geotrans.algorithms.published.demand_heuristic.vehicles import is_lower, regulate, vehicle_differences
from geotrans.core.compiled.random import below
from geotrans.core.graph.route_arrays import put, route_at
from geotrans.core.rules.duplicates import is_duplicate
from geotrans.jit import hot
from geotrans.model import Ints

_SKIP_CHANCE = 0.5


@hot
def is_usable(setting: Setting, design: Design, slot: int, route: Ints) -> bool:
    return is_formed(setting, design, route) and not is_duplicate(design.routes, slot, route)


def take_stock(setting: Setting, design: Design) -> None:
    """Note the gaps and the buses short, which `try_route` then keeps up to date."""
    design.status.gaps = gaps(setting, design)
    design.status.buses_short = vehicle_differences(setting, design)


@hot
def try_route(setting: Setting, design: Design, slot: int, route: Ints) -> bool:
    """Put a route in place of another and regulate the vehicles. Undo both unless the design is better.

    Better is fewer gaps, then fewer buses short, then a lower objective.
    """
    if not is_usable(setting, design, slot, route):
        return False
    gap, short, objective = design.status.gaps, design.status.buses_short, design.status.objective
    put(design.drafts, FORMER, route_at(design.routes, slot))
    for other in range(len(design.buses)):
        design.saved_buses[other] = design.buses[other]
    set_route(setting, design, slot, route)
    is_promising = gap > 0 or short > 0 or is_lower(design.status.objective, objective)
    new_gap = gaps(setting, design) if is_promising else np.inf
    if not is_lower(gap, new_gap):
        new_short = regulate(setting, design)
        is_cheaper = new_short <= short and is_lower(design.status.objective, objective)
        if is_lower(new_gap, gap) or is_lower(new_short, short) or is_cheaper:
            design.status.gaps, design.status.buses_short = new_gap, new_short
            return True
    set_route(setting, design, slot, route_at(design.drafts, FORMER))
    for other in range(len(design.buses)):
        if design.buses[other] != design.saved_buses[other]:
            set_buses(setting, design, other, design.saved_buses[other])
    return False


@hot
def vary_route(setting: Setting, design: Design, slot: int) -> int:
    """Try a route without a random stop, with another in its place, and with one more. Returns the tries."""
    shorter, candidate = design.drafts.stops[STEP], design.drafts.stops[CANDIDATE]
    route = route_at(design.routes, slot)
    length = remove_stop(setting, design, route, below(design.random, len(route)), shorter)
    tried = 1 if length else 0
    exchanging = length > 0 and not try_route(setting, design, slot, shorter[:length])
    for step in range(0 if exchanging else 1, 2):
        route = route_at(design.routes, slot) if step else shorter[:length]
        repair = design.status.gaps > 0
        count = add_stop(setting, design, route, skip_chance=_SKIP_CHANCE, repair=repair, out=candidate)
        if count:
            try_route(setting, design, slot, candidate[:count])
            tried += 1
    return tried

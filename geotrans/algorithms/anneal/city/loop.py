"""The annealing loop for cities.

One line at a time is taken out, the rest are swept once, and its route and buses are annealed on estimates.
The sweep then scores the result, and the Metropolis rule judges whatever the estimates missed.
"""

from geotrans.algorithms.anneal.city.state import (
    City,
    count_line,
    cycle_minutes,
    enough_buses,
    replace_line,
    side_costs,
    take_stock,
    toggle,
)
from geotrans.algorithms.anneal.temperature import observe
from geotrans.core.compiled.random import accepts, below, uniform
from geotrans.core.compiled.references import by_reference
from geotrans.core.estimate.city_saving import city_saving
from geotrans.core.estimate.city_sweep import add_patterns, door_to_door
from geotrans.core.graph.route_arrays import put, route_at
from geotrans.core.moves.stop_moves import append, cross
from geotrans.core.moves.stretch_moves import end_at_terminals, follow, join, reshape
from geotrans.core.rules.duplicates import is_duplicate, same_route
from geotrans.core.rules.feasibility import is_valid
from geotrans.jit import hot, inlined
from geotrans.model import Ints

DRAFTS = 5
_OLD, _OTHER_OLD, _NEW, _OTHER_NEW, _HELD = range(DRAFTS)
_MOST_MOVES = 150  # on one line before it is scored; a new line gets twice as many


@hot
def _is_allowed(city: City, route: Ints) -> bool:
    return is_valid(city.graph, city.bounds, city.marks, route)


@hot
def _estimate(city: City, slot: int, route: Ints, buses: int) -> float:
    """Roughly the cost with this line in an empty slot, less the riders' minutes without it."""
    count_line(city, slot, route, buses, 1)
    cost = side_costs(city) - city_saving(city.sweep, city.tables, slot)
    count_line(city, slot, route, buses, -1)
    return cost


@hot
def _improve(city: City, slot: int, buses: int, temperature: float, moves: int) -> tuple[int, float, int]:
    """Anneal the held draft. Returns its buses, the rise in its estimated cost, and the candidates scored."""
    drafts, random = city.drafts, city.random
    first = cost = _estimate(city, slot, route_at(drafts, _HELD), buses)
    cycle, scored = cycle_minutes(city, route_at(drafts, _HELD)), 1
    for _ in range(moves):
        route, new_cycle = route_at(drafts, _HELD), cycle
        if below(random, 12) == 0:
            wanted = buses + (1 - 2 * below(random, 2)) * (1 + below(random, 1 + buses // 4))
        else:
            length = reshape(city.graph, city.bounds, city.paths, random, route, drafts.stops[_NEW])
            if same_route(route, drafts.stops[_NEW, :length]):
                continue
            route = drafts.stops[_NEW, :length]
            if not _is_allowed(city, route):
                continue
            new_cycle = cycle_minutes(city, route)
            wanted = int(buses * new_cycle / max(cycle, 1e-9) + uniform(random))  # much the same headway
        new_buses = enough_buses(city.service, new_cycle, wanted)
        new_cost = _estimate(city, slot, route, new_buses)
        scored += 1
        if scored == 2:
            observe(city.scale, new_cost - cost)
        if accepts(random, new_cost - cost, temperature) and not is_duplicate(city.now.routes, slot, route):
            cost, buses, cycle = new_cost, new_buses, new_cycle
            put(drafts, _HELD, route)
    return buses, cost - first, scored


@inlined
def _neglected_stop(city: City) -> int:
    """A required stop that is unserved, or one that would cover someone new, if a few draws find one."""
    cover, stop = city.cover, 0
    only_required = cover.totals.required_unserved > 0 and below(city.random, 2) == 0
    for _ in range(len(cover.starts)):
        stop = below(city.random, len(cover.starts) - 1)
        for entry in range(cover.starts[stop], cover.starts[stop + 1]):
            place = cover.places[entry]
            matters = place >= len(cover.residents) or (cover.residents[place] > 0 and not only_required)
            if matters and not cover.servings[place]:
                return stop
    return stop


@hot
def _seed(city: City, slot: int, retired: int) -> int:
    """Hold a new line, along a retired one or between some places. Returns its buses, or 0."""
    drafts, random, existing = city.drafts, city.random, city.existing
    for attempt in range(20):
        waypoints = drafts.stops[_OTHER_NEW, : 2 + (below(random, 3) == 0)]
        for end in range(len(waypoints)):
            waypoints[end] = city.busy_stops[below(random, len(city.busy_stops))]
        if below(random, 2):
            waypoints[-2] = _neglected_stop(city)
        if attempt % 2:  # a short line, for where long ones are not allowed
            waypoints[-1] = city.paths.nearby[waypoints[-2], below(random, city.paths.nearby.shape[1])]
        if retired >= 0 and not attempt:
            first = existing.starts[retired]
            row = first + below(random, existing.starts[retired + 1] - first)
            waypoints = city.sweep.patterns.stops[row, : existing.lengths[row]]
        out = drafts.stops[_HELD]
        drafts.lengths[_HELD] = follow(
            city.graph, city.bounds, city.paths, random, city.marks, waypoints, out
        )
        route = route_at(drafts, _HELD)
        if _is_allowed(city, route) and not is_duplicate(city.now.routes, slot, route):
            cycle = cycle_minutes(city, route)
            return enough_buses(city.service, cycle, int(cycle / (5 + 25 * uniform(random))))
    return 0


@hot
def _rework(city: City, slot: int, temperature: float, afresh: bool, retired: int, restored: int) -> int:
    """Anneal, replace or drop the line in a slot, while two existing lines, or -1, go and come back."""
    drafts, tally, random, sweep = city.drafts, city.tally, city.random, city.sweep
    before, old_buses = tally.rider_minutes + side_costs(city), int(city.now.buses[slot])
    put(drafts, _OLD, route_at(city.now.routes, slot))
    put(drafts, _HELD, route_at(drafts, _OLD))
    nothing, scored = drafts.stops[_OLD, :0], 1
    toggle(city, retired)
    toggle(city, restored)
    replace_line(city, slot, nothing, 0)
    minutes = door_to_door(sweep)
    rise, is_plain = minutes + side_costs(city) - before, not afresh and retired < 0 and restored < 0
    if (old_buses or retired != restored) and accepts(random, rise, temperature):
        tally.rider_minutes = minutes
        return scored
    buses = _seed(city, slot, retired) if afresh else old_buses
    if buses:
        moves = 2 * _MOST_MOVES if afresh else int(_MOST_MOVES ** (0.5 + 0.5 * uniform(random)))
        buses, expected, scored = _improve(city, slot, buses, temperature, moves)
        route = route_at(drafts, _HELD)
        if not (is_plain and buses == old_buses and same_route(route, route_at(drafts, _OLD))):
            replace_line(city, slot, route, buses)
            minutes = add_patterns(sweep, 2 * slot, 2 * slot + 2)
            rise = minutes + side_costs(city) - before
            if accepts(random, rise - max(0.0, expected) * is_plain, temperature):
                tally.rider_minutes = minutes
                return scored
    replace_line(city, slot, route_at(drafts, _OLD), old_buses)
    toggle(city, retired)
    toggle(city, restored)
    return scored


@inlined
def _draft_pair(city: City) -> bool:
    """Draft two lines with their tails swapped, or both joined, or the first split if it is alone."""
    drafts, random = city.drafts, city.random
    route, other = route_at(drafts, _OLD), route_at(drafts, _OTHER_OLD)
    out, other_out = drafts.stops[_NEW], drafts.stops[_OTHER_NEW]
    if not len(other):
        cut = below(random, len(route))
        first = max(0, cut - below(random, 4))
        lengths = (
            append(out, 0, route, 0, cut + 1, 1),
            append(other_out, 0, route, first, len(route) - first, 1),
        )
    elif below(random, 3):
        lengths = cross(random, route, other, out, other_out)
    else:
        lengths = join(city.graph, city.paths, random, route, other, out), 0
    for index, draft in enumerate((_NEW, _OTHER_NEW)):
        drafts.lengths[draft] = end_at_terminals(city.graph, city.bounds, drafts.stops[draft], lengths[index])
        new = route_at(drafts, draft)
        if index and len(new) < 4 and len(other):  # a stub is better dropped
            drafts.lengths[draft] = 0
        elif not _is_allowed(city, new) or is_duplicate(city.now.routes, -1, new):
            return False
    return not same_route(route_at(drafts, _NEW), route_at(drafts, _OTHER_NEW))


@hot
def _recombine(city: City, slot: int, other: int, temperature: float) -> int:
    """Try one change to two slots, with their buses shared by cycle time."""
    drafts, now, tally = city.drafts, city.now, city.tally
    put(drafts, _OLD, route_at(now.routes, slot))
    put(drafts, _OTHER_OLD, route_at(now.routes, other))
    if slot == other or not drafts.lengths[_OLD] or not _draft_pair(city):
        return 0
    before = tally.rider_minutes + side_costs(city)
    buses, other_buses = int(now.buses[slot]), int(now.buses[other])
    cycle = cycle_minutes(city, route_at(drafts, _NEW))
    other_cycle = cycle_minutes(city, route_at(drafts, _OTHER_NEW))
    share = int((buses + other_buses) * cycle / max(cycle + other_cycle, 1e-9) + uniform(city.random))
    replace_line(city, slot, route_at(drafts, _NEW), enough_buses(city.service, cycle, share))
    rest = enough_buses(city.service, other_cycle, buses + other_buses - share)
    replace_line(city, other, route_at(drafts, _OTHER_NEW), rest)
    minutes = door_to_door(city.sweep)
    if accepts(city.random, minutes + side_costs(city) - before, temperature):
        tally.rider_minutes = minutes
    else:
        replace_line(city, slot, route_at(drafts, _OLD), buses)
        replace_line(city, other, route_at(drafts, _OTHER_OLD), other_buses)
    return 1


@hot
def _draw(city: City, values: Ints, filled: bool) -> int:
    """One of the positions whose value is, or is not, above zero. -1 if there is none."""
    chosen, seen = -1, 0
    for position, value in enumerate(values):
        if (value > 0) == filled:
            seen += 1
            chosen = position if below(city.random, seen) == 0 else chosen
    return chosen


@hot
def anneal_city(state: City, heat: float, novelty: float, price_step: float, turns: int) -> int:
    """Rework so many lines, a share `novelty` of them from scratch. Returns the candidates scored."""
    city = by_reference(state)
    now, random, scored = city.now, city.random, 0
    city.tally.rider_minutes = door_to_door(city.sweep)
    take_stock(city, 0.0)
    for _ in range(turns):
        temperature, afresh = heat * city.scale.median_rise, uniform(random) < novelty
        slot, empty, retired, restored = _draw(city, now.buses, True), _draw(city, now.buses, False), -1, -1
        if len(now.running) and (afresh or slot < 0):
            retired = _draw(city, now.running, True)
            if city.tally.retired >= city.existing.max_retired or below(random, 4) == 0:
                restored = _draw(city, now.running, False)
                retired = retired if restored >= 0 and below(random, 2) else -1
        if slot < 0 or (afresh and empty >= 0 and below(random, 3)):
            slot, afresh = empty, True
        scored += _rework(city, slot, temperature, afresh, retired, restored)
        take_stock(city, price_step)
        for _ in range(2):
            other = empty if empty >= 0 and below(random, 16) == 0 else _draw(city, now.buses, True)
            if other >= 0:
                scored += _recombine(city, slot, other, temperature)
    return scored

"""A particle's two ways toward a guide: take one of its routes whole, or from a shared stop on."""

from geotrans.core.compiled.random import Random, below
from geotrans.core.graph.route_arrays import Routes, count_routes, position_of, put, route_at
from geotrans.core.moves.splices import splice_at
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace, place, shortfall
from geotrans.core.rules.duplicates import same_route
from geotrans.jit import hot, inlined
from geotrans.model import Ints

CASES = 4  # neither route reversed, the first, the second, or both


@hot
def try_draft(space: Workspace, routes: Routes, slot: int, length: int) -> bool:
    """Put the draft into a slot, if that is a change and leaves the route set feasible."""
    route = space.draft[:length]
    if same_route(route, route_at(routes, slot)) or length > space.bounds.max_stops:
        return False
    end = append(space.draft, length, route_at(routes, slot), 0, routes.lengths[slot], 1)
    former = space.draft[length:end]
    if not place(space, routes, slot, route):
        return False
    if shortfall(space, routes):
        put(routes, slot, former)
        return False
    return True


@inlined
def _next_of(random: Random, order: Ints, turn: int, count: int) -> int:
    """The next of 0 to `count` in a random order, shuffling only as far as is asked for."""
    if not turn:
        for index in range(count):
            order[index] = index
    other = turn + below(random, count - turn)
    order[turn], order[other] = order[other], order[turn]
    return order[turn]


@inlined
def _take_segment(space: Workspace, routes: Routes, slot: int, other: Ints, order: Ints) -> bool:
    route, shared, here = route_at(routes, slot), 0, 0
    for position in range(len(route)):
        if position_of(other, route[position]) >= 0:
            shared += 1
            here = position if below(space.random, shared) == 0 else here
    there = position_of(other, route[here])
    for turn in range(CASES if shared else 0):
        case = _next_of(space.random, order, turn, CASES)
        if try_draft(space, routes, slot, splice_at(route, here, other, there, case, space.draft)):
            return True
    return False


@hot
def approach(space: Workspace, routes: Routes, guide: Routes, whole: bool, orders: Ints) -> bool:
    """Make the first feasible replacement, trying the pairs of routes in random order.

    `orders` is (3, slots or 4) scratch.
    """
    count, guide_count = count_routes(routes), count_routes(guide)
    for turn in range(count):
        slot = _next_of(space.random, orders[0], turn, count)
        for guide_turn in range(guide_count):
            other = route_at(guide, _next_of(space.random, orders[1], guide_turn, guide_count))
            if whole:
                if try_draft(space, routes, slot, append(space.draft, 0, other, 0, len(other), 1)):
                    return True
            elif _take_segment(space, routes, slot, other, orders[2]):
                return True
    return False

"""Changes to several routes at once, for route sets so sparse that most stops have a single route.

There a change to one route alone nearly always strands a stop. So here another route takes that stop over.
"""

from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.random import Random, below
from geotrans.core.graph.route_arrays import (
    Routes,
    copy_routes,
    count_routes,
    pack,
    position_of,
    put,
    reverse,
    route_at,
)
from geotrans.core.graph.stop_graph import Bounds, Graph, Marks, tails_of
from geotrans.core.moves.stop_moves import append, cross, draft_width, mutate, random_neighbour
from geotrans.core.moves.takeovers import count_calls, grow_cheaply, spare_route, take_over
from geotrans.core.rules.duplicates import is_duplicate, same_route
from geotrans.core.rules.feasibility import is_valid
from geotrans.jit import hot, inlined
from geotrans.model import Ints


class Exchange(NamedTuple):
    """One thread's scratch. `trial` holds the candidate."""

    trial: Routes
    drafts: Ints  # (2, width)
    calls: Ints  # (stops,) the routes that call at each
    quick_links: Ints  # (links, 2) the ends of each link, the quickest first


def exchange_of(graph: Graph, bounds: Bounds) -> Exchange:
    ends, width = np.column_stack([tails_of(graph), graph.heads]).astype(np.int32), draft_width(bounds)
    return Exchange(
        trial=pack([], bounds.max_routes, width),
        drafts=np.zeros((2, width), np.int32),
        calls=np.zeros(len(graph.terminal), np.int32),
        quick_links=ends[np.argsort(graph.minutes, kind="stable")],
    )


@inlined
def _pick(bounds: Bounds, random: Random, trial: Routes) -> int:
    """A slot, by preference one with more than the fewest stops. Its route is turned round half the time."""
    for _ in range(4):
        slot = below(random, len(trial.lengths))
        if trial.lengths[slot] > bounds.min_stops:
            break
    if below(random, 2):
        reverse(trial.stops[slot], 0, trial.lengths[slot] - 1)
    return slot


@hot
def _vacate(graph: Graph, bounds: Bounds, random: Random, exchange: Exchange, slot: int) -> None:
    """Put a quick route in place of one. Where the rules allow, leave the slot empty half the time."""
    trial = exchange.trial
    trial.lengths[slot] = 0
    if count_routes(trial) >= bounds.min_routes and below(random, 2):
        return
    for tried in range(1, 5):
        link = below(random, min(tried * len(trial.lengths), len(exchange.quick_links)))
        append(trial.stops[slot], 0, exchange.quick_links[link], 0, 2, 1)
        trial.lengths[slot] = grow_cheaply(graph, bounds, random, trial.stops[slot], 2)
        if not is_duplicate(trial, slot, route_at(trial, slot)):
            return


@inlined
def _cross_by_link(graph: Graph, random: Random, route: Ints, other: Ints, drafts: Ints) -> tuple[int, int]:
    """One route takes a link to the other and goes on along it. The two loose ends join up, if they can."""
    here = below(random, len(route))
    there = position_of(other, random_neighbour(graph, random, route[here]))
    if there < 0:
        return 0, 0
    length = append(drafts[0], 0, route, 0, here + 1, 1)
    length = append(drafts[0], length, other, there, len(other) - there, 1)
    joint = below(random, 4)  # the loose ends meet by way of this stop, or that one, or directly
    rest = append(drafts[1], 0, other, 0, there + (joint == 0), 1)
    first = here + (joint != 1)
    return length, append(drafts[1], rest, route, first, len(route) - first, 1)


@inlined
def _split(graph: Graph, random: Random, route: Ints, drafts: Ints) -> tuple[int, int]:
    """Cut a route in two. The second part starts at the cut, or at another neighbour of its next stop."""
    cut = below(random, len(route) - 1)
    length = append(drafts[0], 0, route, 0, cut + 1, 1)
    rest = append(drafts[1], 0, route, cut, len(route) - cut, 1)
    if below(random, 2):
        drafts[1, 0] = random_neighbour(graph, random, route[cut + 1])
    return length, rest


@hot
def _settle_part(
    graph: Graph, bounds: Bounds, random: Random, exchange: Exchange, slot: int, part: Ints
) -> None:
    """Make a route of what a cut has left."""
    if len(part) < 2:
        _vacate(graph, bounds, random, exchange, slot)
    else:
        put(exchange.trial, slot, part)
        exchange.trial.lengths[slot] = grow_cheaply(
            graph, bounds, random, exchange.trial.stops[slot], len(part)
        )


@hot
def _mutate(graph: Graph, bounds: Bounds, random: Random, exchange: Exchange) -> bool:
    slot, out = _pick(bounds, random, exchange.trial), exchange.drafts[0]
    route = route_at(exchange.trial, slot)
    length = mutate(graph, bounds, random, route, out) if 2 <= len(route) <= bounds.max_stops else 0
    if length >= 2:
        put(exchange.trial, slot, out[:length])
    return length >= 2


@hot
def _recut(graph: Graph, bounds: Bounds, random: Random, exchange: Exchange) -> bool:
    """Swap the tails of two routes, or split one into the slot of a short one."""
    trial, drafts, kind = exchange.trial, exchange.drafts, below(random, 5)
    slot = _pick(bounds, random, trial)
    other = _pick(bounds, random, trial) if kind else below(random, len(trial.lengths))
    route, partner = route_at(trial, slot), route_at(trial, other)
    if slot == other or not len(route) or (not kind and len(partner) > bounds.min_stops + 1):
        return False
    if not kind:
        length, rest = _split(graph, random, route, drafts)
    elif kind < 3:
        length, rest = _cross_by_link(graph, random, route, partner, drafts)
    else:
        length, rest = cross(random, route, partner, drafts[0], drafts[1])
    if not length:
        return False
    _settle_part(graph, bounds, random, exchange, slot, drafts[0, :length])
    _settle_part(graph, bounds, random, exchange, other, drafts[1, :rest])
    return True


@hot
def _is_new(graph: Graph, bounds: Bounds, marks: Marks, routes: Routes, trial: Routes) -> bool:
    """Whether the trial differs from the routes, and only by valid routes that it holds once."""
    changed = False
    for slot in range(len(trial.lengths)):
        route = route_at(trial, slot)
        if not same_route(route, route_at(routes, slot)) and len(route) + routes.lengths[slot]:
            changed = True
            if len(route) and (not is_valid(graph, bounds, marks, route) or is_duplicate(trial, slot, route)):
                return False
    return changed and count_routes(trial) >= bounds.min_routes


@hot
def propose(
    graph: Graph, bounds: Bounds, random: Random, marks: Marks, exchange: Exchange, routes: Routes
) -> bool:
    """Draft new routes in `exchange.trial`. If that succeeds, they meet every rule but perhaps connection."""
    trial, calls, kind = exchange.trial, exchange.calls, below(random, 13)
    copy_routes(routes, trial)
    if not kind:
        _vacate(graph, bounds, random, exchange, below(random, len(trial.lengths)))
    elif kind < 6:
        if not _recut(graph, bounds, random, exchange):
            return False
    elif not _mutate(graph, bounds, random, exchange):
        return False
    if not below(random, 4) and not _mutate(graph, bounds, random, exchange):
        return False
    if not (_is_new(graph, bounds, marks, routes, trial) and take_over(graph, bounds, random, trial, calls)):
        return False
    if not below(random, 4):
        count_calls(trial, calls)
        slot = spare_route(graph, bounds, random, trial, calls)
        if slot >= 0:
            _vacate(graph, bounds, random, exchange, slot)
    return _is_new(graph, bounds, marks, routes, trial)

"""Anneal total route time, subject to connectivity. Needs no passenger assignment.

It finds a benchmark search its first feasible route set, and it is the operator's search. A route set may
have gaps along the way. Each kind of gap has a price, which rises while the gap lasts and sinks otherwise.
"""

from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.random import Random, accepts, below
from geotrans.core.compiled.records import new_record
from geotrans.core.compiled.references import by_reference
from geotrans.core.graph.route_arrays import Routes, cloned, copy_routes, pack, position_of, put, route_at
from geotrans.core.graph.stop_graph import (
    Bounds,
    Graph,
    Marks,
    new_marks,
    next_visit,
    route_minutes,
    total_minutes,
)
from geotrans.core.moves.stop_moves import cross, draft_width, fit, mutate, random_route
from geotrans.core.rules.connectivity import count_gaps, label_parts
from geotrans.core.rules.duplicates import is_duplicate, same_route
from geotrans.core.rules.feasibility import is_valid
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

_MOVES = 100  # on one pair of routes, before the next is taken in hand
_FIRST, _SECOND, _NEW_FIRST, _NEW_SECOND = range(4)  # slots of the drafts


class Tally:
    best_minutes: float  # inf until a route set has had no gap
    part_price: float  # minutes for each separate part


class Connection(NamedTuple):
    """One thread's search. Every slot holds a valid route, and no two the same."""

    routes: Routes
    best: Routes
    tally: Tally
    prices: Floats  # (stops,) minutes for leaving each stop unserved
    parts: Ints  # (stops,) as `label_parts` gives them for the routes not in hand
    drafts: Routes
    marks: Marks


def connection_of(graph: Graph, bounds: Bounds, routes: Routes, *, gap_links: float = 1.0) -> Connection:
    """At first a gap costs as much as `gap_links` mean links."""
    price = gap_links * float(graph.minutes.mean())
    return Connection(
        routes=routes,
        best=cloned(routes),
        tally=new_record(Tally, best_minutes=np.inf, part_price=price),
        prices=np.where(graph.required, price, 0.0),
        parts=np.zeros(len(graph.required), np.int32),
        drafts=pack([], 4, draft_width(bounds)),
        marks=new_marks(graph),
    )


@inlined
def _cost(graph: Graph, search: Connection, first: Ints, second: Ints) -> tuple[float, int]:
    """The time of two routes less the prices of the gaps that they close, and the number of those."""
    marks, parts = search.marks, search.parts
    cost, served, joined = route_minutes(graph, first) + route_minutes(graph, second), 0, 0
    first_visit, meet = marks[-1] + 1, len(second) == 0
    for route in (first, second):
        visit = next_visit(marks)
        for stop in route:
            part = stop if parts[stop] < 0 else parts[stop]
            if marks[part] >= first_visit:
                meet |= marks[part] != visit
            elif parts[stop] < 0:
                marks[part] = visit
                cost -= search.prices[stop]
                served += graph.required[stop]
            else:
                marks[part] = visit
                joined += 1
    joined -= 1 if meet else 2
    return cost - joined * search.tally.part_price, served + joined


@inlined
def _propose(graph: Graph, bounds: Bounds, search: Connection, random: Random, held: int) -> bool:
    """Draft a change to one of the routes in hand, or to both. The other is copied as it is."""
    drafts, kind = search.drafts, below(random, 32)
    route, other = route_at(drafts, held), route_at(drafts, 1 - held)
    out, other_out = drafts.stops[_NEW_FIRST + held], drafts.stops[_NEW_SECOND - held]
    put(drafts, _NEW_SECOND - held, other)
    if kind < 3:
        length, other_length = cross(random, route, other, out, other_out)
        if not length:
            return False
        length = fit(graph, bounds, random, out, length, length)
        other_length = fit(graph, bounds, random, other_out, other_length, other_length)
        drafts.lengths[_NEW_SECOND - held] = other_length
    elif kind == 3:
        length = random_route(graph, bounds, random, route[below(random, len(route))], bounds.min_stops, out)
    else:
        model = route_at(search.routes, below(random, len(search.routes.lengths)))
        # Now and then start from another route, since the quickest routes resemble each other.
        length = mutate(graph, bounds, random, model if kind == 4 and len(model) else route, out)
    drafts.lengths[_NEW_FIRST + held] = length
    for changed in range(2 if kind < 3 else 1):
        if not is_valid(graph, bounds, search.marks, route_at(drafts, _NEW_FIRST + (held + changed) % 2)):
            return False
    return True


@inlined
def _take_pair(search: Connection, random: Random) -> tuple[int, int]:
    """Move two routes, if possible ones that meet, into the drafts. The second may be empty."""
    routes = search.routes
    slot = other = below(random, len(routes.lengths))
    put(search.drafts, _FIRST, route_at(routes, slot))
    stop = routes.stops[slot, below(random, routes.lengths[slot])]
    routes.lengths[slot] = 0
    for _ in range(len(routes.lengths)):
        other = below(random, len(routes.lengths))
        if position_of(route_at(routes, other), stop) >= 0:
            break
    put(search.drafts, _SECOND, route_at(routes, other))
    routes.lengths[other] = 0
    return slot, other


@inlined
def _put_pair(search: Connection, routes: Routes, slot: int, other: int) -> None:
    put(routes, other, route_at(search.drafts, _SECOND))
    put(routes, slot, route_at(search.drafts, _FIRST))


@inlined
def _reprice(graph: Graph, search: Connection, step: float) -> None:
    """Raise the price of every open gap by `step`, and let all prices sink a little."""
    label_parts(search.routes, search.parts)
    separate, kept = -1, 1 - 0.002 / len(search.parts)
    for stop, part in enumerate(search.parts):
        separate += part == stop
        search.prices[stop] = kept * search.prices[stop] + step * (part < 0 and graph.required[stop])
    search.tally.part_price = kept * search.tally.part_price + step * separate


@hot
def connect(
    links: Graph,
    bounds: Bounds,
    state: Connection,
    random: Random,
    temperature: float,
    step: float,
    pairs: int,
) -> int:
    """Anneal so many pairs of routes, each against the rest. Returns the number of candidates scored."""
    graph, search = by_reference(links), by_reference(state)
    routes, drafts, scored = search.routes, search.drafts, 0
    for _ in range(pairs):
        slot, other = _take_pair(search, random)
        gaps, rest, cost = count_gaps(graph, routes, search.parts), total_minutes(graph, routes), np.inf
        put(drafts, _NEW_FIRST, route_at(drafts, _FIRST))
        put(drafts, _NEW_SECOND, route_at(drafts, _SECOND))
        for move in range(_MOVES):
            if move and not _propose(graph, bounds, search, random, move % 2 if slot != other else 0):
                continue
            first, second = route_at(drafts, _NEW_FIRST), route_at(drafts, _NEW_SECOND)
            new_cost, closed = _cost(graph, search, first, second)
            scored += 1
            if not accepts(random, new_cost - cost, temperature) or same_route(first, second):
                continue
            if is_duplicate(routes, slot, first) or is_duplicate(routes, slot, second):
                continue
            cost = new_cost
            put(drafts, _FIRST, first)
            put(drafts, _SECOND, second)
            minutes = rest + route_minutes(graph, first) + route_minutes(graph, second)
            if closed == gaps and minutes < search.tally.best_minutes - 1e-9:
                search.tally.best_minutes = minutes
                copy_routes(routes, search.best)
                _put_pair(search, search.best, slot, other)
        _put_pair(search, routes, slot, other)
        _reprice(graph, search, step)
    return scored

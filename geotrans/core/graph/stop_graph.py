"""The stop graph as arrays, the bounds on routes, and the time that routes take."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.jit import inlined
from geotrans.model import Flags, Floats, Ints, Network, Problem, Ragged

Marks = NDArray[np.int64]


class Graph(NamedTuple):
    """The links that exist in both directions, sorted by the stop that they leave.

    A berth is a stop as a two-way route passes it: one platform outward and one on the way back. A bus
    goes on only from the berth at which it arrived. Without platforms, each stop is its only berth.
    """

    link: Ints  # (stops, stops) or -1
    starts: Ints  # (stops + 1,) a stop's links are starts[stop] up to starts[stop + 1]
    heads: Ints  # (links,) the stop that each leads to
    minutes: Floats  # (links,)
    turn_minutes: Floats  # (links,) from the end of each to the start of its opposite, where a line ends so
    terminal: Flags  # (stops,)
    required: Flags  # (stops,)
    quickest: NDArray[np.float32]  # (stops, stops) minutes along links, whatever the berths; inf if no way
    leaves: Ints  # (links,) the berth that each leaves
    enters: Ints  # (links,) the berth that each enters
    junction_starts: Ints  # (links + 1,)
    junctions: Ints  # the street nodes that each link passes
    banned_starts: Ints  # (links + 1,)
    banned: Ints  # the stops that may not follow each link
    on_streets: bool


class Bounds(NamedTuple):
    """The rules, with every open bound closed."""

    min_routes: int
    max_routes: int
    min_stops: int
    max_stops: int
    min_minutes: float
    max_minutes: float
    max_detour: float


def bounds_of(problem: Problem, max_routes: int, max_stops: int | None = None) -> Bounds:
    """The problem's rules. The arguments stand in where those are open."""
    rules, stops = problem.rules, len(problem.network.stops)
    return Bounds(
        min_routes=rules.min_routes or 1,
        max_routes=rules.max_routes or max(max_routes, rules.min_routes or 1),
        min_stops=rules.min_stops,
        max_stops=min(stops, rules.max_stops or max(max_stops or stops, rules.min_stops)),
        min_minutes=float(rules.min_route_minutes or 0),
        max_minutes=float(rules.max_route_minutes or np.inf),
        max_detour=float(rules.max_detour or np.inf),
    )


@lru_cache(maxsize=1)
def graph_of(network: Network) -> Graph:
    """The network's graph, which the workers share and only read."""
    links, count = network.links, len(network.stops)
    pairs = sorted(pair for pair in links.index if pair[::-1] in links.index)
    forth = np.array([links.index[pair] for pair in pairs], np.int64)
    back = np.array([links.index[pair[::-1]] for pair in pairs], np.int64)
    tails, heads = links.ends[forth].T.copy()
    link = np.full((count, count), -1, np.int32)
    link[tails, heads] = np.arange(len(pairs))
    leaves, enters = (tails, heads) if links.platforms is None else _berths(links.platforms, forth, back)
    junctions, banned = _junctions(network, forth), _banned_turns(network, link, len(pairs))
    return Graph(
        link=link,
        starts=np.searchsorted(tails, np.arange(count + 1)).astype(np.int32),
        heads=heads,
        minutes=links.minutes[forth],
        turn_minutes=_turn_minutes(network, forth, back),
        terminal=network.stops.terminal.copy(),
        required=network.stops.required.copy(),
        quickest=_quickest(two_way_minutes(network)),
        leaves=leaves,
        enters=enters,
        junction_starts=junctions.starts.astype(np.int32),
        junctions=junctions.values,
        banned_starts=banned.starts.astype(np.int32),
        banned=banned.values,
        on_streets=links.platforms is not None or len(banned.values) > 0,
    )


def two_way_minutes(network: Network) -> csr_array:
    """The minutes of each link whose opposite exists, by the stops at its ends."""
    links, count = network.links, len(network.stops)
    two_way = np.array([(head, tail) in links.index for tail, head in links.index], np.bool_)
    return csr_array((links.minutes[two_way], tuple(links.ends[two_way].T)), shape=(count, count))


def new_marks(graph: Graph) -> Marks:
    """Scratch for one thread's checks: the visit at which each stop or street node was last seen."""
    return np.zeros(max(len(graph.terminal), graph.junctions.max(initial=0) + 1) + 1, np.int64)


@inlined
def next_visit(marks: Marks) -> int:
    """A number that no mark holds yet, which is cheaper than clearing them."""
    marks[-1] += 1
    return marks[-1]


def tails_of(graph: Graph) -> NDArray[np.int64]:
    """(links,) the stop that each leaves."""
    return np.repeat(np.arange(len(graph.terminal)), np.diff(graph.starts))


def _quickest(matrix: csr_array) -> NDArray[np.float32]:
    count = matrix.shape[0]
    minutes = np.empty((count, count), np.float32)
    for first in range(0, count, 500):  # in slices, to keep float64 rows from doubling the memory
        minutes[first : first + 500] = dijkstra(matrix, indices=np.arange(first, min(count, first + 500)))
    return minutes


def _berths(platforms: Ints, forth: NDArray[np.int64], back: NDArray[np.int64]) -> tuple[Ints, Ints]:
    leaving = np.column_stack([platforms[forth, 0], platforms[back, 1]])
    entering = np.column_stack([platforms[forth, 1], platforms[back, 0]])
    berths = (
        np.unique(np.vstack([leaving, entering]), axis=0, return_inverse=True)[1].astype(np.int32).ravel()
    )
    return berths[: len(forth)], berths[len(forth) :]


def _turn_minutes(network: Network, forth: NDArray[np.int64], back: NDArray[np.int64]) -> Floats:
    if (platforms := network.links.platforms) is None:
        return np.zeros(len(forth))
    minutes = np.array(list(map(network.turn_between, platforms[forth, 1], platforms[back, 0])), float)
    return np.nan_to_num(minutes, posinf=0.0)


def _junctions(network: Network, chosen: NDArray[np.int64]) -> Ragged:
    arcs, streets = network.links.arcs, network.streets
    if arcs is None or streets is None:
        return Ragged.of_indices([[]] * len(chosen))
    heads = streets.arc_heads
    return Ragged.of_indices([heads[arcs[link][:-1]] for link in chosen])


def _banned_turns(network: Network, link: Ints, links: int) -> Ragged:
    rows: list[list[int]] = [[] for _ in range(links)]
    for first, second, third in network.banned_turns.tolist():
        if link[first, second] >= 0 and link[second, third] >= 0:
            # A turn that is banned one way rules out a two-way route in either order.
            rows[link[first, second]].append(third)
            rows[link[third, second]].append(first)
    return Ragged.of_indices(rows)


@inlined
def route_minutes(graph: Graph, route: Ints) -> float:
    """From the first stop to the last."""
    minutes = 0.0
    for position in range(1, len(route)):
        minutes += graph.minutes[graph.link[route[position - 1], route[position]]]
    return minutes


@inlined
def round_trip_minutes(graph: Graph, route: Ints) -> float:
    """There and back, without layover."""
    minutes = 0.0
    for position in range(1, len(route)):
        tail, head = route[position - 1], route[position]
        minutes += graph.minutes[graph.link[tail, head]] + graph.minutes[graph.link[head, tail]]
    return minutes


@inlined
def total_minutes(graph: Graph, routes: Routes) -> float:
    """The total route time: each route once, from its first stop to its last."""
    minutes = 0.0
    for slot in range(len(routes.lengths)):
        minutes += route_minutes(graph, route_at(routes, slot))
    return minutes

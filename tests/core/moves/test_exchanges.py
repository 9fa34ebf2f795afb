"""Changes to several routes at once, and the stops that other routes take over."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from geotrans.core.compiled.random import seeded
from geotrans.core.graph.route_arrays import pack, unpack
from geotrans.core.graph.stop_graph import bounds_of, graph_of, new_marks
from geotrans.core.moves.exchanges import exchange_of, propose
from geotrans.core.moves.takeovers import count_calls, take_over
from tests.core.route_sets import grid, random_benchmark, random_routes


def unordered(routes):
    return {min(tuple(route), tuple(route[::-1])) for route in routes}


@pytest.mark.parametrize("seed", range(12))
def test_every_proposal_is_new_and_keeps_the_rules(seed):
    problem = random_benchmark(seed, 20, whole=seed % 2 == 0, symmetric=seed % 3 > 0)
    routes, slack = random_routes(problem, seed, complete=True), seed % 3
    fewest, most, longest = max(1, len(routes) - slack), len(routes) + slack, max(map(len, routes))
    shortest, terminal = (
        min(map(len, routes)),
        np.random.default_rng(seed).random(20) < (1, 0.6)[seed % 4 == 0],
    )
    terminal[[route[end] for route in routes for end in (0, -1)]] = True
    graph = graph_of(problem.network)._replace(terminal=terminal)
    bounds = bounds_of(problem, most, longest)._replace(min_routes=fewest, min_stops=shortest)
    exchange, random, marks = exchange_of(graph, bounds), seeded(seed), new_marks(graph)
    counts, changed = set(), Counter()
    for _ in range(3000):
        held = pack(routes, most, longest)
        if not propose(graph, bounds, random, marks, exchange, held):
            continue
        assert unpack(held) == routes
        proposed = unpack(exchange.trial)
        assert fewest <= len(unordered(proposed)) == len(proposed) <= most
        assert set().union(*proposed) == set(range(20))
        for route in proposed:
            assert shortest <= len(set(route)) == len(route) <= longest
            assert terminal[[route[0], route[-1]]].all()
            assert all(hop in problem.network.links.index for hop in pairwise(route))
        counts.add(len(proposed))
        changed[len(unordered(proposed) - unordered(routes))] += 1
        routes = proposed
    assert changed[1] and changed[2] and changed[3]
    assert (len(counts) > 1) == (slack > 0)


def taken_over(routes, most_stops, seed):
    problem = grid(3)
    graph, packed = graph_of(problem.network), pack(routes, len(routes), 20)
    done = take_over(
        graph, bounds_of(problem, len(routes), most_stops), seeded(seed), packed, np.zeros(9, np.int32)
    )
    return frozenset(unordered(unpack(packed))) if done else None


def test_a_stranded_stop_goes_to_a_route_with_room_or_to_a_spare_one():
    top, side, spare = (0, 1, 2, 5, 4), (0, 3, 6, 7), (3, 4)
    assert {taken_over([top, side, spare], 5, seed) for seed in range(40)} == {
        frozenset(routes) for routes in [(top, (*side, 8), spare), (top, side, (5, 8)), (top, side, (7, 8))]
    }


def test_a_stop_that_no_route_has_room_for_stays_stranded():
    assert taken_over([(0, 1, 2, 5), (0, 3, 6, 7), (1, 4, 3, 6)], 4, 0) is None


def test_calls_are_counted_by_stop():
    calls = np.full(6, 7, np.int32)
    assert count_calls(pack([[0, 1, 2], [], [2, 1, 4]], 3, 3), calls) == 2
    assert calls.tolist() == [1, 2, 2, 0, 1, 0]

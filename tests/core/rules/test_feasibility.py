"""Route checks, the moves that must pass them, and the first feasible route set."""

from dataclasses import replace

import numpy as np
import pytest

from geotrans.core.compiled.random import below, seeded, uniform
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.route_arrays import as_lines, pack, unpack
from geotrans.core.graph.stop_graph import bounds_of, graph_of, new_marks
from geotrans.core.moves.construction import feasible_routes
from geotrans.core.moves.stop_moves import cross, draft_width, graft, move_stop, mutate
from geotrans.core.rules.connectivity import count_gaps
from geotrans.core.rules.duplicates import same_route
from geotrans.core.rules.feasibility import is_valid
from geotrans.errors import InfeasibleError
from tests.core.route_sets import grid, random_benchmark
from tests.core.timetables import benchmark


def stops(*route):
    return np.array(route, np.int32)


def valid(problem, *route):
    graph = graph_of(problem.network)
    return is_valid(graph, bounds_of(problem, 1), new_marks(graph), stops(*route))


def with_terminals(problem, terminals):
    marked = replace(problem.network.stops, terminal=np.isin(range(len(problem.network.stops)), terminals))
    return replace(problem, network=replace(problem.network, stops=marked))


@pytest.mark.parametrize(
    ("rules", "good", "bad"),
    [
        ({}, (0, 1, 4), (0, 4)),
        ({}, (0, 1, 4, 3), (0, 1, 4, 3, 0)),
        ({"min_stops": 3}, (0, 1, 2), (0, 1)),
        ({"max_stops": 3}, (0, 1, 2), (0, 1, 2, 5)),
        ({"min_route_minutes": 4}, (0, 1, 2), (0, 1)),
        ({"max_route_minutes": 4}, (0, 1, 2), (0, 1, 2, 5)),
        ({"max_detour": 1}, (0, 1, 4, 5), (0, 1, 4, 3)),
    ],
)
def test_each_rule_parts_good_from_bad(rules, good, bad):
    assert valid(grid(3, **rules), *good)
    assert not valid(grid(3, **rules), *bad)


def test_routes_end_at_terminals():
    problem = with_terminals(grid(3), [0, 2])
    assert valid(problem, 0, 1, 2)
    assert not valid(problem, 0, 1)


def test_a_banned_turn_rules_out_both_orders():
    problem = grid(3)
    problem = replace(problem, network=replace(problem.network, banned_turns=[[0, 1, 4]]))
    assert [valid(problem, *route) for route in [(0, 1, 4), (4, 1, 0), (0, 1, 2)]] == [False, False, True]


def test_a_route_equals_its_reverse():
    assert same_route(stops(1, 2, 3), stops(3, 2, 1))
    assert not same_route(stops(1, 2, 3), stops(1, 3, 2))


@pytest.mark.parametrize(
    ("routes", "gaps"), [([[0, 1], [1, 3, 2]], 0), ([[0, 1], [2, 3]], 1), ([[0, 1]], 2), ([[0, 1, 3]], 1)]
)
def test_gaps_are_unserved_stops_and_extra_parts(routes, gaps):
    assert count_gaps(graph_of(grid(2).network), pack(routes, 3, 4), np.zeros(4, np.int32)) == gaps


def test_random_numbers_are_even_and_seeded():
    random = seeded(1)
    assert np.bincount([below(random, 5) for _ in range(10_000)]) == pytest.approx([2000] * 5, abs=150)
    assert uniform(seeded(2)) == uniform(seeded(2)) != uniform(seeded(3))


def test_mutations_reach_every_route_of_a_small_grid():
    problem = grid(3, min_stops=3, max_stops=4)
    graph, bounds, random = graph_of(problem.network), bounds_of(problem, 1), seeded(0)
    route, out, seen = stops(0, 1, 2), np.zeros(draft_width(bounds), np.int32), set()
    marks = new_marks(graph)
    for _ in range(4000):
        candidate = out[: mutate(graph, bounds, random, route, out)]
        if is_valid(graph, bounds, marks, candidate):
            route = candidate.copy()
            seen.add(min(tuple(route), tuple(route[::-1])))
    assert len(seen) == 22 + 40  # the paths of three stops, and of four


def test_a_graft_follows_the_other_route_from_a_shared_stop():
    problem = grid(4, min_stops=4, max_stops=4)
    graph, bounds, random = graph_of(problem.network), bounds_of(problem, 1), seeded(0)
    out, seen = np.zeros(draft_width(bounds), np.int32), set()
    for _ in range(2000):
        route = tuple(out[: graft(graph, bounds, random, stops(0, 1, 2, 3), stops(1, 5, 9, 13), out)])
        seen.add(min(route, route[::-1]))
    assert seen == {(), (0, 1, 5, 9), (3, 2, 1, 5), (2, 1, 5, 9), (1, 5, 9, 13)}
    assert graft(graph, bounds, random, stops(0, 1, 2, 3), stops(), out) == 0


@pytest.mark.parametrize("seed", range(3))
def test_moving_a_stop_keeps_the_ends_and_the_length(seed):
    problem, moved = random_benchmark(seed, 9, min_routes=6, max_routes=6, min_stops=5, max_stops=7), 0
    graph, bounds, random = graph_of(problem.network), bounds_of(problem, 1), seeded(seed)
    out = np.zeros(draft_width(bounds), np.int32)
    for route in unpack(feasible_routes(problem, bounds, random)) * 30:
        if candidate := out[: move_stop(graph, random, stops(*route), out)].tolist():
            assert valid(problem, *candidate)
            assert (candidate[0], candidate[-1], len(candidate)) == (route[0], route[-1], len(route))
            assert len(set(route) - set(candidate)) <= 1
            moved += candidate != route
    assert moved


def test_crossing_swaps_tails_at_the_shared_stop():
    random, out, other_out, results = seeded(0), np.zeros(9, np.int32), np.zeros(9, np.int32), set()
    for _ in range(20):
        length, other_length = cross(random, stops(3, 4, 5), stops(1, 4, 7), out, other_out)
        results.add((tuple(out[:length]), tuple(other_out[:other_length])))
    assert results == {((3, 4, 7), (1, 4, 5)), ((3, 4, 1), (7, 4, 5))}


@pytest.mark.parametrize("seed", range(8))
def test_first_routes_meet_every_rule(seed):
    problem = random_benchmark(seed, 25, min_routes=7, max_routes=7, min_stops=3, max_stops=7)
    routes = feasible_routes(problem, bounds_of(problem, 1), seeded(seed))
    assert evaluate_lines(problem, as_lines(problem.network, routes)).metrics.faults == ()


def test_a_feasible_start_is_kept():
    problem, start = grid(3, max_routes=2), [[0, 1, 2, 5, 4, 3], [3, 6, 7, 8]]
    assert (
        unpack(feasible_routes(problem, bounds_of(problem, 1), seeded(0), [stops(*r) for r in start]))
        == start
    )


STAR = {(0, leaf): 1 for leaf in range(1, 6)}


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (benchmark({(0, 1): 1, (2, 3): 1}, {(0, 1): 1}, max_routes=2), "disconnected.*stop 3"),
        (grid(3, max_routes=2, max_stops=4), "reach 7 stops at most"),
        (grid(2, min_routes=40, max_routes=40), "Only 12 different routes"),
        (with_terminals(grid(2, max_routes=2), [0]), "two terminals"),
        (with_terminals(benchmark(STAR, {(0, 1): 1}, max_routes=5), [1, 2]), "Stop 4 is a dead end"),
        (benchmark(STAR, {(0, 1): 1}, max_routes=2), "No 2 routes were found"),
    ],
)
def test_impossible_rules_are_explained(problem, reason):
    with pytest.raises(InfeasibleError, match=reason):
        feasible_routes(problem, bounds_of(problem, 1), seeded(0))

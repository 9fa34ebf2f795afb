from collections import Counter

import numpy as np
import pytest

from geotrans.algorithms.base import Run
from geotrans.algorithms.published import nsga2
from geotrans.algorithms.published.nsga2.candidates import candidates_of, hosts_of
from geotrans.algorithms.published.nsga2.checks import place_unique, repair
from geotrans.algorithms.published.nsga2.construction import absorb, combine, union
from geotrans.algorithms.published.nsga2.operators import Detours, Rates, breed, reroute
from geotrans.algorithms.published.nsga2.resizing import route_weights, with_route_added, with_route_deleted
from geotrans.algorithms.published.nsga2.riding import riding_ticks
from geotrans.algorithms.published.nsga2.selection import Individual, admit, survivors
from geotrans.core.estimate.estimator import estimate, estimator_of
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.route_arrays import pack, unpack
from geotrans.errors import InputError
from tests.algorithms.published.worked import drafts, ladder, mandl, packed, space_of, stops


def either_way(route):
    return min(list(route), list(route)[::-1])


def test_absorption_draws_a_host_by_its_demand_as_in_the_papers_figure_3():
    space, paths = (
        space_of(ladder(max_routes=2)),
        pack([[1, 2], [0, 1, 2], [3, 2, 1], [4, 1, 2], [4, 5]], 5, 3),
    )
    hosts, won = hosts_of(space.graph, paths), Counter()
    assert [row.nonzero()[0].tolist() for row in hosts.toarray()] == [[0, 1, 2, 3], [1], [2], [3], [4]]
    for _ in range(2000):
        before = np.array([4.0, 8, 6, 2, 9])
        absorb(
            space.random,
            np.arange(5),
            np.int32(hosts.indptr),
            np.int32(hosts.indices),
            after := before.copy(),
        )
        assert after[0] == 0 and after.sum() == before.sum()
        won[(after - before).argmax()] += 1
    assert [won[host] / 2000 for host in (1, 2, 3)] == pytest.approx([0.5, 0.375, 0.125], abs=0.04)


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ((2, 3), [0, 1, 2, 3]),  # end to end
        ((6, 5, 2, 1), [0, 1, 2, 5, 6]),  # overlapping, and the other way round
        ((2, 1), [0, 1, 2]),  # within it
        ((1, 4), []),  # branching off
        ((2, 4, 1), []),  # closing a loop
        ((5, 6), []),  # apart
        ((2, 3, 6, 5), []),  # too long together
    ],
)
def test_two_routes_combine_where_their_union_is_a_route(other, expected):
    space = space_of(ladder(max_routes=2, max_stops=5))
    for route in (0, 1, 2), (2, 1, 0):
        assert either_way(space.draft[: union(space, stops(*route), stops(*other))]) == expected


def test_combination_adds_up_demand_and_stops_at_the_number_wanted():
    space = space_of(ladder(max_routes=2))
    pool, shares = pack([[0, 1], [1, 2], [2, 3], [3, 6]], 4, 7), np.array([4.0, 3, 2, 1])
    combine(space, pool, shares, 2)
    assert list(map(either_way, unpack(pool))) == [[0, 1, 2, 3], [3, 6]] and shares.tolist() == [9, 0, 0, 1]


def test_no_route_may_be_a_stretch_of_another():
    space = space_of(ladder(max_routes=2))
    routes = packed(space, [1, 2, 3])
    tried = [(3, 2), (0, 1, 2, 3), (1, 2, 4, 1), (1, 4, 2, 3)]
    assert [place_unique(space, routes, 1, stops(*route)) for route in tried] == [False, False, False, True]


def test_repair_inserts_missing_stops_but_joins_no_parts():
    space = space_of(ladder(max_routes=2, max_stops=4))
    assert repair(space, routes := packed(space, [0, 1, 2], [2, 3, 6]))
    assert set().union(*unpack(routes)) == set(range(7))
    assert not repair(space, packed(space, [0, 1, 2, 3], [1, 4, 2, 5]))  # no room for stop 6
    assert not repair(space, packed(space, [0, 1, 4], [2, 3, 6, 5]))


def detours(count):
    return Detours(pack([], count, 7), np.zeros(count))


def test_the_sequence_mutation_takes_one_of_the_quickest_paths():
    space = space_of(ladder(max_routes=2))
    assert drafts(space, lambda: reroute(space, stops(4, 5), detours(3))) == {(4, 5), (4, 2, 5), (4, 1, 2, 5)}
    assert drafts(space, lambda: reroute(space, stops(2, 3, 6), detours(1))) == {(2, 3, 6), (2, 5, 6)}


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ((1, 0, 0, 0), {(5, 6), (2, 3)}),
        ((0, 0, 1, 0), {(0, 1, 4, 2)}),
        ((0, 0, 0, 1), {(0, 1), (1, 2)}),
    ],
)
def test_crossover_takes_a_mates_route_and_mutations_insert_or_delete_stops(rates, expected):
    space, found = space_of(ladder(max_routes=2)), set()
    for _ in range(50):
        child = packed(space, [0, 1, 2])
        assert breed(space, child, packed(space, [5, 6], [2, 3]), Rates(*map(float, rates)), detours(1))
        found.add(tuple(unpack(child)[0]))
    assert found and found <= expected


def swept(problem, *routes):
    space = space_of(problem)
    estimator, routes = estimator_of(problem, space), packed(space, *routes)
    return space, estimator, routes, estimate(space, estimator, routes)


def test_addition_takes_the_path_that_serves_the_most_poorly_served_trips():
    problem = ladder({(0, 3): 50, (1, 5): 2, (0, 5): 1, (3, 6): 1}, max_routes=3)
    space, estimator, routes, _ = swept(problem, [0, 1, 2, 3], [4, 2, 5, 6])
    # The deviation ratios are 0, 1, 5/7 and 7/3, so only the last pair is worse than their mean.
    assert unpack(with_route_added(space, estimator, candidates_of(space, estimator), routes))[2] == [3, 6]
    problem = ladder({(1, 5): 2, (1, 6): 1, (0, 6): 9, (0, 4): 1}, max_routes=3)
    space, estimator, routes, _ = swept(problem, [0, 1, 2, 3], [1, 4, 2, 5, 6])
    assert unpack(with_route_added(space, estimator, candidates_of(space, estimator), routes))[2] == [0, 1, 4]


def test_deletion_takes_the_route_least_ridden_for_its_length():
    space, estimator, routes, _ = swept(
        ladder({(0, 3): 3, (1, 5): 1}, max_routes=3), [0, 1, 2, 3], [4, 5], [2, 5, 6]
    )
    assert route_weights(space, estimator, routes) == pytest.approx(
        [(0.75 * 7 + 0.25 * 3) / 14, 0, 0.25 * 2 / 6]
    )
    assert unpack(with_route_deleted(space, estimator, routes)) == [[0, 1, 2, 3], [2, 5, 6]]


def test_the_traced_rides_and_transfers_add_up_to_the_travel_time():
    _, estimator, _, figures = swept(
        mandl(), [0, 1, 2, 5], [4, 3, 5, 7], [7, 14, 8], [14, 6, 9, 13], [11, 10, 9], [12, 13]
    )
    riding = riding_ticks(estimator.sweep).sum() / estimator.sweep.ticks_per_minute
    assert figures.d3 > 0 and riding + 5 * figures.transfers == pytest.approx(figures.minutes)


def points(individuals):
    return [(each.route_minutes, each.minutes) for each in individuals]


def test_survivors_are_chosen_by_rank_and_then_by_room():
    pool = [Individual(None, y, x) for x, y in [(9, 1), (2, 8), (1, 9), (5, 5), (5, 5), (3, 9)]]
    assert points(survivors(pool, 3)) == [(1, 9), (5, 5), (9, 1)]
    assert points(survivors(pool, 5)) == [(1, 9), (2, 8), (5, 5), (9, 1), (3, 9)]


def test_the_front_holds_just_the_points_that_nothing_beat():
    front, seen = [], set(map(tuple, np.random.default_rng(1).integers(30, size=(60, 2)).tolist()))
    for x, y in seen:
        admit(front, Individual(None, y, x))
    assert points(front) == sorted(
        p for p in seen if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in seen)
    )


def test_a_variable_count_spans_mandl_and_a_fixed_one_stays_fixed():
    problem = mandl(min_routes=1, max_routes=30)
    front = nsga2.search(problem, nsga2.Parameters(), Run(1)).solutions
    quickest, shortest = (evaluate_lines(problem, front[end].lines).metrics for end in (0, -1))
    assert round(quickest.att, 2) == 10.01 and shortest.total_route_time <= 70
    fixed = nsga2.search(mandl(4), nsga2.Parameters(), Run(1, iterations=50)).solutions
    assert len(fixed) > 3 and {len(solution.lines) for solution in fixed} == {4}
    with pytest.raises(InputError, match="starting_routes"):
        nsga2.search(mandl(4), nsga2.Parameters(starting_routes=5), Run(1))

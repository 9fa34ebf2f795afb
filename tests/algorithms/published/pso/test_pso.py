import numpy as np
import pytest

from geotrans.algorithms.base import Run
from geotrans.algorithms.published import pso
from geotrans.algorithms.published.pso.construction import construct
from geotrans.algorithms.published.pso.fitness import fitness, objective_of
from geotrans.algorithms.published.pso.flight import member, refine, swarm_of
from geotrans.algorithms.published.pso.replacement import approach
from geotrans.core.estimate.estimator import estimator_of
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.moves.splices import splice_at
from geotrans.core.moves.workspace import no_routes, shortfall
from tests.algorithms.published.worked import ladder, mandl, packed, space_of, stops


def prepared(problem, **parameters):
    space = space_of(problem)
    estimator = estimator_of(problem, space)
    return space, objective_of(space, estimator, pso.Parameters(**parameters))


def test_construction_gives_feasible_sets_half_of_them_with_full_routes():
    space, sets = space_of(mandl(24)), []  # so many routes seldom need the repair, which changes lengths
    for _ in range(200):
        construct(space, 24, routes := no_routes(space))
        sets.append(routes)
    assert np.mean([(routes.lengths == 8).all() for routes in sets]) == pytest.approx(0.45, abs=0.12)
    assert np.mean([not shortfall(space, routes) for routes in sets]) > 0.8


@pytest.mark.parametrize(("most", "late_score"), [(20.0, 10 - 0.5 * 5), (4.0, 0)])
def test_fitness_follows_the_equations_and_is_computed_once(most, late_score):
    space, objective = prepared(ladder({(0, 3): 3, (1, 5): 1}, max_routes=2), max_excess_minutes=most)
    # A quarter of the trips change once, and so take five minutes more than by road.
    f1, f2 = 0.75 * 10 + 0.25 * late_score, 10 * (0.8 * 0.75 + 0.15 * 0.25)
    for routes in ([0, 1, 2, 3], [4, 2, 5, 6]), ([6, 5, 2, 4], [0, 1, 2, 3]):
        assert fitness(objective, packed(space, *routes)) == pytest.approx(2 * f1 + f2 + 10)
    assert objective.counts.evaluations == 1


def test_trips_with_three_transfers_lower_f3():
    space, objective = prepared(
        ladder({(0, 6): 1, (0, 1): 3}, max_routes=4), time_weight=0, transfer_weight=0
    )
    assert fitness(objective, packed(space, [0, 1], [1, 2], [2, 3], [3, 6])) == 10 - 0.25


def test_the_four_cases_of_a_segment_replacement():
    route, other, out = stops(0, 1, 2, 5, 14, 6, 9), stops(3, 5, 7, 14, 6, 9), np.zeros(20, np.int32)
    assert [out[: splice_at(route, 3, other, 1, case, out)].tolist() for case in range(4)] == [
        [0, 1, 2, 5, 7, 14, 6, 9],  # as in the paper's Figure 3
        [9, 6, 14, 5, 7, 14, 6, 9],
        [0, 1, 2, 5, 3],
        [9, 6, 14, 5, 3],
    ]


@pytest.mark.parametrize(
    ("whole", "expected"),
    [(True, {((0, 1, 2, 3), (4, 5, 6, 3))}), (False, {((0, 1, 2, 3, 6, 5, 4), (4, 2, 5, 6))})],
)
def test_a_particle_takes_only_what_keeps_it_feasible(whole, expected):
    space, found = space_of(ladder(max_routes=2)), set()
    for _ in range(100):
        routes = packed(space, [0, 1, 2, 3], [4, 2, 5, 6])
        assert approach(space, routes, packed(space, [4, 5, 6, 3]), whole, np.zeros((3, 4), np.int32))
        assert not shortfall(space, routes)
        found.add(tuple(map(tuple, unpack(routes))))
    assert found == expected if whole else found > expected


def test_the_last_pass_takes_the_best_of_all_replacements():
    space, objective = prepared(mandl(4))
    sets = [[[0, 1, 2, 5, 7, 14, 6, 9], [0, 1, 4, 3, 5, 7, 9, 10], [8, 14, 6, 9, 10, 11, 3, 4], [12, 13, 9]]]
    sets += [[[0, 1, 2, 5, 7, 9, 10, 12], [4, 3, 5, 7, 14, 6], [11, 3, 5, 14, 8], [12, 13, 9]]]
    guide, start = sets
    swarm = swarm_of(space, [packed(space, *routes) for routes in sets], [0.0, 0.0])
    swaps = [packed(space, *start[:slot], new, *start[slot + 1 :]) for slot in range(4) for new in guide[:3]]
    best = max(fitness(objective, routes) for routes in swaps if not shortfall(space, routes))
    refine(objective, swarm, 24, 28)  # the second particle's third move, slot by slot
    assert fitness(objective, member(swarm.positions, 1)) == best == swarm.fittest.leader


def test_the_defaults_reach_the_papers_best_on_mandl():
    outcomes = (pso.search(mandl(4), pso.Parameters(), Run(seed)) for seed in range(4))
    runs = (evaluate_lines(mandl(4), outcome.solutions[0].lines).metrics for outcome in outcomes)
    assert any(metrics.att <= 10.56 + 0.02 and metrics.d0 >= 94.41 - 0.3 for metrics in runs)

from collections import Counter

import numpy as np
import pytest

from geotrans.algorithms.base import Run
from geotrans.algorithms.published import rvns
from geotrans.algorithms.published.rvns import neighbourhoods as kinds
from geotrans.algorithms.published.rvns.construction import activity_of, construct
from geotrans.algorithms.published.rvns.generations import Schedule, advance, consider, new_state
from geotrans.core.estimate.estimator import estimator_of
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.moves.workspace import no_routes
from tests.algorithms.published.worked import drafts, ladder, mandl, packed, space_of
from tests.core.timetables import benchmark


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (kinds.SWAP, {(1, 4, 2, 5), (5, 2, 4, 1), (2, 1, 4, 5), (1, 2, 5, 4)}),
        (kinds.REPLACEMENT, {(3, 2, 4, 5)}),
        (kinds.REMOVAL, {(2, 4, 5), (1, 4, 5), (1, 2, 5), (1, 2, 4)}),
        (kinds.ADDITION, {(0, 1, 2, 4, 5), (1, 2, 4, 5, 6)}),
        (kinds.PARTIAL_INSERTION, {(1, 2, 3, 6), (1, 2, 4, 5, 6)}),
        (kinds.REVERSAL, {(5, 4, 2, 1)}),
    ],
)
def test_each_neighbourhood_holds_just_its_own_changes(kind, expected):
    space = space_of(ladder(max_routes=2))
    routes = packed(space, [1, 2, 4, 5], [2, 3, 6])
    assert drafts(space, lambda: kinds.neighbour(space, routes, 0, kind)) == expected


def test_first_stops_are_drawn_in_proportion_to_activity():
    problem = ladder({(0, 3): 30, (0, 6): 10}, max_routes=1, max_stops=2)
    space, activity, seen = space_of(problem), activity_of(problem), Counter()
    assert activity[[0, 3, 6]].tolist() == [80, 60, 20] and 0 < activity[1] < 2
    for _ in range(2000):
        construct(space, activity, 1, routes := no_routes(space))
        seen[routes.stops[0, 0]] += 1
    assert [seen[stop] / 2000 for stop in range(7)] == pytest.approx(activity / activity.sum(), abs=0.03)


def test_five_generations_change_the_best_solution_and_three_the_current_one():
    problem = mandl(8)
    space = space_of(problem)
    state, seen, strays = new_state(space, estimator_of(problem, space)), set(), Counter()
    start = rvns.search(problem, rvns.Parameters(), Run(1, iterations=300)).solutions[0]
    consider(state, packed(space, *(line.stops for line in start.lines)))

    def courses(routes):
        return frozenset(min(tuple(route), tuple(route[::-1])) for route in unpack(routes))

    seen.add(courses(state.best))
    for generation in range(160):
        best, current = courses(state.best), courses(state.current)
        advance(state, Schedule(5, 3, 1000), generation, generation + 1)
        if (new := courses(state.current)) != current:
            assert len(new - (best if generation % 8 < 5 else current)) <= 1
            strays[generation % 8] += len(new - best) > 1
            seen.add(new)
    assert +strays and min(+strays) == 5
    assert len(seen) == state.progress.evaluations  # the archive lets none be evaluated twice


def test_a_quicker_solution_loses_to_one_that_needs_no_third_transfer():
    links = {(0, 1): 1, (1, 2): 1, (2, 3): 1, (3, 4): 1, (0, 4): 60}
    problem = benchmark(links, {(0, 4): 1}, max_routes=4)
    space = space_of(problem)
    state = new_state(space, estimator_of(problem, space))
    assert consider(state, packed(space, [0, 1], [1, 2], [2, 3], [3, 4]))
    assert consider(state, packed(space, [0, 4], [1, 2, 3, 4]))
    assert state.progress.best_cost == 60


def test_stagnation_ends_the_search_unless_iterations_are_given():
    impatient = rvns.Parameters(patience=20)
    assert rvns.search(mandl(8), impatient, Run(1)).evaluations < 1000
    assert rvns.search(mandl(8), impatient, Run(1, iterations=3000)).evaluations > 1000


def test_the_defaults_reach_the_papers_median_on_mandl():
    runs = [rvns.search(mandl(), rvns.Parameters(), Run(seed)).solutions[0] for seed in range(5)]
    assert [evaluate_lines(mandl(), run.lines).metrics.att for run in runs] == pytest.approx(
        [r.cost for r in runs]
    )
    assert np.median([run.cost for run in runs]) <= 10.35 + 0.05

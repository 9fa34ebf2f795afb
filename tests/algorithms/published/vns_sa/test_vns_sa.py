import numpy as np
import pytest

from geotrans.algorithms.base import Run
from geotrans.algorithms.published import vns_sa
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.vns_sa.iterations import (
    Schedule,
    advance,
    new_state,
    settle_on,
    temperature_at,
)
from geotrans.algorithms.published.vns_sa.savings import link_flows, savings_routes
from geotrans.core.estimate.estimator import estimator_of
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.moves.end_moves import change_ends
from tests.algorithms.published.worked import (
    LINKS,
    drafts,
    ladder,
    mandl,
    packed,
    space_of,
    stops,
    with_stops,
)


def test_demand_is_spread_over_the_quickest_paths_and_neighbours_keep_their_link():
    problem = ladder({(0, 2): 12, (5, 6): 4}, max_routes=2)
    baseline = Baseline.prepare(problem, Run(1))
    flows = 16 * link_flows(baseline, estimator_of(problem, baseline.space), 2)
    # 0-1-2 takes 5 minutes and 0-1-4-2 takes 7, so they get 7 and 5 of the 12 trips.
    expected = {(0, 1): 12, (1, 2): 7, (1, 4): 5, (2, 4): 5, (5, 6): 4}
    for ends in LINKS:
        for link in baseline.space.graph.link[ends], baseline.space.graph.link[ends[::-1]]:
            assert flows[link] == pytest.approx(expected.get(ends, 0))


def test_savings_chain_the_busiest_links_and_then_repeat_them_alone():
    space = space_of(ladder(max_routes=5, max_stops=4))
    flows = np.zeros(len(space.graph.heads))
    for flow, ends in enumerate([(3, 6), (2, 4), (4, 5), (1, 4), (2, 3), (5, 6), (0, 1), (2, 5), (1, 2)]):
        flows[space.graph.link[ends]] = flows[space.graph.link[ends[::-1]]] = flow
    routes = [min(route, route[::-1]) for route in unpack(savings_routes(space, flows, 5))]
    assert routes == [[0, 1, 2, 5], [1, 4, 5, 6], [4, 2, 3, 6], [1, 2], [2, 5]]


@pytest.mark.parametrize(
    ("route", "count", "expected"),
    [
        ((0, 1, 4), 1, {(1, 4), (0, 1, 4, 2), (0, 1, 4, 5)}),
        ((4, 1, 2), 2, {(1, 2), (4, 1, 2, 3, 6), (4, 1, 2, 5, 6)}),
        ((0, 1, 2, 3, 6), 2, {(2, 3, 6)}),  # full, so it can only lose stops
        ((1, 0), 1, {(0, 1)}),  # too short to cut and at a dead end, so it turns round
    ],
)
def test_k_changes_add_stops_at_the_end_or_take_them_from_the_start(route, count, expected):
    space = space_of(ladder(max_routes=2, max_stops=5))
    assert drafts(space, lambda: change_ends(space, stops(*route), count)) == expected


def test_a_changed_end_moves_on_to_a_terminal():
    space = space_of(with_stops(ladder(max_routes=2, max_stops=5), terminal=np.isin(range(7), [0, 2, 6])))
    assert drafts(space, lambda: change_ends(space, stops(0, 1, 2, 3, 6), 1)) == {(2, 3, 6)}


def prepared(problem):
    space = space_of(problem)
    weights = vns_sa.weights_of(problem, vns_sa.Parameters())
    return space, new_state(space, estimator_of(problem, space, transfer_penalty=False), weights)


def test_the_objective_counts_transfers_on_the_quickest_path_and_prices_demand_without_one():
    space, state = prepared(ladder({(0, 6): 10, (0, 3): 30, (4, 5): 10}, max_routes=2))
    cost = settle_on(state, packed(space, [0, 1, 2, 3, 6], [2, 5, 6]))
    # From 0 to 6 riders change to save two minutes. Stop 4 is on no route.
    assert cost == pytest.approx(0.1 * (10 * 8 + 30 * 7) + 0.5 * 10 + 100 * 20 + 10_000 * 20)
    assert not unpack(state.best)


def test_the_temperature_falls_in_equal_steps_to_zero():
    assert [temperature_at(Schedule(8.0, 1000, 5, 7, False, True), stage) for stage in range(5)] == [
        8,
        6,
        4,
        2,
        0,
    ]


@pytest.mark.parametrize(("temperature", "rises"), [(0.0, False), (1e4, True)])
def test_worse_solutions_are_accepted_only_while_it_is_warm(temperature, rises):
    _, state = prepared(mandl())
    settle_on(state, Baseline.prepare(mandl(), Run(1)).reserve)
    schedule, costs = Schedule(temperature, 1000, 100, 7, False, True), []
    for iteration in range(200):
        advance(state, schedule, iteration, iteration + 1, 0.0)
        costs.append(state.progress.current_cost)
    assert (np.diff(costs) > 0).any() == rises and costs[-1] != costs[0]


@pytest.mark.parametrize("kind", ["1", "R"])
def test_the_defaults_reach_the_papers_mean_on_mandl(kind):
    outcome = vns_sa.search(mandl(6), vns_sa.Parameters(neighbourhood_type=kind), Run(1))
    assert evaluate_lines(mandl(6), outcome.solutions[0].lines).metrics.att <= 10.54


def test_with_a_fixed_direction_four_routes_are_trapped_as_the_paper_describes():
    def mean_att(direction):
        parameters = vns_sa.Parameters(direction=direction)
        outcomes = [vns_sa.search(mandl(4), parameters, Run(seed, iterations=5000)) for seed in range(4)]
        return np.mean([evaluate_lines(mandl(4), each.solutions[0].lines).metrics.att for each in outcomes])

    assert mean_att("fixed") > mean_att("random") + 0.1


def test_a_stage_without_gain_ends_the_search():
    shares = []
    run = Run(1, listener=lambda share, *_: shares.append(share))
    vns_sa.search(mandl(), vns_sa.Parameters(temperature_share=0), run)
    assert 0.02 <= shares[-1] < 0.5 and 100 * shares[-1] == pytest.approx(round(100 * shares[-1]))

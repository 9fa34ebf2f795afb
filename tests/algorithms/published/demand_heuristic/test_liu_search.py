from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans.algorithms.base import Run
from geotrans.algorithms.published.demand_heuristic import ALGORITHM
from geotrans.algorithms.published.demand_heuristic.design import (
    direct_share,
    empty_design,
    set_buses,
    set_route,
)
from geotrans.algorithms.published.demand_heuristic.parameters import Parameters
from geotrans.algorithms.published.demand_heuristic.search import Search
from geotrans.algorithms.published.demand_heuristic.setting import setting_of
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.stop_graph import graph_of, new_marks
from geotrans.core.rules.drivability import is_path
from geotrans.errors import InfeasibleError
from geotrans.exporters.route_text import write_route_text
from geotrans.loaders.benchmark.reader import read_benchmark
from geotrans.loaders.load import load_problem
from geotrans.loaders.route_text.reader import read_route_text
from geotrans.model import Plan, Rules
from geotrans.model.inputs import Inputs
from geotrans.model.limited_stops import TITLE_MARK, limited_stop_line
from tests.support import shared

TABLE_3 = [
    ([13, 11, 10, 7, 6], 17),
    ([10, 8, 6, 3, 4, 2, 1], 22),
    ([1, 5, 12, 11, 10, 14, 13], 15),
    ([11, 7, 8, 3, 2, 4, 5], 6),
]


def mandl(**rules):
    paper = {"min_routes": 4, "max_routes": 4, "min_stops": 4, "max_stops": 8, "fleet": 60, "capacity": 100}
    return replace(read_benchmark("mandl", {"dwell_minutes": 1.5}), rules=Rules(**paper | rules))


def table_3(problem):
    return tuple(replace(limited_stop_line(problem, np.subtract(r, 1)), buses=n) for r, n in TABLE_3)


def figures(problem, lines):
    """The paper's objective and direct share."""
    setting = setting_of(problem, Parameters(), 60)
    search = Search(problem, Parameters(), setting, Run(seed=0), empty_design(setting, 0))
    for slot, line in enumerate(lines):
        set_route(search.setting, search.design, slot, line.stops)
        set_buses(search.setting, search.design, slot, line.buses)
    return search.objective, direct_share(search.setting, search.design)


def solve(problem, parameters=None, seed=1, **run):
    outcome = ALGORITHM.search(problem, parameters or Parameters(), Run(seed, **run))
    return outcome.solutions[0].lines, outcome


def routes(lines):
    return [line.stops.tolist() for line in lines]


def test_table_3_has_the_printed_direct_share_and_the_trip_times_of_equation_13():
    problem = mandl()
    lines = table_3(problem)
    assert figures(problem, lines)[1] == pytest.approx(92.42, abs=0.005)
    assert [line.cycle_minutes(0) - 2 * 1.5 for line in lines] == [53, 73, 121, 75]


@pytest.mark.parametrize("seed", [1, 2])
def test_mandl_meets_capacity_and_beats_table_3(seed):
    problem = mandl()
    lines = solve(problem, seed=seed)[0]
    objective, direct = figures(problem, lines)
    assert evaluate_lines(problem, lines).metrics.faults == ()
    assert objective <= figures(problem, table_3(problem))[0]
    assert direct >= 92.42


def test_the_plan_has_the_papers_frequencies_and_both_kinds_of_load():
    problem = mandl(capacity=None)
    plan = geotrans.plan(problem, algorithm="demand-heuristic", workers=1)
    [note] = [note for note in plan.notes if "own measures" in note]
    assert f"the objective is {figures(problem, plan.lines)[0]:,.0f}." in note
    assert all(f"({load.peak_load:,.0f})" in note for load in plan.evaluation.line_loads)
    shared_anew = geotrans.plan(problem, start=plan, frequencies_only=True)
    assert [line.buses for line in shared_anew.lines] != [line.buses for line in plan.lines]


def test_a_demand_that_no_design_could_carry_is_reported():
    problem = mandl(fleet=20)
    lines, outcome = solve(problem)
    assert "20 buses of 100 offer 2,000" in outcome.notes[0]
    assert evaluate_lines(problem, lines).metrics.over_capacity
    assert routes(lines) == routes(solve(mandl(fleet=20, capacity=None))[0])


def test_a_capacity_out_of_reach_costs_no_direct_service():
    problem = mandl(fleet=34)
    lines, outcome = solve(problem)
    assert len(outcome.notes) == 1
    assert evaluate_lines(problem, lines).metrics.over_capacity
    assert figures(problem, lines)[1] > 92.42


def test_the_seed_and_the_iterations_settle_the_result():
    problem = mandl(capacity=None)
    first, again, other = (routes(solve(problem, seed=seed, iterations=3)[0]) for seed in (1, 1, 2))
    assert first == again != other


def test_progress_is_reported_and_an_interruption_returns_the_best_so_far():
    problem, costs = mandl(capacity=None), []
    listener = {"listener": lambda share, cost, best: costs.append(best().cost)}
    lines, outcome = solve(problem, interrupted=lambda: len(costs) >= 3, **listener)
    assert len(costs) == 3
    assert costs[0] > costs[-1] == outcome.solutions[0].cost
    assert evaluate_lines(problem, lines).metrics.faults == ()


def test_a_time_limit_ends_a_search_that_would_go_on():
    endless = Parameters(generations=10**9, patience=10**9)
    assert len(solve(mandl(capacity=None), endless, time_limit=0.05)[0]) == 4


def test_a_search_continues_from_given_routes():
    problem = mandl(capacity=None)
    start, _ = solve(problem, seed=5)
    assert routes(solve(problem, Parameters(generations=0), start=start)[0]) == routes(start)


@pytest.mark.parametrize(
    "rules",
    [
        {"fleet": None},
        {"min_stops": 2, "max_stops": 5},
        {"max_route_minutes": 45, "max_detour": 1.5, "min_routes": 6, "max_routes": 6},
        {"fleet": 30, "max_headway": 15, "clock_face": True},
    ],
)
def test_other_rules_hold(rules):
    problem = mandl(capacity=None, **rules)
    lines, _ = solve(problem, iterations=5)
    assert evaluate_lines(problem, lines).metrics.faults == ()


def test_routes_end_at_terminals():
    problem = read_benchmark(shared("data/benchmarks/mandl2"))
    assert not problem.network.stops.terminal.all()
    assert evaluate_lines(problem, solve(problem)[0]).metrics.faults == ()


@pytest.mark.parametrize(
    ("rules", "message"), [({"fleet": 3}, "3 buses"), ({"max_stops": 4}, "reach 13 stops")]
)
def test_rules_that_cannot_be_met_are_named(rules, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(mandl(**rules))


def test_routes_that_pass_stops_survive_route_text_only_under_their_mark(tmp_path):
    problem, path = mandl(), tmp_path / "routes.txt"
    lines = table_3(problem)
    evaluation = evaluate_lines(problem, lines)
    write_route_text(Plan(problem, lines, evaluation), path)

    (read,) = read_route_text(path, problem)
    assert evaluate_lines(problem, read.lines).metrics == evaluation.metrics

    path.write_text(path.read_text().replace(TITLE_MARK, ""))
    assert "no link from stop 7 to stop 6" in read_route_text(path, problem)[0].faults[0]


def test_on_a_city_routes_are_drivable_and_cover_the_residents():
    problem = replace(
        load_problem("sample-town", Inputs(), {}), rules=Rules(fleet=20, max_headway=30, coverage=85)
    )
    lines, _ = solve(problem, iterations=2)
    graph = graph_of(problem.network)
    assert all(is_path(graph, new_marks(graph), line.stops) for line in lines)
    assert evaluate_lines(problem, lines).metrics.faults == ()

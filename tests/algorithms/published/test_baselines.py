"""What every published method on the shared core must do, on benchmarks and on cities."""

import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import geotrans
from geotrans.algorithms.base import Run
from geotrans.algorithms.published import baseline
from geotrans.algorithms.registry import find_algorithm
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.frequency.fleet import allot_buses
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.moves.repair import drivable
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Line, Pattern, Rules
from tests.algorithms.published.worked import ladder, mandl, space_of, town, with_stops

QUICK = {
    "rvns": ({"starting_solutions": 3}, 400),
    "vns-sa": ({"stage_iterations": 10}, 60),
    "pso": ({"particles": 4, "draws": 2}, 5),
    "nsga2": ({"population": 4}, 15),
}
every_method = pytest.mark.parametrize("name", QUICK)


def search(name, problem, seed=1, **run):
    algorithm, (parameters, iterations) = find_algorithm(name), QUICK[name]
    run = Run(seed, algorithm.objectives[0], **{"iterations": iterations} | run)
    return algorithm.search(problem, algorithm.parameters(**parameters), run)


def routes_of(outcome):
    return [[line.stops.tolist() for line in solution.lines] for solution in outcome.solutions]


def faults(problem, outcome):
    ends = outcome.solutions[0], outcome.solutions[-1]
    served = (allot_buses(problem, each.lines) if problem.is_city else each.lines for each in set(ends))
    return [fault for lines in served for fault in evaluate_lines(problem, lines).metrics.faults]


@every_method
def test_the_seed_alone_decides_the_result(name, monkeypatch):
    first = routes_of(search(name, mandl()))
    monkeypatch.setattr(baseline, "_SLICE_SECONDS", 1e-9)  # a step at a time
    assert routes_of(search(name, mandl())) == first
    assert routes_of(search(name, mandl(), seed=2)) != first


@every_method
@pytest.mark.parametrize(
    "rules", [{"routes": 3}, {"min_stops": 6}, {"min_stops": 5, "max_stops": 5}, {"max_detour": 1.1}]
)
def test_routes_meet_a_benchmarks_rules(name, rules):
    assert not faults(mandl(**rules), search(name, mandl(**rules)))


@every_method
def test_routes_end_at_terminals(name):
    problem = with_stops(mandl(), terminal=np.isin(np.arange(15), [0, 4, 6, 8, 11, 13]))
    assert not faults(problem, search(name, problem))


@pytest.mark.parametrize("name", [*QUICK, "demand-heuristic"])
def test_a_network_without_terminals_is_refused(name):
    algorithm, problem = find_algorithm(name), with_stops(mandl(), terminal=np.zeros(15, bool))
    with pytest.raises(InfeasibleError, match="two terminals"):
        algorithm.search(problem, algorithm.parameters(), Run(1, algorithm.objectives[0]))


@every_method
def test_one_route_is_enough_where_it_can_serve_every_stop(name):
    problem = ladder(min_routes=1, max_routes=1)
    assert not faults(problem, search(name, problem))


@every_method
def test_progress_rises_and_the_best_cost_falls(name):
    seen = []
    outcome = search(
        name, mandl(), listener=lambda share, cost, best: best and seen.append((share, cost, best().cost))
    )
    shares, costs, built = map(list, zip(*seen, strict=True))
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    assert costs == built == sorted(costs, reverse=True)
    assert costs[-1] == outcome.solutions[0].cost and outcome.evaluations > 0


@every_method
def test_an_endless_search_ends_at_its_time_limit_or_when_interrupted(name):
    assert not faults(mandl(), search(name, mandl(), iterations=10**12, time_limit=0.1))
    stop = threading.Event()
    outcome = search(
        name, mandl(), iterations=10**12, listener=lambda *_: stop.set(), interrupted=stop.is_set
    )
    assert not faults(mandl(), outcome)


@every_method
def test_a_search_continues_from_given_routes(name):
    problem = mandl(4)
    best_known = [[11, 3, 1, 2, 5, 14, 6, 9], [0, 1, 2, 5, 7, 9, 10, 11], [8, 14, 7, 9, 13, 12, 10, 11]]
    start = tuple(map(problem.network.line, [*best_known, [10, 9, 7, 5, 3, 4, 1, 0]]))
    outcome = search(name, problem, start=start, iterations=1)
    assert evaluate_lines(problem, outcome.solutions[0].lines).metrics.att < 10.6


@every_method
def test_too_few_routes_are_refused(name):
    with pytest.raises(InfeasibleError, match="--routes"):
        search(name, mandl(1))


@every_method
def test_a_citys_routes_are_drivable_and_meet_its_rules(name):
    city = town(coverage=80.0, max_route_minutes=35.0)
    linked = np.unique(city.network.links.ends)
    problem = with_stops(city, required=np.isin(np.arange(len(city.network.stops)), linked[[10, 60]]))
    outcome = search(name, problem)
    assert not faults(problem, outcome)
    banned, links = set(map(tuple, problem.network.banned_turns.tolist())), problem.network.links
    for pattern in (each for line in outcome.solutions[0].lines for each in line.patterns):
        route = pattern.stops.tolist()
        platforms = links.platforms[[links.index[hop] for hop in pairwise(route)]]
        assert (platforms[:-1, 1] == platforms[1:, 0]).all()
        assert not banned & set(zip(route, route[1:], route[2:], strict=False))


def test_a_city_continues_from_lines_that_pass_stops_by():
    problem = town()
    found = search("rvns", problem).solutions[0]
    assert search("rvns", problem, seed=2, start=found.lines, iterations=1).solutions[0].cost <= found.cost
    longest = max((line.stops for line in found.lines), key=len)
    express = Line((Pattern(longest[::2], np.ones(len(longest[::2]) - 1)),))
    (route,) = unpack(drivable(problem, space_of(problem), [express]))
    assert len(set(route) & set(longest.tolist())) > len(longest[::2])


def test_a_city_names_the_rule_that_its_fleet_cannot_meet(monkeypatch):
    monkeypatch.setattr("geotrans.core.moves.repair._SLICES", (2,))
    with pytest.raises(InfeasibleError, match=r"with 1 buses.*(--coverage|--max-headway)"):
        search("rvns", town(fleet=1, coverage=90.0))
    with pytest.raises(InputError, match="--fleet"):
        search("rvns", replace(town(), rules=Rules()))


@every_method
def test_plan_drives_it_with_parameters_as_typed(name):
    parameters, iterations = QUICK[name]
    typed = {key: str(value) for key, value in parameters.items()}
    plan = geotrans.plan(mandl(), algorithm=name, param=typed, iterations=iterations, workers=2)
    assert plan.search.algorithm == name and not plan.metrics.faults and 10 < plan.metrics.att < 13

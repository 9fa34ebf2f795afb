from dataclasses import replace
from itertools import combinations, pairwise, permutations

import pytest

import geotrans
from geotrans.algorithms.anneal import Parameters
from geotrans.algorithms.anneal.benchmark.pareto import ParetoSearch
from geotrans.algorithms.anneal.temperature import Cooling, TemperatureScale, observe
from geotrans.algorithms.base import Run
from geotrans.core.compiled.records import new_record
from geotrans.core.graph.route_arrays import Routes, unpack
from tests.core.route_sets import average_minutes, grid, random_benchmark
from tests.core.timetables import benchmark
from tests.support import shared

QUICK = {"workers": 1, "seed": 1, "iterations": 150_000}


def every_point(problem, counts, most_stops):
    """(total route time, travel time) of every feasible route set, by brute force."""
    links, stops = problem.network.links, range(len(problem.network.stops))
    paths = [
        path
        for length in range(2, most_stops + 1)
        for path in permutations(stops, length)
        if path[0] < path[-1] and all(hop in links.index for hop in pairwise(path))
    ]
    times = {path: problem.network.pattern(path).minutes.sum() for path in paths}
    sets = (routes for count in counts for routes in combinations(paths, count))
    covering = (routes for routes in sets if len(set().union(*routes)) == len(stops))
    points = ((sum(map(times.get, routes)), average_minutes(problem, routes)) for routes in covering)
    return sorted({(time, round(minutes, 9)) for time, minutes in points if minutes < float("inf")})


def front_of(points):
    return [p for place, p in enumerate(points) if all(p[1] < other[1] for other in points[:place])]


def point_of(plan):
    assert plan.metrics.faults == ()
    return plan.metrics.total_route_time, round(plan.metrics.att, 9)


@pytest.mark.parametrize(("seed", "symmetric"), [(1, True), (4, True), (5, False)])
def test_each_objective_finds_the_optimum_of_a_small_case(seed, symmetric):
    problem, rules = random_benchmark(seed, 6, symmetric=True), {"routes": (2, 3), "max_stops": 4, **QUICK}
    front = front_of(every_point(problem, (2, 3), 4))
    assert point_of(geotrans.plan(problem, objective="operator", **rules)) == front[0]
    assert sorted(map(point_of, geotrans.plan(problem, objective="pareto", **rules).alternatives)) == front
    problem = random_benchmark(seed, 6, symmetric=symmetric)
    least = min(minutes for _, minutes in every_point(problem, (2, 3), 4))
    assert point_of(geotrans.plan(problem, **rules))[1] == least


@pytest.mark.parametrize("case", [1, 2])
def test_a_longer_run_finds_the_dents_of_a_small_front_on_every_seed(case):
    problem, rules = random_benchmark(case, 6), {"routes": (2, 3), "max_stops": 4, "iterations": 1_000_000}
    front = front_of(every_point(problem, (2, 3), 4))
    for seed in range(4):
        plan = geotrans.plan(problem, objective="pareto", workers=2, seed=seed, **rules)
        assert sorted(map(point_of, plan.alternatives)) == front


@pytest.mark.parametrize("seed", range(3))
def test_the_operator_gives_ties_to_the_quicker_trips(seed):
    """Every spanning tree of a grid takes as long, so travel time alone tells the sets apart."""
    problem = grid(3)
    plan = geotrans.plan(problem, objective="operator", routes=3, max_stops=4, **QUICK | {"seed": seed})
    assert point_of(plan) == every_point(problem, (3,), 4)[0]


@pytest.mark.parametrize(("routes", "record"), [(4, 10.4823), (6, 10.1798), (7, 10.1002), (8, 10.0674)])
def test_mandl_reaches_its_records(routes, record):
    plan = geotrans.plan(geotrans.load("mandl"), routes=routes, iterations=1_000_000, workers=2)
    assert (round(plan.metrics.att, 4), plan.metrics.faults) == (record, ())


def test_the_operator_reaches_mandls_spanning_tree():
    plan = geotrans.plan(geotrans.load("mandl"), objective="operator", **QUICK)
    assert (plan.metrics.total_route_time, plan.metrics.faults) == (63, ())


@pytest.mark.parametrize(
    ("name", "routes", "most"), [("mandl2", 6, 8), ("ceder2", 3, 6), ("rivera2", 14, 30)]
)
def test_terminals_and_fractional_times(name, routes, most):
    problem = geotrans.load(shared(f"data/benchmarks/{name}"))
    plan = geotrans.plan(problem, routes=routes, max_stops=most, **QUICK)
    assert (len(plan.lines), plan.metrics.faults) == (routes, ())


def test_a_front_spans_sets_that_overflow_narrow_lanes_and_sets_that_fit():
    """The least route time is a long chain of quick links. Slower spokes make every trip short."""
    links = {(stop, stop + 1): 9 for stop in range(29)} | {(0, stop): 20 for stop in range(2, 30)}
    trips = {(a, b): 1 for a in range(30) for b in range(30) if a != b}
    problem = benchmark(links, trips, min_routes=3, max_routes=8, max_stops=12)
    run = Run(1, "pareto", iterations=400_000)
    points = ParetoSearch.prepare(problem, Parameters(), run).solve().handover
    search = ParetoSearch.prepare(problem, Parameters(), replace(run, handover=points))
    widths = [search.search.sweep.ready.itemsize]
    search._report = lambda: widths.append(search.search.sweep.ready.itemsize)
    points = search.solve().handover
    assert (set(widths), points.bins[0]) == ({1, 2}, 29 * 9)
    for stops, lengths, minutes in zip(points.stops, points.lengths, points.minutes, strict=True):
        assert minutes == pytest.approx(average_minutes(problem, unpack(Routes(stops, lengths))))


def test_the_same_seed_and_iterations_give_the_same_plan():
    def routes(seed):
        plan = geotrans.plan(grid(5), routes=5, max_stops=8, iterations=20_000, workers=2, seed=seed)
        return [line.stops.tolist() for line in plan.lines]

    assert routes(1) == routes(1) != routes(2)


def test_the_temperature_scale_finds_the_median_rise_at_any_scale():
    for scale in (1e-4, 1e3):
        temperature_scale = new_record(TemperatureScale)
        for sample in range(3000):
            observe(temperature_scale, scale * (-1, 1, 2, 5, 30, 900, float("inf"))[sample % 7])
        assert temperature_scale.median_rise == pytest.approx(5 * scale, rel=0.1)


def test_cooling_falls_from_first_to_last_and_then_quenches():
    assert [Cooling(4, 1).heat(share) for share in (0, 0.475, 0.95, 1)] == pytest.approx([4, 2, 1, 0.1])

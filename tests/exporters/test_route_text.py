import json
import subprocess
import sys
from dataclasses import replace

import pytest

from geotrans.exporters.route_text import write_route_text
from geotrans.loaders.benchmark.reader import read_benchmark
from geotrans.loaders.route_text.reader import read_route_text
from geotrans.model.limited_stops import limited_stop_line
from tests.exporters.plans import ROUTES, benchmark_plan, city_plan, fleet_sweep, grid_benchmark
from tests.support import shared


def written_and_read(plan, folder):
    write_route_text(plan, folder / "routes.txt")
    return read_route_text(folder / "routes.txt", plan.problem)


def test_the_independent_judge_reads_every_set(tmp_path):
    instance = shared("data/benchmarks/mandl1")
    problem = read_benchmark(instance, {})
    published = read_route_text(next(instance.glob("literature*")), problem)[:2]
    plans = [benchmark_plan([line.stops for line in each.lines], problem=problem) for each in published]
    lines = tuple(replace(line, headway_minutes=7.5) for line in plans[0].lines)
    plans[0] = replace(plans[0], lines=lines, title="1-2\n北京")
    write_route_text(replace(plans[0], alternatives=tuple(plans)), tmp_path / "routes.txt")
    command = [sys.executable, shared("tools/judge.py"), instance, tmp_path / "routes.txt"]
    verdicts = map(json.loads, subprocess.check_output(command).splitlines())
    assert [(each["routes"], each["total_route_time"]) for each in verdicts] == [
        (plan.metrics.routes, plan.metrics.total_route_time) for plan in plans
    ]


def test_routes_read_back_with_their_service(tmp_path):
    plan = city_plan()
    (routes,) = written_and_read(plan, tmp_path)
    assert [line.stops.tolist() for line in routes.lines] == list(ROUTES)
    assert [line.buses for line in routes.lines] == [2, 2, 2]


def test_a_sweep_writes_every_set(tmp_path):
    assert [len(each.lines) for each in written_and_read(fleet_sweep(), tmp_path)] == [1, 2, 3]


@pytest.mark.parametrize("form", ["a-{}", 'say "{}"', "-{}", "00{}", "站{}", "#{}", "{}.5"])
def test_any_stop_id_reads_back(form, tmp_path):
    problem = grid_benchmark()
    stops = replace(problem.network.stops, ids=[form.format(each) for each in problem.network.stops.ids])
    problem = replace(problem, network=replace(problem.network, stops=stops))
    (routes,) = written_and_read(benchmark_plan(problem=problem), tmp_path)
    assert [line.stops.tolist() for line in routes.lines] == list(ROUTES)


def test_routes_that_pass_stops_read_back(tmp_path):
    plan = benchmark_plan()
    (routes,) = written_and_read(replace(plan, lines=(limited_stop_line(plan.problem, [0, 3, 4]),)), tmp_path)
    assert routes.lines[0].patterns[0].minutes.tolist() == [6, 2]

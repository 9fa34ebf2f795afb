import runpy
from dataclasses import replace

import pytest

from geotrans.core.evaluation import evaluate_lines
from geotrans.errors import InputError
from geotrans.loaders.benchmark.reader import read_benchmark
from geotrans.model import Rules
from tests.core.timetables import lines_of
from tests.support import shared


@pytest.mark.parametrize(
    ("instance", "file", "count"),
    [
        ("mandl1", "benchmarks/mandl1/literature_solutions_for_mandl1_20181025.txt", 122),
        ("mandl2", "published/mandl1_paper_route_sets.txt", 16),
        ("mandl1", "published/mandl1_paper_route_sets.txt", 16),
        ("mumford0", "published/mumford0_paper_route_sets.txt", 1),
    ],
)
def test_agrees_with_the_independent_judge(instance, file, count):
    tool = runpy.run_path(str(shared("tools/judge.py")))
    folder = shared(f"data/benchmarks/{instance}")
    problem = replace(read_benchmark(folder, {}), rules=Rules())
    route_sets = tool["read_route_sets"](shared(f"data/{file}"))
    assert len(route_sets) == count
    for title, routes in route_sets:
        verdict = tool["judge"](folder, routes)
        stops = [[problem.network.stops.index[str(stop)] for stop in route] for route in routes]
        if "routes" not in verdict:
            with pytest.raises(InputError, match="no link"):
                lines_of(problem, *stops)
            continue
        metrics = evaluate_lines(problem, lines_of(problem, *stops)).metrics
        assert {fault.split(":")[0] for fault in metrics.faults} == set(verdict.pop("faults")), title
        for name, value in verdict.items():
            digits = 2 if name.startswith("d") else 4
            assert getattr(metrics, name) == pytest.approx(value, abs=0.501 * 10**-digits), (title, name)

"""The record route sets in data/ are what their titles say, by an independent scorer."""

import re
import runpy
from pathlib import Path

import pytest

import geotrans
from tests.support import shared

RECORDS = Path(__file__).parents[2] / "data" / "records"


@pytest.mark.parametrize("objective", ["passenger", "operator"])
@pytest.mark.parametrize("name", ["mumford0", "mumford1", "mumford2", "mumford3"])
def test_a_record_is_feasible_and_scores_as_claimed(name, objective):
    folder, judge = shared(f"data/benchmarks/{name}"), runpy.run_path(str(shared("tools/judge.py")))
    ((title, routes),) = judge["read_route_sets"](RECORDS / f"{name}_{objective}.txt")
    rules = geotrans.load(folder).rules
    verdict = judge["judge"](folder, routes, rules.min_stops, rules.max_stops)
    claimed = map(float, re.search(r"ATT ([\d.]+), route time (\d+)", title).groups())
    assert (verdict["faults"], verdict["routes"]) == ([], rules.max_routes)
    assert (verdict["att"], verdict["total_route_time"]) == tuple(claimed)

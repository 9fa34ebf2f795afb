import json
from dataclasses import replace

import numpy as np
import pytest

from geotrans.exporters.flows import link_loads
from geotrans.exporters.summary import summarise, write_summary
from tests.exporters.plans import HOSTILE, SEARCH, benchmark_plan, city_plan, fleet_sweep


def test_a_city_has_its_figures_beside_todays():
    summary = summarise(replace(city_plan(), notes=("Mind the gap.", "Two stops were merged.")))
    assert (summary["plan"]["door_to_door_minutes"], summary["today"]["door_to_door_minutes"]) == (25, 30)
    assert summary["plan"].keys() == summary["today"].keys() >= {"att", "dun", "fleet", "coverage", "faults"}
    assert summary["search"].items() >= {"algorithm": "anneal", "seed": 1, "evaluations": 1000}.items()
    assert summary["notes"] == ["Mind the gap.", "Two stops were merged."]
    assert summary["assumptions"]["transfer_minutes"] == 5
    assert [line["name"] for line in summary["today_lines"]] == ["A", "B"]


def test_each_line_has_its_service_and_its_riders():
    assert summarise(city_plan())["lines"][0] == {
        "name": "1",
        "long_name": "Corner 0 – Corner 9",
        "colour": "#0072b2",
        "stops": ["1", "2", "3", "4", "5", "10"],
        "route_minutes": 10,
        "route_km": 3,
        "buses": 2,
        "headway_minutes": pytest.approx(11),
        "cycle_minutes": pytest.approx(22),
        "boardings": 100,
        "peak_load": 50,
        "load_factor": 0.5,
    }


def test_a_benchmark_has_no_today_and_no_headways():
    summary = summarise(benchmark_plan())
    assert (summary["today"], summary["today_lines"], summary["alternatives"]) == (None, [], [])
    assert summary["lines"][0]["headway_minutes"] is None


def test_a_sweep_lists_its_alternatives():
    summary = summarise(fleet_sweep())
    assert [each[summary["alternatives_vary"]] for each in summary["alternatives"]] == [2, 4, 6]


def test_the_file_is_strict_json_whatever_the_figures(tmp_path):
    history = ((0.0, np.inf), (np.float32(1), np.nan))
    search = replace(SEARCH, evaluations=np.int64(7), history=history, parameters={"k": np.arange(2)})
    write_summary(replace(city_plan(HOSTILE), search=search), tmp_path / "summary.json")
    summary = json.loads((tmp_path / "summary.json").read_bytes(), parse_constant=pytest.fail)
    assert summary["search"]["history"] == [[0, None], [1, None]]
    assert (summary["search"]["evaluations"], summary["search"]["parameters"]) == (7, {"k": [0, 1]})
    assert summary["lines"][0]["name"] == HOSTILE[0]


def test_link_loads_add_up_the_lines_in_each_direction():
    links = {(link.tail, link.head): (link.riders, link.lines) for link in link_loads(city_plan())}
    assert (links[1, 2], links[2, 1], links[0, 1]) == ((20 + 30, [0, 1]), (40 + 40, [0, 1]), (10, [0]))

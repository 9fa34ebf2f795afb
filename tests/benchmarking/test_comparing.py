import json
import shlex
import shutil
import statistics

import pytest

import geotrans
from geotrans import OutputError
from geotrans.shipped import shipped
from tests.api.plans import DICE
from tests.cli import running

pytestmark = pytest.mark.usefixtures("dice")
QUICK = DICE | {"seeds": 3, "kernels": False}


def test_a_row_sums_up_the_plans_of_its_seeds(mandl):
    values = [geotrans.plan(mandl, seed=seed, routes=7, **DICE).metrics.att for seed in (4, 5, 6)]
    (row,) = geotrans.bench(seed=4, routes=7, **QUICK).rows
    assert [trial.value for trial in row.trials] == values
    assert (row.best, row.median, row.worst) == (min(values), statistics.median(values), max(values))
    assert row.gap_to_best_known == pytest.approx(100 * (round(min(values), 2) / 10.10 - 1))
    assert row.gap_to_bound == pytest.approx(100 * (min(values) / 10.0058 - 1))


@pytest.mark.parametrize("change", [{"max_stops": 12}, {"transfer_minutes": 3}, {"routes": "5-6"}])
def test_published_figures_are_withheld_under_other_rules(change):
    (row,) = geotrans.bench(**QUICK | change).rows
    assert (row.published, row.gap_to_best_known) == ((), None)


def test_the_operator_is_judged_by_route_time():
    (row,) = geotrans.bench(objective="operator", seeds=1, iterations=200, kernels=False).rows
    assert row.best == row.trials[0].plan.total_route_time
    assert {each.best for each in row.published} == {63}


def test_seeds_without_a_plan_are_counted_with_their_reasons():
    (row,) = geotrans.bench(param={"failing": "all"}, **QUICK).rows
    assert (row.best, row.trials, row.failures[2]) == (None, (), "seed 3: The dice were unlucky.")


def test_rules_that_cannot_be_met_cost_the_kernels_but_not_the_table():
    comparison = geotrans.bench(routes=1, seeds=1, iterations=10, workers=1)
    assert (len(comparison.rows[0].failures), comparison.kernels) == (1, ())
    assert any("The kernels were not timed" in note for note in comparison.notes)


def test_a_folder_of_instances_runs_each(tmp_path):
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
        for file in shipped("mandl").glob("*.csv"):
            shutil.copy(file, tmp_path / name / f"{name}_{file.name.split('_')[-1]}")
    assert [row.instance for row in geotrans.bench(tmp_path, **QUICK).rows] == ["a", "b"]


def test_the_kept_route_set_names_a_command_that_finds_it_again(mandl, tmp_path):
    (row,) = geotrans.bench(output=tmp_path, routes=5, max_stops=9, **QUICK).rows
    (kept,) = geotrans.evaluate(mandl, tmp_path / "mandl_5_routes_dice_passenger.txt")
    assert (
        kept.metrics.att == row.best == json.loads((tmp_path / "bench.json").read_text())["rows"][0]["best"]
    )
    again = running.geotrans(*shlex.split(kept.title.split("`")[1])[1:], "--json", "--no-kernels")
    assert [trial["value"] for trial in json.loads(again.stdout)["rows"][0]["trials"]] == [row.best]
    with pytest.raises(OutputError, match="--force"):
        geotrans.bench(output=tmp_path, **QUICK)


def test_stopping_keeps_only_finished_trials():
    heard = []
    options = QUICK | {"seeds": 1000, "param": {"pause_seconds": 0.02}}
    (row,) = geotrans.bench(
        progress=heard.append, stop=lambda: (heard[-1].share or 0) > 0.002, **options
    ).rows
    assert 2 <= len(row.trials) < 1000
    assert not any(trial.search.interrupted for trial in row.trials)


def test_the_table_sets_an_algorithm_beside_its_paper_and_the_kernels_beside_their_baselines():
    printed = running.geotrans(
        "bench", "--algorithm", "dice,rvns", "--seeds", "1", "--iterations", "20"
    ).stdout
    paper = next(line for line in printed.splitlines() if "paper: Iliopoulou 2022" in line)
    assert paper.split()[3:] == ["10.18", "10.35", "10.80", "97.87", "27"]
    assert all(text in printed for text in ("Applied Sciences", "Floyd-Warshall", "AequilibraE"))

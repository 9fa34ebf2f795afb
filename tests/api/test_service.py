import json

import pytest

import geotrans
from tests.cli import running


def test_a_frequency_review_fits_todays_fleet_and_is_no_worse_than_today(town):
    plan = geotrans.plan(town, frequencies_only=True)
    today = plan.today.metrics
    assert plan.metrics.faults == ()
    assert plan.metrics.peak_vehicles <= plan.problem.rules.fleet == today.peak_vehicles
    assert plan.metrics.bus_hours <= 1.01 * today.bus_hours
    assert plan.metrics.timetable_generalised_minutes <= today.timetable_generalised_minutes


def test_more_buses_shorten_headways_and_fewer_lengthen_them(town):
    fewer, more = (geotrans.plan(town, frequencies_only=True, fleet=fleet) for fleet in (9, 24))
    assert (fewer.metrics.faults, more.metrics.faults) == ((), ())
    assert fewer.metrics.peak_vehicles <= 9 < 16 < more.metrics.peak_vehicles <= 24
    assert fewer.metrics.bus_hours < fewer.today.metrics.bus_hours < more.metrics.bus_hours
    changed = {line.headway_minutes for line in more.lines if line.departures}
    assert changed and all(headway < 10 or 60 % headway == 0 for headway in changed)


def test_a_fleet_that_no_timetable_fits_exits_with_3_and_names_one_that_does(town, tmp_path):
    options = ["--frequencies-only", "--max-headway", "30", "--fleet", "3", "-o", str(tmp_path)]
    result = running.geotrans("plan", "sample-town", *options)
    needed = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["plan"]["peak_vehicles"]
    assert result.exit_code == 3
    assert f"--fleet {needed} would do" in " ".join(result.stderr.split())
    assert (tmp_path / "gtfs.zip").exists()
    assert geotrans.plan(town, frequencies_only=True, max_headway=30, fleet=needed).metrics.faults == ()


def test_a_config_file_sets_rates_and_headways(town, tmp_path):
    config = tmp_path / "service.toml"
    config.write_text(
        f'[service]\ncost_per_hour = 60\ncurrency = "EUR"\nheadways = ["{town.today[0].name} sunday = none"]'
    )
    (plan,) = geotrans.evaluate(town, list(town.today), config=config)
    cost = geotrans.summary(plan)["cost"]
    paid = sum(cost["plan"][f"{kind}_hours"] for kind in ("bus", "layover", "empty"))
    assert (cost["plan"]["money"], cost["currency"]) == (pytest.approx(60 * paid), "EUR")
    assert {period["headways"][0] for period in cost["periods"] if period["day_type"] == "sunday"} == {None}

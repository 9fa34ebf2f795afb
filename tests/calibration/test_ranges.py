from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans.calibration import ranges
from geotrans.calibration.other_demands import other_demands, other_weights
from geotrans.exporters.summary import summarise
from tests.calibration.towns import estimated, with_trips


def scored(problem, **factors):
    """Today's lines, with the headways of some routes multiplied."""
    lines = [
        replace(line, headway_minutes=line.headway_minutes * factor, departures=())
        if (factor := factors.get(f"r{line.name}"))
        else line
        for line in problem.today
    ]
    return geotrans.evaluate(problem, lines)[0]


def may_be_none(plan):
    return any("may be none" in warning for warning in plan.warnings)


def test_more_service_everywhere_gains_whatever_is_assumed():
    plan = scored(estimated(), **{f"r{number}": 0.5 for number in range(1, 9)})
    assert len(plan.ranges) == 6
    assert all(0 < each.low < each.gain < each.high for each in plan.ranges)
    assert not may_be_none(plan)
    gain = 100 * (1 - plan.metrics.timetable_minutes / plan.today.metrics.timetable_minutes)
    assert summarise(plan)["ranges"]["timetable_minutes"]["gain"] == pytest.approx(gain)


def test_a_gain_that_rests_on_where_the_riders_are_is_warned_of():
    plans = [
        scored(estimated(), **{f"r{better}": 0.5, f"r{worse}": 2})
        for better, worse in ("15", "51", "26", "62")
    ]
    doubtful = [any(each.low <= 0.05 < each.gain for each in plan.ranges[:2]) for plan in plans]
    assert any(doubtful)
    assert [may_be_none(plan) for plan in plans] == doubtful


def test_todays_network_has_no_gain_and_no_range():
    plan = scored(estimated())
    assert {(each.low, each.gain, each.high) for each in plan.ranges} == {(0, 0, 0)}
    assert not may_be_none(plan)


def test_a_cases_gain_is_that_of_a_whole_evaluation_under_it(monkeypatch):
    town = estimated()
    town = replace(town, demand=replace(town.demand, modelled=False))
    zones = np.arange(len(town.demand.zones))
    shorter = dict(other_demands(town, zones, town.demand.trips))["shorter trips"]
    light = other_weights(town.assumptions)["light weights on walking and waiting"]
    plan = scored(town, r1=0.5, r4=2)
    other = scored(replace(with_trips(town, shorter), assumptions=light), r1=0.5, r4=2)
    monkeypatch.setattr(ranges, "DESTINATIONS", len(zones))

    cases = ranges._cases(plan, lambda _: {})["generalised_minutes"]

    gain = next(gain for gain, words in cases if words.startswith("shorter trips, and light"))
    assert gain == pytest.approx(
        100 * (1 - other.metrics.generalised_minutes / other.today.metrics.generalised_minutes)
    )

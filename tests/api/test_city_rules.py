from dataclasses import replace

import pytest

import geotrans
from geotrans import InputError
from geotrans.api import finishing
from geotrans.api.cautions import cautions
from geotrans.api.rules import with_default_headway
from geotrans.model import Rules

QUICK = {"iterations": 300, "workers": 1}


@pytest.fixture(scope="module")
def first_plan(bare_town):
    return geotrans.plan(bare_town, **QUICK)


@pytest.fixture(scope="module")
def served_town(bare_town, first_plan):
    """The town with a timetable: the first plan's lines, a little less frequent."""
    today = [
        replace(line, headway_minutes=line.headway_minutes * 1.07, buses=line.buses / 1.07)
        for line in first_plan.lines
    ]
    return replace(bare_town, today=tuple(today))


def test_without_a_fleet_one_is_chosen_and_the_plan_says_so(first_plan):
    rules = first_plan.problem.rules
    assert any(f"{rules.fleet} buses were chosen" in note for note in first_plan.notes)
    assert any("modelled" in note for note in first_plan.notes)
    assert first_plan.metrics.fleet <= rules.fleet
    assert (rules.max_headway, first_plan.today, first_plan.metrics.faults) == (30, None, ())


def test_fleet_and_coverage_default_to_todays_and_kept_lines_stay(served_town):
    kept = served_town.today[1]
    plan = geotrans.plan(served_town, keep=kept.name, **QUICK)
    rules, today = plan.problem.rules, plan.today.metrics
    assert (rules.fleet, rules.coverage) == (today.peak_vehicles, today.coverage)
    (same,) = (line for line in plan.lines if line.name == kept.name)
    assert (same.stops.tolist(), same.headway_minutes) == (kept.stops.tolist(), kept.headway_minutes)
    assert len({line.name for line in plan.lines}) == len(plan.lines)
    assert plan.metrics.faults == ()


def test_an_unknown_line_to_keep_is_refused(served_town):
    with pytest.raises(InputError, match='--keep: there is no line "X9"'):
        geotrans.plan(served_town, keep="1,X9", **QUICK)


def test_frequencies_only_takes_todays_routes(served_town):
    plan = geotrans.plan(served_town, frequencies_only=True, fleet=200)
    assert len(plan.lines) == len(served_town.today)
    assert plan.metrics.wait_minutes < plan.today.metrics.wait_minutes


def test_routes_without_headways_get_buses_before_they_are_scored(bare_town, first_plan):
    bare = [replace(line, headway_minutes=None, buses=None) for line in first_plan.lines]
    (scored,) = geotrans.evaluate(bare_town, bare, fleet=70)
    assert scored.metrics.fleet == 70
    assert any("70 buses were shared out" in note for note in scored.notes)
    assert geotrans.evaluate(bare_town, first_plan)[0].metrics == first_plan.metrics


@pytest.mark.parametrize(("headways", "longest"), [([], 30), ([10, 20], 30), ([10, 45, 120], 45), ([60], 60)])
def test_the_longest_headway_follows_todays_regular_service(first_plan, headways, longest):
    today = tuple(replace(first_plan.lines[0], headway_minutes=headway) for headway in headways)
    assert with_default_headway(Rules(), today, []).max_headway == longest
    assert with_default_headway(Rules(max_headway=12), today, []).max_headway == 12


@pytest.mark.parametrize(("headway", "warned"), [(10, False), (60, True)])
def test_long_headways_today_bring_a_caution(served_town, headway, warned):
    today = tuple(replace(line, headway_minutes=headway) for line in served_town.today)
    assert any("timed" in text for text in cautions(replace(served_town, today=today))) == warned


def test_an_interrupted_search_keeps_its_own_buses_to_save_time(bare_town, monkeypatch):
    seen, allotted = [], []
    allot = finishing.allot_buses
    monkeypatch.setattr(
        finishing, "allot_buses", lambda *given, **named: allotted.append(given[1]) or allot(*given, **named)
    )
    plan = geotrans.plan(
        bare_town,
        fleet=40,
        time_limit=600,
        workers=1,
        progress=lambda now: seen.append(now.best),
        stop=lambda: any(seen),
    )
    assert (plan.search.interrupted, plan.metrics.faults) == (True, ())
    assert [len(lines) for lines in allotted] == [1]  # the warm-up alone

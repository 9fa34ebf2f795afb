"""The verdict's words, and routes as riders name them."""

from dataclasses import replace

import pytest

from geotrans.exporters.bus_routes import frequency_hops, name_order, plan_routes
from geotrans.exporters.numbers import clock, money, percent
from geotrans.exporters.summary import summarise
from geotrans.exporters.verdict import PERCEIVED, verdict_on
from geotrans.model.ranges import GainRange
from tests.appraisal.town import NORTH, SOUTH, TODAY, appraised, service, timetable
from tests.exporters.plans import city_plan


def test_a_withdrawn_route_is_a_loss_with_its_losers_named():
    verdict = summarise(appraised(timetable(service(1, NORTH))))["verdict"]
    assert verdict["headline"].startswith("The plan adds ")
    assert "50.0% get over 5 minutes slower and 0.0% over 5 minutes quicker" in verdict["losers"]
    assert "50.0% lose it (about 400 people)" in verdict["losers"]
    assert (
        verdict["changes"]
        == "Of today's 2 routes, 1 is unchanged and 1 is withdrawn. 4 stops lose every bus."
    )


def test_today_against_itself_has_no_losers():
    verdict = verdict_on(appraised(TODAY))
    assert (verdict.headline, verdict.losers) == ("This is today's network: nothing changes.", "")


def test_the_headline_owns_up_to_a_doubtful_gain_and_a_broken_rule():
    plan = appraised(timetable(service(0, SOUTH, 5), service(1, NORTH)))
    gain = plan.appraisal.changes.generalised_gain
    assert verdict_on(plan).headline == f"The plan cuts perceived travel time by {gain:.1f}%."
    broken = replace(plan.evaluation, metrics=replace(plan.metrics, faults=("too many buses",)))
    plan = replace(plan, evaluation=broken, ranges=(GainRange(PERCEIVED, gain, -1, 40, "", ""),))
    assert verdict_on(plan).headline.endswith(", but it breaks its rules. The gain may be none.")
    assert "(−1.0 to 40.0)" in verdict_on(plan).gain


def test_branches_count_as_one_route_and_add_up_on_their_trunk():
    plan = city_plan(("7", "7", "10"))
    lines = tuple(replace(line, headway_minutes=30.0) for line in plan.lines)
    seven, ten = plan_routes(replace(plan, lines=lines))
    assert (seven.name, seven.positions, seven.boardings, ten.name) == ("7", (1, 0), 220, "10")
    hops = frequency_hops(plan.problem.network, lines)
    trunk = [hop for hop in hops if hop.headway_minutes == 15]
    assert (len(trunk), {hop.route for hop in trunk}) == (4, {"7"})  # two blocks, both ways
    assert (hops[0].rank, hops[-1].rank) == (3, 1)


def test_routes_sort_by_their_numbers():
    assert sorted(["X2", "10", "2A", "x10", "2"], key=name_order) == ["2", "2A", "10", "X2", "x10"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (money(2_996_000, "£"), "£3.00 million"),
        (money(812_345, "EUR"), "812,000 EUR"),
        (percent(-0.04, sign=True), "0.0%"),
        (percent(None), "–"),
        (clock(24 * 60 + 59.7), "01:00"),
    ],
)
def test_figures_read_plainly(text, expected):
    assert text == expected

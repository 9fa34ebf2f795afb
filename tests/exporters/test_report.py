"""The report in a real browser with no network: on a desk, on a phone and on paper."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from geotrans.exporters.numbers import percent
from geotrans.exporters.report.frame import STEPS, Frame
from geotrans.exporters.verdict import PERCEIVED, range_of, verdict_on
from tests.exporters.appraised import cut_back, unchanged, with_hostile_names
from tests.exporters.plans import HOSTILE, SQUARE, benchmark_plan, city_plan, fleet_sweep

TOO_WIDE = """[...document.querySelectorAll("section")].filter((each) => each.scrollWidth > each.clientWidth
  || each.getBoundingClientRect().right > innerWidth).map((each) => each.id)"""


def chapters(page):
    return page.locator(".chapter").evaluate_all("all => all.map(each => each.id)")


def pages(page, paper, **options):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, **options)))


def test_the_first_page_has_the_verdict_its_range_the_cost_the_losers_and_the_warnings(open_report):
    plan = cut_back()
    first, changes, gain = (
        open_report(plan).locator("#verdict"),
        plan.appraisal.changes,
        range_of(plan, PERCEIVED),
    )
    assert changes.trips_losing_5_minutes > 1 and plan.warnings
    expect(first.locator(".headline")).to_have_text(verdict_on(plan).headline)
    assert changes.generalised_gain < 0 and "more travel time" in first.locator(".tiles").inner_text()
    figures = -changes.generalised_gain, changes.trips_losing_5_minutes, changes.residents_losing_stop
    tiles = first.locator(".tiles b").all_inner_texts()
    assert tiles.pop(1) == str(plan.metrics.peak_vehicles)
    assert tiles == list(map(percent, figures))
    text = first.inner_text()
    for part in (
        f"{percent(-gain.high)} to {percent(-gain.low)}",
        "A year costs $",
        changes.places_losing[0].name,
    ):
        assert part in text
    assert set(plan.warnings) <= set(first.locator(".warnings li").all_inner_texts())
    assert not any(note in text for note in plan.problem.provenance.notes)


def test_every_chapter_is_there_and_each_route_has_its_sheet(open_report):
    page = open_report(cut_back())
    assert chapters(page) == [
        *("figures", "network", "changes", "losers", "reach", "groups", "routes", "validation", "assumptions")
    ]
    expect(page.locator(".sheet h3 .badge")).to_have_text(list("13456782"))
    expect(page.locator(".sheet").first).to_contain_text("Branches:")
    expect(page.locator(".sheet").nth(1).locator(".facts div").first).to_have_text(
        re.compile("^10min.*today 30$")
    )
    withdrawn = page.locator(".sheet").last
    expect(withdrawn).to_contain_text("Route 2 is withdrawn")
    expect(withdrawn.locator("tr", has_text="Tuesday").locator("td").last).to_have_text("0")
    expect(page.locator("#network")).to_contain_text("A school runS1")
    expect(page.locator("#groups h3")).to_have_text("low_income")
    routes = cut_back().problem.demand.validation.by_route.names
    expect(page.locator(".scatter").first.locator("circle")).to_have_count(len(routes))
    assert page.locator("script").count() == 0
    expect(page.locator("#losers .keys").first).to_contain_text("Loses its stop")


def test_today_against_itself_shows_no_change_no_loser_and_no_gap(open_report):
    page = open_report(unchanged())
    expect(page.locator(".headline")).to_contain_text("nothing changes")
    assert not {"changes", "losers"} & set(chapters(page))
    assert page.locator(".worse, .better").count() == 0
    expect(page.locator("#groups .clear")).to_contain_text("no gap")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_first_page_is_one_page_however_many_the_warnings(open_report, paper):
    warnings = tuple(
        f"Warning {n}: " + "the model may be wrong about this, and it matters. " * 4 for n in range(12)
    )
    page = open_report(replace(cut_back(), warnings=warnings))
    assert {each.strip() for each in warnings} <= set(page.locator("#verdict li").all_inner_texts())
    page.add_style_tag(content=".chapter, .further { display: none }")
    assert pages(page, paper) == 1


def test_the_first_page_has_a_map_unless_the_warnings_need_its_room(open_report):
    many = tuple(f"Give --counts file {n}. " * 14 for n in range(4))
    for warnings, shown in (((), True), (many, False)):
        page = open_report(replace(cut_back(), warnings=warnings))
        page.emulate_media(media="print")
        expect(page.locator("#verdict .map")).to_be_visible(visible=shown)
    expect(page.locator("#verdict .advice code").first).to_have_text("--counts")


def test_it_prints_with_a_page_or_more_for_each_chapter_and_fits_a_phone(open_report):
    page = open_report(cut_back(), size=(360, 740))
    assert page.evaluate(TOO_WIDE) == []
    assert len(chapters(page)) < pages(page, "A4") < 30


def test_hostile_names_stay_text(open_report):
    plan = with_hostile_names()
    page = open_report(plan, size=(360, 740))
    expect(page.locator("h1")).to_have_text(plan.problem.name)
    for place in (
        "#verdict .warnings",
        ".notes",
        "#groups h3",
        ".sheet h3",
        "#losers",
        "#changes",
        "figcaption",
    ):
        assert HOSTILE[0] in page.locator(place).first.text_content()
    assert "{{7*7}} {% raw" in page.locator(".map text").all_text_contents()
    assert (page.locator("img, script").count(), page.evaluate("window.attacked")) == (0, None)
    assert page.evaluate(TOO_WIDE) == []


def test_a_plan_with_no_appraisal_says_what_it_cannot_tell(open_report):
    page = open_report(replace(city_plan(), today=None))
    expect(page.locator("#verdict")).to_contain_text("cannot say who gains and who loses")
    expect(page.locator("#validation .warnings")).to_have_count(2)


def test_a_benchmark_and_a_sweep_have_reports_too(open_report):
    page = open_report(benchmark_plan())
    expect(page.locator(".headline")).to_have_text("With 3 routes, the average trip takes 15.00 minutes.")
    assert chapters(page) == ["figures", "network", "routes", "assumptions"]
    expect(open_report(fleet_sweep()).locator("#figures table").last.locator("td.text")).to_have_count(3)


def test_a_frame_holds_its_points_with_north_up_and_places_another_frames_paths():
    whole, part = (Frame.around(half * SQUARE, 652, (100, 652)) for half in (3000.0, 300.0))
    assert whole.pixels(3000 * SQUARE[:3]).ravel() == pytest.approx([26, 626, 626, 626, 626, 26])
    assert whole.path([3000 * SQUARE[:3], [(0, 0), (500, 0), (1000, 0)]]) == (
        "m260 6260 6000 0 0 -6000m-3000 3000 1000 0"
    )
    x, y, scale = map(float, re.findall(r"-?[\d.]+", part.placing(whole)))
    assert (x, y) + scale * STEPS * whole.pixels([100, 200]) == pytest.approx(STEPS * part.pixels([100, 200]))

"""The map of an appraised plan, in a browser: warnings, branches, frequency, changes, losers and reach."""

import numpy as np
from playwright.sync_api import expect

from geotrans.exporters import colours
from geotrans.exporters.flows import busiest_zone
from geotrans.exporters.verdict import verdict_on
from geotrans.exporters.webmap.content import map_content
from geotrans.model.appraisal import REACH_MINUTES
from tests.exporters.appraised import cut_back, with_hostile_names
from tests.exporters.browsing import painted, press
from tests.exporters.plans import HOSTILE

EVERY_10, EVERY_30 = (colours.FREQUENCY_LOOKS[minutes].colour for minutes in (10, 30))


def switch(page, name):
    page.locator("#legend").get_by_role("button", name=name).click()


def residents_in_reach(page):
    rows = page.locator("#details table").last.locator("tr:has(td)").all_inner_texts()
    return [[int(cell.replace(",", "")) for cell in row.split("\t")[1:3]] for row in rows]


def stated_reach(plan, origin):
    people, appraisal = plan.problem.demand.zones.population.round(), plan.appraisal
    return [
        [int(people @ (access.reach[origin] <= band)) for access in (appraisal.today, appraisal.plan)]
        for band in range(len(REACH_MINUTES))
    ]


def test_the_verdict_and_warnings_lead_and_routes_are_listed_as_riders_name_them(open_map):
    plan = cut_back()
    page = open_map(plan)
    expect(page.locator("#verdict")).to_have_text(verdict_on(plan).headline)
    assert set(plan.warnings) <= set(page.locator("#warnings li").all_text_contents())
    expect(page.locator(".route .badge")).to_have_text(list("1345678"))
    press(page, "2 branches")
    before = page.locator(".profile").inner_text()
    page.locator(".branches button").last.click()
    assert page.locator(".profile").inner_text() != before
    assert page.pdf().startswith(b"%PDF")


def test_frequency_changes_and_losers_are_drawn(open_map):
    plan = cut_back()
    page = open_map(plan)
    press(page, "Frequency")
    assert painted(page, [EVERY_10, EVERY_30], pixels=100) == [EVERY_10, EVERY_30]
    switch(page, "Today")
    assert painted(page, [EVERY_10, EVERY_30], pixels=100) == [EVERY_30]
    press(page, "Changes")
    assert painted(page, [colours.LOSS_COLOUR, colours.GAIN_COLOUR], pixels=50) == [colours.LOSS_COLOUR]
    press(page, "Route 2 is withdrawn")
    today = colours.SERVICE_LOOKS["less"].colour
    assert painted(page, [colours.LOSS_COLOUR, today]) == [today]
    press(page, "Gain and loss")
    switch(page, "Losers")
    assert painted(page, [colours.LOSS_CLASSES[-1][1]], "base", pixels=100)
    expect(page.locator(".route").first).to_contain_text(plan.appraisal.changes.places_losing[0].name)


def test_a_click_or_the_list_chooses_where_to_start_from(open_map):
    plan = cut_back()
    page, start = open_map(plan), busiest_zone(plan.problem.demand)
    press(page, "Where can I get to?")
    assert painted(page, colours.REACH_COLOURS, "base") == list(colours.REACH_COLOURS)
    assert residents_in_reach(page) == stated_reach(plan, start)
    page.mouse.click(600, 300)
    clicked, xy = int(page.locator("select").input_value()), plan.problem.demand.zones.xy
    assert xy[clicked, 0] < xy[start, 0]
    assert residents_in_reach(page) == stated_reach(plan, clicked)
    page.locator("select").select_option(plan.appraisal.changes.places_losing[0].name)
    chosen = page.locator("select").input_value()
    switch(page, "Change")
    assert page.locator("select").input_value() == chosen
    assert painted(page, [colours.LOSS_COLOUR], "base", pixels=100)


def test_on_a_phone_every_layer_fits_and_hostile_names_stay_text(open_map):
    page = open_map(with_hostile_names(), size=(360, 740))
    expect(page.locator("#warnings")).to_contain_text(HOSTILE[0])
    for button in page.locator("#layers button").all():
        button.click()
        assert page.evaluate("[panel, layers].every((each) => each.scrollWidth <= each.clientWidth)")
        assert page.locator("img").count() == 0
    assert page.evaluate("window.attacked") is None


def test_past_a_size_zones_share_the_reach_of_a_neighbour(monkeypatch):
    plan = cut_back()
    xy = plan.problem.demand.zones.xy
    monkeypatch.setattr("geotrans.exporters.webmap.appraised.MOST_REACH_CELLS", 100 * len(xy))
    reach = map_content(plan)["appraisal"]["reach"]
    assert len(reach["letters"]) == 100 * len(xy)
    gaps = np.linalg.norm(xy[:, None] - xy[reach["origins"]], axis=2)
    assert np.array_equal(gaps[np.arange(len(xy)), reach["rows"]], gaps.min(axis=1))

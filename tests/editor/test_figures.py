"""Figures, scenarios and the export, in Chromium."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

import geotrans
from geotrans.editor.serving import serving
from geotrans.exporters.colours import GAIN_CLASSES
from tests.editor.planner import between_stops, line_of, stop_beside
from tests.exporters.test_webmap import FIND_COLOURS

LOSS, GAIN = GAIN_CLASSES[2][1], GAIN_CLASSES[4][1]
# Notes each stage that the figures pass through, with the first of them as it is then shown.
WATCH_STAGES = """() => {
  window.stages = new Map();
  const find = (selector) => document.querySelector(selector);
  const note = () => stages.set(find("[data-stage]").dataset.stage, find(".tiles b").textContent);
  new MutationObserver(note).observe(document.getElementById("figures"), { subtree: true, attributes: true });
}"""


def shaded(planner):
    return [count > 200 for count, *_ in planner.page.evaluate(FIND_COLOURS, ["map-base", [LOSS, GAIN]])]


def test_figures_follow_each_edit_and_the_export_has_those_that_the_page_showed(planner, town):
    page, today = planner.page, planner.figures()
    assert (today["losing_trips"], today["losing_stop"], shaded(planner)) == ("0.0", "0.0", [False, False])
    expect(page.locator("#figures")).to_contain_text("No broken rule")

    page.evaluate(WATCH_STAGES)
    planner.pick("4")
    planner.press("Delete")
    without = planner.figures()
    assert page.evaluate("stages.get('quick')").startswith("≈")
    assert "≈" not in page.locator(".tiles").inner_text()
    for key in ("buses", "cost", "riders", "coverage"):
        assert float(without[key].replace(",", "")) < float(today[key].replace(",", "")), key
    assert float(without["losing_stop"]) > 5 and shaded(planner)[0]

    line = line_of(town, "2")
    planner.pick("2")
    planner.drag(
        between_stops(line, 4), town.network.stops.xy[stop_beside(town, line, between_stops(line, 4))]
    )
    planner.type("Minutes between buses", "5")
    planner.type("Route name", "Flyer")
    shown = planner.figures()
    expect(page.locator("#faults")).to_contain_text(
        f"Too many buses: {shown['buses']}, where the fleet is 14"
    )
    assert shaded(planner) == [True, True]
    planner.type("Fleet", "30")
    expect(page.locator("#faults")).to_be_empty()
    shown = planner.figures()

    planner.button("Export").click()
    folder = Path(planner.alert().locator("code").inner_text(timeout=120_000))
    assert {"plan.gpkg", "gtfs.zip", "map.html", "routes.txt"} <= {file.name for file in folder.iterdir()}
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert shown == {
        "buses": f"{summary['plan']['peak_vehicles']}",
        "cost": f"{summary['cost']['plan']['bus_hours']:,.0f}",
        "riders": f"{summary['plan']['bus_trips']:,.0f}",
        "minutes": f"{summary['plan']['timetable_generalised_minutes']:.1f}",
        "coverage": f"{summary['plan']['coverage']:.1f}",
        "losing_trips": f"{summary['changes']['trips_losing_5_minutes']:.1f}",
        "losing_stop": f"{summary['changes']['residents_losing_stop']:.1f}",
    }
    (again,) = geotrans.evaluate(geotrans.load(folder / "plan.gpkg"), folder / "plan.gpkg")
    assert f"{again.metrics.timetable_generalised_minutes:.1f}" == shown["minutes"]
    assert {line.name: line.headway_minutes for line in again.lines}["Flyer"] == 5
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the map").click()
    expect(opened.value.locator("body[data-ready]")).to_contain_text("Flyer")


def test_a_scenario_is_copied_named_compared_and_deleted(planner, client):
    page, first = planner.page, client.state["scenario"]["name"]
    planner.button("New scenario").click()
    page.keyboard.type("No <b>six</b>")
    page.keyboard.press("Enter")
    current = page.get_by_label("Scenario", exact=True).locator("option:checked")
    expect(current).to_have_text("No <b>six</b>")
    planner.choose("6")
    planner.button("Delete route").click()
    planner.button("Rename scenario").click()
    planner.type("Name", first)
    expect(page.get_by_role("dialog")).to_contain_text("is taken")
    planner.type("Name", "Lean")
    lean = planner.figures()

    planner.button("Compare").click()
    page.get_by_label("On the right").select_option(label=first)
    expect(page.locator(".comparison tr").first).to_have_text(f"Lean{first}Change")
    expect(page.locator("tr[data-figure=buses] td")).to_have_text([lean["buses"], "14", re.compile(r"−\d")])
    expect(page.locator(".changes li")).to_have_text([re.compile("6Withdrawn")])
    colour = page.locator(".changes .badge").get_attribute("style")[12:19]
    left, right = (
        page.evaluate(FIND_COLOURS, [f"{side}-top", [colour]])[0][0] for side in ("map", "map-beside")
    )
    assert left == 0 < right

    page.keyboard.press("Escape")
    planner.button("Delete scenario").click()
    planner.button("Delete").click()
    expect(current).to_have_text("Draft")
    assert "Lean" not in [each["name"] for each in client.post("state")["state"]["scenarios"]]


def test_a_second_tab_follows_the_first_and_cannot_overwrite_it(planner, open_tab, client, town):
    other, line = open_tab(client.address, client.scenario), line_of(town, "2")
    other.pick("2")
    before = other.stops()
    other.pull(between_stops(line, 4), town.network.stops.xy[stop_beside(town, line, between_stops(line, 4))])
    planner.choose("2")
    planner.type("Minutes between buses", "12")
    expect(other.box("Minutes between buses")).to_have_value("12")
    expect(other.alert()).to_contain_text("changed in another tab")
    other.page.mouse.up()
    expect(other.alert()).to_contain_text("Another tab changed this scenario first")
    assert other.stops() == planner.stops() == before

    place = planner.pixel(town.network.stops.xy[line.stops[4]])
    planner.page.reload()
    planner.figures()
    assert planner.pixel(town.network.stops.xy[line.stops[4]]) == pytest.approx(place, abs=2)
    planner.pick("2")  # the route is where the address says that it is
    planner.press("Escape")
    planner.choose("2")
    expect(planner.box("Minutes between buses")).to_have_value("12")
    planner.press("Control+z")
    expect(other.box("Minutes between buses")).to_have_value("30")


def test_a_town_with_no_buses_is_begun_from_a_blank_map_and_costed_at_the_given_rates(
    town, tmp_path, open_tab
):
    geotrans.save(replace(town, today=(), fixed_lines=(), timetable=None), tmp_path / "town.gpkg")
    (tmp_path / "rates.toml").write_text('cost_per_hour = 50\ncurrency = "EUR"\n')
    with serving(tmp_path / "town.gpkg", config=tmp_path / "rates.toml") as address:
        planner = open_tab(address)
        planner.button("Export").click()
        expect(planner.alert()).to_contain_text("There is no route to export")
        planner.press("n")
        planner.click(town.network.stops.xy[line_of(town, "8").stops[-1]])
        planner.page.mouse.dblclick(*planner.pixel(town.network.stops.xy[line_of(town, "3").stops[-1]]))
        expect(planner.box("Route name")).to_have_value("1")
        figures = planner.figures()
        assert int(figures["buses"]) > 0 and float(figures["coverage"]) > 5 and "losing_stop" not in figures
        expect(planner.page.locator("[data-figure=cost]")).to_contain_text(re.compile(r"Cost a year\d.* EUR"))

"""Drawing and changing routes in Chromium."""

import re

from playwright.sync_api import expect

from tests.editor.planner import between_stops, line_of, names_of, open_country, stop_beside
from tests.exporters.test_webmap import FIND_COLOURS

MARKUP = "<img src=x onerror=a()>{{7*7}}"


def test_a_route_is_drawn_by_its_ends_and_a_via_point_and_picks_up_stops(planner, town):
    xy, page = town.network.stops.xy, planner.page
    first, via, last = line_of(town, "8").stops[-1], line_of(town, "2").stops[5], line_of(town, "3").stops[-1]
    page.keyboard.press("n")
    for stop in (first, via, line_of(town, "5").stops[-1]):
        planner.click(xy[stop])
    page.keyboard.press("Backspace")
    planner.click(xy[last])
    page.keyboard.press("Enter")
    expect(planner.box("Route name")).to_have_value("9")
    stops = planner.stops()
    assert [stops[0], stops[-1]] == names_of(town, [first, last])
    assert len(stops) > 10 and names_of(town, [via])[0] in stops
    assert names_of(town, line_of(town, "5").stops[-1:])[0] not in stops

    page.keyboard.press("Escape")
    planner.button("New route").click()
    for stop in (via, last, line_of(town, "3").stops[3], via):
        planner.click(xy[stop])
    expect(page.locator(".title")).to_contain_text("loop via")


def test_a_drag_reroutes_and_the_usual_keys_undo_and_redo_it(planner, town):
    line = line_of(town, "2")
    held = between_stops(line, 4)
    stop = stop_beside(town, line, held)
    planner.pick("2")
    before = planner.stops()
    planner.pull(held, town.network.stops.xy[stop])
    expect(planner.page.locator(".leaflet-tooltip").last).to_contain_text(re.compile(r"Round trip \+.*added"))
    planner.press("Escape")
    planner.page.mouse.up()
    expect(planner.button("Undo")).to_be_disabled()

    planner.drag(held, town.network.stops.xy[stop])
    after = planner.stops()
    assert names_of(town, [stop])[0] in set(after) - set(before)
    assert (after[0], after[-1]) == (before[0], before[-1])
    for keys, stops in (("z", before), ("Shift+z", after), ("z", before), ("y", after)):
        planner.press(f"Control+{keys}")
        assert planner.stops() == stops
    planner.button("Back to today's").click()
    assert planner.stops() == before


def test_an_end_is_extended_and_trimmed_and_stops_are_added_and_dropped(planner, town):
    line, xy = line_of(town, "8"), town.network.stops.xy
    names, further = names_of(town, line.stops), stop_beside(town, line, xy[line.stops[-1]])
    planner.pick("8")
    planner.drag(xy[line.stops[-1]], xy[further])
    assert planner.stops()[-1] == names_of(town, [further])[0]
    planner.press("Control+z")
    planner.drag(xy[line.stops[-1]], xy[line.stops[-2]])
    assert planner.stops() == names[:-1]

    planner.button(f"Drop {names[3]}").click()
    assert planner.stops() == names[:3] + names[4:-1]
    planner.click(xy[line.stops[3]])
    planner.button("Add this stop").click()
    assert planner.stops() == names[:-1]
    planner.button(names[2]).click()
    planner.button(f"End here, not at {names[0]}").click()
    assert planner.stops() == names[2:-1]


def test_an_impossible_edit_is_refused_with_its_reason_and_changes_nothing(planner, town, client):
    line = line_of(town, "4")
    planner.pick("4")
    before = planner.stops()
    planner.drag(between_stops(line, -2), open_country(town))
    expect(planner.alert()).to_contain_text(re.compile(r"open to buses is \d+ m from.*Nothing was changed"))
    planner.type("Minutes between buses", "0")
    expect(planner.alert()).to_contain_text("Give a number from 1 to 720")
    planner.type("Route name", "5")
    expect(planner.alert()).to_contain_text('There is a route "5" already')
    expect(planner.box("Route name")).to_have_value("4")
    expect(planner.box("Minutes between buses")).to_have_value("30")
    assert planner.stops() == before
    assert client.post("state")["state"]["scenario"]["revision"] == 0


def test_a_route_is_renamed_recoloured_deleted_restored_and_copied(planner):
    page = planner.page
    planner.choose("3")
    page.keyboard.press("F2")
    page.keyboard.type(MARKUP)
    planner.press("Enter")
    planner.button("Colour").click()
    planner.button("Colour #dd1155").click()
    expect(planner.button("Colour #dd1155")).to_have_attribute("aria-pressed", "true")
    assert page.evaluate(FIND_COLOURS, ["map-top", ["#dd1155"]])[0][0] > 500
    planner.press("Escape")
    expect(planner.routes().first).to_have_text(MARKUP)
    assert page.locator("#details img").count() == 0

    planner.choose(MARKUP)
    planner.press("Delete")
    expect(planner.routes()).to_have_text(list("1245678"))
    planner.button("Restore route 3").click()
    expect(planner.box("Route name")).to_have_value("3")
    planner.press("Escape")
    expect(planner.routes()).to_have_text(list("12345678"))

    planner.choose("6")
    stops = planner.stops()
    planner.button("Copy route").click()
    expect(planner.box("Route name")).to_have_value("9")
    assert planner.stops() == stops


def test_headways_and_buses_are_set_by_period(planner, client):
    planner.choose("5")
    planner.type("Minutes between buses", "10")
    buses = int(planner.box("Buses").input_value())
    planner.type("Buses", str(2 * buses))
    assert 4 <= float(planner.box("Minutes between buses").input_value()) <= 5

    planner.button("Through the week").click()
    planner.type("Saturday midday", "20")
    planner.type("Weekday evening", "0")
    planner.button("Buses").click()
    planner.type("Weekday midday", "1")
    expect(planner.box("Weekday evening")).to_have_value("none")
    score = client.settled_score()
    lines = client.networks[client.state["scenario"]["network"]]
    (cycle, week), *_ = [
        (a["cycle"], b["week"]) for a, b in zip(lines, score["lines"], strict=True) if a["name"] == "5"
    ]
    assert round(week["saturday midday"]) == 20 and week["weekday evening"] is None
    assert abs(week["weekday midday"] - cycle) < 0.1 * cycle
    planner.type("Weekday evening", "")
    planner.figures()
    expect(planner.box("Weekday evening")).to_have_attribute("placeholder", re.compile(r"\d"))

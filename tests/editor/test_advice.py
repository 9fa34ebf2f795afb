"""The optimiser as a partner, in Chromium."""

import re
from dataclasses import replace
from threading import Event

import pytest
from playwright.sync_api import expect

from geotrans.api.improving import improve_lines
from geotrans.api.progress import Progress
from geotrans.editing.lines import at_headway
from tests.editor.planner import between_stops, line_of, stop_beside


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    """By iterations, so that a busy machine finds the same."""

    def short(*given, **options):
        return improve_lines(
            *given, **options | {"time_limit": None, "iterations": 10_000, "workers": 1, "seed": 1}
        )

    monkeypatch.setattr("geotrans.editor.advice.improve_lines", short)


def changed(planner):
    return planner.offer().locator(".changes .badge").all_inner_texts()


def spoil(client, route, **edit):
    lines = client.networks[client.state["scenario"]["network"]]
    client.act("edit", edit={"line": [line["name"] for line in lines].index(route), **edit})


def test_one_route_is_improved_and_the_offer_rejected_or_accepted(client, open_tab, town):
    spoil(client, "5", kind="end_at", last=True, stop=int(line_of(town, "5").stops[2]))
    planner = open_tab(client.address, client.scenario)
    before = planner.figures()
    planner.choose("5")
    stops = planner.stops()
    planner.button("Improve this route").click()
    assert changed(planner) == ["5"]
    planner.button("Reject").click()
    expect(planner.box("Route name")).to_have_value("5")
    assert (planner.stops(), planner.figures()) == (stops, before)

    planner.button("Improve this route").click()
    expect(planner.offer()).to_contain_text("added")
    expect(planner.page.locator("#figures")).to_contain_text("If you accept")
    offered = planner.figures()
    planner.button("Accept").click()
    expect(planner.box("Route name")).to_have_value("5")
    assert len(planner.stops()) > len(stops) and planner.figures() == offered
    assert float(offered["minutes"]) < float(before["minutes"])
    planner.press("Control+z")
    assert planner.stops() == stops


def test_locked_routes_are_left_alone_by_each_task(client, open_tab):
    for route in "26":
        spoil(client, route, kind="service", headway=120)
    planner = open_tab(client.address, client.scenario)
    planner.button("Lock route 1").click()
    planner.choose("2")
    planner.press("l")
    expect(planner.button("Improve this route")).to_be_disabled()
    for task in ("Share out the buses", "Best next change", "Improve the rest"):
        planner.button(task).click()
        routes = changed(planner)
        assert routes and not {"1", "2"} & set(routes), task
        if task == "Share out the buses":
            assert "6" in routes and "stop" not in planner.offer().locator(".changes").inner_text()
        if task == "Best next change":
            assert len(routes) <= 2  # one that is withdrawn may make way for one that is new
        planner.button("Reject").click()


def test_sharing_out_the_buses_brings_the_network_back_within_its_budget(client):
    spoil(client, "2", kind="service", headway=6)
    assert any("Too many" in fault for fault in client.settled_score()["faults"])
    client.act("advise", task="buses")
    assert client.finished_advice()["status"] == "ready"
    assert client.settled_score("advice")["faults"] == []
    client.act("reject")


def test_an_offered_route_does_not_take_the_name_of_one_that_it_replaces(client, monkeypatch):
    def another(problem, lines, **_):
        return (*lines[:-1], replace(lines[0], name="", route="", colour=""))

    spoil(client, "8", kind="copy")
    monkeypatch.setattr("geotrans.editor.advice.improve_lines", another)
    client.act("advise", task="rest")
    changes = client.finished_advice()["changes"]
    assert {(each["name"], each["kind"]) for each in changes} == {("9", "withdrawn"), ("10", "added")}
    client.act("reject")


def test_a_search_shows_progress_and_can_be_stopped_while_editing_goes_on(planner, town, monkeypatch):
    def endless(problem, lines, *, progress, stop, **_):
        progress(Progress("searching", 0.4))
        while not stop():
            Event().wait(0.02)
        return tuple(at_headway(line, 15, problem) if line.name == "3" else line for line in lines)

    monkeypatch.setattr("geotrans.editor.advice.improve_lines", endless)
    planner.button("Improve all routes").click()
    expect(planner.page.get_by_role("progressbar")).to_have_attribute("value", "0.4")
    held = between_stops(line_of(town, "2"), 4)
    planner.pick("2")
    planner.drag(held, town.network.stops.xy[stop_beside(town, line_of(town, "2"), held)])
    dragged = planner.stops()
    planner.button("Stop").click()
    expect(planner.offer().locator("li")).to_have_text([re.compile("3Every 15 min, not 30")])

    planner.press("Escape")
    planner.choose("3")
    planner.type("Minutes between buses", "20")
    expect(planner.offer()).to_contain_text("would change route 3, as you have since")
    planner.press("Control+z")
    planner.button("Accept").click()
    expect(planner.box("Minutes between buses")).to_have_value("15")
    planner.press("Escape")
    planner.choose("2")
    assert planner.stops() == dragged

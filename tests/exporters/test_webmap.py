"""The map in a real browser, opened from disk with every other request blocked."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from geotrans.exporters.colours import GAIN_CLASSES, LOAD_COLOUR, PALETTE, WATER_COLOUR
from geotrans.model import Provenance
from tests.exporters.browsing import FIND_COLOURS, painted, press
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan, fleet_sweep, large_front


def test_routes_are_drawn_listed_and_credited(open_map):
    page = open_map(city_plan())
    assert painted(page) == list(PALETTE[:3])
    assert page.locator(".route").first.inner_text().split("\n") == [
        "1",
        "Corner 0 – Corner 9",
        "11",
        "2",
        "100",
    ]
    assert painted(page, [WATER_COLOUR], "base")
    expect(page.locator(".leaflet-control-attribution")).to_have_text("© Grid Survey")
    expect(page.locator("#headline div").first).to_contain_text("25.0 minDoor-to-door time▼ from 30.0")
    press(page, "Figures")
    expect(page.locator("tr", has_text="Door-to-door").locator("td + td")).to_have_text(
        ["30.0", "25.0", "−5.0"]
    )
    press(page, "Assumptions")
    expect(page.locator("#details")).to_contain_text("Walking speed4.8 km/h")
    expect(page.locator(".notes")).to_have_text("Two stops were merged.")


def test_choosing_a_route_highlights_it_and_shows_its_loads(open_map):
    page = open_map(city_plan())
    press(page, "Corner 5 – Corner 13")
    assert painted(page) == [PALETTE[1]]
    expect(page.locator(".profile .load")).to_have_text(["10", "20", "30", "40", "50", "60", ""])
    press(page, "To Corner 5")
    expect(page.locator(".profile .grow").first).to_have_text("Corner 13")
    press(page, "All routes")
    assert painted(page) == list(PALETTE[:3])


def test_a_route_can_be_chosen_on_the_map_after_zooming(open_map):
    page = open_map(benchmark_plan())
    before = page.evaluate(FIND_COLOURS, ["top", [PALETTE[2]]])[0][0]
    page.get_by_role("button", name="Zoom out").click()
    page.wait_for_function(
        f"(given) => ({FIND_COLOURS})(given)[0][0] < {0.8 * before}", arg=["top", [PALETTE[2]]]
    )
    ((_, x, y),) = page.evaluate(FIND_COLOURS, ["top", [PALETTE[2]]])
    page.mouse.click(x, y)
    expect(page.locator(".title")).to_contain_text("Stop 21 – Stop 3")
    page.keyboard.press("Escape")
    expect(page.locator(".route")).to_have_count(3)


def test_each_layer_is_drawn_with_its_legend(open_map):
    page = open_map(city_plan())
    legend = page.locator("#legend")
    press(page, "Today")
    assert painted(page) == list(PALETTE[:2])
    expect(page.locator(".route .badge")).to_have_text(["A", "B"])
    press(page, "Loads")
    assert painted(page, [*PALETTE, LOAD_COLOUR]) == [LOAD_COLOUR]
    expect(legend).to_contain_text("Riders an hour")
    press(page, "Demand")
    assert not painted(page, [*PALETTE, LOAD_COLOUR])
    expect(legend).to_contain_text("modelled, not observed")
    press(page, "Gain and loss")
    shades = [colour for _, colour, _ in GAIN_CLASSES]
    assert painted(page, shades, "base")[-3:] == shades[-3:]  # gains run from -5 to 14 minutes
    assert shades[0] not in painted(page, shades, "base")
    expect(legend).to_contain_text("5 to 10 min quicker")


def test_picking_a_point_of_the_curve_shows_that_network(open_map):
    page = open_map(fleet_sweep())
    page.locator("#curve circle").first.click()
    assert painted(page) == [PALETTE[0]]
    expect(page.locator("#headline b").first).to_have_text("31.0 min")
    page.get_by_role("slider").press("ArrowRight")
    expect(page.locator(".route")).to_have_count(2)


def test_a_large_front_stays_small(open_map, tmp_path):
    page = open_map(large_front(50))
    assert (tmp_path / "map.html").stat().st_size < 400_000
    page.get_by_role("slider").press("Home")
    page.locator(".route").first.click()
    expect(page.locator("#details")).to_contain_text("only the network first shown has load profiles")


def test_a_plan_over_capacity_says_so(open_map):
    plan = city_plan()
    metrics = replace(plan.metrics, over_capacity=True, faults=("over capacity: line 2",))
    page = open_map(replace(plan, evaluation=replace(plan.evaluation, metrics=metrics)))
    expect(page.get_by_role("alert")).to_contain_text("This plan is over capacityover capacity: line 2")


def test_hostile_names_stay_text(open_map):
    plan, everything = city_plan(HOSTILE), " ".join(HOSTILE)
    problem = replace(plan.problem, name=everything, provenance=Provenance(notes=HOSTILE, credits=HOSTILE))
    page = open_map(replace(plan, problem=problem, title=everything))
    for place in ("title", "h1", "#credits", ".leaflet-control-attribution"):
        assert all(name in page.locator(place).text_content() for name in HOSTILE)
    expect(page.locator(".route .badge")).to_have_count(3)
    assert set(page.locator(".route .badge").all_text_contents()) == set(HOSTILE[:3])
    press(page, HOSTILE[0])
    expect(page.locator(".profile .grow")).to_have_text([*HOSTILE[:5], "Corner 9"])
    ((_, x, y),) = page.evaluate(FIND_COLOURS, ["top", [PALETTE[0]]])
    page.mouse.move(x, y)
    expect(page.locator(".leaflet-tooltip")).to_contain_text(HOSTILE[0])
    press(page, "Assumptions")
    expect(page.locator(".notes li")).to_have_text(list(HOSTILE))
    assert (page.locator("img").count(), page.evaluate("window.attacked")) == (0, None)


def test_on_a_phone_the_map_stands_above_the_panel_and_nothing_overflows(open_map):
    page = open_map(city_plan(), size=(360, 740))
    chart, panel = (page.locator(part).bounding_box() for part in (".folium-map", "#panel"))
    assert chart["width"] == panel["width"] == 360
    assert chart["height"] == pytest.approx(panel["y"], abs=1)
    page.locator(".route").last.click()
    expect(page.locator(".title")).to_be_in_viewport()
    assert page.evaluate(
        "[...document.querySelectorAll('#panel, #layers')].every(e => e.scrollWidth <= e.clientWidth)"
    )


def test_tiles_are_asked_for_only_when_given(open_map, trouble, tmp_path):
    page = open_map(city_plan(), tiles=tmp_path.as_uri() + "/{z}/{x}/{y}.png")
    assert painted(page) == list(PALETTE[:3])
    assert page.locator(".leaflet-tile").count() > 0
    page.get_by_label("Background tiles").uncheck()
    expect(page.locator(".leaflet-tile")).to_have_count(0)
    page.close()
    trouble[:] = [each for each in trouble if not each.endswith(".png") and "Failed to load" not in each]


def test_the_map_shows_in_a_notebooks_frame(browser, trouble):
    page = browser.new_page(offline=True)
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.set_content(city_plan().explore()._repr_html_())
    expect(page.frame_locator("iframe").locator("body[data-ready] #name")).to_have_text("Gridport")
    page.close()

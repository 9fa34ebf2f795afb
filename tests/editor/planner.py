"""The editor's page as a planner works it: by what it shows, with the mouse and the keyboard."""

from dataclasses import dataclass

import numpy as np
from playwright.sync_api import Page, expect

from geotrans.model import Problem
from geotrans.projection import project

expect.set_options(timeout=60_000)
_EQUATOR_METRES = 40_075_016.686
_COMPILING_MILLISECONDS = 400_000


@dataclass
class Planner:
    page: Page
    town: Problem

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def box(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def type(self, name, text):
        self.box(name).fill(text)
        self.page.keyboard.press("Enter")
        self.saved()

    def press(self, keys):
        self.page.keyboard.press(keys)
        self.saved()

    def saved(self):
        expect(self.page.locator("#saved")).to_have_text("Saved")

    def choose(self, route):
        self.button(f"Route {route}").click()
        expect(self.box("Route name")).to_have_value(route)

    def stops(self):
        """The names in the chosen route's list."""
        self.saved()
        return self.page.locator(".stops .grow").all_inner_texts()

    def routes(self):
        return self.page.locator(".route:not(.withdrawn) .badge")

    def alert(self):
        return self.page.get_by_role("alert")

    def figures(self):
        """The figures under the map, once they are the timetable's."""
        self.saved()
        self.page.wait_for_selector("[data-stage=timetable]", timeout=_COMPILING_MILLISECONDS)
        tiles = self.page.locator(".tiles > div").all()
        return {tile.get_attribute("data-figure"): tile.locator("data").inner_text() for tile in tiles}

    def offer(self):
        self.page.wait_for_selector("[data-key=offer], [data-key=over]", timeout=_COMPILING_MILLISECONDS)
        return self.page.locator("#advice")

    def pixel(self, xy):
        """Where a place in the town is on the screen, by the view that the page keeps in its address."""
        _, zoom, lat, lon = map(float, self.page.evaluate("location.hash")[1:].split("/"))
        centre = project([lon, lat], "EPSG:4326", "EPSG:3857")[0]
        east, north = (
            (project(xy, self.town.network.crs, "EPSG:3857")[0] - centre) * 256 * 2**zoom / _EQUATOR_METRES
        )
        frame = self.page.locator("#map").bounding_box()
        assert abs(east) < frame["width"] / 2 and abs(north) < frame["height"] / 2, "It is out of view."
        return frame["x"] + frame["width"] / 2 + east, frame["y"] + frame["height"] / 2 - north

    def click(self, xy):
        self.page.mouse.click(*self.pixel(xy))

    def pull(self, start, end):
        """Drag without letting go, until the page shows what letting go would do."""
        self.page.mouse.move(*self.pixel(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(end))
        expect(self.page.locator(".leaflet-tooltip").last).to_be_visible()

    def drag(self, start, end):
        self.pull(start, end)
        self.page.mouse.up()
        self.saved()

    def pick(self, route):
        """Choose a route by a click on the map, which leaves the view as it is."""
        self.click(between_stops(line_of(self.town, route), -2))
        expect(self.box("Route name")).to_have_value(route)


def line_of(town, route):
    return next(line for line in town.today if line.name == route)


def names_of(town, stops):
    return [town.network.stops.names[stop] for stop in stops]


def between_stops(line, hop):
    shape = list(line.patterns[0].shapes)[hop]
    return shape[len(shape) // 2 - 1 : len(shape) // 2 + 1].mean(axis=0)


def stop_beside(town, line, xy, least_metres=300):
    """The nearest stop to a place that is well clear of a line, and at which a bus can turn."""
    stops, points = town.network.stops, line.patterns[0].shapes.values
    clear = np.linalg.norm(stops.xy[:, None] - points, axis=2).min(axis=1) > least_metres
    return int(np.where(clear & stops.terminal, np.hypot(*(stops.xy - xy).T), np.inf).argmin())


def open_country(town):
    """A place in the corner of the town's map, far from any street."""
    return np.percentile(town.network.stops.xy, 98, axis=0)

"""Take the README's picture of the editor at work, on Newport as `geotrans import` writes it.

    python maps/editor_picture.py newport.gpkg maps/editor.png

It draws a route, and is caught in the middle of a drag. The city's file is left as it is.
It needs playwright, which the `dev` extra installs, and Chromium on the PATH.
"""

import argparse
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image
from playwright.sync_api import Page, sync_playwright

import geotrans
from geotrans.editor.serving import serving
from geotrans.model import Network
from geotrans.projection import project

ZOOM, LATITUDE, LONGITUDE = 13.25, 51.5735, -2.988
NEW_ROUTE = "Celtic Springs", "Royal Gwent Hospital", "Spytty Park", "Bloomery Circle"
HELD, DRAGGED_TO = "Spytty Lane", "Black Horse Inn"
_METRES_A_PIXEL = 40_075_016.686 / 256 / 2**ZOOM


def pixel(page: Page, network: Network, stop: str) -> tuple[float, float]:
    xy = network.stops.xy[list(network.stops.names).index(stop)]
    centre = project(np.array([LONGITUDE, LATITUDE]), "EPSG:4326", "EPSG:3857")[0]
    east, north = (project(xy, network.crs, "EPSG:3857")[0] - centre) / _METRES_A_PIXEL
    frame = page.locator("#map").bounding_box()
    assert frame
    return frame["x"] + frame["width"] / 2 + east, frame["y"] + frame["height"] / 2 - north


def redesign(page: Page, network: Network) -> None:
    def fill(box: str, text: str) -> None:
        page.get_by_role("textbox", name=box, exact=True).fill(text)
        page.keyboard.press("Enter")
        page.get_by_text("Saved", exact=True).wait_for()

    page.keyboard.press("n")
    for stop in NEW_ROUTE:
        page.mouse.click(*pixel(page, network, stop))
    page.keyboard.press("Enter")
    fill("Route name", "X1")
    fill("Minutes between buses", "15")
    fill("Fleet", "24")
    page.get_by_role("button", name="Colour", exact=True).click()
    page.get_by_role("button", name="Colour #dd1155").click()
    page.get_by_role("button", name="Stops", exact=True).click()
    page.get_by_text("Saved", exact=True).wait_for()
    page.wait_for_selector("[data-stage=timetable]")
    page.mouse.move(*pixel(page, network, HELD))
    page.mouse.down()
    page.mouse.move(*pixel(page, network, DRAGGED_TO))
    page.locator(".leaflet-tooltip", has_text="Round trip").wait_for()


def main() -> None:
    parser = argparse.ArgumentParser(description="Take a picture of the editor at work on Newport.")
    parser.add_argument("city", type=Path)
    parser.add_argument("png", type=Path)
    options = parser.parse_args()
    with (
        TemporaryDirectory() as folder,
        serving(Path(shutil.copy(options.city, folder))) as address,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1440, "height": 860})
        page.set_default_timeout(300_000)  # a first run compiles
        page.goto(f"{address}#1/{ZOOM}/{LATITUDE}/{LONGITUDE}")
        page.wait_for_selector("body[data-ready]")
        redesign(page, geotrans.load(options.city).network)
        page.screenshot(path=options.png, animations="disabled")
    Image.open(options.png).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(
        options.png
    )


if __name__ == "__main__":
    main()

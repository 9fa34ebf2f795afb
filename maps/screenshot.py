"""Take a picture of a map.html, for the gallery.

    python maps/screenshot.py out/map.html newport.png --click "Gain and loss"

It needs playwright, which the `dev` extra installs, and Chromium on the PATH.
"""

import argparse
import io
import shutil
from collections.abc import Sequence
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

SIZE = 1440, 900
TWO_PAGES = """
main { display: flex; }
section { width: 800px; height: 1020px; padding-block: 34px; overflow: hidden; }
section:not(#verdict, #losers), #losers > .block:nth-of-type(n + 3) { display: none; }
"""


def save_small(picture: Path | io.BytesIO, png: Path) -> None:
    """In 256 colours, which takes about a third of the bytes."""
    colours = Image.open(picture).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2)
    colours.save(png, optimize=True)


def screenshot(
    page_file: Path, png: Path, size: Sequence[int] = SIZE, scale: float = 1.0, clicks: Sequence[str] = ()
) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": size[0], "height": size[1]}, device_scale_factor=scale)
        page.goto(page_file.resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        for text in clicks:
            page.get_by_role("button", name=text).first.click()
        save_small(io.BytesIO(page.screenshot()), png)


def report_picture(page_file: Path, png: Path) -> None:
    """The first page of a report.html, beside that on who wins and who loses."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1660, "height": 1060})
        page.goto(page_file.resolve().as_uri())
        page.add_style_tag(content=TWO_PAGES)
        save_small(io.BytesIO(page.screenshot()), png)


def main() -> None:
    parser = argparse.ArgumentParser(description="Take a picture of a map.html.")
    parser.add_argument("map", type=Path)
    parser.add_argument("png", type=Path)
    parser.add_argument("--size", type=int, nargs=2, default=SIZE, metavar=("WIDTH", "HEIGHT"))
    parser.add_argument("--scale", type=float, default=1.0, help="pixels of the picture to one of the page")
    parser.add_argument("--click", action="append", default=[], help="text of a button to press; repeatable")
    options = parser.parse_args()
    screenshot(options.map, options.png, options.size, options.scale, options.click)


if __name__ == "__main__":
    main()

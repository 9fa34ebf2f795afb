"""Plan the sample town, and write its interactive map, its report and a picture of each into this folder.

    python maps/build.py

It needs what screenshot.py needs. The map kept here loads Leaflet from the web, to hold no copy of it.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from screenshot import report_picture, screenshot
from xstatic.pkg import leaflet

import geotrans
from geotrans.exporters.webmap.scripts import leaflet_script, leaflet_style
from geotrans.shipped import shipped

LEAFLET = f"https://unpkg.com/leaflet@{leaflet.VERSION}/dist/leaflet"


def with_leaflet_from_the_web(page: str) -> str:
    page = page.replace(f"<script>{leaflet_script()}</script>", f'<script src="{LEAFLET}.js"></script>')
    return page.replace(f"<style>{leaflet_style()}", f'<link rel="stylesheet" href="{LEAFLET}.css">\n<style>')


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the sample town's map and report.")
    parser.add_argument("--seconds", type=float, default=30, help="to search for")
    parser.add_argument("--into", type=Path, default=Path(__file__).parent)
    options = parser.parse_args()
    town = geotrans.load("sample-town", counts=shipped("sample_town/sample_town_counts.csv"))
    plan = geotrans.plan(town, time_limit=options.seconds, seed=1, workers=1, cost_per_hour=90, currency="$")
    with tempfile.TemporaryDirectory() as folder:
        geotrans.export(plan, folder)
        page = Path(folder, "map.html")
        screenshot(page, options.into / "sample_town.png")
        linked = with_leaflet_from_the_web(page.read_text(encoding="utf-8"))
        (options.into / "sample_town_map.html").write_text(linked, encoding="utf-8")
        report_picture(Path(folder, "report.html"), options.into / "report.png")
        shutil.copyfile(Path(folder, "report.html"), options.into / "sample_town_report.html")
        shutil.copy(Path(folder, "timetables.html"), options.into)  # the report links to it


if __name__ == "__main__":
    main()

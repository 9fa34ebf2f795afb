"""Write the sample town's invented boardings by stop and route: python data/sample_town/counts.py

The riders are those of the estimate, but some districts have more or fewer, and chance plays its part.
"""

import csv
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import geotrans
from geotrans.calibration.boardings import districts
from geotrans.core.assignment.assign import assign

HERE = Path(__file__).parent
WEEKDAY_BOARDINGS = 5000
DISTRICT_SPREAD, STOP_SPREAD = 0.5, 0.2  # of logarithms


def write_counts(path: Path) -> None:
    town, rng = geotrans.load("sample-town", period="06:00-20:00"), np.random.default_rng(4)
    zones, platforms = town.demand.zones, town.network.platforms
    busier = np.exp(DISTRICT_SPREAD * (districts(zones.xy) @ rng.standard_normal(len(zones))))
    town = replace(town, demand=replace(town.demand, trips=town.demand.trips * np.outer(busier, busier)))
    riders: Counter[tuple[str, str, str]] = Counter()
    for line, by_pattern in zip(town.today, assign(town, town.today).boardings, strict=False):
        for pattern, boardings in zip(line.patterns, by_pattern, strict=True):
            assert platforms and pattern.platforms is not None
            for platform, boarding in zip(pattern.platforms[:-1], boardings, strict=False):
                stop_id = platforms.ids[platform].partition("~")[0]
                riders[line.name, stop_id, platforms.names[platform]] += boarding
    scale = WEEKDAY_BOARDINGS / riders.total()
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(("route", "stop_id", "stop_name", "boardings"))
        for key, boarding in sorted(riders.items()):
            table.writerow((*key, rng.poisson(scale * boarding * rng.lognormal(0, STOP_SPREAD))))


if __name__ == "__main__":
    write_counts(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "sample_town_counts.csv")

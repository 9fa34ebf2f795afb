import numpy as np
import pytest

import geotrans
from geotrans.loaders.city.source import read_basemap
from geotrans.loaders.places.countries import keeps_left
from geotrans.model.inputs import Inputs
from tests.city import maps

LEFT = {
    "Dover": (1.31, 51.13), "Cork": (-8.47, 51.9), "Naha": (127.68, 26.21), "Sapporo": (141.35, 43.06),
    "Lahore": (74.35, 31.55), "Colombo": (79.86, 6.93), "Bangkok": (100.5, 13.75), "Singapore": (103.8, 1.35),
    "Kowloon": (114.17, 22.32), "Jakarta": (106.8, -6.2), "Perth": (115.86, -31.95), "Napier": (176.9, -39.5),
    "Kampala": (32.58, 0.35), "Lusaka": (28.3, -15.4), "Cape Town": (18.42, -33.92), "Kingston": (-76.8, 18),
}  # fmt: skip
RIGHT = {
    "Calais": (1.85, 50.95), "Cherbourg": (-1.6, 49.6), "Busan": (129.1, 35.2), "Shenzhen": (114.06, 22.55),
    "Kabul": (69.2, 34.5), "Yangon": (96.2, 16.85), "Vientiane": (102.6, 17.97), "Davao": (125.6, 7.07),
    "Kigali": (30.06, -1.95), "Lubumbashi": (27.48, -11.66), "Miami": (-80.2, 25.8), "Cayenne": (-52.3, 4.9),
}  # fmt: skip


def test_countries():
    assert {name for name, place in (LEFT | RIGHT).items() if keeps_left(*place)} == set(LEFT)


@pytest.mark.parametrize(("side", "eastbound"), [(None, "north"), ("right", "south")])
def test_poles_in_an_english_town_with_no_roundabout(tmp_path, monkeypatch, side, eastbound):
    monkeypatch.setattr(maps, "CRS", "EPSG:32630")
    monkeypatch.setattr(maps, "ORIGIN", np.array([600_000.0, 5_800_000.0]))
    town = maps.grid(7)
    town.stop((190, 381), "north")
    town.stop((190, 369), "south")
    saved = geotrans.save(maps.load(town.write(tmp_path), driving_side=side), tmp_path / "town.gpkg")
    network = geotrans.load(saved).network
    streets, arc = network.streets, network.platforms.arc[network.platforms.names.index(eastbound)]
    assert streets.xy[streets.arc_heads[arc], 0] > streets.xy[streets.arc_tails[arc], 0]
    assert streets.keeps_left is (side is None)


def test_a_clear_map_overrules_the_country(tmp_path):
    town, notes = maps.Sketch(), []
    town.road((0, 20), (500, 20), (500, 0), (0, 0), (0, 20), oneway="yes")
    assert read_basemap(town.write(tmp_path), Inputs(), notes).streets.keeps_left
    assert any("unlike its country" in note for note in notes)

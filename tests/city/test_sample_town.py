import subprocess
import sys

import numpy as np
import shapely

from geotrans.shipped import shipped
from tests.city.maps import load, noted, sample_town


def test_the_sample_town_is_labelled_as_invented_and_its_demand_as_modelled():
    town = sample_town()
    assert "invented" in town.provenance.credits[0]
    assert town.demand.modelled
    assert noted(town, "Demand is modelled, not observed")


def test_it_has_about_200_stops_one_way_streets_and_a_river_with_three_bridges():
    network = sample_town().network
    streets = network.streets
    assert 180 <= len(network.stops) <= 220
    assert (np.isinf(streets.bus_minutes).sum(axis=1) == 1).any()
    river = shapely.Polygon(streets.water[0]).buffer(-30)
    assert sum(river.intersects(shapely.LineString(shape)) for shape in streets.shapes) == 3


def test_the_generator_repeats_itself_and_its_town_loads(tmp_path):
    """The last bit of a sine can move a street, so only runs on one machine are alike to the byte."""
    paths = [tmp_path / f"{name}.osm.pbf" for name in ("one", "other")]
    for path in paths:
        subprocess.run(
            [sys.executable, "-B", shipped("sample_town/generate.py"), path, "--radius=1800"], check=True
        )
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert 40 < len(load(paths[0]).network.stops) < 100

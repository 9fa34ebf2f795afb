"""Reading --group columns."""

import numpy as np
import pytest

from geotrans.city.demand.land_use import LandUse
from geotrans.city.demand.splitting import split_zones
from geotrans.errors import InputError
from geotrans.loaders.places.zones import read_zones
from geotrans.model import Zones
from geotrans.model.groups import Group
from geotrans.model.inputs import Inputs


def read(tmp_path, header, cells, group=None, population="population"):
    rows = [f"{zone},{zone / 100},50,200,80,{cell}" for zone, cell in enumerate(cells)]
    path, notes = tmp_path / "zones.csv", []
    path.write_text("\n".join([f"zone_id,lon,lat,{population},households,{header}", *rows]), encoding="utf-8")
    (found,) = read_zones(Inputs(zones=path, group=group or header), "EPSG:32631", notes).groups
    return found, " ".join(notes)


@pytest.mark.parametrize(
    ("header", "cells", "group", "reading"),
    [
        ("poor", [50, 100, 0], None, "counts of people"),
        ("poor", [0.25, 0.5, 0], None, "shares"),
        ("pct_poor", [25, 50, 0], None, "percentages"),
        ("pct_poor", [0.25, 0.5, 0], None, "shares"),
        ("poor", ["25%", "50 %", "0%"], None, "percentages"),
        ("poor", [25, 50, 0], "poor/100", "parts of 100"),
        ("no_car", [20, 40, 0], "No_Car / households", "a part of households"),
        ("Black/African American", [50, 100, 0], None, "counts of people"),
        ("poor", [50, 100, ""], None, "1 zone has no value in column poor"),
    ],
)
def test_counts_shares_and_percentages_give_the_same_group(tmp_path, header, cells, group, reading):
    found, notes = read(tmp_path, header, cells, group)
    assert found.name == header and found.share == pytest.approx(np.array([0.25, 0.5, 0]))
    assert reading in notes and "25% of residents" in notes


@pytest.mark.parametrize(
    ("cells", "group", "message"),
    [
        ([1, 2, 3], "por", r'no column "por" \(--group\).*poor'),
        ([1, 2, 3], "poor/homes", r'no column "homes" \(--group\)'),
        ([10, -2, 3], None, 'row 3: "-2" in column poor is negative'),
        ([10, 201, 3], None, 'row 3: "201" in column poor is more than everyone'),
        ([0.2, 0.5, 1.4], None, 'row 4: "1.4" in column poor is more than everyone there, read as shares'),
        ([10, 81, 3], "poor/households", 'row 3: "81" in column poor is more than everyone'),
        ([10, "many", 3], None, 'row 3: "many" in column poor is not a number'),
        ([0, 0, ""], None, "Column poor .* holds nobody"),
    ],
)
def test_a_faulty_column_is_named(tmp_path, cells, group, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "poor", cells, group)


def test_counts_need_a_population(tmp_path):
    with pytest.raises(InputError, match=r"Column poor .* --population"):
        read(tmp_path, "poor", [10, 20, 30], population="other")


def test_a_split_zone_hands_its_share_to_its_pieces():
    zones = Zones(("a", "b"), [(0, 0), (3000, 0)], [100, 100], [0, 0], groups=(Group("poor", [0.1, 0.4]),))
    homes = LandUse(np.array([(-500.0, 0), (500, 0), (3000, 0)]), np.ones(3), np.zeros(3))
    pieces = split_zones(zones, homes, np.array([0, 0, 1])).zones
    assert pieces.groups[0].share.tolist() == [0.1, 0.1, 0.4]


def test_percentages_as_a_european_spreadsheet_saves_them(tmp_path):
    path = tmp_path / "zones.csv"
    rows = [
        "zone_id;lon;lat;Einwohner;Ältere",
        "a;3,01;50,1;200;12,5\N{NO-BREAK SPACE}%",
        "b;3,02;50,1;300;50 %",
    ]
    path.write_text("\r\n".join(rows), encoding="utf-16")
    (group,) = read_zones(Inputs(zones=path, group="ältere"), "EPSG:32631", []).groups
    assert group.share.tolist() == [0.125, 0.5]

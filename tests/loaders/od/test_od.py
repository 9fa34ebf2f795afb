import gzip

import h5py
import numpy as np
import openmatrix
import openpyxl
import pandas as pd
import pytest

from geotrans.errors import InputError
from geotrans.loaders.od.reader import read_od
from geotrans.model import limits
from geotrans.model.inputs import Inputs
from tests.loaders.samples import LONG_OD, SQUARE_OD, TRIPS, inputs_with, said

IDS = ("001", "002", "003")


def matrix(inputs, notes=None):
    return read_od(inputs, [] if notes is None else notes).between(IDS, "zones.csv").tolist()


@pytest.mark.parametrize(
    "text",
    [
        LONG_OD,
        SQUARE_OD,
        "trips,To,mode,From\n1000,2,bus,1\n250,2.0,car,1\n30.5,1,bus,2\n12,3,bus,1\n4,3,bus,3\n",
        "1,2,1250\n2,1,30.5\n1,3,12\n3,3,4\n",
        "home_area,job_area,n\n1,2,1250\n2,1,30.5\n1,3,12\n1,Total,1262\n3,3,4\n",
        "0 1250 12\n30.5 0 0\n0 0 4\n",
        ",3,1,2,Total\n2,0,30.5,0,30.5\n1,12,0,1250,1262\n3,4,0,0,4\nTotal,16,30.5,1250,1296.5\n",
        "from/to,1,2,3\n1,,1250,12\n2,30.5,,\n3,,,4\n",
        "0,1,2,3\n1,0,1250,12\n2,30.5,0,0\n3,0,0,4\n",
        "3,2,1,zone\n12,1250,0,1\n0,0,30.5,2\n4,0,0,3\n",
        "zone,1,2,3,Remarks\n1,0,1250,12,ok\n2,30.5,0,0,ok\n3,0,0,4,ok\n",
        "Details,Values,,\n" + SQUARE_OD,
        "zone,1,2,3,99\n1,0,1250,12,0\n2,30.5,0,0,0\n3,0,0,4,0\n99,0,0,0,0\n",
        gzip.compress(LONG_OD.encode(), mtime=0),
    ],
)
def test_long_and_square_tables_are_matched_by_id(tmp_path, text):
    assert matrix(inputs_with(tmp_path, "od.csv", text)) == TRIPS


def test_data_frames_are_read():
    long = pd.DataFrame({"origin": [1, 2, 1, 3], "destination": [2.0, 1, 3, 3], "trips": [1250, 30.5, 12, 4]})
    assert matrix(Inputs(od=long)) == TRIPS
    assert matrix(Inputs(od=pd.DataFrame(TRIPS, IDS, IDS))) == TRIPS
    assert matrix(Inputs(od=pd.DataFrame(TRIPS, [1, 2, 3], [1, 2, 3]))) == TRIPS
    assert matrix(Inputs(od=long.pivot(index="origin", columns="destination", values="trips"))) == TRIPS


def test_a_pivot_table_may_lack_a_row(tmp_path):
    notes = []
    assert matrix(inputs_with(tmp_path, "od.csv", "zone,1,2,3\n1,,5,6\n3,7,,\n"), notes)[2] == [7, 0, 0]
    assert said(notes, "lacks a row or a column")


def test_options_name_the_columns_and_the_hours(tmp_path):
    text = "a,b,bus,car\n1,2,10,30\n"
    with pytest.raises(InputError, match="--origin and --destination"):
        matrix(inputs_with(tmp_path, "od.csv", text))
    with pytest.raises(InputError, match="--trips"):
        matrix(inputs_with(tmp_path, "od.csv", text, origin="b", destination="a"))
    inputs = inputs_with(tmp_path, "od.csv", text, origin="b", destination="a", trips="BUS", od_hours=2)
    assert matrix(inputs)[1] == [5, 0, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG_OD + "001,S0200,5\n", r'od.csv row 6: "S0200" is not in zones.csv. .* --zone-id'),
        (SQUARE_OD.rpartition("003,0")[0], 'ends before the row for "003"'),
        (SQUARE_OD.replace("1250", "n/a"), 'row 2: "n/a" in column 002'),
        (SQUARE_OD.replace("\n003", "\n002"), "row 4: .* twice"),
        ("origin,destination,trips\n1,2,0\n", "holds no trips"),
        ("origin,destination,trips\n", "has no rows"),
        ("<!DOCTYPE html><html>Not found</html>", "is not a shapefile"),
        ("zone," + ",".join(map(str, range(limits.ZONES + 9))) + "\n1,2\n", "past the limit .* --bbox"),
    ],
    ids=range(8),
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        matrix(inputs_with(tmp_path, "od.csv", text))


def test_a_table_of_more_zones_than_the_limit_can_be_clipped():
    ids = [f"z{k}" for k in range(limits.ZONES + 1)]
    od = read_od(Inputs(od=pd.DataFrame({"from": ids, "to": np.roll(ids, -1), "trips": 2})), [])
    assert od.between(ids, "zones", keep=np.arange(len(ids)) < 2).tolist() == [[0, 2], [0, 0]]
    with pytest.raises(InputError, match="--bbox"):
        od.between(ids, "zones")


def test_a_workbook_gives_its_one_sheet_of_data(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "od.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("AM")
    for row in [[None, "Trips"], [], [None, None, 1, 2, 3], *([None, k + 1, *TRIPS[k]] for k in range(3))]:
        sheet.append(row)
    book.save(path)
    assert matrix(Inputs(od=path)) == TRIPS
    book.copy_worksheet(sheet)["D4"] = 7
    book.save(path)
    with pytest.raises(InputError, match="--od-layer"):
        matrix(Inputs(od=path))
    assert matrix(Inputs(od=path, od_layer="am copy"))[0] == [0, 7, 12]


def test_omx_is_matched_by_its_lookup(tmp_path):
    path = tmp_path / "od.omx"
    with openmatrix.open_file(str(path), "w") as file:
        file["bus"], file["car"] = np.array(TRIPS)[::-1, ::-1], -np.ones((3, 3))
        file.create_mapping("taz", [3, 2, 1])
    assert matrix(Inputs(od=path, trips="bus")) == TRIPS
    with pytest.raises(InputError, match=r"several matrices: bus, car. Name one with --trips"):
        matrix(Inputs(od=path))
    with pytest.raises(InputError, match="-1 from zone 3 to 3"):
        matrix(Inputs(od=path, trips="car"))


def test_omx_is_refused_when_too_large_or_in_another_file(tmp_path):
    with h5py.File(tmp_path / "large.omx", "w") as file:
        file.create_dataset("data/trips", (10**6, 10**6), "f8", chunks=(100, 100))
    with h5py.File(tmp_path / "linked.omx", "w") as file:
        file["data"] = h5py.ExternalLink("large.omx", "data")
    with pytest.raises(InputError, match="past the limit"):
        matrix(Inputs(od=tmp_path / "large.omx"))
    with pytest.raises(InputError, match="holds no OMX matrices"):
        matrix(Inputs(od=tmp_path / "linked.omx"))

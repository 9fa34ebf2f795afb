"""Matrices as Visum, Emme and other models write them, and census flows."""

import h5py
import numpy as np
import pytest

from geotrans.errors import InputError
from geotrans.loaders.od import model_text
from geotrans.loaders.od.reader import read_od
from tests.loaders.samples import EMME, LONG_OD, TRIPS, VISUM_O, VISUM_V, inputs_with, said

IDS = ("1", "2", "3")
HEADER = "\n* From To\n0.00 1.00\n* Factor\n1.00\n"


def matrix(folder, text, notes=None, **options):
    od = read_od(inputs_with(folder, "od.mtx", text, **options), [] if notes is None else notes)
    return od.between(IDS, "zones").tolist()


@pytest.mark.parametrize(
    "text",
    [
        VISUM_V,
        VISUM_O,
        "$ON\n1 2 1250\n2 1 30,5\n1 3 12\n3 3 4\n",
        f"$E;D3{HEADER}-1 2 1250\n 3 12\n-2 1 30.5\n-3 3 4\n",
        f"$S{HEADER}1 2 1250 3 12\n2 1 30.5\n3 3 4\n",
        f"$T{HEADER}3\n4\n1 2 3\n1 2 3 9\n0 1250 12 0\n30.5 0 0 0\n0 0 4 0\n",
        EMME,
        "t matrices init\na mf5 bus 0\nall all: 0\n1 all: 12\n1 1: 0 2: 1250\n2 1 30.5\n3 3: 9\n3 3: 4\n",
    ],
)
def test_a_model_s_text(tmp_path, text):
    assert matrix(tmp_path, text) == TRIPS


def test_visum_s_interval_is_shown(tmp_path):
    matrix(tmp_path, VISUM_O, notes := [])
    assert said(notes, "--od-hours 2")


def test_one_of_emme_s_matrices(tmp_path):
    both = EMME + "a matrix=mf02 car 0\n 1 2: 9\na matrix=mo1 homes 0\n 1 all: 5\n"
    assert matrix(tmp_path, both, trips="bus") == matrix(tmp_path, both, trips="mf01") == TRIPS
    with pytest.raises(InputError, match=r"several matrices: mf01 \(bus\), mf02 \(car\)\. .*--trips"):
        matrix(tmp_path, both)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VISUM_V.replace(" 0 0 2\n", ""), "3 by 3 zones need 12"),
        (VISUM_O.replace("1 3 12", "1 3"), "line 8 needs an origin"),
        (VISUM_O.replace("30.5", "-2"), "-2 from zone 2 to 1"),
        (f"$V{HEADER}99999\n", "past the limit"),
        (EMME.replace("1250", "*****"), "line 5 holds something other"),
        (b"\x03\x00$BI\x00\x01", "binary format"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        matrix(tmp_path, text)


def test_a_huge_file_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(model_text, "MOST_BYTES", 10)
    with pytest.raises(InputError, match=r"past the limit.*OMX"):
        matrix(tmp_path, EMME)


@pytest.mark.parametrize("mark", [-1, 99999, np.nan, 1e30])
def test_omx_s_mark_for_missing_values(tmp_path, mark):
    with h5py.File(tmp_path / "made.omx", "w") as file:
        cells = np.where(np.array(TRIPS) == 0, mark, TRIPS).astype(np.float32)
        file.create_dataset("data/bus", data=cells).attrs["NA"] = mark
    assert matrix(tmp_path, (tmp_path / "made.omx").read_bytes(), notes := []) == TRIPS
    assert said(notes, "5 cells", "missing")


def test_a_whole_country_s_flows(tmp_path):
    abroad = "".join(f"001,X{k},1\nX{k},Y{k},1\n" for k in range(20))
    od, notes = read_od(inputs_with(tmp_path, "od.csv", LONG_OD + abroad), []), []
    assert od.within(IDS, "zones.csv", notes).between(IDS, "zones.csv").tolist() == TRIPS
    assert said(notes, "Left out 40 trips", '"X0" (od.csv row 6)', "39 other places")
    with pytest.raises(InputError, match="--zone-id"):
        od.within(("A", "B", "1"), "zones.csv", []).between(("A", "B", "1"), "zones.csv")

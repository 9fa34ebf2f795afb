"""Road layers as agencies and modelling tools publish them."""

import numpy as np
import osmnx
import pytest

from geotrans.errors import InputError
from geotrans.model import RoadClass
from tests.city.maps import grid
from tests.loaders.roads.test_roads import read, street
from tests.loaders.samples import said, save

MOTORWAY, ARTERIAL, COLLECTOR, LOCAL, SERVICE, PATH = RoadClass


def open_ways(streets):
    return np.isfinite(streets.bus_minutes).astype(int).tolist()


@pytest.mark.parametrize(
    ("columns", "classes"),
    [
        ({"MTFCC": ["S1100", "S1200", "S1400", "S1710", "R1011"]}, [MOTORWAY, ARTERIAL, LOCAL, PATH]),
        ({"CFCC": ["A15", "A31", "A41", "A71"]}, [MOTORWAY, ARTERIAL, LOCAL, PATH]),
        ({"TNMFRC": [1, 3, 4, 6, 7]}, [MOTORWAY, COLLECTOR, LOCAL, PATH]),
        ({"F_SYSTEM": [2.0, 4.0, 6.0, 7.0]}, [MOTORWAY, ARTERIAL, COLLECTOR, LOCAL]),
        (
            {"CLASS": [11, 23, 26], "TYPE": ["HWY", "ST", "TRAIL"], "NGD_UID": [1, 2, 3]},
            [MOTORWAY, LOCAL, PATH],
        ),
        ({"function": ["A Road", "B Road", "Secondary Access Road"]}, [ARTERIAL, COLLECTOR, SERVICE]),
        ({"NATURE": ["Type autoroutier", "Route à 1 chaussée", "Sentier"]}, [MOTORWAY, LOCAL, PATH]),
        ({"RD_DESC": ["Local street", "Local street", "Footpath"]}, [LOCAL, LOCAL, PATH]),
    ],
)
def test_the_classes_of_a_data_set(columns, classes):
    streets = read(street(len(next(iter(columns.values()))), **columns))
    assert streets.road_class.tolist() == classes
    assert open_ways(streets) == [[kind != PATH] * 2 for kind in classes]


def test_what_is_not_understood_is_said():
    read(street(3, FUNCT_CLAS=[5, 7, 5]), notes := [])
    read(street(2), notes)
    assert said(notes, "FUNCT_CLAS 5, 7", "--codes")
    assert said(notes, "any path or railway")


def test_names_that_a_shapefile_cuts_short():
    streets = read(street(2, facility_t=["local", "footway"], speed_limi=[20, 5]))
    assert streets.metres * 0.06 / streets.bus_minutes[:, 0] == pytest.approx([10, 0])


def test_the_user_s_codes():
    roads = street(5, oneway=[0.0, 1.0, 2.0, 0.0, 0.0], K=["a", "a", "b", "c", "d"])
    with pytest.raises(InputError, match=r'--codes "oneway: 0=\?, 1=\?, 2=\?"'):
        read(roads)
    codes = ("oneway: 0=both, 1=forward, 2=backward", "k:A=arterial,b=local,c=path,d=none")
    streets = read(roads, codes=codes)
    assert open_ways(streets) == [[1, 1], [1, 0], [0, 1], [0, 0]]
    assert streets.road_class.tolist() == [ARTERIAL, ARTERIAL, LOCAL, PATH]


@pytest.mark.parametrize(
    ("codes", "message"),
    [("0=both", "Write it as"), ("one: 0=both", "no column"), ("oneway: 0=both, 1=foward", '"forward"')],
)
def test_faulty_codes(codes, message):
    with pytest.raises(InputError, match=message):
        read(street(2, oneway=[0, 1]), codes=codes)


@pytest.mark.parametrize(
    "names", [("speed_ab", "speed_ba"), ("AB_Speed", "BA_Speed"), ("V0PRT", "R_V0PRT"), ("FT_KPH", "TF_KPH")]
)
def test_speeds_by_direction(names):
    streets = read(street(1, type=["local"], **dict(zip(names, ([50], ["20km/h"]), strict=True))))
    assert streets.metres[0] * 0.06 / streets.bus_minutes[0] == pytest.approx([25, 10])


@pytest.mark.parametrize(
    ("columns", "ways"),
    [
        ({"modes": ["ctw", "tw", "bw"]}, [[1, 1], [1, 1], [0, 0]]),
        ({"TSYSSET": ["B,C,W", "B", "W"], "R_TSYSSET": ["C", "", "W"]}, [[1, 1], [1, 0], [0, 0]]),
        ({"allowed_uses": ["auto;walk", "truck", "bike"]}, [[1, 1], [0, 0], [0, 0]]),
        ({"AR_BUS": ["Y", "N", "Y"], "DIR_TRAVEL": ["B", "B", "T"]}, [[1, 1], [0, 0], [0, 1]]),
    ],
)
def test_access(columns, ways):
    assert open_ways(read(street(3, **columns))) == ways


def test_gmns_groups_and_movements(tmp_path):
    files = {
        "node.csv": "node_id,x_coord,y_coord\nc,3,45\nw,2.99,45\ne,3.01,45\nn,3,45.01\ns,3,44.99\n",
        "link.csv": "link_id,name,from_node_id,to_node_id,directed,allowed_uses\n"
        "1,W,c,w,1,all\n2,W,w,c,1,all\n3,E,e,c,0,brt\n4,N,c,n,0,all\n5,S,c,s,0,car\n",
        "use_group.csv": 'use_group,uses\nall,"car, brt, walk"\ncar,"sov, hov2"\nbrt,bus\n',
        "movement.csv": "mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses\n"
        "1,c,2,3,\n2,c,2,4,car\n3,c,2,1,all\n",
    }
    streets = read(save(tmp_path, files))
    assert dict(zip(streets.names, map(sum, open_ways(streets)), strict=True)) == {
        "W": 2,
        "E": 2,
        "N": 2,
        "S": 0,
    }
    ((before, after),) = streets.banned_turns
    assert (streets.names[before >> 1], streets.names[after >> 1]) == ("W", "N")
    assert streets.arc_heads[before] == streets.arc_tails[after]


@pytest.mark.parametrize("directed", [False, True])
def test_an_osmnx_geopackage_keeps_its_one_way_streets(tmp_path, directed):
    town = grid(4, tags=lambda start, end: {"oneway": "-1"} if start[0] == end[0] == 125 else {})
    osmnx.save_graph_geopackage(
        osmnx.graph_from_xml(town.write(tmp_path)), tmp_path / "g.gpkg", directed=directed
    )
    streets = read(tmp_path / "g.gpkg")
    northwards = np.diff(streets.xy[streets.ends, 1], axis=1)[:, 0]
    assert -np.diff(open_ways(streets), axis=1)[:, 0] @ northwards == pytest.approx(-375, abs=1)


@pytest.mark.parametrize(
    ("written", "page", "name"),
    [
        ("ANSI 1252", "cp1252", "Rue de l’Église"),
        ("88591", "cp1252", "Rue de l’Église"),
        ("ANSI 1251\r\n", "cp1251", "Тверская"),
        ("OEM 852", "cp852", "Łódzka"),
        ("ISO 88592", "iso8859-2", "Łódzka"),
        ("SJIS", "cp932", "中央通り"),
        ("65001", "utf-8", "Łódzka"),
        ("System", "cp1252", "Rue de l’Église"),
    ],
)
def test_the_code_pages_of_arcgis(tmp_path, written, page, name):
    (folder := tmp_path / "Données à José").mkdir()
    street(1, name=[name]).to_file(folder / "rués.shp", encoding=page)
    (folder / "rués.cpg").write_text(written)
    assert read(folder / "rués.shp").names == (name,)

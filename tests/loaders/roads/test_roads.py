import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geotrans.city.streets.speeds import bus_kmh
from geotrans.errors import InputError
from geotrans.loaders.roads.gmns import is_gmns
from geotrans.loaders.roads.reader import read_roads
from geotrans.model import RoadClass
from geotrans.model.inputs import Inputs
from tests.loaders.samples import GMNS, UTM, said, save
from tests.support import shared

MADRID, NEWPORT = (440_000, 4_474_000), (500_000, 5_715_000)
WEST_EAST, SOUTH_NORTH = [(-100, 0), (0, 0), (100, 0)], [(0, -100), (0, 0), (0, 100)]


def layer(lines, at=MADRID, **columns):
    return gpd.GeoDataFrame(
        columns, geometry=[shapely.LineString(np.add(line, at)) for line in lines], crs=UTM
    )


def street(count, **columns):
    """Rows end to end."""
    return layer([[(100 * k, 0), (100 * k + 100, 0)] for k in range(count)], **columns)


def read(source, notes=None, **options):
    return read_roads(source, Inputs(**options), [] if notes is None else notes)[0]


def pieces(streets):
    """The number of nodes in each part that a bus can go round, the largest first."""
    arcs, nodes = np.isfinite(streets.bus_minutes).ravel(), len(streets.xy)
    graph = coo_array((arcs[arcs], (streets.arc_tails[arcs], streets.arc_heads[arcs])), shape=(nodes, nodes))
    return sorted(np.bincount(connected_components(graph, connection="strong")[1]), reverse=True)


def ways(streets):
    return ["x<>="[2 * forth + back] for forth, back in np.isfinite(streets.bus_minutes).tolist()]


def test_lines_meet_at_a_shared_inner_vertex_unless_one_is_a_bridge():
    assert pieces(read(layer([WEST_EAST, SOUTH_NORTH]))) == [5]
    assert pieces(read(layer([WEST_EAST, SOUTH_NORTH], bridge=["no", "yes"]))) == [2, 2]


@pytest.mark.parametrize(("gap", "expected"), [(0, [4]), (0.3, [4]), (-0.3, [4]), (3, [2, 2])])
def test_an_end_meets_the_side_of_a_line_that_it_nearly_touches(gap, expected):
    streets = read(layer([[(-100, 0), (100, 0)], [(20, gap), (20, 100)]]))
    assert pieces(streets) == expected
    assert streets.metres.sum() == pytest.approx(300 - gap, abs=0.5)


def test_a_crossing_with_no_vertex_is_a_bridge_in_a_layer_that_has_junctions():
    notes = []
    assert pieces(read(layer([WEST_EAST, SOUTH_NORTH, [(50, -50), (50, 50)]]), notes)) == [5, 2]
    assert said(notes, "1 crossing ", "bridges")


def test_a_grid_drawn_with_no_junctions_gets_them():
    across = [[(0, y), (300, y)] for y in (0, 100, 200, 300)]
    streets = read(layer([*across, *(np.flip(line, axis=1) for line in across)]))
    assert (pieces(streets), len(streets.ends)) == ([16], 24)


@pytest.mark.parametrize("seed", range(10))
def test_noding_agrees_with_a_plain_graph_of_the_vertices(seed):
    rng = np.random.default_rng(seed)
    steps = np.array([(100, 0), (0, 100), (-100, 0), (0, -100)])
    lines = [
        np.cumsum([100 * rng.integers(6, size=2), *steps[rng.integers(4, size=4)]], axis=0) for _ in range(9)
    ]
    # Turning back on oneself draws a line over itself, which no road does.
    lines = [line for line in lines if shapely.LineString(line).is_simple]
    points, ends = np.unique(np.concatenate(lines), axis=0, return_inverse=True)
    ends = ends.reshape(-1, 5)
    graph = coo_array(
        (np.ones(ends[:, 1:].size), (ends[:, :-1].ravel(), ends[:, 1:].ravel())), (len(points),) * 2
    )
    streets = read(layer(lines), direction="none")
    assert len(pieces(streets)) == connected_components(graph, directed=False)[0]
    assert streets.metres.sum() == pytest.approx(shapely.union_all(shapely.linestrings(lines)).length)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"oneway": ["yes", "-1", None]}, "><="),
        ({"oneway": [True, False, False]}, ">=="),
        ({"oneway": ["F", "T", "B"]}, "><="),
        ({"oneway": ["T", "F", "F"]}, ">=="),
        ({"ONE_WAY": ["FT", "N", ""]}, ">x="),
        ({"DIR": [1.0, -1.0, 0.0]}, "><="),
        ({"DIR": ["N", "W", "E"]}, "==="),
    ],
)
def test_directions_are_read_in_the_usual_codes(columns, expected):
    assert "".join(ways(read(street(3, **columns)))) == expected


def test_direction_may_be_named_or_overruled():
    roads = street(2, flow=[1, 0], oneway=["maybe", "no"])
    with pytest.raises(InputError, match=r'row 1: "maybe" in column oneway .* --direction'):
        read(roads)
    assert ["".join(ways(read(roads, direction=name))) for name in ("flow", "none", "rows")] == [
        ">=",
        "==",
        ">>",
    ]


@pytest.mark.parametrize("numbered", [True, False])
def test_rows_for_each_direction_become_one_street(numbered):
    bend, onward = [(0, 0), (50, 20), (100, 0)], [(100, 0), (200, 0)]
    nodes = {"A": [1, 2, 2, 4], "B": [2, 1, 3, 1]} if numbered else {}
    # With node numbers, both directions may share one drawing.
    lines = [bend, bend if numbered else bend[::-1], onward, [(-100, 0), (0, 0)]]
    streets = read(layer(lines, speed=[60, 30, 50, 50], **nodes, kind="arterial"))
    assert ways(streets) == ["=", ">", ">"]
    assert streets.bus_minutes[0, 1] == pytest.approx(2 * streets.bus_minutes[0, 0])


def test_numbers_that_are_not_nodes_are_ignored():
    assert pieces(read(street(3, **{"from": [1, 21, 41], "to": [19, 39, 59]}))) == [4]


@pytest.mark.parametrize(
    ("at", "column", "value", "unit", "kmh"),
    [
        (MADRID, "speed", 30, None, 30),
        (NEWPORT, "speed", 30, None, 48.28),
        (NEWPORT, "speed", 30, "kmh", 30),
        (NEWPORT, "SPEED_KPH", 30, None, 30),
        (MADRID, "speed_mph", "30,0", None, 48.28),
        (MADRID, "maxspeed", "30 mph", None, 48.28),
        (MADRID, "speed", 0, None, np.nan),
    ],
)
def test_speeds_and_their_unit(at, column, value, unit, kmh):
    streets = read(street(1, at=at, **{column: [value]}), speed_unit=unit)
    assert 6 / streets.bus_minutes[0, 0] == pytest.approx(bus_kmh(streets.road_class[0], kmh), rel=1e-3)


def test_kinds_leave_out_what_is_no_street():
    kinds = ["Minor Arterial", "Centroid Connector", "railway", "Cycleway", "Freeway", "minor_collector"]
    notes = []
    streets = read(street(6, facility_type=kinds), notes)
    assert streets.road_class.tolist() == [
        RoadClass[n] for n in ("ARTERIAL", "PATH", "MOTORWAY", "COLLECTOR")
    ]
    assert (ways(streets), streets.walkable.tolist()) == (["=", "x", "=", "="], [True, True, False, True])
    assert said(notes, "2 rows", "railway, Centroid Connector")


def test_openstreetmap_columns_follow_the_rules_for_buses():
    tags = ['"oneway"=>"yes"', '"oneway"=>"yes","oneway:bus"=>"no"', '"access"=>"no"', None, None]
    roads = street(
        5, highway=["primary", "['primary', 'trunk']", "residential", "footway", None], other_tags=tags
    )
    assert ways(read(roads)) == [">", "=", "x", "x"]


@pytest.mark.parametrize(
    "where", ["code < 11", "\"CODE\" IN (2, 9) AND name <> 'c'", "name = 'a' OR code = '9'"]
)
def test_where_filters_rows_even_where_numbers_are_text(where):
    assert read(street(3, code=["2", "9", "11"], name=list("abc")), where=where).names == ("a", "b")


@pytest.mark.parametrize(
    ("where", "message"),
    [("cod < 1", 'Did you mean "code"'), ('"cod" <> 1', 'Did you mean "code"'), ("code <", "SQL condition"),
     ("code > 9", "No road")],
)  # fmt: skip
def test_a_bad_where_is_refused(where, message):
    with pytest.raises(InputError, match=message):
        read(street(1, code=[1]), where=where)


def test_only_roads_that_touch_the_area_are_read():
    roads = street(3, name=list("abc"))
    area = roads.to_crs(4326).geometry[0].interpolate(0.5, normalized=True).buffer(1e-4)
    assert read_roads(roads, Inputs(), [], area)[0].names == ("a",)
    with pytest.raises(InputError, match="--swap-xy source"):
        read_roads(roads, Inputs(), [], shapely.box(0, 0, 1, 1))


def test_gmns_gives_directions_shapes_and_no_connectors(tmp_path):
    save(tmp_path, GMNS | {"config.csv": "dataset_name,speed\ntown,kph\n"})
    assert all(map(is_gmns, [tmp_path, tmp_path / "node.csv"]))
    streets = read(tmp_path / "link.csv")
    assert ways(streets) == ["=", ">", "=", ">"]
    assert streets.shapes[0][0, 0] < streets.shapes[0][1, 0] < streets.shapes[0][2, 0]
    assert streets.metres[2] / streets.bus_minutes[2, 0] * 0.06 == pytest.approx(
        bus_kmh(RoadClass.COLLECTOR, 30)
    )
    with pytest.raises(InputError, match=r'link.csv row 7: "8" in column to_node_id is not in node.csv'):
        read(save(tmp_path, {"link.csv": GMNS["link.csv"] + "6,,1,8,true,local,25,\n"}))


def test_roanoke_is_one_network_in_both_its_forms():
    folder = shared("data/cities/roanoke")
    drawn, filtered = read(folder / "links_shape.shp"), read(folder / "links_shape.shp", where="FACTYPE < 11")
    tables = read(folder)
    assert np.array_equal(drawn.bus_minutes, filtered.bus_minutes)
    assert drawn.metres.sum() == pytest.approx(tables.metres.sum(), rel=1e-3)
    assert all(pieces(streets)[0] > 0.99 * len(streets.xy) for streets in (drawn, tables))
    assert 0.3 < ways(drawn).count(">") / len(drawn.ends) < 0.5


def test_edinburgh_is_joined_at_its_inner_vertices():
    streets = read(shared("data/cities/edinburgh/road_network.geojson"))
    assert pieces(streets)[0] > 0.85 * len(streets.xy)

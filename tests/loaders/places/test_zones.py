import geopandas as gpd
import pandas as pd
import pytest
import shapely

from geotrans.errors import InputError
from geotrans.loaders.od.reader import read_od
from geotrans.loaders.places.zones import read_zones
from geotrans.model.inputs import Inputs
from tests.loaders.samples import UTM, ZONES, inputs_with, said
from tests.support import shared


@pytest.fixture
def polygons():
    squares = [shapely.box(500_000 + x, 5_700_000, 500_100 + x, 5_700_100) for x in (0, 100, 200)]
    return gpd.GeoDataFrame({"OBJECTID": [1, 2, 3], "area_no": [3, 1, 2]}, geometry=squares, crs=UTM)


def test_a_table_is_joined_by_id_and_not_by_position_or_row_counter(polygons):
    table = pd.DataFrame({"district": ["01", "02"], "Total Pop 2021": [10, 20], "EMP": [5, None]})
    notes = []
    zones = read_zones(Inputs(zones=table, zone_geometry=polygons), UTM, notes)
    assert zones.ids == ("01", "02")
    assert zones.xy[:, 0] == pytest.approx([500_150, 500_250])
    assert (zones.population.tolist(), zones.jobs.tolist()) == ([10, 20], [5, 0])
    assert said(notes, "joined to column area_no", "leaving out 1")
    assert said(notes, "1 zone has no value in column EMP")


def test_a_row_with_no_geometry_to_join_is_named(polygons):
    table = pd.DataFrame({"zone": [1, 2, 9]})
    with pytest.raises(InputError, match='row 3: "9" in column zone is not in'):
        read_zones(Inputs(zones=table, zone_geometry=polygons), UTM, [])
    with pytest.raises(InputError, match="--zone-geometry"):
        read_zones(Inputs(zones=table), UTM, [])


def test_the_od_table_picks_the_id_column_unless_two_fit(polygons):
    od = read_od(Inputs(od=pd.DataFrame({"from": [1, 2], "to": [2, 3], "trips": 1})), [])
    assert read_zones(Inputs(zones=polygons), UTM, [], od).ids == ("3", "1", "2")
    polygons["ward_no"] = [2, 3, 1]
    with pytest.raises(InputError, match=r"area_no or ward_no. Name one with --zone-id"):
        read_zones(Inputs(zones=polygons), UTM, [], od)
    assert read_zones(Inputs(zones=polygons, zone_id="ward_no"), UTM, [], od).ids == ("2", "3", "1")


def test_a_curved_zone_has_its_centre_inside():
    ring = shapely.Point(500_000, 5_700_000).buffer(500).exterior.buffer(50)
    zones = read_zones(Inputs(zones=gpd.GeoSeries([ring], crs=UTM)), UTM, [])
    assert shapely.contains_xy(ring, *zones.xy[0])
    assert zones.population is None


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ZONES.replace("002", "001"), {}, 'row 3: "001" in column zone_id is there twice'),
        (ZONES.replace("401", "-401"), {}, "row 3: .* negative"),
        (ZONES.replace("51.51", ""), {}, "row 3: an empty cell in column lat"),
        (ZONES.replace("51.51", "5151"), {}, "5151.* is not a longitude and latitude"),
        (ZONES, {"population": "name"}, "row 2: .* is not a number"),
        (ZONES, {"jobs": "job"}, 'Did you mean "jobs"'),
    ],
    ids=range(6),
)
def test_bad_zones_are_refused(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read_zones(inputs_with(tmp_path, "zones.csv", text, **options), UTM, [])


@pytest.mark.parametrize(
    ("file", "count", "residents", "jobs"),
    [("roanoke/zones.csv", 205, 257_089, 131_629), ("porto_alegre/poa_hexgrid.csv", 1227, 812_935, 337_921)],
)
def test_real_zones_need_no_options(file, count, residents, jobs):
    zones = read_zones(Inputs(zones=shared(f"data/cities/{file}")), "EPSG:3857", [])
    assert (len(zones.ids), zones.population.sum(), zones.jobs.sum()) == (count, residents, jobs)


def test_edinburgh_matches_its_census_table():
    folder = shared("data/cities/edinburgh")
    inputs = Inputs(zones=folder / "zones.geojson", od=folder / "od.csv", trips="bus")
    od = read_od(inputs, [])
    zones = read_zones(inputs, UTM, [], od)
    assert (
        od.between(zones.ids, zones.label)[zones.ids.index("S02001616"), zones.ids.index("S02001620")] == 42
    )

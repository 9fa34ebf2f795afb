import fiona
import geopandas as gpd
import numpy as np
import pytest
import shapely

from geotrans.errors import InputError
from geotrans.loaders.places.boundary import read_boundary
from geotrans.loaders.places.stops import read_stops
from geotrans.model import limits
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT, project
from tests.loaders.samples import STOPS, UTM, inputs_with, said, save_one, zipped

LONLATS = np.array([[-3.01, 51.5], [-3.02, 51.51]])
NAMES = ("São João", "Praça")


@pytest.fixture
def frame():
    return gpd.GeoDataFrame(
        {"stop_id": ["001", "002"], "name": NAMES}, geometry=shapely.points(LONLATS), crs=4326
    )


def check(source, **options):
    """Read the two stops, and give the notes."""
    notes = []
    stops = read_stops(Inputs(stops=source, **options), UTM, notes)
    assert (stops.ids, stops.names) == (("001", "002"), NAMES)
    assert stops.xy == pytest.approx(project(LONLATS, LONLAT, UTM), abs=0.05)
    return notes


def parts_of(shapefile):
    return {file.name: file.read_bytes() for file in shapefile.parent.glob(f"{shapefile.stem}.*")}


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "geojsonl", "parquet"])
@pytest.mark.parametrize("crs", [4326, "+proj=tmerc +lon_0=-3 +datum=WGS84 +units=us-ft", 3857])
def test_any_format_in_any_crs(tmp_path, frame, suffix, crs):
    path = tmp_path / f"São paulo #1!.{suffix}"
    frame = frame.to_crs(4326 if "json" in suffix and crs != 3857 else crs)
    frame.to_parquet(tmp_path / "a.parquet") if suffix == "parquet" else frame.to_file(
        tmp_path / f"a.{suffix}"
    )
    for file in list(tmp_path.iterdir()):
        file.rename(path.with_suffix(file.suffix))
    check(path)


def test_frames_and_tables_with_wkt_or_coordinates(tmp_path, frame):
    check(frame)
    check(frame.set_index("stop_id").rename_geometry("place"))
    check(save_one(tmp_path, "wkt.csv", frame.to_csv(index=False)))
    check(save_one(tmp_path, "stops.csv", STOPS))


def test_z_values_multiple_parts_and_null_geometry(tmp_path, frame):
    frame.geometry = shapely.multipoints(shapely.force_3d(frame.geometry.array, 5), indices=[0, 1])
    frame.loc[2] = ["003", "Nowhere", None]
    frame.set_crs(4326, allow_override=True).to_file(tmp_path / "a.shp")
    assert said(check(tmp_path / "a.shp"), "1 feature ", "no geometry")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_shapefile_needs_neither_cpg_nor_prj(tmp_path, frame, encoding):
    frame.to_file(tmp_path / "a.shp", encoding=encoding)
    for suffix in ("cpg", "prj"):
        (tmp_path / f"a.{suffix}").unlink()
    assert said(check(tmp_path / "a.shp"), "states no CRS")


def test_projected_coordinates_need_a_crs(tmp_path, frame):
    text = frame.to_crs(3857).to_json().partition(', "crs"')[0] + "}"
    for path in (
        save_one(tmp_path, "a.geojson", text),
        save_one(tmp_path, "a.csv", frame.to_crs(3857).to_csv()),
    ):
        with pytest.raises(InputError, match=r"are not degrees.* --crs"):
            check(path)
        check(path, crs="EPSG:3857")
    check(save_one(tmp_path, "degrees.csv", STOPS), crs="EPSG:3857")
    with pytest.raises(InputError, match="no known CRS"):
        check(path, crs="EPSG:1")


def test_swapped_coordinates_name_their_option(tmp_path):
    with pytest.raises(InputError, match="--swap-xy stops"):
        check(save_one(tmp_path, "a.csv", "id,lon,lat\n1,-33.9,151.2\n"))
    check(save_one(tmp_path, "a.csv", STOPS.replace("lat,lon", "lon,lat")), swap_xy=("stops",))


def test_the_layer_of_the_right_kind_is_found_or_asked_for(tmp_path, frame):
    path = tmp_path / "city.gpkg"
    gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326).to_file(path, layer="area")
    frame.to_file(path, layer="halts")
    assert said(check(path), '"halts" was read')
    frame[:1].to_file(path, layer="depots")
    with pytest.raises(InputError, match=r"several layers: .* --stops-layer"):
        check(path)
    with pytest.raises(InputError, match='Did you mean "halts"'):
        check(path, stops_layer="halt")
    with pytest.raises(InputError, match="holds polygons, but points are needed"):
        check(path, stops_layer="area")
    check(path, stops_layer="Halts")


def test_a_zipped_shapefile_is_never_unpacked_by_its_own_paths(tmp_path, frame, monkeypatch):
    frame.to_file(tmp_path / "a.shp")
    members = {f"../../out/{name.upper()}": data for name, data in parts_of(tmp_path / "a.shp").items()}
    path = zipped(tmp_path / "stops.zip", members | {"__MACOSX/._a.shp": b"x", "readme.txt": "Hello"})
    (scratch := tmp_path / "deep" / "scratch").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    before = set(tmp_path.rglob("*"))
    check(path)
    assert set(tmp_path.rglob("*")) == before


def test_a_zip_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    path = zipped(tmp_path / "stops.zip", {"stops.csv": STOPS + "\n" * 5000})
    check(path)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5000)
    with pytest.raises(InputError, match="bytes unpacked is past the limit"):
        check(path)


def test_a_file_that_points_at_another_is_not_followed(tmp_path):
    other = save_one(tmp_path, "other.csv", STOPS)
    text = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    with pytest.raises(InputError, match="is not a shapefile"):
        check(save_one(tmp_path, "a.geojson", text + "</OGRVRTDataSource>"))


@pytest.mark.parametrize("name", ["a.shp", "a.dbf", "a.shx", "a.gpkg", "a.geojson"])
def test_a_shortened_file_is_refused(tmp_path, frame, name):
    path = tmp_path / name.replace("dbf", "shp").replace("shx", "shp")
    frame.to_file(path)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 7 // 8])
    with pytest.raises(InputError, match=r"cut short|whole"):
        check(path)


def test_stops_carry_terminals_and_skip_stations(tmp_path):
    text = "stop_id,lat,lon,terminal,required,location_type\na,51,-3,yes,,0\nb,51,-3,,1,\nc,51,-3,,,1\n"
    stops = read_stops(inputs_with(tmp_path, "stops.txt", text), UTM, [])
    assert (stops.terminal.tolist(), stops.required.tolist()) == ([True, False], [False, True])


def test_a_boundary_is_mended_joined_and_cut_by_the_box():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    boundary = gpd.GeoSeries([bow_tie, shapely.box(2, 0, 3, 2)], crs=4326)
    assert read_boundary(Inputs(), []) is None
    assert read_boundary(Inputs(boundary=boundary), []).area == pytest.approx(4)
    assert read_boundary(Inputs(boundary=boundary, bbox=(1, 0, 9, 9)), []).area == pytest.approx(3)
    with pytest.raises(InputError, match="outside --bbox"):
        read_boundary(Inputs(boundary=bow_tie, bbox=(5, 5, 9, 9)), [])


def test_a_large_zip_of_padding_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("geotrans.loaders.tables.archives._LARGE_BYTES", 10**5)
    with pytest.raises(InputError, match="times its size"):
        check(zipped(tmp_path / "stops.zip", {"stops.csv": STOPS + "\n" * 10**6}))


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_an_open_fiona_collection_can_be_read_twice(tmp_path, frame, suffix):
    frame.to_crs(3857).to_file(tmp_path / f"stops.{suffix}")
    with fiona.open(tmp_path / f"stops.{suffix}") as collection:
        assert check(collection) == check(collection) == []

import bz2
import gzip
import zipfile

import numpy as np
import osmium
import pytest

from geotrans.errors import InputError
from geotrans.loaders.osm import file
from tests.city.maps import grid, load, lonlat, noted


@pytest.fixture(scope="module")
def sketch():
    town = grid(7)
    town.stop((200, 369), "Praça 中央")
    town.restrict("no_straight_on", 1, (125, 0), 3)
    return town


@pytest.fixture(scope="module")
def clean(sketch, tmp_path_factory):
    return load(sketch.write(tmp_path_factory.mktemp("clean")))


def zipped(path, data):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("maps/town.osm", data)
        archive.writestr("README.txt", "A town")


def as_pbf(path, data):
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf")) as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(data, "osm")):
            writer.add(item)


FORMS = {
    "town.osm.gz": lambda path, data: path.write_bytes(gzip.compress(data)),
    "town.osm.bz2": lambda path, data: path.write_bytes(bz2.compress(data)),
    "town.osm.pbf": as_pbf,
    "town.zip": zipped,
    "São João (1).PBF": as_pbf,
    "map": lambda path, data: path.write_bytes(data),
    "marked.xml": lambda path, data: path.write_bytes(b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n")),
    "wide.osm": lambda path, data: path.write_bytes(
        data.decode().replace("UTF-8", "UTF-16").encode("utf-16")
    ),
}


def assert_same(problem, clean):
    assert problem.network.stops.names == clean.network.stops.names
    assert len(problem.network.streets.banned_turns) == len(clean.network.streets.banned_turns) == 1
    assert problem.network.links.minutes == pytest.approx(clean.network.links.minutes)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_city(sketch, clean, tmp_path, name):
    FORMS[name](tmp_path / name, sketch.xml().encode())
    assert_same(load(tmp_path / name), clean)


@pytest.mark.parametrize("options", [{"ways_first": True}, {"sign": -1}])
def test_files_from_overpass_and_from_editors(sketch, clean, tmp_path, options):
    assert_same(load(sketch.write(tmp_path, **options)), clean)


def test_a_way_is_cut_where_the_extract_lacks_a_node(tmp_path):
    town = grid(7)
    town.road((0, 0), (-100, 0), (-200, 375), (-100, 750), (0, 750))
    problem = load(town.write(tmp_path, without=[(-200, 375)]))
    assert problem.network.streets.metres.sum() == pytest.approx(14 * 750 + 200, abs=1)
    assert noted(problem, "Cut 1 way ")


def test_stray_nodes_and_scraps_of_road_change_nothing(tmp_path):
    town = grid(7)
    expected = load(town.write(tmp_path))
    town.node((100_000, 0), amenity="hospital")
    town.road((3000, 0), (3200, 0))
    problem = load(town.write(tmp_path))
    assert problem.network.stops.xy == pytest.approx(expected.network.stops.xy)
    assert problem.demand.trips == pytest.approx(expected.demand.trips)
    assert noted(problem, "Closed 0.2 km")


def test_buildings_and_amenities_place_residents_and_jobs(tmp_path):
    town = grid(7)

    def square(x, y, side):
        return (x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)

    town.way(*square(20, 20, 50), building="apartments", building__levels="20")
    outer, inner = town.way(*square(640, 640, 100)), town.way(*square(650, 650, 80))
    town.relations.append(
        ([("way", outer, "outer"), ("way", inner, "inner")], {"type": "multipolygon", "building": "office"})
    )
    zones = load(town.write(tmp_path)).demand.zones
    west_to_east = zones.xy.sum(axis=1).argsort()
    assert zones.population.argmax() == west_to_east[0]
    assert zones.population.max() > 1250
    assert 378 < zones.jobs.max() < 700  # the courtyard holds no jobs


def test_bbox_clips_the_file(tmp_path):
    path = grid().write(tmp_path)
    streets = load(path, bbox=tuple(lonlat((-50, -50), (800, 1600)).ravel())).network.streets
    assert np.ptp(streets.xy, axis=0) == pytest.approx([875, 1500], abs=1)
    with pytest.raises(InputError, match="--bbox"):
        load(path, bbox=(10, 10, 11, 11))


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("town.osm.pbf", b"", "is empty"),
        ("town.osm.pbf", b"<html>404</html>", "is not an OpenStreetMap file"),
        ("town.osm", b'<osm version="0.6"></osm>', "found no streets"),
        ("town.osm", b'<osm version="0.6"><node id="1" lat=', "cut short"),
        ("town.osm.gz", gzip.compress(b'<osm version="0.6"></osm>', mtime=0)[:20], "cut short"),
        (
            "town.osm",
            b'<osm version="0.6"><remark> runtime error: Query timed out </remark></osm>',
            "timed out",
        ),
    ],
)
def test_bad_files(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        load(tmp_path / name)


def test_an_xml_entity_never_reaches_another_file(sketch, tmp_path):
    (tmp_path / "other.txt").write_text("Elsewhere")
    doctype = f'<!DOCTYPE osm [<!ENTITY name SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>\n<osm '
    (tmp_path / "town.osm").write_text(
        sketch.xml().replace("<osm ", doctype).replace("Row 0", "&name;"), "utf-8"
    )
    with pytest.raises(InputError, match="entities"):
        load(tmp_path / "town.osm")


def test_too_many_streets_are_refused(sketch, tmp_path, monkeypatch):
    monkeypatch.setattr(file, "_MOST_WAYS", 10)
    with pytest.raises(InputError, match=r"past the limit of 10\. Plan a smaller area with --bbox"):
        load(sketch.write(tmp_path))


@pytest.mark.parametrize("form", ["map", "town.osm.pbf", "town.osm.gz"])
def test_a_damaged_file_gives_a_problem_or_our_error(sketch, tmp_path, form):
    rng, path, refused = np.random.default_rng(1), tmp_path / form, 0
    FORMS[form](path, sketch.xml().encode())
    whole = path.read_bytes()
    for _ in range(20):
        data, at = bytearray(whole), rng.integers(len(whole))
        data[at : at + rng.choice([1, 1, 30, len(whole)])] = rng.choice([b"", b"7", b"-", b"\xff"])
        path.write_bytes(data)
        try:
            assert load(path).demand.trips.any()
        except InputError:
            refused += 1
    assert refused

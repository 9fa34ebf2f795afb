import sqlite3
import zlib
from contextlib import closing, suppress

import numpy as np
import pyogrio
import pytest

from geotrans.errors import InputError
from geotrans.loaders.geopackage import is_ours, read_lines, read_problem
from geotrans.storage import store
from tests.exporters.plans import grid_benchmark
from tests.loaders.geopackage.town import assert_same


def execute(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement, values)


@pytest.mark.parametrize("shape", [(0, 2), (1,), (7, 3), (4, 5)])
@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i4", "?"])
def test_arrays_survive_being_cut_into_chunks(monkeypatch, shape, dtype):
    monkeypatch.setattr(store, "_CHUNK_ITEMS", 5)
    array = np.random.default_rng(0).normal(0, 1e3, shape).astype(dtype).T
    with closing(sqlite3.connect(":memory:")) as database:
        store.create(database)
        store.put(database, "array", array)
        assert_same(array.astype(array.dtype.newbyteorder("<")), store.get(database, "array", np.ndarray))


def test_a_newer_format_is_refused(grid_package):
    execute(grid_package, f"UPDATE {store.MANIFEST} SET value = '3' WHERE key = 'format_version'")
    for read in (read_problem, lambda path: read_lines(path, grid_benchmark())):
        with pytest.raises(InputError, match=r"format version 3.*reads versions up to 2\. Upgrade geotrans"):
            read(grid_package)


def test_foreign_files_are_not_ours(grid_package, tmp_path):
    stops = pyogrio.read_dataframe(grid_package, layer="stops").set_crs(3857, allow_override=True)
    stops.to_file(tmp_path / "stops.gpkg")
    (tmp_path / "text.gpkg").write_text("stop_id,x,y")
    (tmp_path / "empty.gpkg").touch()
    assert is_ours(grid_package)
    assert not is_ours(tmp_path) and not is_ours(tmp_path / "absent.gpkg")
    for name in ("stops.gpkg", "text.gpkg", "empty.gpkg"):
        with pytest.raises(InputError, match="not a GeoPackage that geotrans wrote"):
            read_problem(tmp_path / name)


@pytest.mark.parametrize("share", [0.001, 0.3, 0.99])
def test_a_truncated_file_is_refused(grid_package, share):
    whole = grid_package.read_bytes()
    grid_package.write_bytes(whole[: int(len(whole) * share)])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_problem(grid_package)


@pytest.mark.parametrize(
    ("statement", "values"),
    [
        ("DELETE FROM gpkgext_geotrans_arrays WHERE number = 3", []),
        ("DELETE FROM gpkgext_geotrans_objects", []),
        ("DROP TABLE gpkgext_geotrans_arrays", []),
        ("UPDATE gpkgext_geotrans_arrays SET shape = '[1000000, 1000000]'", []),
        ("UPDATE gpkgext_geotrans_arrays SET dtype = 'O'", []),
        ("UPDATE gpkgext_geotrans_arrays SET data = ?", [zlib.compress(bytes(10**6))]),
        ("UPDATE gpkgext_geotrans_objects SET document = ?", [zlib.compress(b'{"name": "x"}')]),
        ("UPDATE gpkgext_geotrans_manifest SET value = 'one'", []),
    ],
)
def test_damaged_tables_are_refused(grid_package, statement, values):
    execute(grid_package, statement, *values)
    with pytest.raises(InputError, match="damaged or cut short"):
        read_problem(grid_package)


def test_a_lost_layer_is_named(grid_package):
    execute(grid_package, "DELETE FROM gpkg_contents WHERE table_name = 'zones'")
    with pytest.raises(InputError, match='no layer "zones"'):
        read_problem(grid_package)


def test_scrambled_bytes_give_a_problem_or_our_own_error(grid_package):
    whole, random, refused = grid_package.read_bytes(), np.random.default_rng(1), 40
    for _ in range(40):
        scrambled = bytearray(whole)
        for position in random.choice(np.flatnonzero(np.frombuffer(whole, np.uint8)), 3):
            scrambled[position] ^= int(random.integers(1, 256))
        grid_package.write_bytes(scrambled)
        with suppress(InputError):
            assert read_lines(grid_package, read_problem(grid_package)).lines
            refused -= 1
    assert 0 < refused < 40

"""Write a problem or a plan as a GeoPackage: styled layers for people, and an exact copy for geotrans."""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pyogrio

from geotrans.exporters.layers.table import Table, plain_path
from geotrans.exporters.layers.tables import ground_tables, plan_tables, problem_tables
from geotrans.exporters.styles import style_table
from geotrans.model import Plan, Problem
from geotrans.storage import store

# Indexes, statistics and registers, which a GIS may rewrite when it merely opens a file.
_HOUSEKEEPING = ("gpkg_", "rtree_", "sqlite_", store.MANIFEST)
_DIGEST = "content_sha256"
_SYNCHRONOUS = "OGR_SQLITE_SYNCHRONOUS"


def write_problem(problem: Problem, path: Path) -> None:
    """Write a problem, for inspection and editing in QGIS and as a source for later runs."""
    problem = _without_folders(problem)
    _write(path, problem, problem_tables(problem), {})


def write_plan_package(plan: Plan, path: Path) -> None:
    """Write a plan, and with it the whole problem."""
    notes, warnings = (
        _strip_folders(texts, plan.problem.provenance.files) for texts in (plan.notes, plan.warnings)
    )
    plan = replace(plan, problem=_without_folders(plan.problem), notes=notes, warnings=warnings)
    tables = plan_tables(plan)
    shapes = [geometry.wkb for geometry in tables[0].geometries]
    _write(path, plan.problem, tables, {"routes": plan.lines, "route_shapes": shapes})


def is_edited(path: Path) -> bool:
    """Whether a file holds anything but what geotrans wrote. Opening it in QGIS changes no content."""
    if not path.exists():
        return False
    try:
        with store.reading(path) as database:
            written = store.manifest(database).get(_DIGEST)
            return written is None or written != _digest(database)
    except sqlite3.Error:
        return True


def _write(path: Path, problem: Problem, tables: list[Table], objects: dict[str, object]) -> None:
    tables = tables + ground_tables(problem)
    path.unlink(missing_ok=True)
    crs = problem.network.crs
    with _without_flushing(), plain_path(path) as target:
        for table in [*tables, style_table(tables)]:
            # -1 is the standard's undefined Cartesian plane.
            options = {"DESCRIPTION": table.layer.description} | ({} if crs else {"SRID": "-1"})
            # QGIS 3.22 warns of versions past 1.2.
            table.write(target, "GPKG", crs, dataset_options={"VERSION": "1.2"}, layer_options=options)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        store.create(database)
        for name, value in {"problem": problem, **objects}.items():
            store.put(database, name, value)
        store.declare(database, "geotrans_version", version("geotrans"))
        store.declare(database, _DIGEST, _digest(database))


@contextmanager
def _without_flushing() -> Iterator[None]:
    """Flushing after each layer takes ten times as long as writing. The caller flushes the finished file."""
    before = pyogrio.get_gdal_config_option(_SYNCHRONOUS)
    pyogrio.set_gdal_config_options({_SYNCHRONOUS: False})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({_SYNCHRONOUS: before})


def _digest(database: sqlite3.Connection) -> str:
    """Of every row of every table, so that an added layer, a saved style or a stored project counts too."""
    digest = hashlib.sha256()
    for name in sorted(store.table_names(database)):
        if name.startswith(_HOUSEKEEPING):
            continue
        digest.update(name.encode())
        for row in database.execute('SELECT * FROM "{}" ORDER BY rowid'.format(name.replace('"', '""'))):
            digest.update(ascii([len(cell) if type(cell) is bytes else cell for cell in row]).encode())
            digest.update(b"".join(cell for cell in row if type(cell) is bytes))
    return digest.hexdigest()


def _without_folders(problem: Problem) -> Problem:
    """The file will be passed around, so it says nothing of the machine that made it."""
    provenance = problem.provenance
    notes, warnings = (
        _strip_folders(texts, provenance.files) for texts in (provenance.notes, provenance.warnings)
    )
    return replace(problem, provenance=replace(provenance, files=(), notes=notes, warnings=warnings))


def _strip_folders(texts: tuple[str, ...], files: Sequence[str]) -> tuple[str, ...]:
    for file in sorted(files, key=len, reverse=True):
        texts = tuple(text.replace(file, Path(file).name) for text in texts)
    return texts

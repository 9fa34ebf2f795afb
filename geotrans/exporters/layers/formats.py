"""A plan's layers as GeoJSON, shapefiles or CSV, one file a layer."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geotrans.errors import InputError, suggest
from geotrans.exporters.layers.table import Table, plain_path
from geotrans.exporters.layers.tables import plan_tables
from geotrans.model import Plan
from geotrans.projection import LONLAT, project
from geotrans.storage import change_layers, schema

_SUFFIXES = {
    "geojson": (".geojson",),
    "shapefile": (".shp", ".shx", ".dbf", ".cpg", ".prj"),
    "csv": (".csv",),
}
FORMATS = tuple(_SUFFIXES)

_DRAWN = (
    schema.ROUTES, schema.STOPS, schema.LINK_LOADS, schema.ZONES, schema.TODAY, schema.FIXED_LINES,
    schema.ALTERNATIVES, *change_layers.DRAWN,
)  # fmt: skip
_SHAPEFILE_TEXT_BYTES = 254
_DBASE_TYPES = {str: f"str:{_SHAPEFILE_TEXT_BYTES}", int: "int32:9", float: "float:18.{digits}", bool: "bool"}
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_layers(plan: Plan, directory: Path, format: str) -> list[Path]:
    """Write the plan's layers into a folder, and list the files."""
    paths = [directory / name for name in file_names(format)]
    for table in plan_tables(plan):
        if (path := directory / f"{table.layer.name}{_SUFFIXES[format][0]}") in paths:
            with plain_path(path) as target:
                _WRITERS[format](table, target, plan.problem.network.crs)
    return [path for path in paths if path.exists()]


def file_names(format: str) -> list[str]:
    """Every name that `write_layers` may give a file."""
    if format not in FORMATS:
        raise InputError(f'--format "{format}" is unknown. {suggest(format, FORMATS)}')
    layers = _DRAWN + ((schema.SUMMARY, schema.REPORT, change_layers.GROUPS) if format == "csv" else ())
    return [layer.name + suffix for layer in layers for suffix in _SUFFIXES[format]]


def _write_geojson(table: Table, path: Path, crs: str | None) -> None:
    table = replace(table, geometries=_in_degrees(table, crs))
    table.write(path, "GeoJSON", crs and LONLAT, layer_options={"COORDINATE_PRECISION": "7"})


def _write_shapefile(table: Table, path: Path, crs: str | None) -> None:
    import fiona  # it brings a GDAL of its own, which no other format needs

    types, columns = {}, []
    for name, column in table.columns.items():
        field = table.layer.fields[name]
        types[field.short or name] = _DBASE_TYPES[field.kind].format(digits=field.digits)
        columns.append(map(_cut if field.kind is str else _cell, column.tolist()))
    # A shapefile's lines and polygons may all have several parts.
    layout = {"geometry": str(table.geometry_type).removeprefix("Multi"), "properties": types}
    with fiona.open(path, "w", "ESRI Shapefile", layout, crs, encoding="UTF-8") as file:
        file.writerecords(
            {
                "geometry": shapely.geometry.mapping(shape) if shape else None,
                "properties": dict(zip(types, row, strict=True)),
            }
            for shape, *row in zip(table.geometries, *columns, strict=True)
        )


def _write_csv(table: Table, path: Path, crs: str | None) -> None:
    columns = table.columns
    if table.geometry_type == "Point":
        places = shapely.get_coordinates(_in_degrees(table, crs)).round(7)
        columns |= dict(zip(("longitude", "latitude") if crs else ("x", "y"), places.T, strict=True))
    # Without the byte-order mark Excel takes the text for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        cells = [map(_cell, column.tolist()) for column in columns.values()]
        csv.writer(file).writerows([list(columns), *zip(*cells, strict=True)])


def _in_degrees(table: Table, crs: str | None) -> Any:
    geometries = np.asarray(table.geometries, object)
    if crs is None:
        return geometries
    return shapely.transform(geometries, lambda points: project(points, crs, LONLAT))


def _cut(text: str) -> str:
    """As much as a shapefile holds, ending in an ellipsis where that is not all."""
    encoded = text.encode()
    if len(encoded) <= _SHAPEFILE_TEXT_BYTES:
        return text
    return encoded[: _SHAPEFILE_TEXT_BYTES - 3].decode(errors="ignore") + "..."


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return None if isinstance(value, float) and np.isnan(value) else value


_WRITERS = {"geojson": _write_geojson, "shapefile": _write_shapefile, "csv": _write_csv}

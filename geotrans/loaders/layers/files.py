"""Opens a layer or table by what its file holds. Formats that can point at other files are never opened."""

import gzip
import os
import re
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely

from geotrans.errors import InputError
from geotrans.loaders.layers.fiona_collections import read_collection
from geotrans.loaders.layers.gdal import SHAPEFILE_MARK, dimension_of_shapefile, read_dataset, read_shapefile
from geotrans.loaders.layers.geojson import parse_geojson
from geotrans.loaders.layers.request import Contents, Request
from geotrans.loaders.tables.archives import Archive, base_name, is_zip
from geotrans.loaders.tables.delimited import parse_table
from geotrans.loaders.tables.table import Table
from geotrans.loaders.tables.text import damaged, decode, read_bytes
from geotrans.loaders.tables.workbook import read_sheet
from geotrans.model import limits
from geotrans.model.inputs import Inputs, Source, is_collection

_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".fgb", ".parquet", ".geoparquet")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".dbf")
_FORMATS = "a shapefile, GeoPackage, GeoJSON, GeoParquet, CSV or Excel (.xlsx) file"


def open_layer(source: Source, request: Request, inputs: Inputs, notes: list[str]) -> Contents:
    """The contents of a path, a DataFrame, a GeoDataFrame, a GeoSeries, a geometry or a fiona collection."""
    label = f"the {'roads' if request.role == 'source' else request.role} table"
    if isinstance(source, shapely.Geometry):
        return Contents(Table(label, (), (), np.array([1])), np.array([source], object))
    if isinstance(source, pd.Series | pd.DataFrame):
        return _of_frame(source.to_frame() if isinstance(source, pd.Series) else source, label, inputs)
    if is_collection(source):
        return read_collection(source, inputs)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{request.role} is of type {type(source).__name__}. Give a path or a GeoDataFrame.")
    path = Path(source).expanduser()
    return _open_file(path, path.name, request, inputs, notes)


def _open_file(path: Path, label: str, request: Request, inputs: Inputs, notes: list[str]) -> Contents:
    suffix = path.suffix.casefold()
    if path.is_dir():
        return (read_dataset if suffix == ".gdb" else _open_member)(path, label, request, inputs, notes)
    head = read_bytes(path, 16)
    if is_zip(path):
        if "xl/workbook.xml" in Archive(path).names:
            return Contents(read_sheet(path, label, request, inputs, notes))
        return _open_member(path, label, request, inputs, notes)
    if suffix in (".shp", ".shx", ".dbf", ".prj") or head.startswith(SHAPEFILE_MARK):
        return read_shapefile(path, label, request, inputs, notes)
    if head.startswith((b"SQLite format 3\0", b"fgb\x03")):
        return read_dataset(path, label, request, inputs, notes)
    if head.startswith(b"PAR1"):
        return _of_frame(_read_parquet(path, label), label, inputs)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{label} is in Excel's old format, or locked. Save it as .xlsx or CSV.")
    data = gunzip(path, label) if head.startswith(b"\x1f\x8b") else read_bytes(path)
    text = decode(data, label, notes, inputs.encoding)
    if re.match(r"[\s\x1e]*(\{|\[\s*\{)", text):
        return parse_geojson(text, label, inputs)
    if re.match(r"\s*<[?!\w]", text) or suffix in _LAYER_SUFFIXES:
        raise InputError(f"{label} is not {_FORMATS}. Check the file, or save it as a GeoPackage.")
    return Contents(parse_table(text, label, inputs, notes, request.expect))


def _open_member(path: Path, label: str, request: Request, inputs: Inputs, notes: list[str]) -> Contents:
    """The layer in a zip or a folder. Tables count only where there is no proper layer."""
    archive = Archive(path)
    layers = [name for name in archive.names if name.casefold().endswith(_LAYER_SUFFIXES)]
    tables = [name for name in archive.names if name.casefold().endswith(_TABLE_SUFFIXES)]
    tables = [name for name in tables if not re.search("readme|licen[cs]e", name, re.IGNORECASE)]
    names = layers if layers and request.dimensions else tables or layers
    members = {PurePosixPath(base_name(name)).stem: name for name in names}
    if len(members) < len(names):
        members = {name: name for name in names}
    with tempfile.TemporaryDirectory() as scratch:
        if len(members) == 1:
            (member,) = names
        else:
            dimensions = {
                key: dimension_of_shapefile(archive.read(name)) if name.casefold().endswith(".shp") else None
                for key, name in members.items()
            }
            member, request = members[request.pick(dimensions, label, notes)], replace(request, layer=None)
        file = archive.on_disk(member, Path(scratch))
        if is_zip(file) and "xl/workbook.xml" not in Archive(file).names:
            raise InputError(f"{label} holds another zip, {base_name(member)}. Unpack it first.")
        return _open_file(file, f"{label}/{base_name(member)}", request, inputs, notes)


def _of_frame(frame: pd.DataFrame, label: str, inputs: Inputs) -> Contents:
    geometry = crs = None
    if (name := getattr(frame, "active_geometry_name", None)) is not None:
        geometry, crs = np.array(frame.geometry.array, object), frame.crs
        frame = pd.DataFrame(frame.drop(columns=name))
    # An index holds ids if it has a name or text, or if it labels the rows of a matrix.
    index = frame.index
    if any(index.names) or index.dtype.kind == "O" or set(map(str, index)) == set(map(str, frame.columns)):
        frame = frame.reset_index(allow_duplicates=True)
    return Contents(Table.of_frame(frame, label, inputs.decimal), geometry, crs)


def _read_parquet(path: Path, label: str) -> pd.DataFrame:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(f'{label} is Parquet. To read it: pip install "geotrans[parquet]".') from None
    import geopandas

    try:
        is_spatial = b"geo" in (parquet.read_schema(path).metadata or {})
        return geopandas.read_parquet(path) if is_spatial else pd.read_parquet(path)
    except (ArrowException, OSError, ValueError, shapely.errors.ShapelyError):
        raise damaged(label) from None


def gunzip(path: Path, label: str) -> bytes:
    try:
        with gzip.open(path) as file:
            size = 0  # a first pass that keeps nothing, since the format does not state its size
            while chunk := file.read(2**24):
                size += len(chunk)
                limits.check_size(size, limits.UNPACKED_BYTES, "bytes unpacked", label)
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error):
        raise damaged(label) from None

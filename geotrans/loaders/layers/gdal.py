"""Shapefiles, GeoPackages and the like, which GDAL reads."""

import shutil
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import shapely

from geotrans.errors import InputError
from geotrans.loaders.layers.code_pages import code_page_named
from geotrans.loaders.layers.request import Contents, Request
from geotrans.loaders.tables.table import Table
from geotrans.loaders.tables.text import damaged, guess_code_page, read_bytes
from geotrans.model.inputs import Inputs

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_DIMENSIONS = {"Point": 0, "LineString": 1, "Curve": 1, "Polygon": 2, "Surface": 2}
_UNSTATED_LANGUAGES = (0x00, 0x57)  # of a dBase header; programs write the second whatever the code page


def read_dataset(path: Path, label: str, request: Request, inputs: Inputs, notes: list[str]) -> Contents:
    """One layer of a GeoPackage, FlatGeobuf file or file geodatabase."""
    import pyogrio

    with _reading(path, label) as plain:
        listed = {name: kind for name, kind in pyogrio.list_layers(plain) if name != "layer_styles"}
    if request.layer is None and request.dimensions:
        listed = {name: kind for name, kind in listed.items() if kind} or listed
    layer = request.pick({name: _dimension(kind) for name, kind in listed.items()}, label, notes)
    return _read(path, f"{label} ({layer})" if len(listed) > 1 else label, inputs, layer=layer)


def read_shapefile(path: Path, label: str, request: Request, inputs: Inputs, notes: list[str]) -> Contents:
    """A shapefile, named by any of its parts, or a lone dBase table."""
    parts = {file.suffix.casefold(): file for file in path.parent.iterdir() if file.stem == path.stem}
    if path.suffix.casefold() == ".dbf" and ".shp" not in parts:
        main = path
    else:
        main = parts.get(".shp", path)
        _check_geometry_parts(main, parts, label)
    encoding = None
    if ".dbf" in parts:
        text = _dbase_text(parts[".dbf"], label)
        stated = code_page_named(read_bytes(parts[".cpg"], 100)) if ".cpg" in parts else None
        encoding = _dbase_encoding(text, stated, label, inputs, notes)
    else:
        notes.append(f"{label} has no .dbf file beside it, so it was read without attributes.")
    return _read(main, label, inputs, encoding=encoding)


def dimension_of_shapefile(data: bytes) -> int | None:
    """0, 1 or 2, from the header of a .shp file."""
    return {1: 0, 8: 0, 3: 1, 5: 2}.get(data[32] % 10) if len(data) > 32 else None


def _dimension(kind: str | None) -> int | None:
    return max((dimension for word, dimension in _DIMENSIONS.items() if word in (kind or "")), default=None)


def _check_geometry_parts(main: Path, parts: dict[str, Path], label: str) -> None:
    """GDAL would take the features that a shortened file lacks for ones without geometry."""
    if ".shx" not in parts and read_bytes(main, 4) == SHAPEFILE_MARK:
        raise InputError(f"{label} has no .shx file beside it. Copy all the files of the shapefile.")
    for file in (main, parts.get(".shx", main)):
        head = read_bytes(file, 100)
        if not head.startswith(SHAPEFILE_MARK) or file.stat().st_size < 2 * int.from_bytes(head[24:28]):
            raise damaged(label)


def _dbase_text(path: Path, label: str) -> tuple[int, bytes]:
    """The language byte of a whole dBase file, and its column names and records."""
    data = read_bytes(path)
    if len(data) < 32 or data[0] & 7 not in (0, 2, 3, 4, 5) or data[2] > 12:
        raise damaged(label)
    records, header_bytes, record_bytes = struct.unpack_from("<IHH", data, 4)
    if len(data) < header_bytes + records * record_bytes:
        raise damaged(label)
    names = [data[at : at + 11].partition(b"\0")[0] for at in range(32, header_bytes - 32, 32)]
    return data[29], b" ".join([*names, data[header_bytes:]])


def _dbase_encoding(
    text: tuple[int, bytes], stated: str | None, label: str, inputs: Inputs, notes: list[str]
) -> str | None:
    """--encoding, the .cpg file, the language byte or a guess; but what is valid as UTF-8 is that."""
    language, data = text
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if inputs.encoding or stated or language not in _UNSTATED_LANGUAGES:
            return inputs.encoding or stated
        return guess_code_page(data, label, notes).replace("mac_roman", "macintosh")
    return "utf-8"


def _read(
    path: Path, label: str, inputs: Inputs, layer: str | None = None, encoding: str | None = None
) -> Contents:
    import pyogrio.raw

    with _reading(path, label) as plain:
        meta, fids, wkb, values = pyogrio.raw.read(
            plain, layer=layer, encoding=encoding, force_2d=True, return_fids=True, datetime_as_string=True
        )
        geometry = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
        key = pyogrio.read_info(plain, layer=layer)["fid_column"] if layer else ""
    names = list(meta["fields"])
    if key and key not in names:  # a GeoPackage's primary key may be the only copy of the ids
        names, values = [*names, key], [*values, fids]
    rows = np.arange(1, len(fids) + 1)
    return Contents(
        Table(label, tuple(names), tuple(values), rows, 0, "feature", inputs.decimal), geometry, meta["crs"]
    )


@contextmanager
def _reading(path: Path, label: str) -> Iterator[Path]:
    """GDAL's warnings are of things that we handle, such as M values, and its errors all mean damage."""
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as scratch:
            yield _plain_path(path.absolute(), Path(scratch))
    except UnicodeError:
        raise InputError(
            f"{label} is not in the code page that it states. Name the right one with --encoding."
        ) from None
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, ValueError, NotImplementedError):
        raise damaged(label) from None


def _plain_path(path: Path, scratch: Path) -> Path:
    """The path, or that of a copy where it holds a mark that pyogrio would take for part of a URL."""
    if set("!#?;").isdisjoint(str(path)):
        return path
    for part in path.parent.iterdir():
        if part.stem == path.stem:
            (shutil.copytree if part.is_dir() else shutil.copy)(part, scratch / f"layer{part.suffix}")
    return scratch / f"layer{path.suffix}"

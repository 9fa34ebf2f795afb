"""Tells an OpenStreetMap file by its content, and opens it for osmium."""

import bz2
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import osmium

from geotrans.errors import InputError
from geotrans.loaders.osm import elements
from geotrans.loaders.tables.archives import Archive, is_zip
from geotrans.loaders.tables.text import read_bytes
from geotrans.model import limits

_SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
_PACKINGS: dict[bytes, tuple[str, Any]] = {b"\x1f\x8b": (".gz", gzip.open), b"BZ": (".bz2", bz2.open)}
_HEAD_BYTES, _CHUNK_BYTES = 4096, 2**22
_LARGEST_WHOLE_FILE = 500_000_000  # compressed bytes: more is a region or a country, and needs --bbox
_LARGEST_IN_MEMORY = 2**30
_REMARK = re.compile(rb"<remark>\s*(runtime error[^<]*?)\s*</remark>")
# What osmium would pass over or refuse: deletions, and the geometry that Overpass puts inside ways.
_BEYOND_OSMIUM = tuple(
    map(re.compile, (rb"action\s*=\s*.delete", rb"visible\s*=\s*.false", rb"<nd [^>]*lat", rb"<center "))
)


def is_osm_file(path: Path) -> bool:
    """Whether a file is OpenStreetMap, is named as if it were, or is a zip that holds one such file."""
    if not path.is_file():
        return False
    return path.name.lower().endswith(_SUFFIXES) or bool(_format(path) or _zipped_extract(path))


def open_osm(path: Path, *, is_clipped: bool) -> Any:
    """What osmium can read of this file."""
    member = _zipped_extract(path)
    content: Path | bytes = Archive(path).read(member) if member else path
    label, size = str(path), len(content) if isinstance(content, bytes) else path.stat().st_size
    if (kind := _format(content)) is None:
        problem = "is not an OpenStreetMap file" if size else "is empty"
        raise InputError(f"{label} {problem}. Give an extract in PBF, XML or Overpass's JSON.")
    packing = _PACKINGS.get(_head(content)[:2], ("",))[0]
    is_dense = kind == "pbf" or packing
    most_bytes = _LARGEST_WHOLE_FILE if is_dense and not is_clipped else limits.UNPACKED_BYTES
    limits.check_size(size, most_bytes, "bytes", label)
    if kind == "json" or (kind == "osm" and _needs_rewriting(content, label)):
        return _rewritten(content, kind, label, size)
    # On Windows, osmium opens no path with a letter outside the system's code page.
    if isinstance(content, Path) and (str(content).isascii() or size > _LARGEST_IN_MEMORY):
        return osmium.io.File(str(content), kind + packing)
    with _unpacked(content) as file:
        return osmium.io.FileBuffer(b"".join(_chunks(file, label, limits.UNPACKED_BYTES)), kind)


def _rewritten(content: Path | bytes, kind: str, label: str, size: int) -> Any:
    what = "bytes of Overpass's or an editor's format"
    limits.check_size(size, elements.MOST_BYTES, what, label, "Convert it to PBF, or export a smaller area.")
    with _unpacked(content) as file:
        data = b"".join(_chunks(file, label, elements.MOST_BYTES))
    if kind == "json":
        return elements.osmium_source(elements.elements_of_json(data, label))
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError(f"{label} declares XML entities, which a map never needs. Export it again.")
    return elements.osmium_source(elements.elements_of_xml(io.BytesIO(data)))


def _needs_rewriting(content: Path | bytes, label: str) -> bool:
    """Also refuses a partial reply: when Overpass gives up, it ends a well-formed file with a remark."""
    text = b""
    with _unpacked(content) as file:
        while chunk := file.read(_CHUNK_BYTES):
            text = text[-_HEAD_BYTES:] + chunk.replace(b"\0", b"")
            if any(mark.search(text) for mark in _BEYOND_OSMIUM):
                return True
    if remark := _REMARK.search(text):
        raise InputError(f"{label} is incomplete ({remark[1].decode(errors='replace')}). Download it again.")
    return False


def _zipped_extract(path: Path) -> str | None:
    names = Archive(path).names if is_zip(path) else []
    members = [name for name in names if name.lower().endswith(_SUFFIXES)]
    return members[0] if len(members) == 1 else None


def _format(content: Path | bytes) -> str | None:
    """pbf, osm or json, told by content: downloads are often named `map` or `export.xml`."""
    if b"OSMHeader" in _head(content)[:32]:
        return "pbf"
    with suppress(OSError, EOFError, zlib.error), _unpacked(content) as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"")
        if re.search(rb"<osm[\s>]", head):
            return "osm"
        return "json" if re.search(rb'"elements"\s*:\s*\[', head) and b'"features"' not in head else None
    return "osm"  # damaged: reading it will say how


def _head(content: Path | bytes) -> bytes:
    return content[:32] if isinstance(content, bytes) else read_bytes(content, 32)


@contextmanager
def _unpacked(content: Path | bytes) -> Iterator[IO[bytes]]:
    packing = _PACKINGS.get(_head(content)[:2])
    with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as file:
        yield packing[1](file) if packing else file


def _chunks(file: IO[bytes], label: str, most_bytes: int) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK_BYTES):
        size += len(chunk)
        limits.check_size(size, most_bytes, "bytes unpacked", label, "Convert it to PBF.")
        yield chunk

"""The tables in which a GeoPackage keeps exact copies of model objects.

They are not in `gpkg_contents`, and are named as an extension's tables are, so QGIS does not offer them.
"""

import json
import math
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from geotrans.errors import InputError
from geotrans.model import limits
from geotrans.storage import snapshot

FORMAT_VERSION = 2
MANIFEST = "gpkgext_geotrans_manifest"
_OBJECTS = "gpkgext_geotrans_objects"
_ARRAYS = "gpkgext_geotrans_arrays"

# SQLite holds no value past a gigabyte, and small chunks keep the copies in memory small.
_CHUNK_ITEMS = 2**20
_TABLES = f"""
CREATE TABLE {MANIFEST} (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE {_OBJECTS} (name TEXT PRIMARY KEY, document BLOB NOT NULL);
CREATE TABLE {_ARRAYS} (
    object TEXT, number INTEGER, chunk INTEGER, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (object, number, chunk)
);
"""


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection that changes nothing, and sees the edits that an open QGIS has saved."""
    # QGIS leaves a file in write-ahead mode, in which even a reader would create files beside it.
    in_use = any(path.with_name(path.name + suffix).exists() for suffix in ("-wal", "-journal"))
    address = f"file:{quote(os.fsencode(path), safe='')}?{'mode=ro' if in_use else 'immutable=1'}"
    with closing(sqlite3.connect(address, uri=True)) as database:
        yield database


def table_names(database: sqlite3.Connection) -> list[str]:
    return [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]


def manifest(database: sqlite3.Connection) -> dict[str, str]:
    """What the file says of itself; empty in one that geotrans did not write."""
    if MANIFEST not in table_names(database):
        return {}
    return dict(database.execute(f"SELECT key, value FROM {MANIFEST}"))


def create(database: sqlite3.Connection) -> None:
    """Add the tables, stamped with the format's version."""
    database.executescript(_TABLES)
    declare(database, "format_version", str(FORMAT_VERSION))


def declare(database: sqlite3.Connection, key: str, value: str) -> None:
    database.execute(f"INSERT INTO {MANIFEST} VALUES (?, ?)", (key, value))


def put(database: sqlite3.Connection, name: str, value: Any) -> None:
    """Store a model object, or a tuple of them."""
    arrays: list[NDArray[Any]] = []
    document = json.dumps(snapshot.encode(value, arrays), separators=(",", ":"))
    database.execute(f"INSERT INTO {_OBJECTS} VALUES (?, ?)", (name, zlib.compress(document.encode())))
    database.executemany(
        f"INSERT INTO {_ARRAYS} VALUES (?, ?, ?, ?, ?, ?)",
        ((name, number, *chunk) for number, array in enumerate(arrays) for chunk in _chunks(array)),
    )


def get(database: sqlite3.Connection, name: str, hint: Any) -> Any:
    """The object stored under a name, or None."""
    row = database.execute(f"SELECT document FROM {_OBJECTS} WHERE name = ?", (name,)).fetchone()
    if row is None:
        return None
    return snapshot.decode(hint, json.loads(_inflate(row[0], 2**30)), partial(_array, database, name))


def _chunks(array: NDArray[Any]) -> Iterator[tuple[int, str, str, bytes]]:
    """Each chunk's bytes are grouped by their place in the number, since like bytes compress together."""
    flat = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1)
    for chunk, start in enumerate(range(0, max(flat.size, 1), _CHUNK_ITEMS)):
        planes = flat[start : start + _CHUNK_ITEMS].view(np.uint8).reshape(-1, flat.itemsize).T
        yield chunk, flat.dtype.str, json.dumps(array.shape), zlib.compress(planes.tobytes(), 1)


def _array(database: sqlite3.Connection, name: str, number: int) -> NDArray[Any]:
    rows = database.execute(
        f"SELECT dtype, shape, data FROM {_ARRAYS} WHERE object = ? AND number = ? ORDER BY chunk",
        (name, number),
    ).fetchall()
    if not rows:
        raise InputError(f"array {number} of the {name} is missing")
    dtype, shape = np.dtype(rows[0][0]), json.loads(rows[0][1])
    size = math.prod(shape)
    whole = len(rows) == max(1, math.ceil(size / _CHUNK_ITEMS))
    if not whole or dtype.kind not in "biuf" or size * dtype.itemsize > limits.UNPACKED_BYTES:
        raise InputError(f"array {number} of the {name} has the wrong type or size")
    flat = np.empty(size, dtype)
    for chunk, (_, _, data) in enumerate(rows):
        items = flat[chunk * _CHUNK_ITEMS :][:_CHUNK_ITEMS].view(np.uint8).reshape(-1, dtype.itemsize)
        items[:] = np.frombuffer(_inflate(data, items.size), np.uint8).reshape(items.shape[::-1]).T
    return flat.reshape(shape)


def _inflate(data: bytes, most_bytes: int) -> bytes:
    stream = zlib.decompressobj()
    inflated = stream.decompress(data, most_bytes + 1)
    if not stream.eof:
        raise InputError("stored data is cut short or too long")
    return inflated

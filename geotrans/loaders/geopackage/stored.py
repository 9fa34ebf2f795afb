"""Recognise a GeoPackage that geotrans wrote, and take out the exact copies that it holds."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geotrans.errors import InputError
from geotrans.storage import store

_SQLITE_HEADER = b"SQLite format 3\0"
# What SQLite, zlib, JSON and the model's own checks raise on stored data that has been tampered with.
_DAMAGE = (sqlite3.Error, zlib.error, ValueError, LookupError, TypeError, AttributeError, ArithmeticError)


def is_ours(path: Path) -> bool:
    """Whether geotrans wrote this file. A GeoPackage too damaged to tell is an error."""
    try:
        with path.open("rb") as file:
            if file.read(len(_SQLITE_HEADER)) != _SQLITE_HEADER:
                return False
    except OSError:
        return False
    with _opened(path) as database:
        return store.MANIFEST in store.table_names(database)


def read_stored(path: Path, name: str, hint: Any) -> Any:
    """An object as geotrans wrote it, whatever has been done to the layers since. None if there is none."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if not is_ours(path):
        raise InputError(
            f"{path} is not a GeoPackage that geotrans wrote, or is an export of some of its layers. "
            "Give the original, or make one with geotrans import."
        )
    with _opened(path) as database:
        about = store.manifest(database)
        version = int(about["format_version"])
        if version <= store.FORMAT_VERSION:
            return store.get(database, name, hint)
    raise InputError(
        f"{path} is in format version {version}, from geotrans {about.get('geotrans_version', 'unknown')}. "
        f"This geotrans reads versions up to {store.FORMAT_VERSION}. Upgrade geotrans to open it."
    )


def format_version(path: Path) -> int:
    with _opened(path) as database:
        return int(store.manifest(database)["format_version"])


def damaged(path: Path, cause: object) -> InputError:
    return InputError(
        f"{path} is damaged or cut short ({str(cause).rstrip('.')}). Copy it again, or write it again "
        "with geotrans import or geotrans plan."
    )


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with store.reading(path) as database:
            yield database
    except _DAMAGE as error:
        if "database is locked" in str(error):
            raise InputError(f"{path} is locked. Save your edits in QGIS, or close it there.") from error
        raise damaged(path, error) from error

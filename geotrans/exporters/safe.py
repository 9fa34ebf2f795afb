"""Writes files atomically: a failure leaves the old file or the new one, never part of either."""

import errno
import logging
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from geotrans.errors import GeotransError, OutputError

STAGING_PREFIX = ".geotrans-writing-"

_NEARLY_FULL_BYTES = 2**20
_PAUSES_SECONDS = (0.05, 0.15)  # on Windows, a virus scanner or an indexer holds a new file for a moment
_REMEDIES = {
    errno.ENOSPC: "the disk is full. Free some space or choose another disk with -o.",
    errno.EDQUOT: "the disk quota is full. Free some space or choose another disk with -o.",
    errno.EACCES: "permission denied. Close any program that has it open, or choose another place with -o.",
}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, and move that file to `path` once the block ends without an error."""
    with staging(path) as folder:
        yield folder / path.name
        move_into_place(folder / path.name, path)


@contextmanager
def staging(target: Path, within: Path | None = None) -> Iterator[Path]:
    """Give an empty hidden folder, by default beside `target` and so on its disk."""
    parent = within or target.parent
    with reporting(target):
        parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=parent))
    try:
        with reporting(target):  # before the clean-up, which would hide that the disk was full
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def reporting(target: Path) -> Iterator[None]:
    """Turn a failure to write into an OutputError that gives the cause and the remedy."""
    try:
        yield
    except GeotransError:
        raise
    except (OSError, RuntimeError, sqlite3.Error) as error:  # GDAL's errors are RuntimeErrors
        raise OutputError(f"Cannot write {target}: {_explain(error, target.parent)}") from error


def move_into_place(written: Path, path: Path) -> None:
    """Flush a file to disk and give it its final name in one step."""
    with written.open("rb+") as file:
        os.fsync(file.fileno())
    remove_journals(path)
    _replace(written, path)
    with suppress(OSError):  # Windows and some network drives cannot flush a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(written: Path, path: Path) -> None:
    for seconds in _PAUSES_SECONDS:
        with suppress(PermissionError):
            written.replace(path)
            return
        time.sleep(seconds)
    written.replace(path)


def move_or_keep_beside(
    written: Path, path: Path, move: Callable[[Path, Path], None] = move_into_place
) -> Path:
    """Where the file ends up. Windows replaces none that is open, as in QGIS, so it may get another name."""
    try:
        move(written, path)
    except PermissionError:
        if not path.exists():
            raise
        spares = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        spare = next(spare for spare in spares if not spare.exists())
        move(written, spare)
        logging.getLogger("geotrans").warning(
            f"{path} is read-only, or open in a program such as QGIS, so the new one is {spare.name}."
        )
        return spare
    return path


def remove_journals(path: Path) -> None:
    """Remove what SQLite left beside a GeoPackage: it would replay an old journal into a new file."""
    if path.suffix.lower() == ".gpkg":
        for ending in ("-wal", "-shm", "-journal"):
            path.with_name(path.name + ending).unlink(missing_ok=True)


def _explain(error: Exception, folder: Path) -> str:
    if isinstance(error, OSError) and error.errno:
        return _REMEDIES.get(error.errno, f"{error.strerror}. Choose another place with -o.")
    # GDAL and SQLite give no error number, and often name a later symptom rather than the cause.
    if "disk is full" in str(error) or (
        folder.is_dir() and shutil.disk_usage(folder).free < _NEARLY_FULL_BYTES
    ):
        return _REMEDIES[errno.ENOSPC]
    return f"{str(error).rstrip('.')}. Check that the disk has room, or choose another place with -o."

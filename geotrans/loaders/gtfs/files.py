"""The tables of a GTFS feed, in a folder or a zip."""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from geotrans.errors import InputError
from geotrans.loaders.tables.archives import Archive, base_name, is_zip
from geotrans.loaders.tables.delimited import parse_table
from geotrans.loaders.tables.table import Table
from geotrans.loaders.tables.text import decode, read_bytes
from geotrans.model.inputs import Inputs, Source
from geotrans.wording import counted

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HEADER_CHARACTERS = 4096
_COLUMNS = {
    "agency": ("agency_id", "agency_name", "agency_url", "agency_timezone"),
    "calendar": ("service_id", *WEEKDAYS, "start_date", "end_date"),
    "calendar_dates": ("service_id", "date", "exception_type"),
    "frequencies": ("trip_id", "start_time", "end_time", "headway_secs"),
    "routes": ("route_id", "route_short_name", "route_long_name", "route_type", "route_color", "agency_id"),
    "shapes": ("shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"),
    "stop_times": (
        *("trip_id", "stop_id", "stop_sequence"),
        *("arrival_time", "departure_time", "pickup_type", "drop_off_type"),
    ),
    "stops": ("stop_id", "stop_name", "stop_lon", "stop_lat", "stop_code", "parent_station"),
    "transfers": ("from_trip_id", "to_trip_id", "transfer_type"),
    "trips": ("trip_id", "route_id", "service_id", "direction_id", "shape_id", "block_id", "trip_headsign"),
}


def is_feed(path: str | Path) -> bool:
    """Whether this is a folder or zip with a GTFS feed in it."""
    path = Path(path)
    if not (path.is_dir() or (path.is_file() and is_zip(path))):
        return False
    archive = Archive(path)
    # A folder with files of its own is something else, such as a road model with a feed kept beside it.
    own = [name for name in archive.names if "/" not in name] if path.is_dir() else []
    return any(not own or name in own for name in _stop_times(archive))


def _stop_times(archive: Archive) -> list[str]:
    return [
        name for name in archive.names if base_name(name).casefold() in ("stop_times.txt", "stop_times.csv")
    ]


@dataclass(frozen=True, eq=False)
class Feed:
    """Reads the columns that geotrans uses."""

    label: str
    archive: Archive
    folder: str  # in the archive
    inputs: Inputs
    notes: list[str]

    def optional(self, name: str, needing: str = "") -> Table | None:
        """A table, unless it is absent, has no rows, or does not mention the column that it is read for."""
        members = {member.casefold(): member for member in self.archive.names}
        member = members.get(f"{self.folder}{name}.txt") or members.get(f"{self.folder}{name}.csv")
        data = self.archive.read(member) if member else b""
        if len(data) < 64 and not data.strip(b"\xef\xbb\xbf\xff\xfe\x00\x1a \t\r\n"):
            return None
        label = f"{self.label}/{name}.txt"
        text = decode(data, label, self.notes, self.inputs.encoding)
        del data
        if needing not in text[:_HEADER_CHARACTERS].casefold():
            return None
        table = parse_table(text, label, self.inputs, self.notes, _COLUMNS[name], only=True)
        return table if len(table) else None

    def table(self, name: str) -> Table:
        table = self.optional(name)
        if table is None:
            raise InputError(f"{self.label}/{name}.txt is missing or empty. Check that the feed is whole.")
        return table

    def keyed(self, name: str, key: str) -> tuple[Table, list[str]]:
        """A table with one row for each id, and those ids."""
        table = self.without_repeats(self.table(name))
        return table, list(table.require(key).unique_ids())

    def without_repeats(self, table: Table) -> Table:
        texts = pd.DataFrame({k: column.texts() for k, column in enumerate(table.columns)})
        repeats = np.asarray(texts.duplicated())
        self.report(int(repeats.sum()), "repeated row", f"of {table.label}")
        return table.take(~repeats)

    def report(self, count: int, noun: str, which: str) -> None:
        if count:
            self.notes.append(f"Left out {counted(count, noun)} {which}.")


def open_feeds(source: Source, inputs: Inputs, notes: list[str], scratch: ExitStack) -> list[Feed]:
    """The feed in a folder or zip, or those in the zips that it holds, unpacked until `scratch` closes."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"gtfs is of type {type(source).__name__}. Give the path of a zip or a folder.")
    path = Path(source).expanduser()
    if not path.is_dir():
        read_bytes(path, 1)  # says so if it is absent
        path = path.parent if path.stem in _COLUMNS and not is_zip(path) else path
    label, archive = path.resolve().name, Archive(path)
    if _stop_times(archive):
        return [Feed(label, archive, _folder(archive, label), inputs, notes)]
    inner = _inner_feeds(archive, Path(scratch.enter_context(TemporaryDirectory())))
    if not inner:
        raise InputError(f"{label} has no stop_times.txt, so it is no GTFS feed. Check --gtfs.")
    if len(inner) > 1:
        if path.is_dir():  # where people keep last year's beside this year's
            raise _several(label, list(inner))
        notes.append(f"{label} holds {len(inner)} feeds, and all were read: {', '.join(inner)}.")
    return [
        Feed(f"{label}/{name}", own, _folder(own, f"{label}/{name}"), inputs, notes)
        for name, own in inner.items()
    ]


def _inner_feeds(archive: Archive, scratch: Path) -> dict[str, Archive]:
    found = {}
    for number, name in enumerate(archive.names):
        if name.casefold().endswith(".zip"):
            (copy := scratch / f"{number}.zip").write_bytes(archive.read(name))
            if is_feed(copy):
                found[name] = Archive(copy)
    return found


def _folder(archive: Archive, label: str) -> str:
    folders = sorted({name.removesuffix(base_name(name)) for name in _stop_times(archive)})
    if len(folders) > 1 and folders[0]:
        raise _several(label, folders)
    return folders[0].casefold()


def _several(label: str, names: list[str]) -> InputError:
    return InputError(f"{label} holds several feeds: {', '.join(names)}. Give each its own --gtfs.")

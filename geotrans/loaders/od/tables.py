"""Trips between places, from a long table or a square matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from geotrans.errors import InputError
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.delimited import read_delimited, without_totals
from geotrans.loaders.tables.table import Column, Table
from geotrans.loaders.tables.totals import is_total_column
from geotrans.model import Flags, Floats, limits
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

_PLACES = ("", "id", "zone", "zone_id", "taz", "stop", "stop_id", "node", "node_id", "code")
ORIGINS = (
    *(end + place for end in ("from", "origin", "orig", "o", "source", "start") for place in _PLACES),
    *("geo_code1", "h_geocode", "home", "residence", "i", "origem", "origen", "origine", "von"),
    *("area_of_residence", "area_of_usual_residence", "fromzoneno"),
)
DESTINATIONS = (
    *(end + place for end in ("to", "destination", "dest", "d", "target", "end") for place in _PLACES),
    *("geo_code2", "w_geocode", "work", "workplace", "j", "destino", "nach"),
    *("area_of_workplace", "tozoneno"),
)
TRIPS = ("trips", "demand", "flow", "volume", "passengers", "count", "total", "all", "s000", "value")
OD_NAMES = (*ORIGINS, *DESTINATIONS, *TRIPS)


@dataclass(frozen=True, eq=False)
class TripTable:
    """Trips an hour between the places that a file names, those within one place included."""

    ids: tuple[str, ...]
    trips: Floats | csr_array  # (origins, destinations); sparse, a long table may cover a whole country
    mentions: tuple[str, ...]  # where the file first names each id

    def lies_among(self, ids: Sequence[str]) -> float:
        """The share of this table's places that are among these."""
        return float((cells.IdIndex(ids).positions(self.ids) >= 0).mean())

    def fits(self, ids: Sequence[str]) -> float:
        """As `lies_among`, but at least a half if it names most of these, as a whole country's table does."""
        named = cells.IdIndex(self.ids).positions(ids) >= 0
        return max(self.lies_among(ids), 0.5 if named.sum() > 1 and named.mean() >= 0.5 else 0.0)

    def within(self, ids: Sequence[str], label: str, notes: list[str]) -> "TripTable":
        """Without the places that are not among these. Where few match the ids are wrong, and all stay."""
        known = cells.IdIndex(ids).positions(self.ids) >= 0
        if known.all() or self.fits(ids) < 0.5:
            return self
        rows = np.flatnonzero(known)
        trips = self.trips[rows][:, rows]
        if (outside := ~known & (self.trips.sum(axis=0) + self.trips.sum(axis=1) > 0)).any():
            first, more = int(outside.argmax()), int(outside.sum()) - 1
            notes.append(
                f"Left out {round(self.trips.sum() - trips.sum(), 1):,.10g} trips an hour with an end "
                f'outside {label}: "{self.ids[first]}" ({self.mentions[first]})'
                + (f" and {counted(more, 'other place')}." if more else ".")
            )
        return TripTable(
            tuple(self.ids[row] for row in rows), trips, tuple(self.mentions[row] for row in rows)
        )

    def between(
        self,
        ids: Sequence[str],
        label: str,
        remedy: str = "Name the id column with --zone-id or --stop-id.",
        keep: Flags | None = None,
    ) -> Floats:
        """The matrix in the order of these ids from the file called `label`, or of those to `keep`."""
        kept = np.arange(len(ids)) if keep is None else np.flatnonzero(keep)
        limits.check_size(len(kept), limits.ZONES, "origins and destinations", label)
        positions = cells.IdIndex(ids).positions(self.ids)
        # A place with no trips does no harm: models pad their matrices with spare zones.
        if (unknown := (positions < 0) & (self.trips.sum(axis=0) + self.trips.sum(axis=1) > 0)).any():
            first, more = int(unknown.argmax()), int(unknown.sum()) - 1
            others = f", nor {'is' if more == 1 else 'are'} {more:,} more" if more else ""
            raise InputError(
                f'{self.mentions[first]}: "{self.ids[first]}" is not in {label}{others}. {remedy}'
            )
        own = np.flatnonzero(np.isin(positions, kept))
        places = np.searchsorted(kept, positions[own])
        gather = csr_array((np.ones(len(own)), (places, own)), shape=(len(kept), len(self.ids)))
        trips = gather @ self.trips @ gather.T
        return np.ascontiguousarray(trips if isinstance(trips, np.ndarray) else trips.toarray())


def read_trip_table(path: Path, inputs: Inputs, notes: list[str]) -> TripTable:
    """The trips in a text file."""
    return trips_of(read_delimited(path, inputs, notes, OD_NAMES), inputs, notes)


def trips_of(table: Table, inputs: Inputs, notes: list[str]) -> TripTable:
    """The trips in a table of either form."""
    if not len(table):
        raise InputError(f"{table.label} has no rows below its header. Check that the file is whole.")
    origin = table.choose(inputs.origin, "--origin", ORIGINS)
    destination = table.choose(inputs.destination, "--destination", DESTINATIONS)
    if origin and destination and (inputs.origin or not _is_labelled_square(table)):
        return _long(origin, destination, inputs, notes)
    table = _labels_first(table)
    numbers = all(map(cells.is_number, table.names))
    if _is_labelled_square(table) or (numbers and (len(table.names) != 3 or _is_bare_three(table))):
        return _square(table, notes)
    if len(table.names) != 3:
        raise InputError(
            f"{table.label} is not a matrix with the same ids along its top and side, and its columns "
            f"({table.listing}) do not show where trips begin and end. Give --origin and --destination."
        )
    if cells.is_number(table.names[2]):
        table = table.headless()
    notes.append(f"The columns of {table.label} were taken as origin, destination and trips, in that order.")
    return _long(table.columns[0], table.columns[1], inputs, notes)


def square_cells(table: Table) -> Table:
    """A matrix without its labels and totals, with its columns in the order of its rows."""
    if not _is_labelled_square(table):
        return _bare_square(table)
    ids, body = _labelled(table)
    order = cells.IdIndex(ids).positions(body.names)
    if sorted(order) != list(range(len(ids))):
        raise InputError(f"{table.label} needs the same ids along its top and side. Check that it is whole.")
    return body.select([body.columns[k] for k in np.argsort(order)])


def _bare_square(table: Table) -> Table:
    limits.check_size(len(table) + 1, limits.ZONES, "rows", table.label)
    bare = table.headless()
    if len(bare) != len(bare.names):
        raise InputError(
            f"{table.label} has {counted(len(bare), 'row')} and {counted(len(bare.names), 'column')}, "
            "but a matrix needs as many of each. Check that the file is whole."
        )
    return bare


def _labelled(table: Table) -> tuple[list[str], Table]:
    """The ids down the side, and the columns that are not totals or remarks."""
    limits.check_size(len(table), limits.ZONES, "rows", table.label)
    ids = list(table.columns[0].unique_ids())
    side = cells.IdIndex(ids)
    columns = [c for c in table.columns[1:] if side.position(c.name) >= 0 or c.is_numeric()]
    plain = [column for column in columns if not cells.is_total(column.name)]
    return ids, table.select(
        [c for c in columns if side.position(c.name) >= 0 or not is_total_column(c, plain)]
    )


def _labels_first(table: Table) -> Table:
    """Bring a matrix's ids to the front from its last column."""
    if cells.is_number(table.names[-1]) or _is_labelled_square(table):
        return table
    turned = table.select([table.columns[-1], *table.columns[:-1]])
    return turned if _is_labelled_square(turned) else table


def _is_labelled_square(table: Table) -> bool:
    """Whether the header repeats ids from the first column."""
    heads = list(table.names[1:])
    if len(heads) > 2:
        heads = [name for name in heads if not cells.is_total(name)]
    if len(heads) < 2 or len(table) > limits.ZONES * 2:
        return False
    if cells.is_number(table.names[0]):
        return _counts_up(table)
    side = table.columns[0].texts()
    if len(heads) == 2 and len(set(side)) < len(side):  # a long table with no header
        return False
    found = cells.IdIndex(side).positions(heads) >= 0
    return bool(2 * found.sum() >= min(len(heads), len(side)) and found.any())


def _counts_up(table: Table) -> bool:
    """Whether the top and side hold 1, 2, 3 ..., which tells labels from a symmetric matrix's own edges."""
    numbers = [str(number + 1) for number in range(len(table))]
    edges = (table.names[1:], table.columns[0].texts())
    return len(numbers) > 1 and all(list(map(cells.loose_id, edge)) == numbers for edge in edges)


def _is_bare_three(table: Table) -> bool:
    """Whether three columns of numbers are a 3 by 3 matrix, and not three pairs."""
    return len(table) == 2 and cells.as_number(table.names[0], ".") == 0


def _square(table: Table, notes: list[str]) -> TripTable:
    if _is_labelled_square(table):
        ids, body = _labelled(table)
        ids, order = _with_destinations(table, ids, cells.tidy_ids(body.names), notes)
    else:
        body = _bare_square(table)
        ids, order = [str(number + 1) for number in range(len(body))], list(range(len(body)))
        notes.append(f"{table.label} has no ids, so its rows and columns were numbered from 1.")
    trips = np.zeros((len(ids), len(ids)))
    for position, column in zip(order, body.columns, strict=True):
        trips[: len(body), position] = column.amounts(missing=np.nan)
    zeros = int((trips[: len(body), order] == 0).sum())
    gaps = np.isnan(trips) & ~np.eye(len(ids), dtype=bool)
    # A pivot table leaves a cell empty for no trips. In a matrix that writes its zeros, one is missing.
    if gaps.sum() <= zeros:
        for position, column in zip(order, body.columns, strict=True):
            column.refuse(gaps[: len(body), position], "is not a number of trips. Write 0 for none.")
    elif gaps.any():
        notes.append(f"Took {counted(gaps.sum(), 'empty cell')} of {table.label} as no trips.")
    mentions = [body.place(row) if row < len(body) else table.label for row in range(len(ids))]
    return TripTable(tuple(ids), np.nan_to_num(trips, copy=False), tuple(mentions))


def _with_destinations(
    table: Table, side: list[str], top: list[str], notes: list[str]
) -> tuple[list[str], list[int]]:
    """The ids down the side and those only along the top, and where each column stands among them."""
    order = cells.IdIndex(side).positions(top)
    if len(top) > len(side) and order[: len(side)].tolist() == list(range(len(side))):
        raise InputError(
            f'{table.label} ends before the row for "{top[len(side)]}". Check that the file is whole, '
            "or add rows of zeros."
        )
    ids = [*side, *dict.fromkeys(name for name, row in zip(top, order, strict=True) if row < 0)]
    order = cells.IdIndex(ids).positions(top)
    if (twice := pd.Index(order).duplicated()).any():
        raise InputError(f'{table.label} has two columns for "{top[twice.argmax()]}". Keep one.')
    if lacking := 2 * len(ids) - len(side) - len(top):
        notes.append(
            f"{table.label} lacks a row or a column for {counted(lacking, 'id')}, "
            "which was taken as no trips."
        )
    return ids, order.tolist()


def _long(origin: Column, destination: Column, inputs: Inputs, notes: list[str]) -> TripTable:
    table = origin.table
    trips = _trips_column(table, (origin, destination), inputs, notes)
    table = without_totals(table.select([origin, destination, trips]), notes)
    origin, destination, trips = table.columns
    codes, ids = pd.factorize(np.column_stack([origin.ids(), destination.ids()]).ravel())
    pairs = codes[::2] * len(ids) + codes[1::2]
    if repeats := int(pd.Index(pairs).duplicated().sum()):
        notes.append(
            f"{table.label} repeats an origin and destination in {counted(repeats, 'row')}. "
            "The trips were added up."
        )
    matrix = csr_array((trips.amounts(), (codes[::2], codes[1::2])), shape=(len(ids), len(ids)))
    first_rows = np.flatnonzero(~pd.Index(codes).duplicated()) // 2
    return TripTable(tuple(ids), matrix, tuple(map(table.place, first_rows.tolist())))


def _trips_column(table: Table, ends: tuple[Column, Column], inputs: Inputs, notes: list[str]) -> Column:
    others = table.select([column for column in table.columns if column not in ends])
    if len(others.columns) == 1 and inputs.trips is None:
        return others.columns[0]
    column = others.choose(inputs.trips, "--trips", TRIPS)
    numeric = [other for other in others.columns if other.is_numeric()] if inputs.trips is None else []
    if column is None and len(numeric) != 1:
        raise InputError(
            f"{table.label}: which column holds trips? Name one of {table.listing} with --trips."
        )
    column = column or numeric[0]
    if len(numeric) > 1:
        notes.append(f"Trips were read from column {column.name} of {table.label}. --trips names another.")
    return column

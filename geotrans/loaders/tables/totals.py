"""Tells rows and columns of totals from data. The label is not enough, since SUM may well be an id."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats

_KEY_COLUMNS = 4  # at the left of a table, where labels and the ids of subtotals stand
_COLUMNS_ADDED = 20  # enough to tell, in a wide matrix
_ROUNDING = 0.01


def total_rows(table: Table) -> Flags:
    """The rows that are labelled as totals, and hold the sums of all the others or of a group of them."""
    labels = _labels(table)
    if not (labelled := labels != "").any():
        return labelled
    sums = _Sums(table, labelled)
    totals = labelled & (sums.add_up(".") | sums.add_up(","))
    # An id's rows may add up by chance, but hardly all of them.
    return totals & ~np.isin(labels, list(set(labels[labelled & ~totals & ~sums.is_stub])))


def stub_rows(table: Table) -> Flags:
    """Rows with a total's label and one number at most, which lack what every other row has."""
    labelled = _labels(table) != ""
    return labelled & _Sums(table, labelled).is_stub if labelled.any() else labelled


def is_total_column(column: Column, others: list[Column]) -> bool:
    """Whether a column is labelled as a total, and its first cells are the sums of those beside them."""
    if not cells.is_total(column.name):
        return False
    first = column.table.select([column, *others]).take(np.arange(min(len(column.table), _COLUMNS_ADDED)))
    readings = (np.nan_to_num([_values(part, mark) for part in first.columns]) for mark in ".,")
    return any(_agree(values[0], values[1:].sum(axis=0)).all() for values in readings)


def _labels(table: Table) -> NDArray[np.object_]:
    """Each row's word for a total, or nothing."""
    labels, empty_so_far = np.full(len(table), "", object), np.ones(len(table), bool)
    for position, column in enumerate(table.columns):
        if position >= _KEY_COLUMNS and not empty_so_far.any():
            break
        if any(map(cells.is_total, column.distinct[1])):
            found = column.map(cells.is_total, bool) & (empty_so_far | (position < _KEY_COLUMNS))
            labels[found] = column.map(cells.fold, object)[found]
        if empty_so_far.any():
            empty_so_far &= column.blank()
    return labels


@dataclass(frozen=True, eq=False)
class _Sums:
    """A table's labelled rows, set against the plain ones."""

    table: Table
    labelled: Flags

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return self.table.columns[:-1][:_COLUMNS_ADDED] + self.table.columns[-1:]

    @cached_property
    def blank(self) -> Flags:
        return np.column_stack([column.blank() for column in self.columns])

    @cached_property
    def has_gap(self) -> Flags:
        """Whether each row leaves empty a column that all the plain ones fill."""
        plain = self.blank[~self.labelled & ~self.blank.all(axis=1)]
        return np.asarray(self.blank[:, ~plain.any(axis=0) & bool(len(plain))].any(axis=1))

    @cached_property
    def is_stub(self) -> Flags:
        stubs = self.labelled & self.has_gap & ((~self.blank).sum(axis=1) <= 2)
        for column in self.table.select(self.columns).take(stubs).columns if stubs.any() else ():
            fits = column.map(lambda text: not text or cells.is_number(text) or cells.is_total(text), bool)
            if not fits.all():
                stubs[np.isin(self.table.rows, column.table.rows[~fits])] = False
        return stubs

    def add_up(self, mark: str) -> Flags:
        """Whether each row's numbers are sums: all of them, or any where it has a gap."""
        values = np.column_stack([_values(column, mark) for column in self.columns])
        parts = np.nan_to_num(values) * ~self.labelled[:, None]
        rows, totals = np.flatnonzero(self.labelled), np.zeros(len(values), bool)
        for group, keys in self._groupings():
            sums = np.column_stack([np.bincount(group, part)[group[rows]] for part in parts.T]).astype(float)
            stated, sums = np.delete(values[rows], keys, axis=1), np.delete(sums, keys, axis=1)
            agree = _agree(stated, sums)
            whole = (agree | np.isnan(stated)).all(axis=1)
            telling = (agree & (stated != 0)).any(axis=1)
            totals[rows] |= (whole & agree.any(axis=1)) | (telling & self.has_gap[rows])
        return totals

    def _groupings(self) -> Iterator[tuple[NDArray[np.int64], list[int]]]:
        """What a row may be the total of, and the columns that then hold an id and no sum."""
        yield np.zeros(len(self.table), np.int64), []
        yield np.cumsum(self.labelled), []  # the rows below, as far as the next total
        yield np.cumsum(self.labelled) - self.labelled, []  # or those above
        for position, column in enumerate(self.columns[:_KEY_COLUMNS]):
            if len(column.distinct[1]) < len(self.table):
                yield column.distinct[0], [position]


def _values(column: Column, mark: str) -> Floats:
    def value(text: str) -> float:
        number = cells.as_number(text, mark)
        return number if number is not None and abs(number) < 1e100 else np.nan

    return column.map(value, np.float64)


def _agree(stated: Floats, sums: Floats) -> Flags:
    return np.abs(stated - sums) <= _ROUNDING * np.abs(sums)

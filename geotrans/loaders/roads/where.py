"""--where: one SQL dialect, SQLite's, whatever the format of the roads."""

import re
import sqlite3
from contextlib import closing

import numpy as np

from geotrans.errors import InputError, suggest
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags


def rows_where(table: Table, condition: str) -> Flags:
    """The rows that meet a condition. Empty cells are NULL."""
    named = {
        c.name.casefold(): c for c in table.columns if c.name and c.name.casefold() in condition.casefold()
    }
    columns = ["geotrans_row", *('"{}" NUMERIC'.format(c.name.replace('"', '""')) for c in named.values())]
    meets = np.zeros(len(table), bool)
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE roads ({', '.join(columns)})")
        values = zip(range(len(table)), *map(_sql_values, named.values()), strict=True)
        database.executemany(f"INSERT INTO roads VALUES ({', '.join('?' * len(columns))})", values)
        try:
            found = database.execute(f"SELECT geotrans_row FROM roads WHERE ({condition}\n)").fetchall()
        except sqlite3.Error as error:
            raise InputError(f"--where {condition}: {error}. {_remedy(error, table)}") from None
    # SQLite takes a quoted name that it does not know for text, and compares that without complaint.
    for name in re.findall(r'"([^"]*)"\s*(?:[<>=!]|(?:not|in|like|is|between)\b)', condition, re.IGNORECASE):
        if name.casefold() not in named and not re.search(r"\b(and|or)\b", name, re.IGNORECASE):
            raise InputError(f'--where: {table.label} has no column "{name}". {suggest(name, table.names)}')
    meets[[row for (row,) in found]] = True
    if not meets.any():
        raise InputError(f"No road of {table.label} meets --where {condition}. Check its columns and values.")
    return meets


def _sql_values(column: Column) -> list[object]:
    if column.values.dtype.kind == "b" or column.is_numeric():
        try:
            return column.numbers(".").tolist()  # SQLite stores NaN as NULL
        except InputError:
            pass  # numbers among words, which stay as they are
    return [text or None for text in column.texts()]


def _remedy(error: sqlite3.Error, table: Table) -> str:
    if unknown := re.match(r"no such column: (.*)", str(error)):
        return f"{suggest(unknown[1], table.names)} Put text values in single quotation marks."
    return "Write an SQL condition, such as \"speed > 0 AND kind <> 'rail'\"."

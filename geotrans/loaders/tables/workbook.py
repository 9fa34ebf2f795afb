"""A sheet of an Excel workbook, as a table."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.layers.request import Request
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.delimited import SAMPLE_ROWS, data_rows, find_header, without_empty_columns
from geotrans.loaders.tables.table import Table
from geotrans.loaders.tables.text import damaged, read_bytes
from geotrans.model.inputs import Inputs


def read_sheet(path: Path, label: str, request: Request, inputs: Inputs, notes: list[str]) -> Table:
    """The sheet that the request names, or the only one in use."""
    sheets = {name: rows for name, rows in _read_sheets(path, label).items() if any(rows)}
    # A sheet of notes is told from data as a layer of the wrong kind is: by a dimension that nobody wants.
    name = request.pick(
        {name: None if _has_data(rows) else -1 for name, rows in sheets.items()}, label, notes
    )
    rows = sheets[name]
    grid = np.full((len(rows), max(map(len, rows))), "", object)
    for k, row in enumerate(rows):
        grid[k, : len(row)] = row
    grid = grid[:, (grid != "").any(axis=0)]
    filled = np.flatnonzero((grid != "").any(axis=1))[:SAMPLE_ROWS]
    header = int(filled[find_header(grid[filled].tolist(), request.expect)])
    table = Table(
        f"{label} ({name})" if len(sheets) > 1 else label,
        names=tuple(grid[header]),
        values=tuple(grid[header + 1 :].T),
        rows=np.arange(header + 2, len(grid) + 1),
        header_row=header + 1,
        decimal=inputs.decimal,
    )
    return without_empty_columns(data_rows(table, notes))


def _has_data(rows: list[list[str]]) -> bool:
    return any(sum(map(bool, row)) > 2 and any(map(cells.is_number, row)) for row in rows) or (
        sum(len(row) > 1 and cells.is_number(row[-1]) for row in rows) > len(rows) / 2
    )


def _read_sheets(path: Path, label: str) -> dict[str, list[list[str]]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(f'{label} is a workbook. To read it: pip install "geotrans[excel]".') from None
    data = io.BytesIO(read_bytes(path))
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            book = openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # the stated ones are often wrong
                sheets[sheet.title] = [_texts(row) for row in sheet.iter_rows(values_only=True)]
            return sheets
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise damaged(label) from error


def _texts(row: tuple[Any, ...]) -> list[str]:
    texts = [cells.as_text(value) for value in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts

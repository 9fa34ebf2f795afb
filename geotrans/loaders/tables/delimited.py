"""Text tables: finds the separator and the header, and leaves out the rows that are not data."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from geotrans.errors import InputError
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table
from geotrans.loaders.tables.text import read_text
from geotrans.loaders.tables.totals import stub_rows, total_rows
from geotrans.model import Flags, limits
from geotrans.model.inputs import Inputs
from geotrans.wording import Caution

SAMPLE_ROWS = 60
_SPACES = r"\s+"


def read_delimited(path: Path, inputs: Inputs, notes: list[str], expect: Collection[str] = ()) -> Table:
    """The table in a text file. `expect` holds column names by which to know its header."""
    return parse_table(read_text(path, notes, inputs.encoding), path.name, inputs, notes, expect)


def parse_table(
    text: str,
    label: str,
    inputs: Inputs,
    notes: list[str],
    expect: Collection[str] = (),
    *,
    only: bool = False,
) -> Table:
    """The table in this text, with `only` the expected columns if asked: a program's file, with no sums."""
    lines = _first_lines(text)
    separator = _find_separator(
        [line for line in lines if line.strip() and not line.startswith(("#", "```"))]
    )
    sample = [_split(line, separator) for line in lines]
    header = find_header(sample, expect)
    names = [cells.as_text(name) for name in sample[header]]
    limits.check_size(len(names) - 2, limits.ZONES, "columns of zones", label)  # less the ids and totals
    wanted = set(map(cells.fold, expect))
    kept = [k for k, name in enumerate(names) if not only or k == 0 or cells.fold(name) in wanted]
    start = sum(len(line) + 1 for line in lines[: header + 1])
    frame = _parse_rows(text, start, separator, [*kept, len(names)], label=label, above=header + 1)
    table = Table(
        label,
        names=(*(names[k] for k in kept), ""),
        values=tuple(column.to_numpy() for _, column in frame.items()),
        rows=np.arange(len(frame)) + header + 2,
        header_row=header + 1,
        decimal=inputs.decimal,
        semicolons=separator == ";",
    )
    return _without_surplus(data_rows(table, notes, has_sums=not only), separator)


def find_header(sample: Sequence[Sequence[str]], expect: Collection[str]) -> int:
    """The full row that holds most of the expected names, or else the first. Titles are narrower."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in sample]
    extents = [max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0) for row in sample]
    counts = Counter(extent for extent in extents if extent > 1)
    usual = max(counts, key=lambda extent: (counts[extent], extent), default=1)
    wanted = set(map(cells.fold, expect))
    hits = [
        len(wanted.intersection(map(cells.fold, row))) if count >= min(2, usual) else 0
        for row, count in zip(sample, filled, strict=True)
    ]
    if max(hits, default=0) > 1:
        return hits.index(max(hits))
    for k, row in enumerate(sample):
        remark = bool(row) and row[0].startswith("#") and row[0].strip() != "#"
        numbers = filled[k] > 1 and all(cells.is_number(cell.strip()) for cell in row if cell.strip())
        if not remark and (numbers or (extents[k] >= usual and filled[k] > usual / 2)):
            return k
    return filled.index(max(filled))


def data_rows(table: Table, notes: list[str], *, has_sums: bool = True) -> Table:
    """Leave out empty rows, comments, repeats of the header, rows of totals and footnotes."""
    first = table.columns[0]
    lone = np.ones(len(table), bool)  # nothing beyond the first cell
    for values in table.values[1:]:
        lone[lone] = values[lone] == ""
    junk = (lone & first.blank()) | _comments(table, lone) | _repeated_headers(table)
    if len(table.names) > 2:
        remarks = lone & first.map(lambda text: " " in text or ":" in text, bool)
        footnotes = remarks & ~junk & np.logical_and.accumulate((junk | remarks)[::-1])[::-1]
        junk |= _reported(footnotes, table, "a footnote", notes)
    junk |= _reported(_units(table, junk), table, "units", notes)
    table = table.take(~junk) if junk.any() else table
    return without_totals(table, notes) if has_sums else _without(stub_rows(table), table, notes)


def without_totals(table: Table, notes: list[str]) -> Table:
    """Leave out the rows of totals. One that does not add up may mean that rows are missing."""
    table = _without(total_rows(table), table, notes)
    if (stubs := stub_rows(table)).any():
        place = table.place(int(stubs.argmax()))
        notes.append(Caution(f"{place} is labelled as a total but is not the sum. Check for missing rows."))
    return _without(stubs, table, notes)


def _without(totals: Flags, table: Table, notes: list[str]) -> Table:
    return table.take(~totals) if _reported(totals, table, "totals", notes).any() else table


def _reported(rows: Flags, table: Table, what: str, notes: list[str]) -> Flags:
    if count := int(rows.sum()):
        others = f" and {count - 1:,} more" if count > 1 else ""
        notes.append(f"Left out {table.place(int(rows.argmax()))}{others} as {what}.")
    return rows


def _comments(table: Table, lone: Flags) -> Flags:
    """Remarks after #, and the fences round a table that was pasted from Markdown."""
    first = table.columns[0]
    marked = first.map(lambda text: text.startswith(("#", "```")), bool)
    return marked & (lone | first.map(lambda text: text.startswith("# "), bool)) if marked.any() else marked


def _units(table: Table, junk: Flags) -> Flags:
    """A first row of nothing but dashes and words in brackets."""
    units = np.zeros(len(table), bool)
    for row in np.flatnonzero(~junk)[:1]:
        units[row] = all(re.fullmatch(r"-*|[(\[]\D*[)\]]", values[row].strip()) for values in table.values)
    return units


def _repeated_headers(table: Table) -> Flags:
    # Where these are numbers, the "header" may be a row of data, and its repeats with it.
    doubtful = table.names[:3] if len([name for name in table.names if name]) <= 3 else table.names[:1]
    same = np.full(len(table), not any(map(cells.is_number, doubtful)))
    for column in table.columns:
        same[same] = column.values[same] == column.name
    return same


def _first_lines(text: str) -> list[str]:
    lines: list[str] = []
    filled = 0
    for match in re.finditer(r"^.*$", text, re.MULTILINE):
        lines.append(match[0])
        filled += bool(match[0].strip(" \t,;"))
        if filled == SAMPLE_ROWS:
            break
    return lines


def _find_separator(lines: list[str]) -> str:
    """The separator that splits most lines, and most evenly. Commas come last: they may be decimal marks."""
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines]

    def evenness(separator: str) -> tuple[int, int]:
        counts = Counter(line.count(separator) for line in bare if separator in line)
        return counts.total() + max(counts.values(), default=0), counts.total()

    best = max("\t;|,", key=lambda separator: evenness(separator)[0])
    if 3 * evenness(best)[1] <= len(lines):
        return _SPACES
    numeric = [line for line in bare if _all_numbers(line)]
    widths = {len(line.split()) for line in numeric}
    if 2 * len(numeric) <= len(lines) or len(widths) > 1 or widths == {1}:
        return best
    # Rows of as many numbers each: their commas are decimal marks, and uneven tabs merely align them.
    return best if best == "\t" and len({line.count("\t") for line in numeric}) == 1 else _SPACES


def _all_numbers(line: str) -> bool:
    return all(cells.is_number(cell) and cell.strip(",") == cell for cell in line.split()[:50])


def _split(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell too long for the module, such as a large polygon
        return re.sub(r'"[^"]*"', "q", line).split(separator)


def _parse_rows(
    text: str, start: int, separator: str, kept: list[int], *, label: str, above: int
) -> pd.DataFrame:
    """The kept columns. The last is one past the header's, and catches the rows that are too long."""
    header = (" " if separator == _SPACES else separator).join(map(str, range(kept[-1] + 1)))
    try:
        return pd.read_csv(
            io.BytesIO(f"{header}\n".encode() + text[start:].encode()),
            sep=separator,
            usecols=kept,
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError as error:
        row = re.search(r"string starting at row (\d+)", str(error))
        fault = f"row {int(row[1]) + above} opens a quotation that never ends" if row else "is not a table"
        raise InputError(f"{label} {fault}. Check that the file is whole.") from None


def _without_surplus(table: Table, separator: str) -> Table:
    """Refuse rows longer than the header, and drop the columns with neither a name nor a value."""
    if (long := table.values[-1] != "").any():
        remedy = "Put quotation marks round values that hold a comma." if separator == "," else "Correct it."
        raise InputError(
            f"{table.place(int(long.argmax()))} has more cells than row {table.header_row}. {remedy}"
        )
    return without_empty_columns(table)


def without_empty_columns(table: Table) -> Table:
    kept = [column for column in table.columns if column.name or not column.blank().all()]
    if not kept:
        raise InputError(f"{table.label} holds no table. Check that it is the right file.")
    return table.select(kept)

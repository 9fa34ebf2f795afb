"""A table of any origin: columns found by name, and values checked with the place of each fault."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geotrans.errors import InputError, suggest
from geotrans.loaders.tables import cells
from geotrans.model import Flags, Floats

Texts = NDArray[np.object_]
_DBASE_LETTERS = 10
_LARGEST_AMOUNT = 1e15  # so that no sum overflows


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of raw cells. Where the file has no header, `names` are really its first row."""

    label: str  # what to call the file in messages
    names: tuple[str, ...]
    values: tuple[NDArray[Any], ...]  # one array for each name
    rows: NDArray[np.int64]  # the number of each row in its file
    header_row: int = 1
    row_noun: str = "row"
    decimal: str | None = None  # the mark that the user stated
    semicolons: bool = False  # a sign of a locale in which 1.234 may be above a thousand

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, label: str, decimal: str | None, row_noun: str = "row") -> "Table":
        values = tuple(column.to_numpy() for _, column in frame.items())
        names = tuple(map(cells.as_text, frame.columns))
        return cls(label, names, values, np.arange(1, len(frame) + 1), 0, row_noun, decimal)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def columns(self) -> tuple["Column", ...]:
        return tuple(Column(self, name, values) for name, values in zip(self.names, self.values, strict=True))

    def place(self, row: int) -> str:
        return f"{self.label} {self.row_noun} {self.rows[row]}"

    def take(self, rows: NDArray[Any]) -> "Table":
        """The rows that a mask or a list of positions picks."""
        return replace(self, values=tuple(column[rows] for column in self.values), rows=self.rows[rows])

    def select(self, columns: Sequence["Column"]) -> "Table":
        return replace(self, names=tuple(c.name for c in columns), values=tuple(c.values for c in columns))

    def headless(self) -> "Table":
        """The table with its header taken as a first row of data, and its columns numbered from 1."""
        return replace(
            self,
            names=tuple(str(number + 1) for number in range(len(self.names))),
            values=tuple(np.concatenate([np.array([c.name], object), c.values]) for c in self.columns),
            rows=np.append(self.header_row, self.rows),
        )

    def find(self, *names: str) -> "Column | None":
        """The column with the first of these names that the table has, in any case or spacing."""
        for name in names:
            found = [column for column in self.columns if column.key == cells.fold(name)]
            if len(found) > 1:
                found = [column for column in found if column.name == name] or found
            if any(not np.array_equal(other.texts(), found[0].texts()) for other in found[1:]):
                raise InputError(f'{self.label} has two columns named "{found[0].name}". Rename one of them.')
            if found:
                return found[0]
        return self._cut_short(names)

    def _cut_short(self, names: Sequence[str]) -> "Column | None":
        """A shapefile keeps only the first ten letters of a name. A table with a header row is none."""
        if self.header_row or any(len(name) > _DBASE_LETTERS for name in self.names):
            return None
        starts = [name[:_DBASE_LETTERS].casefold() for name in names]
        return next((c for start in starts for c in self.columns if c.name.casefold() == start), None)

    def texts(self, *names: str) -> Texts:
        """The cells of the column that `find` gives, or empty ones where there is none."""
        return column.texts() if (column := self.find(*names)) else np.full(len(self), "", object)

    def require(self, *names: str) -> "Column":
        """As `find`, for a column that the format demands."""
        if column := self.find(*names):
            return column
        raise InputError(
            f'{self.label} has no column "{names[0]}", only {self.listing}. '
            "Check that it is the right file, with a header row."
        )

    def choose(self, given: str | None, flag: str, usual: Sequence[str]) -> "Column | None":
        """The column that the user named with this flag, or else one with a usual name."""
        if given is None:
            return self.find(*usual)
        if column := self.find(given):
            return column
        raise InputError(f'{self.label} has no column "{given}" ({flag}). {suggest(given, self.names)}')

    @property
    def listing(self) -> str:
        return ", ".join(name[:40] for name in self.names[:20]) + (", ..." if len(self.names) > 20 else "")

    @cached_property
    def shown_mark(self) -> str | None:
        """The decimal mark that some number anywhere in the table gives away."""
        return cells.decimal_mark(chain.from_iterable(column.distinct[1] for column in self.columns))


@dataclass(frozen=True, eq=False)
class Column:
    """One column. Cells are interpreted once for each distinct value, which keeps long tables quick."""

    table: Table
    name: str
    values: NDArray[Any]

    @cached_property
    def key(self) -> str:
        return cells.fold(self.name)

    @cached_property
    def distinct(self) -> tuple[NDArray[np.int64], list[str]]:
        """For each row, a position in a list of trimmed texts."""
        try:
            codes, values = pd.factorize(self.values)
        except TypeError:  # lists, as GeoJSON and simplified graphs hold
            codes, values = pd.factorize(np.array([cells.as_text(value) for value in self.values], object))
        texts = [cells.as_text(value) for value in values]
        if (codes < 0).any():
            return np.where(codes < 0, len(texts), codes), [*texts, ""]
        return codes, texts

    def map(self, meaning: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
        """The meaning of each row's text."""
        codes, texts = self.distinct
        return np.fromiter(map(meaning, texts), dtype, len(texts))[codes]

    def texts(self) -> Texts:
        return self.map(str, object)

    def blank(self) -> Flags:
        return self.map(lambda text: not text, bool)

    def refuse(self, faulty: Flags, complaint: str) -> None:
        """Raise for the first faulty row, if there is one. The complaint follows the cell's value."""
        if faulty.any():
            row = int(faulty.argmax())
            text = self.texts()[row]
            shown = f'"{text[:60]}"' if text else "an empty cell"
            raise InputError(f"{self.table.place(row)}: {shown} in column {self.name} {complaint}")

    def ids(self) -> Texts:
        """Ids, none of them empty."""
        self.refuse(self.blank(), "is no id. Fill it in or delete the row.")
        codes, texts = self.distinct
        return np.array(cells.tidy_ids(texts), object)[codes]

    def unique_ids(self, remedy: str = "Give each row its own id.") -> Texts:
        ids = self.ids()
        self.refuse(pd.Index(ids).duplicated(), f"is there twice. {remedy}")
        return ids

    def positions(self, known: cells.IdIndex) -> NDArray[np.int64]:
        """Where each row's id stands among known ones, or -1."""
        return self.map(lambda text: known.position(text.removeprefix("'")), np.int64)

    def flags(self) -> Flags:
        """Yes or no. An empty cell is no."""

        def meaning(text: str) -> int:
            word = cells.loose_id(text)
            return 1 if word in cells.YES else 0 if word in cells.NO or word in cells.MISSING else -1

        meanings = self.map(meaning, np.int8)
        self.refuse(meanings < 0, "is neither yes nor no. Write 1 or 0.")
        return meanings == 1

    def is_numeric(self) -> bool:
        """Whether it holds numbers, give or take the odd fault that reading them will name."""
        texts = [text for text in self.distinct[1][:200] if text.casefold() not in cells.MISSING]
        return 2 * sum(map(cells.is_number, texts)) >= len(texts) > 0

    def numbers(self, mark: str | None = None) -> Floats:
        """Numbers, with NaN where they are missing. `mark` settles 1,234 where nothing else does."""
        if self.values.dtype.kind in "fiub":
            return self.values.astype(np.float64)
        codes, texts = self.distinct
        mark = self._decimal_mark(mark)
        if mark == "." and "_" not in "".join(texts):
            try:
                return np.array([text or "nan" for text in texts], object).astype(np.float64)[codes]
            except ValueError:
                pass
        values = [np.nan if t.casefold() in cells.MISSING else cells.as_number(t, mark) for t in texts]
        self.refuse(
            np.array([value is None for value in values], bool)[codes],
            f"is not a number such as 12{mark}5. Correct it.",
        )
        return np.array(values, np.float64)[codes]

    def finite(self, mark: str | None = None) -> Floats:
        values = self.numbers(mark)
        self.refuse(~np.isfinite(values), "is not a finite number. Fill it in or delete the row.")
        return values

    def amounts(self, missing: float | None = None) -> Floats:
        """Finite numbers, none negative. Missing ones are refused unless a value is given for them."""
        values = self.finite() if missing is None else self.numbers()
        self.refuse((values < 0) | (values > _LARGEST_AMOUNT), "is negative or far too large. Correct it.")
        return values if missing is None else np.where(np.isnan(values), missing, values)

    def _decimal_mark(self, usual: str | None) -> str:
        texts, table = self.distinct[1], self.table
        if shown := cells.decimal_mark(texts):
            return shown
        unclear = next(filter(cells.is_unclear, (t for t in texts if "," in t or "." in t)), None)
        if unclear is None:
            return "."
        if table.decimal:
            return {"point": ".", "comma": ","}[table.decimal]
        if usual:
            return (table.shown_mark or ",") if "," in unclear else usual
        if table.shown_mark is None and ("," in unclear or table.semicolons):
            self.refuse(
                self.texts() == unclear,
                "could hold a decimal mark or a thousands separator. Give --decimal point or comma.",
            )
        return table.shown_mark or "."

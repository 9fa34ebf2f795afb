"""Columns of values as the text of a GTFS table."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

Column = Iterable[str]
Table = dict[str, Column]

_ROWS_AT_ONCE = 50_000


def table_text(table: Table) -> Iterator[bytes]:
    """The header and the rows, a piece at a time. Cells are written as they are: see `texts`."""
    rows = map(",".join, zip(*table.values(), strict=True))
    yield (",".join(table) + "\n").encode()
    while piece := list(islice(rows, _ROWS_AT_ONCE)):
        yield ("\n".join(piece) + "\n").encode(errors="replace")


def texts(values: Iterable[object]) -> NDArray[np.object_]:
    """Cells that may hold anything. GTFS allows neither line breaks nor the mark of a misread encoding."""
    cells = (" ".join(str(value).replace("\ufffd", "?").split()) for value in values)
    return np.array(
        ['"' + cell.replace('"', '""') + '"' if "," in cell or '"' in cell else cell for cell in cells],
        object,
    )


def integers(values: ArrayLike) -> NDArray[np.object_]:
    """Blank where negative."""
    distinct, position = np.unique(np.asarray(values, np.int64), return_inverse=True)
    return np.array([str(value) if value >= 0 else "" for value in distinct.tolist()], object)[position]


def times(minutes: NDArray[np.float64], stated: NDArray[np.bool_]) -> NDArray[np.object_]:
    """As HH:MM:SS, and blank where not stated."""
    distinct, position = np.unique(np.round(60 * minutes).astype(np.int64), return_inverse=True)
    cells = [
        f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}" for seconds in distinct.tolist()
    ]
    return np.array([*cells, ""], object)[np.where(stated, position, -1)]


def degrees(values: NDArray[np.float64], decimals: int) -> list[str]:
    return list(map(repr, values.round(decimals).tolist()))

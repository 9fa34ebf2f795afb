"""Emme's matrix transaction files: `a matrix=mf01 ...`, and then lines of `origin destination: trips`."""

import re
from dataclasses import dataclass, field

import numpy as np

from geotrans.errors import InputError, suggest
from geotrans.loaders.od.model_text import Line, trips_between
from geotrans.loaders.od.tables import TripTable
from geotrans.loaders.tables import cells
from geotrans.model import limits
from geotrans.model.inputs import Inputs

EMME_HEAD = re.compile(r"^[ \t]*(t +matrices|a +(matrix *= *)?mf\d+\s)", re.MULTILINE | re.IGNORECASE)
_HEADER = re.compile(
    r"[am]\s+(?:matrix\s*=\s*)?(m[fods]\S+)\s*('[^']*'|\"[^\"]*\"|\S+)?\s*(\S+)?", re.IGNORECASE
)
_ALL = -1.0  # stands for every zone


@dataclass
class _Matrix:
    id: str
    name: str
    default: float
    lines: list[Line] = field(default_factory=list)


def parse_emme(text: str, label: str, inputs: Inputs, notes: list[str]) -> TripTable:
    """The full matrix that --trips names, or the only one. A later value replaces an earlier."""
    matrix = _pick([m for m in _matrices(text, label) if m.id.startswith("mf")], inputs.trips, label)
    entries = np.vstack([(_ALL, _ALL, matrix.default), *map(_entries, matrix.lines)])
    is_general = (entries[:, :2] == _ALL).any(axis=1)
    if entries[is_general, 2].any() or is_general[np.argmin(is_general) :].any():
        entries = _spelt_out(entries, label)
        notes.append(f"The values that {label} gives for all zones were taken for the zones that it names.")
    else:
        entries = entries[~is_general]
    last = np.unique(entries[::-1, :2], axis=0, return_index=True)[1]
    origins, destinations, trips = entries[::-1][last].T
    return trips_between(origins, destinations, trips, label)


def _matrices(text: str, label: str) -> list[_Matrix]:
    matrices: list[_Matrix] = []
    for number, written in enumerate(map(str.strip, text.split("\n")), 1):
        line = Line(f"{label} line {number}", written)
        if header := _HEADER.match(written):
            default = cells.as_number((header[3] or "").rpartition("=")[2], ".") or 0.0
            name = (header[2] or "").rpartition("=")[2].strip("'\"")
            matrices.append(_Matrix(header[1].lower(), name, line._replace(text=str(default)).numbers()[0]))
        elif written and written[0] not in "cCtTdD/":
            if not matrices:
                raise line.fault("comes before any matrix")
            matrices[-1].lines.append(line)
    return matrices


def _pick(matrices: list[_Matrix], given: str | None, label: str) -> _Matrix:
    names = [name for matrix in matrices for name in (matrix.id, matrix.name) if name]
    if not any(matrix.lines for matrix in matrices):
        raise InputError(f"{label} holds no full matrix (mf) with any cell. Check that it is the right file.")
    named = [m for m in matrices if given is None or cells.fold(given) in map(cells.fold, (m.id, m.name))]
    if not named:
        raise InputError(f'{label} has no "{given}" among its matrices. {suggest(str(given), names)}')
    if len({matrix.id for matrix in named}) > 1:
        listed = ", ".join(f"{matrix.id} ({matrix.name})" for matrix in named)
        raise InputError(f"{label} holds several matrices: {listed}. Name one with --trips.")
    return _Matrix(named[0].id, named[0].name, named[0].default, [line for m in named for line in m.lines])


def _entries(line: Line) -> np.ndarray:
    """Rows of origin, destination and trips."""
    text = re.sub(r"\ball\b", str(_ALL), line.text.lower().partition("/")[0]).replace(":", " ")
    numbers = line._replace(text=text).numbers()
    if len(numbers) < 3 or len(numbers) % 2 == 0:
        raise line.fault("needs an origin, and then pairs of destination: trips")
    return np.column_stack([np.full(len(numbers) // 2, numbers[0]), numbers[1::2], numbers[2::2]])


def _spelt_out(entries: np.ndarray, label: str) -> np.ndarray:
    """The entries with "all" replaced by each zone."""
    zones = np.setdiff1d(entries[:, :2], [_ALL])
    limits.check_size(len(zones), limits.ZONES, "zones", label, "Export it with a default of 0.")
    trips = np.zeros((len(zones), len(zones)))
    for (origin, destination, value), (row, column) in zip(
        entries, np.searchsorted(zones, entries[:, :2]), strict=True
    ):
        trips[slice(None) if origin == _ALL else row, slice(None) if destination == _ALL else column] = value
    rows, columns = np.nonzero(trips)
    return np.column_stack([zones[rows], zones[columns], trips[rows, columns]])

"""Open Matrix files: HDF5, with matrices under /data and zone numbers under /lookup."""

from pathlib import Path
from typing import Any

import numpy as np

from geotrans.errors import InputError, suggest
from geotrans.loaders.od.tables import TripTable
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.text import damaged
from geotrans.model import Flags, Floats, limits
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

HDF5_MARK = b"\x89HDF\r\n\x1a\n"


def read_omx(path: Path, inputs: Inputs, notes: list[str]) -> TripTable:
    """The matrix that --trips names, or the only one."""
    try:
        import h5py
    except ImportError:
        raise InputError(f'{path.name} is OMX. To read it: pip install "geotrans[omx]".') from None
    try:
        with h5py.File(path, "r") as file:
            matrices = _arrays(file, "data")
            matrix = matrices[_pick(matrices, inputs.trips, "matrices", "--trips", path)]
            if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "fiu":
                raise InputError(f"{path.name}: {matrix.name} is not a square of numbers. Check the file.")
            limits.check_size(len(matrix), limits.ZONES, "zones", path.name)
            ids = _zone_ids(_arrays(file, "lookup"), len(matrix), path, inputs, notes)
            trips = matrix.astype(np.float64)[:]
            missing = _marked_missing(trips, matrix)
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError):
        raise damaged(path.name) from None
    if missing.any():
        trips[missing] = 0
        notes.append(f"Took {counted(missing.sum(), 'cell')} that {path.name} marks as missing as no trips.")
    if (faulty := ~np.isfinite(trips) | (trips < 0)).any():
        origin, destination = np.unravel_index(faulty.argmax(), faulty.shape)
        raise InputError(
            f"{path.name}: {trips[origin, destination]:g} from zone {ids[origin]} to {ids[destination]} "
            "is not a number of trips. Correct it."
        )
    return TripTable(ids, trips, (path.name,) * len(ids))


def _marked_missing(trips: Floats, matrix: Any) -> Flags:
    """The cells that hold the value of the matrix's NA attribute."""
    try:
        mark = float(np.ravel(matrix.attrs["NA"])[0])
    except (LookupError, TypeError, ValueError):
        return np.zeros(trips.shape, bool)
    if matrix.dtype.kind == "f":  # the cells may hold it less exactly than the attribute does
        with np.errstate(over="ignore"):
            mark = float(matrix.dtype.type(mark))
    return np.isnan(trips) if np.isnan(mark) else (trips == mark) & (mark != 0)


def _arrays(file: Any, group: str) -> dict[str, Any]:
    """The arrays of a group that lie in this file. HDF5 can also point at others."""
    import h5py

    def members(parent: Any, kind: type) -> dict[str, Any]:
        own = [name for name in parent if isinstance(parent.get(name, getlink=True), h5py.HardLink)]
        return {name: parent[name] for name in own if isinstance(parent[name], kind)}

    arrays = members(members(file, h5py.Group).get(group, {}), h5py.Dataset)
    return {name: array for name, array in arrays.items() if not (array.external or array.is_virtual)}


def _pick(arrays: dict[str, Any], given: str | None, what: str, flag: str, path: Path) -> str:
    if not arrays:
        raise InputError(f"{path.name} holds no OMX {what}. Check that it is the right file.")
    if given is None and len(arrays) > 1:
        raise InputError(f"{path.name} holds several {what}: {', '.join(arrays)}. Name one with {flag}.")
    named = [name for name in arrays if given is None or cells.fold(name) == cells.fold(given)]
    if not named:
        raise InputError(f'{path.name} has no "{given}" among its {what}. {suggest(str(given), arrays)}')
    return given if given in named else named[0]


def _zone_ids(
    lookups: dict[str, Any], count: int, path: Path, inputs: Inputs, notes: list[str]
) -> tuple[str, ...]:
    labels = {
        name: tuple(
            cells.as_text(v.decode(errors="replace") if isinstance(v, bytes) else v) for v in array[:]
        )
        for name, array in lookups.items()
        if array.shape == (count,)
    }
    if not labels:
        notes.append(f"{path.name} has no lookup, so its zones were numbered from 1.")
        return tuple(str(zone + 1) for zone in range(count))
    distinct = {name: ids for name, ids in labels.items() if len(set(ids)) == count}  # others are districts
    if not distinct:
        raise InputError(f"{path.name} has a zone twice in its lookup. Give each its own id.")
    return distinct[_pick(distinct, inputs.od_layer, "lookups", "--od-layer", path)]

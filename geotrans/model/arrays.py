"""Array types, and the checks that keep bad arrays out of compiled code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from geotrans.errors import InputError
from geotrans.model.printing import ShortRepr

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]
Shape = tuple[int | None, ...]


def freeze(owner: object, field: str, dtype: DTypeLike, shape: Shape) -> NDArray[Any]:
    """Replace a frozen dataclass's field by a contiguous array of this type. None is any length."""
    array = np.ascontiguousarray(getattr(owner, field), dtype=dtype)
    if array.size == 0 and array.ndim != len(shape):
        array = array.reshape([0, *(length or 0 for length in shape[1:])])
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape, strict=True)):
        raise InputError(f"{_label(owner, field)} has shape {array.shape}, but needs {shape}.")
    object.__setattr__(owner, field, array)
    return array


def freeze_amounts(owner: object, field: str, shape: Shape) -> Floats:
    """Freeze a field of finite values, none negative."""
    array = freeze(owner, field, np.float64, shape)
    if array.size and not (array.min() >= 0 and np.isfinite(array.max())):
        raise InputError(f"{_label(owner, field)} holds a negative, missing or infinite value.")
    return array


def freeze_points(owner: object, field: str, count: int | None) -> Floats:
    """Freeze a field of finite (x, y) rows."""
    array = freeze(owner, field, np.float64, (count, 2))
    if not np.isfinite(array).all():
        raise InputError(f"{_label(owner, field)} holds a missing or infinite coordinate.")
    return array


def freeze_ids(owner: Any) -> int:
    """Freeze the field `ids` as distinct texts, and count them."""
    ids = tuple(map(str, owner.ids))
    seen: set[str] = set()
    for name in ids:
        if name in seen:
            raise InputError(f'{_label(owner, "ids")} holds "{name}" twice. Give each its own id.')
        seen.add(name)
    object.__setattr__(owner, "ids", ids)
    return len(ids)


def freeze_names(owner: Any, count: int) -> None:
    """Freeze the field `names`, with one text for each of `count` things."""
    names = tuple(map(str, owner.names))
    if len(names) != count:
        raise InputError(f"{_label(owner, 'names')} has {len(names)} entries, but needs {count}.")
    object.__setattr__(owner, "names", names)


def check_indices(label: str, indices: NDArray[Any], count: int, lowest: int = 0) -> None:
    """Refuse indices that would reach outside an array of `count` entries."""
    if indices.size and not (lowest <= indices.min() and indices.max() < count):
        raise InputError(f"{label} holds an index outside {lowest} to {count - 1}.")


def _label(owner: object, field: str) -> str:
    return f"{type(owner).__name__}.{field}"


@dataclass(frozen=True, eq=False, repr=False)
class Ragged(ShortRepr):
    """Rows of different lengths: row i is `values[starts[i]:starts[i + 1]]`."""

    values: NDArray[Any]
    starts: NDArray[np.int64]

    def __post_init__(self) -> None:
        starts = freeze(self, "starts", np.int64, (None,))
        if not len(starts) or starts[0] != 0 or starts[-1] != len(self.values) or (self.lengths < 0).any():
            raise InputError("Ragged.starts must rise from 0 to the number of values.")

    @classmethod
    def of_indices(cls, rows: Sequence[ArrayLike]) -> "Ragged":
        """Rows of int32."""
        return cls._join([np.asarray(row, np.int32) for row in rows], np.empty(0, np.int32))

    @classmethod
    def of_points(cls, rows: Sequence[ArrayLike]) -> "Ragged":
        """Rows of (x, y): polylines."""
        return cls._join([np.asarray(row, np.float64).reshape(-1, 2) for row in rows], np.empty((0, 2)))

    @classmethod
    def _join(cls, rows: list[NDArray[Any]], empty: NDArray[Any]) -> "Ragged":
        return cls(np.concatenate([empty, *rows]), np.cumsum([0, *map(len, rows)]))

    @property
    def lengths(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    @property
    def owners(self) -> NDArray[np.int64]:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def take(self, rows: ArrayLike) -> "Ragged":
        """The given rows, in that order."""
        chosen = np.asarray(rows, np.int64)
        lengths = self.starts[chosen + 1] - self.starts[chosen]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        shifts = np.repeat(self.starts[chosen] - starts[:-1], lengths)
        return Ragged(self.values[np.arange(starts[-1]) + shifts], starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> NDArray[Any]:
        return self.values[self.starts[row] : self.starts[row + 1]]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[row] for row in range(len(self)))

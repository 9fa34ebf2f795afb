"""What a reader asks of a file, and how that picks one among its layers, sheets or members."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.errors import InputError, suggest
from geotrans.loaders.tables.cells import fold
from geotrans.loaders.tables.table import Table

Geometries = NDArray[np.object_]
KINDS = ("points", "lines", "polygons")  # by dimension


class Contents(NamedTuple):
    """A layer as its file has it."""

    table: Table
    geometry: Geometries | None = None
    crs: Any = None


@dataclass(frozen=True)
class Request:
    """One of the inputs: the roads ("source"), "boundary", "stops", "zones" or "od"."""

    role: str
    layer: str | None  # as the user named it
    dimensions: tuple[int, ...]  # of the geometry that will do
    expect: tuple[str, ...] = ()  # column names by which to know the header of a text table

    @property
    def flag(self) -> str:
        return "--layer" if self.role == "source" else f"--{self.role}-layer"

    def pick(self, layers: Mapping[str, int | None], label: str, notes: list[str]) -> str:
        """One of these layers, each with the dimension of its geometry, or None if that is unknown."""
        if not layers:
            raise InputError(f"{label} holds no layer or table. Check that it is the right file.")
        if self.layer is not None:
            named = [name for name in layers if fold(name) == fold(self.layer)]
            if not named:
                raise InputError(f'{label} has no layer "{self.layer}". {suggest(self.layer, layers)}')
            return self.layer if self.layer in named else named[0]
        if len(layers) == 1:
            return next(iter(layers))
        fitting = [name for name, dimension in layers.items() if dimension in (*self.dimensions, None)]
        own_name = "roads" if self.role == "source" else self.role
        chosen = [name for name in fitting if fold(name) == own_name] or fitting
        if len(chosen) != 1:
            raise InputError(
                f"{label} holds several layers: {', '.join(list(layers)[:20])}. Name one with {self.flag}."
            )
        notes.append(f'Of the layers in {label}, "{chosen[0]}" was read. {self.flag} names another.')
        return chosen[0]

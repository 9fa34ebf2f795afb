"""The rows of one of our layers, as a planner has left them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NoReturn, SupportsInt

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from geotrans.city.streets.geometry import Indices
from geotrans.editing.directions import tolerance
from geotrans.errors import InputError
from geotrans.loaders.layers.crs import resolve_crs
from geotrans.loaders.layers.files import open_layer
from geotrans.loaders.layers.reader import centres
from geotrans.loaders.layers.request import Request
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats
from geotrans.model.inputs import Inputs, Source
from geotrans.projection import project
from geotrans.storage.schema import Layer


@dataclass(frozen=True, eq=False)
class Features:
    """Rows with their geometry, in the problem's CRS. A field that the layer lacks reads as empty."""

    layer: Layer
    table: Table
    geometries: NDArray[np.object_]
    tolerance: float

    def __len__(self) -> int:
        return len(self.table)

    @property
    def place(self) -> str:
        return self.table.label

    def refuse(self, row: SupportsInt, complaint: str) -> NoReturn:
        raise InputError(f"{self.table.place(int(row))}: {complaint}")

    def texts(self, name: str, otherwise: Sequence[str] | None = None) -> list[str]:
        column = self._column(name)
        if column is None:
            return list(otherwise or [""] * len(self))
        cells = zip(column.values.tolist(), column.texts(), strict=True)
        return [cell if isinstance(cell, str) else text for cell, text in cells]

    def flags(self, name: str, otherwise: ArrayLike) -> Flags:
        column = self._column(name)
        return (
            np.asarray(otherwise, bool)
            if column is None
            else np.where(column.blank(), otherwise, column.flags())
        )

    def numbers(self, name: str) -> Floats:
        """NaN where a cell is empty."""
        column = self._column(name)
        if column is None:
            return np.full(len(self), np.nan)
        numbers = column.numbers()
        column.refuse((numbers < 0) | np.isinf(numbers), "is negative or infinite. Correct it.")
        return numbers

    def edits(self, name: str, written: ArrayLike) -> Floats:
        """The numbers that differ from what was written for each row, and NaN elsewhere."""
        numbers = self.numbers(name)
        return np.where(numbers == self.layer.fields[name].shown(written), np.nan, numbers)

    def traced(
        self, id_field: str, ids: Sequence[str], drawn: NDArray[np.object_]
    ) -> tuple["Features", Indices, Flags]:
        """The rows as they were ordered, new ones last; which written one each is, or -1; if it is in place.

        Copying or splitting a feature repeats its id. The one left in place is then the original.
        """
        if self._column(id_field) is None:
            raise InputError(
                f"{self.place} has lost its field {id_field}. Restore it from a copy of the file."
            )
        position = {name: number for number, name in enumerate(ids)}
        origin = np.array([position.get(name, -1) for name in self.texts(id_field)], int)
        in_place = (origin >= 0) & self.match(np.append(drawn, [None])[origin])
        by_claim = np.argsort(~in_place, kind="stable")
        is_original = np.zeros(len(self), bool)
        is_original[by_claim[np.unique(origin[by_claim], return_index=True)[1]]] = True
        origin = np.where(is_original, origin, -1)
        rows = np.argsort(np.where(origin < 0, len(ids), origin), kind="stable")
        ordered = replace(self, table=self.table.take(rows), geometries=self.geometries[rows])
        return ordered, origin[rows], (in_place & is_original)[rows]

    def distinct_ids(self, id_field: str, written: Sequence[str], origin: Indices) -> tuple[str, ...]:
        """An id for each row. A new one keeps the id that it was given, unless that is empty or taken."""
        given = [text.strip() for text in self.texts(id_field)]
        ids, taken = [], {*written, ""}
        spare = (name for n in count(1) if (name := f"added-{n}") not in taken and name not in given)
        for position, name in zip(origin, given, strict=True):
            ids.append(written[position] if position >= 0 else next(spare) if name in taken else name)
            taken.add(ids[-1])
        return tuple(ids)

    def points(self, written: Floats, in_place: Flags) -> Floats:
        """Where each row is: exactly as written if it is in place, else the centre of its geometry."""
        points = written.copy()
        points[~in_place] = centres(self.geometries[~in_place])
        return points

    def match(self, drawn: NDArray[np.object_]) -> Flags:
        """Whether each row has this geometry, be it as one part or as a collection of one."""
        return shapely.equals_exact(_single(self.geometries), _single(drawn), self.tolerance)

    def covers_same_ground(self, outlines: NDArray[np.object_]) -> Flags:
        """Whether each row has the centre and area of this outline, however its rings are ordered."""
        shift = shapely.distance(shapely.centroid(self.geometries), shapely.centroid(outlines))
        return (shift <= self.tolerance) & np.isclose(
            shapely.area(self.geometries), shapely.area(outlines), 1e-4
        )

    def require_geometry(self, rows: Flags) -> None:
        drawn = self.geometries
        unusable = ~np.isfinite(shapely.bounds(drawn)).all(axis=1)
        for row in np.flatnonzero(rows & unusable):
            self.refuse(row, "it has no geometry. Draw it on the map, or delete it.")

    def _column(self, name: str) -> Column | None:
        return self.table.find(name, self.layer.fields[name].short or name)


def read_features(source: Source, layer: Layer, crs: str | None, request: Request | None = None) -> Features:
    """The layer of that name, or the one that `request` picks. On a schematic problem no CRS applies."""
    inputs = Inputs(crs=crs)
    table, geometries, stated = open_layer(source, request or Request(layer.name, layer.name, ()), inputs, [])
    if geometries is None:
        raise InputError(f"{table.label} has no geometry. Check that it is the right file.")
    if keys := table.find("fid"):  # the numbers that QGIS shows, which deleting a feature does not change
        table = replace(table, rows=keys.values)
    geometries = shapely.force_2d(geometries)
    if crs and not (stated and CRS(stated).equals(crs)) and len(xy := shapely.get_coordinates(geometries)):
        drawn_in = resolve_crs(xy, stated, table.label, "source", inputs, [])
        geometries = shapely.transform(geometries, lambda points: project(points, drawn_in, crs))
    return Features(layer, table, geometries, tolerance(crs))


def tally(features: Features, notes: list[str], **counts: Any) -> None:
    """Report a layer's edits. Each count is a number or flags, named for what was done."""
    done = [f"{np.sum(count):,} {what.replace('_', ' ')}" for what, count in counts.items() if np.any(count)]
    if done:
        notes.append(f"Edits in {features.place}: {', '.join(done)}.")


def _single(geometries: NDArray[np.object_]) -> NDArray[np.object_]:
    alone = shapely.get_num_geometries(geometries) == 1
    return np.where(alone, shapely.get_geometry(geometries, 0), geometries)

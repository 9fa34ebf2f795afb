"""The one reader of layers and tables: attributes, geometry and CRS from any format."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geotrans.errors import InputError
from geotrans.loaders.layers.crs import metric_crs_around, project_input, resolve_crs
from geotrans.loaders.layers.files import open_layer
from geotrans.loaders.layers.request import KINDS, Geometries, Request
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats
from geotrans.model.inputs import Inputs, Source
from geotrans.wording import counted

_COORDINATES = (
    *((f"{of}{x}", f"{of}{y}") for of in ("", "stop_", "centroid_") for x, y in (
        ("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"), ("x", "y"),
    )),
    ("x_coord", "y_coord"), ("coord_x", "coord_y"), ("point_x", "point_y"), ("easting", "northing"),
    ("longitud", "latitud"),
)  # fmt: skip
_WKT = ("geometry", "wkt", "geom", "the_geom", "wkt_geom", "shape")
XS, YS = (tuple(names) for names in zip(*_COORDINATES, strict=True))


@dataclass(frozen=True, eq=False)
class Layer:
    """Rows with a flat geometry each, or rows alone."""

    table: Table
    role: str
    geometry: Geometries | None = None
    crs: Any = None

    @property
    def shapes(self) -> Geometries:
        """The geometry of a layer that must have some."""
        if self.geometry is None:
            raise InputError(
                f"{self.table.label} has no geometry, and no columns of coordinates among "
                f"{self.table.listing}. Name them lon and lat for points, or wkt for any shape."
            )
        return self.geometry

    def take(self, rows: NDArray[Any]) -> "Layer":
        geometry = None if self.geometry is None else self.geometry[rows]
        return replace(self, table=self.table.take(rows), geometry=geometry)

    def metric_crs(self) -> str:
        return metric_crs_around(shapely.get_coordinates(self.shapes), self.crs, self.table.label, self.role)

    def shapes_in(self, crs: str) -> Geometries:
        return shapely.transform(
            self.shapes, lambda xy: project_input(xy, self.crs, crs, self.table.label, self.role)
        )


def read_layer(
    source: Source,
    request: Request,
    inputs: Inputs,
    notes: list[str],
    wanted: Callable[[Table], Flags] | None = None,
) -> Layer:
    """The rows that have a geometry of a kind asked for; or all the rows of a table that has none.

    Rows that are not `wanted` are left out first, and so need no coordinates.
    """
    request = replace(request, expect=(*request.expect, *XS, *YS, *_WKT))
    table, geometry, stated = open_layer(source, request, inputs, notes)
    if not len(table):
        raise InputError(f"{table.label} has no rows. Check that it is the right file, and whole.")
    if wanted and not (rows := wanted(table)).all():
        table, geometry = table.take(rows), None if geometry is None else geometry[rows]
    if geometry is None or shapely.is_missing(geometry).all():
        geometry = _geometry_in_columns(table, request)
    if geometry is None:
        return Layer(table, request.role)
    return located(Layer(table, request.role, geometry, stated), request, inputs, notes)


def located(layer: Layer, request: Request, inputs: Inputs, notes: list[str]) -> Layer:
    """The layer's usable rows, flat, with x before y and a known CRS."""
    layer = _of_wanted_kind(layer, request, notes)
    geometry = shapely.force_2d(layer.shapes)
    if request.role in inputs.swap_xy:
        geometry = shapely.transform(geometry, lambda xy: xy[:, ::-1])
    xy, rows = shapely.get_coordinates(geometry, return_index=True)
    if (broken := ~(np.abs(xy) < 1e12).all(axis=1)).any():
        place = layer.table.place(rows[broken.argmax()])
        raise InputError(f"{place} has a missing or infinite coordinate. Correct or delete it.")
    crs = resolve_crs(xy, layer.crs, layer.table.label, request.role, inputs, notes)
    return replace(layer, geometry=geometry, crs=crs)


def _geometry_in_columns(table: Table, request: Request) -> Geometries | None:
    """Geometry written as WKT, or points written as two columns."""
    wkt = table.find(*_WKT)
    if wkt and any("(" in text for text in wkt.distinct[1][:100]):
        return read_wkt(wkt)
    for x_name, y_name in _COORDINATES if 0 in request.dimensions else ():
        if (x := table.find(x_name)) and (y := table.find(y_name)):
            return shapely.points(np.column_stack([x.finite("."), y.finite(".")]))
    return None


def read_wkt(column: Column) -> Geometries:
    """A geometry for each row, or None where the cell is empty."""
    texts = column.map(lambda text: text.rpartition(";")[2] or None, object)  # PostGIS adds "SRID=4326;"
    with np.errstate(invalid="ignore", over="ignore"):
        try:
            geometry = shapely.from_wkt(texts, on_invalid="ignore")
        except NotImplementedError:
            raise InputError(f"{column.table.label} holds curves. Save them as plain lines.") from None
    column.refuse(shapely.is_missing(geometry) & ~column.blank(), "is not WKT geometry. Correct it.")
    return geometry


def valid_polygons(geometry: Geometries) -> Geometries:
    """Polygons with their self-crossings mended. Points pass unchanged."""
    mended, broken = geometry.copy(), ~shapely.is_valid(geometry)
    mended[broken] = shapely.make_valid(geometry[broken], method="structure", keep_collapsed=True)
    return mended


def centres(geometry: Geometries) -> Floats:
    """The centroid of each, or a point inside where the centroid of a polygon lies outside it."""
    points = shapely.centroid(geometry)
    outside = (shapely.get_dimensions(geometry) == 2) & ~shapely.intersects(geometry, points)
    points[outside] = shapely.point_on_surface(geometry[outside])
    return shapely.get_coordinates(points)


def _of_wanted_kind(layer: Layer, request: Request, notes: list[str]) -> Layer:
    label, geometry = layer.table.label, layer.shapes.copy()
    dimensions = np.where(shapely.is_empty(geometry), -1, shapely.get_dimensions(geometry))
    for row in np.flatnonzero((shapely.get_type_id(geometry) == 7) & (dimensions >= 0)):  # collections
        parts = shapely.get_parts(geometry[row])
        geometry[row] = shapely.union_all(
            valid_polygons(parts[shapely.get_dimensions(parts) == dimensions[row]])
        )
    wanted = np.isin(dimensions, request.dimensions)
    kinds = " or ".join(KINDS[dimension] for dimension in request.dimensions)
    if not wanted.any():
        found = " and ".join(KINDS[d] for d in np.unique(dimensions[dimensions >= 0])) or "no geometry"
        raise InputError(f"{label} holds {found}, but {kinds} are needed. Check that it is the right file.")
    for rows, what in (
        (dimensions < 0, "with no geometry"),
        (~wanted & (dimensions >= 0), f"other than {kinds}"),
    ):
        if rows.any():
            notes.append(f"Left out {counted(rows.sum(), 'feature')} of {label} {what}.")
    return replace(layer, geometry=geometry).take(wanted)

"""The study area, from --bbox and --boundary."""

import shapely

from geotrans.errors import InputError
from geotrans.loaders.layers.crs import misplaced_hint
from geotrans.loaders.layers.reader import read_layer, valid_polygons
from geotrans.loaders.layers.request import Request
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT


def read_boundary(inputs: Inputs, notes: list[str]) -> shapely.Geometry | None:
    """The area inside both, in longitude and latitude; or None where neither is given."""
    box = None if inputs.bbox is None else shapely.box(*inputs.bbox)
    if inputs.boundary is None:
        return box
    layer = read_layer(inputs.boundary, Request("boundary", inputs.boundary_layer, (2,)), inputs, notes)
    parts = shapely.get_parts(valid_polygons(layer.shapes_in(LONLAT)))
    area = shapely.union_all(parts[shapely.area(parts) > 0])
    if area.is_empty:
        raise InputError(f"{layer.table.label} encloses no area. Check that it is the right file.")
    if box is None:
        return area
    parts = shapely.get_parts(area.intersection(box))
    if not shapely.area(parts).any():
        raise InputError(f"{layer.table.label} lies outside --bbox. {misplaced_hint('boundary')}")
    return shapely.union_all(parts[shapely.area(parts) > 0])

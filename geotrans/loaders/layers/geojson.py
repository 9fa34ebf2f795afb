"""GeoJSON, parsed here so that it gets the same decoding as other text and never follows a link."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from geotrans.errors import InputError
from geotrans.loaders.layers.request import Contents
from geotrans.loaders.tables.table import Table
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT


def parse_geojson(text: str, label: str, inputs: Inputs) -> Contents:
    """A collection, a list of features, one feature a line, or a bare geometry."""
    document = _load(text, label)
    crs = _stated_crs(document)
    if isinstance(document, dict):
        is_bare = "coordinates" in document or "geometries" in document
        document = [{"geometry": document}] if is_bare else document.get("features", [document])
    if not isinstance(document, list) or not all(
        isinstance(feature, dict) and ("geometry" in feature or "properties" in feature)
        for feature in document
    ):
        raise InputError(f"{label} is JSON, but not GeoJSON. Check the file, or save it as a GeoPackage.")
    return feature_contents(document, crs, label, inputs)


def feature_contents(features: list[dict[str, Any]], crs: Any, label: str, inputs: Inputs) -> Contents:
    """The rows and geometries of features in GeoJSON's form."""
    frame = pd.DataFrame([_attributes(feature) for feature in features], range(len(features)), dtype=object)
    table = Table.of_frame(frame, label, inputs.decimal, "feature")
    geometry = [_geometry(feature.get("geometry"), table, row) for row, feature in enumerate(features)]
    return Contents(table, np.array(geometry, object), crs)


def _load(text: str, label: str) -> Any:
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" and not text.startswith("\x1e"):
                raise
        return [json.loads(line.strip("\x1e")) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid JSON ({error}). Check that the file is whole.") from None


def _stated_crs(document: Any) -> Any:
    try:
        return CRS(str(document["crs"]["properties"]["name"]))
    except (KeyError, TypeError, ProjError):
        return LONLAT


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    attributes = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature and not any(name.casefold() == "id" for name in attributes):
        attributes["id"] = feature["id"]
    return attributes


def _geometry(written: Any, table: Table, row: int) -> shapely.Geometry | None:
    if not written:
        return None
    try:
        if written["type"] == "LineString" and len(written["coordinates"]) < 2:
            return None
        with np.errstate(invalid="ignore"):
            return shapely.geometry.shape(written)
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(f"{table.place(row)} has a malformed geometry. Correct or delete it.") from None

"""Reads a layer that the user has opened with fiona."""

from pathlib import Path
from typing import Any

from geotrans.errors import InputError
from geotrans.loaders.layers.geojson import feature_contents
from geotrans.loaders.layers.request import Contents
from geotrans.model.inputs import Inputs


def read_collection(collection: Any, inputs: Inputs) -> Contents:
    """All its features. It is left open, and can be read again."""
    label = f'the fiona collection "{collection.name}"'
    if collection.closed or collection.mode != "r":
        raise InputError(f"{label} is not open for reading. Pass it inside `with fiona.open(path)`.")
    key, features = _primary_key(collection), []
    for feature in collection:
        properties = dict(feature.properties) | ({key: int(feature.id)} if key else {})
        features.append({"properties": properties, "geometry": feature.geometry})
    return feature_contents(features, collection.crs_wkt or None, label, inputs)


def _primary_key(collection: Any) -> str:
    """A GeoPackage's key may be the only copy of the ids, and fiona does not tell its name."""
    if collection.driver != "GPKG" or not Path(collection.path).is_file():
        return ""
    import pyogrio

    return str(pyogrio.read_info(collection.path, layer=collection.name)["fid_column"])

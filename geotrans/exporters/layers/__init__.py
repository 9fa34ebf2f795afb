"""A problem or a plan as GIS layers, and those layers as GeoJSON, shapefiles or CSV."""

from geotrans.exporters.layers.formats import FORMATS, file_names, write_layers

__all__ = ["FORMATS", "file_names", "write_layers"]

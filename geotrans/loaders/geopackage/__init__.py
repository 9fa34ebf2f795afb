"""Read back a GeoPackage that geotrans wrote, and find a planner's edits in it."""

from geotrans.loaders.geopackage.problem import read_problem
from geotrans.loaders.geopackage.routes import read_lines
from geotrans.loaders.geopackage.stored import is_ours

__all__ = ["is_ours", "read_lines", "read_problem"]

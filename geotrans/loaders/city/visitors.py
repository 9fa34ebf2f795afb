"""The students, patients and shoppers of a map's big destinations, whom a count of jobs leaves out."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.loaders.osm.extract import Feature, feature_shapes
from geotrans.model import Floats, Zones

# In jobs that would draw as many bus trips: for a site of unknown size, and for each hectare.
_VISITORS = {
    "university": (800, 250), "college": (400, 200), "hospital": (400, 80), "school": (100, 40),
    "mall": (400, 150),
}  # fmt: skip
_LARGEST_HECTARES = 60.0  # beyond that a campus is farms and playing fields
_SPREAD_METRES = 300.0


def mapped_visitors(features: Sequence[Feature], crs: str, zones: Zones) -> tuple[Floats, int]:
    """Each zone's visitors, and how many sites they go to."""
    kinds = [feature.tags.get("amenity") or feature.tags.get("shop", "") for feature in features]
    rows = [row for row, kind in enumerate(kinds) if kind in _VISITORS]
    visitors = np.zeros(len(zones))
    if not rows:
        return visitors, 0
    shapes, zone_tree, sites = feature_shapes([features[row] for row in rows], crs), KDTree(zones.xy), 0
    inner, outer = shapely.STRtree(shapes).query(shapes, "within")
    parts = inner[shapely.area(shapes[inner]) < shapely.area(shapes[outer])]
    for site in np.setdiff1d(np.flatnonzero(~shapely.is_empty(shapes)), parts):
        least, a_hectare = _VISITORS[kinds[rows[site]]]
        area, centre = shapes[site].area, shapes[site].centroid.coords[0]
        if near := zone_tree.query_ball_point(centre, _SPREAD_METRES + np.sqrt(area / np.pi)):
            visitors[near] += max(least, a_hectare * min(area / 1e4, _LARGEST_HECTARES)) / len(near)
            sites += 1
    return visitors, sites

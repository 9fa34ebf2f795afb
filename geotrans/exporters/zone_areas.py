"""The ground that each zone covers on a map."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.model import Floats, Ints, Zones


def zone_rings(zones: Zones) -> tuple[list[Floats], Ints]:
    """Closed rings to fill by the even-odd rule, and the zone of each."""
    parts, owners = shapely.get_parts(_areas(zones), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    return [shapely.get_coordinates(ring) for ring in rings], owners[part]


def _areas(zones: Zones) -> np.ndarray:
    """Each zone's polygon. A point gets the ground that is nearest to it, and not far from it."""
    if zones.outlines is not None:
        return shapely.simplify(shapely.from_wkb(list(zones.outlines)), 3.0)
    places, place_of = np.unique(zones.xy.round(), axis=0, return_inverse=True)
    if len(places) < 2:
        return shapely.buffer(shapely.points(zones.xy), 200.0)
    gaps = KDTree(places).query(places, k=2)[0][:, 1]
    reach = 0.75 * np.clip(gaps, np.median(gaps), 3 * np.median(gaps))
    discs = shapely.buffer(shapely.points(places), reach, quad_segs=4)
    everywhere = shapely.box(*shapely.total_bounds(discs))
    cells = shapely.voronoi_polygons(shapely.multipoints(places), extend_to=everywhere, ordered=True)
    return shapely.intersection(shapely.make_valid(shapely.get_parts(cells)), discs)[place_of.ravel()]

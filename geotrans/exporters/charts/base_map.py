"""What lies beneath the routes in a picture: a city's water and streets, or a benchmark's links."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from geotrans.exporters.colours import WATER_COLOUR
from geotrans.model import Network, Ragged, RoadClass

_STREET_POINTS = np.array([1.3, 1.1, 0.8, 0.4, 0.25, 0.0])  # by RoadClass


def draw_base(axes: Axes, network: Network) -> None:
    if streets := network.streets:
        axes.add_artist(PathPatch(_water_path(streets.water), color=WATER_COLOUR, linewidth=0, zorder=0))
        roads = np.flatnonzero(streets.road_class != RoadClass.PATH)
        shapes, widths = list(streets.shapes.take(roads)), _STREET_POINTS[streets.road_class[roads]]
    else:
        shapes, widths = list(network.stops.xy[network.links.ends]), np.array([0.8])
    axes.add_collection(LineCollection(shapes, colors="#cfd2d3", linewidths=widths, zorder=1))


def _water_path(shores: Ragged) -> Path:
    """Matplotlib leaves a hole only where a ring winds against the one around it."""
    areas = np.array([shapely.Polygon(ring) for ring in shores], object)
    inside, _ = shapely.STRtree(areas).query(areas, predicate="within")  # each is within itself too
    is_water = np.bincount(inside, minlength=len(areas)).clip(1) % 2 == 1
    forward = shapely.is_ccw(shapely.get_exterior_ring(areas)) == is_water
    rings = [ring if keep else ring[::-1] for ring, keep in zip(shores, forward, strict=True)]
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))

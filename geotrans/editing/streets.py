"""Join added or reshaped streets to the others, and keep banned turns and platforms on them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, StreetMap, cheapest, dots
from geotrans.city.streets.pieces import take_streets
from geotrans.model import Floats, Platforms, Ragged, Streets

JOIN_METRES = 25.0  # a drawn end this near a junction joins it
_RESEAT_METRES = 30.0
_SAME_WAY = 0.5  # the least cosine between a platform's old and new direction


def lay_out(streets: Streets, origin: Indices, redrawn: Mapping[int, Floats], tolerance: float) -> Streets:
    """A street for each `origin`, its old position or -1. The caller sets the new ones' times and names.

    An end of one that was `redrawn` joins the nearest junction, or else becomes a new one.
    """
    if not redrawn:
        return take_streets(streets, origin, origin >= 0)
    ends, metres = streets.ends[origin], streets.metres[origin]
    junctions = np.unique(np.delete(ends, list(redrawn), axis=0))
    index, nodes = KDTree(streets.xy[junctions]), list(streets.xy)
    shapes, made = list(streets.shapes.take(np.maximum(origin, 0))), list[int]()
    for row, drawn in redrawn.items():
        points = drawn.copy()
        for side in (0, -1):
            near = [*junctions[index.query_ball_point(points[side], JOIN_METRES)], *made]
            near += [streets.ends[origin[row], side]] if origin[row] >= 0 else []
            gap, node = min(((np.hypot(*(nodes[n] - points[side])), n) for n in near), default=(np.inf, 0))
            # A short street's second end must not fall back onto its first.
            if gap > JOIN_METRES or (side and node == ends[row, 0] and gap > tolerance):
                node = len(nodes)
                nodes.append(points[side].copy())
                made.append(node)
            ends[row, side], points[side] = node, nodes[node]
        shapes[row], metres[row] = points, shapely.LineString(points).length
    same_ends = (origin >= 0) & (ends == streets.ends[origin]).all(axis=1)
    taken = take_streets(streets, np.maximum(origin, 0), same_ends)
    was_there = origin >= 0
    taken = replace(taken, slip_road=taken.slip_road & was_there, served=taken.served & was_there[:, None])
    return replace(taken, xy=np.array(nodes), ends=ends, shapes=Ragged.of_points(shapes), metres=metres)


def carry_platforms(platforms: Platforms, old: Streets, new: Streets, new_arc: Indices) -> Platforms:
    """Platforms whose street was redrawn or deleted move to one close by that runs the same way, if any."""
    arcs, offsets = np.where(platforms.arc < 0, -1, new_arc[platforms.arc]), platforms.offset_metres.copy()
    unseated = np.flatnonzero((platforms.arc >= 0) & (arcs < 0))
    if len(unseated):
        before, city, were = StreetMap(old), StreetMap(new), platform_spots(platforms).take(unseated)
        point, spots, gaps = city.near(before.xy(were), city.roads, _RESEAT_METRES)
        fits = np.flatnonzero(dots(before.heading(were)[point], city.heading(spots)) > _SAME_WAY)
        best = fits[cheapest(point[fits], gaps[fits])]
        arcs[unseated[point[best]]], offsets[unseated[point[best]]] = spots.take(best)
    return replace(platforms, arc=arcs, offset_metres=offsets)

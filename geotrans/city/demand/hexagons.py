"""Zones for a city that brings none: hexagons over its land use."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.city.demand.land_use import LandUse
from geotrans.model import Floats, Zones

MOST_ZONES = 2000
_WIDTH_METRES = 320.0
_FEWEST_PEOPLE = 25.0


def hexagon_zones(land_use: LandUse) -> Zones:
    """Hexagons, wider in a large city, each with its point where its people are.

    The people of a nearly empty hexagon count towards a neighbour, or are left out where there is none.
    """
    people = land_use.residents + land_use.jobs
    width = _WIDTH_METRES
    while True:
        centres, cell = np.unique(_centres(land_use.xy, width), axis=0, return_inverse=True)
        totals = np.bincount(cell, people)
        kept = totals >= min(_FEWEST_PEOPLE, totals.max() / 20)
        if kept.sum() <= MOST_ZONES:
            break
        width *= max(np.sqrt(kept.sum() / MOST_ZONES), 1.02)
    xy = (
        np.column_stack([np.bincount(cell, people * axis) for axis in land_use.xy.T])[kept]
        / totals[kept, None]
    )
    _, zone = KDTree(centres[kept]).query(centres, distance_upper_bound=1.1 * width)
    residents, jobs = (
        np.bincount(zone[cell], amount)[: len(xy)].astype(float).round(1) for amount in land_use[1:]
    )
    angles = np.radians(np.arange(30, 390, 60))
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * width / np.sqrt(3)
    outlines = shapely.polygons(centres[kept][:, None] + corners)
    ids = tuple(str(number) for number in range(1, len(xy) + 1))
    return Zones(ids, xy, residents, jobs, tuple(shapely.to_wkb(outlines)))


def _centres(xy: Floats, width: float) -> Floats:
    """The centre of each point's hexagon: the nearer node of two staggered rectangular grids."""
    step = np.array([width, width * np.sqrt(3)])
    even, odd = np.round(xy / step) * step, (np.floor(xy / step) + 0.5) * step
    nearer = ((xy - even) ** 2).sum(axis=1) <= ((xy - odd) ** 2).sum(axis=1)
    return np.where(nearer[:, None], even, odd)

"""Where buses in the other direction stop: across the street, or on the other street of a one-way pair."""

import numpy as np

from geotrans.city.streets.geometry import ANTIPARALLEL, Spots, StreetMap, cheapest, dots
from geotrans.model import Floats, RoadClass

PAIR_METRES = 200.0  # the widest gap between the two streets of a one-way pair
_LESSER_ROAD_METRES = 70.0
_TWO_WAY_METRES = 40.0
_SLIP_ROAD_METRES = 100.0


def opposite_spots(city: StreetMap, spots: Spots) -> Spots:
    """The spot that faces each of these, with arc -1 where no street runs back."""
    twins = city.opposite(spots)
    lone = np.flatnonzero(~city.drivable[twins.arc])
    twins.arc[lone] = -1
    xy, heading = city.xy(spots.take(lone)), city.heading(spots.take(lone))
    point, found, gaps = city.near(xy, city.roads, PAIR_METRES)
    own_class = city.streets.road_class[spots.arc[lone][point] >> 1]
    classes = city.streets.road_class[found.arc >> 1]
    along = abs(dots(city.xy(found) - xy[point], heading[point]))
    fits = dots(heading[point], city.heading(found)) < ANTIPARALLEL
    fits &= (classes <= np.maximum(own_class, RoadClass.LOCAL)) & (along < 80)
    fits &= (classes != RoadClass.MOTORWAY) | (own_class == RoadClass.MOTORWAY)
    fits &= found.arc != spots.arc[lone][point]
    misfit = gaps + along + _LESSER_ROAD_METRES * np.maximum(classes - own_class, 0)
    misfit += _TWO_WAY_METRES * ~city.one_way[found.arc >> 1]
    misfit += _SLIP_ROAD_METRES * city.streets.slip_road[found.arc >> 1]
    rows = np.flatnonzero(fits)[cheapest(point[fits], misfit[fits])]
    twins.arc[lone[point[rows]]], twins.offset_metres[lone[point[rows]]] = found.take(rows)
    return twins


def kerbside(city: StreetMap, spots: Spots) -> Floats:
    """Where the pole of a new stop would stand."""
    heading = city.heading(spots)
    return city.xy(spots) + 5.0 * city.kerb_side * np.column_stack([-heading[:, 1], heading[:, 0]])

"""Put platforms on the arcs that serve them, and tell which two of a stop face each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import Indices, Spots, StreetMap, cheapest, crosses, dots
from geotrans.model import Floats, Platforms

SNAP_METRES = 60.0
# By RoadClass: how much further away a road seems, since a stop at a corner is rarely on the lesser street.
_UNLIKELY_METRES = np.array([15.0, 0.0, 1.0, 6.0, 14.0, 14.0])
_WRONG_SIDE_METRES = 6.0
_PAST_THE_END_METRES = 4.0
_FACING = -0.5  # the cosine below which two directions count as opposite


class DraftPlatform(NamedTuple):
    """A platform that belongs to no planning stop yet."""

    id: str
    name: str
    x: float
    y: float
    arc: int = -1
    offset_metres: float = 0.0
    generated: bool = False
    departures: float = 0.0  # an hour, by today's buses
    terminal: bool | None = None  # None where its source does not say
    required: bool = False


def draft_points(drafts: Sequence[DraftPlatform]) -> Floats:
    return np.array([(draft.x, draft.y) for draft in drafts], np.float64).reshape(-1, 2)


def draft_spots(drafts: Sequence[DraftPlatform]) -> Spots:
    return Spots(
        np.array([draft.arc for draft in drafts], int), np.array([draft.offset_metres for draft in drafts])
    )


def platform_spots(platforms: Platforms) -> Spots:
    return Spots(platforms.arc, platforms.offset_metres)


def snap_metres(city: StreetMap) -> float:
    """How far a stop may lie from its road. A traffic model draws its roads roughly, and omits many."""
    return SNAP_METRES if city.has_side_streets else 5 * SNAP_METRES


def likely_spots(city: StreetMap, xy: Floats, metres: float, most: int) -> tuple[Indices, Spots, Floats]:
    """Where a bus might serve each point, likeliest first: (point, spot, misfit in metres)."""
    # Look only a little past the nearest road, so that a stop is never moved to the next street.
    reach = np.minimum(city.nearest(xy, city.roads)[1] + 30.0, metres)
    point, spots, gaps = city.near(xy, city.roads, reach)
    to_the_left = crosses(city.heading(spots), xy[point] - city.xy(spots))
    misfit = gaps + _UNLIKELY_METRES[city.streets.road_class[spots.arc >> 1]]
    misfit += _WRONG_SIDE_METRES * (city.kerb_side * to_the_left < -0.5)
    misfit += _PAST_THE_END_METRES * (abs(city.share(spots) - 0.5) > 0.499)
    rows = cheapest(point, misfit, most)
    return point[rows], spots.take(rows), misfit[rows]


def snap(city: StreetMap, xy: Floats, metres: float = SNAP_METRES) -> Spots:
    """The spot from which a bus serves each point, with arc -1 where no bus road is that near."""
    point, spots, _ = likely_spots(city, xy, metres, 1)
    snapped = Spots(np.full(len(xy), -1), np.zeros(len(xy)))
    snapped.arc[point], snapped.offset_metres[point] = spots
    return snapped


def snap_drafts(city: StreetMap, drafts: Sequence[DraftPlatform], metres: float) -> list[DraftPlatform]:
    arcs, offsets = snap(city, draft_points(drafts), metres)
    return [
        draft._replace(arc=int(arc), offset_metres=float(offset))
        for draft, arc, offset in zip(drafts, arcs, offsets, strict=True)
    ]


def snap_from_afar(city: StreetMap, drafts: Sequence[DraftPlatform], metres: float) -> list[DraftPlatform]:
    """Serve those on no road, as in a bus station or a car park, from the nearest that suits a stop."""
    lost, snapped = [row for row, draft in enumerate(drafts) if draft.arc < 0], list(drafts)
    if lost and city.may_stop.any():
        spots, gaps = city.nearest(draft_points(drafts)[lost], city.may_stop)
        for row, arc, offset, gap in zip(lost, *city.drivable_spots(spots), gaps, strict=True):
            if gap <= metres:
                snapped[row] = drafts[row]._replace(arc=int(arc), offset_metres=float(offset))
    return snapped


def face_each_other(heading: Floats, other_heading: Floats) -> np.ndarray:
    return dots(heading, other_heading) < _FACING


def facing_pairs(city: StreetMap, platforms: Platforms, stop_count: int) -> Indices:
    """The two platforms of each stop that new lines use, as (stops, 2).

    They are its first platform on a bus road and the next that faces the other way. A stop with no second
    one has its first twice, and both directions of a line call there. A stop off the bus roads has -1.
    """
    on_road = np.flatnonzero((platforms.arc >= 0) & city.drivable[platforms.arc])
    pairs = np.full((stop_count, 2), -1)
    pairs[platforms.stop[on_road[::-1]]] = on_road[::-1, None]
    spots = platform_spots(platforms)
    first = spots.take(pairs[platforms.stop[on_road], 0])
    facing = on_road[face_each_other(city.heading(first), city.heading(spots.take(on_road)))][::-1]
    pairs[platforms.stop[facing], 1] = facing
    return pairs

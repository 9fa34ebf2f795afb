"""Split the zones that are too large to walk across, and share out their people and trips."""

import heapq
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.city.demand.land_use import LandUse
from geotrans.city.streets.geometry import Indices
from geotrans.model import Floats, Zones
from geotrans.model.groups import groups_in

WALKABLE_METRES = 550.0  # a zone wider than this is split
_MOST_PIECES = 1500
_TRIPS_FROM_HOME = 0.75
_EVERYWHERE = (-1e9, -1e9, 1e9, 1e9)


class Split(NamedTuple):
    zones: Zones
    parent: Indices  # for each new zone, the one it came from
    residents_share: Floats  # of its parent's
    jobs_share: Floats

    def share_out(self, trips: Floats) -> Floats:
        """Trips between the parents as trips between the new zones. Most start at a home and end at a job."""
        leaving = _TRIPS_FROM_HOME * self.residents_share + (1 - _TRIPS_FROM_HOME) * self.jobs_share
        arriving = self.residents_share + self.jobs_share - leaving
        return trips[np.ix_(self.parent, self.parent)] * leaving[:, None] * arriving


class _Piece(NamedTuple):
    zone: int
    points: Indices  # of the land use
    box: tuple[float, ...]


def zone_of_points(zones: Zones, xy: Floats) -> Indices:
    """The zone that holds each point, or -1. A zone without an outline reaches as far as its neighbours."""
    if zones.outlines is None:
        gaps, zone = KDTree(zones.xy).query(xy)
        return np.where(gaps <= _spacing(zones.xy)[zone], zone, -1)
    zone = np.full(len(xy), -1)
    holder, point = shapely.STRtree(shapely.points(xy)).query(shapely.from_wkb(zones.outlines), "contains")
    zone[point] = holder
    return zone


def split_zones(zones: Zones, land_use: LandUse, zone_of: Indices) -> Split:
    """Halve the widest and busiest piece until all can be walked across, or they are too many."""
    residents, jobs = (_shares(amount, land_use, zone_of) for amount in (land_use.residents, land_use.jobs))
    people = residents * zones.population[zone_of] + jobs * zones.jobs[zone_of]
    pieces = _bisect(zones, land_use.xy, people, zone_of)
    parent = np.array([piece.zone for piece in pieces])
    whole = np.bincount(parent)[parent] == 1
    residents_share, jobs_share = (
        np.where(whole, 1.0, [share[piece.points].sum() for piece in pieces]) for share in (residents, jobs)
    )
    xy, ids = zones.xy[parent], [zones.ids[zone] for zone in parent]
    outlines = None if zones.outlines is None else [zones.outlines[zone] for zone in parent]
    for row in np.flatnonzero(~whole):
        zone, points, box = pieces[row]
        xy[row] = np.average(land_use.xy[points], axis=0, weights=people[points] + 1e-9)
        ids[row] += f"/{row - np.searchsorted(parent, zone) + 1}"
        if outlines:
            parts = shapely.get_parts(shapely.from_wkb(outlines[row]).intersection(shapely.box(*box)))
            outlines[row] = shapely.union_all(parts[shapely.area(parts) > 0]).wkb
    new_zones = Zones(
        tuple(ids),
        xy,
        zones.population[parent] * residents_share,
        zones.jobs[parent] * jobs_share,
        None if outlines is None else tuple(outlines),
        groups_in(zones.groups, parent),
    )
    return Split(new_zones, parent, residents_share, jobs_share)


def _spacing(xy: Floats) -> Floats:
    """The mean distance from each point to its three nearest."""
    gaps = KDTree(xy).query(xy, k=4)[0][:, 1 : len(xy)]
    return gaps.mean(axis=1) if gaps.size else np.full(len(xy), np.inf)


def _shares(amount: Floats, land_use: LandUse, zone_of: Indices) -> Floats:
    """Each point's share of its zone. All get a little, since the estimate may show a zone no jobs."""
    weights = amount + 0.02 * (land_use.residents + land_use.jobs) + 1e-9
    return weights / np.bincount(zone_of + 1, weights)[zone_of + 1]


def _bisect(zones: Zones, xy: Floats, people: Floats, zone_of: Indices) -> list[_Piece]:
    # The outermost points of a fine grid gather land from beyond it, but stand for no more than the others.
    large = np.ones(len(zones), bool) if zones.outlines else _spacing(zones.xy) > WALKABLE_METRES
    order = np.argsort(zone_of, kind="stable")
    members = np.split(order, np.searchsorted(zone_of[order], np.arange(len(zones))))[1:]
    pieces = [_Piece(zone, points, _EVERYWHERE) for zone, points in enumerate(members)]
    queue: list[tuple[float, int]] = []

    def offer(row: int) -> None:
        zone, points, _ = pieces[row]
        if large[zone] and len(points) and (width := np.ptp(xy[points], axis=0).max()) > WALKABLE_METRES:
            heapq.heappush(queue, (-width * np.sqrt(people[points].sum()), row))

    for row in range(len(pieces)):
        offer(row)
    while queue and len(pieces) < _MOST_PIECES:
        row = heapq.heappop(queue)[1]
        pieces[row], other = _halve(pieces[row], xy)
        pieces.append(other)
        offer(row)
        offer(len(pieces) - 1)
    return sorted(pieces, key=lambda piece: (piece.zone, piece.box))


def _halve(piece: _Piece, xy: Floats) -> tuple[_Piece, _Piece]:
    axis = int(np.ptp(xy[piece.points], axis=0).argmax())
    along = xy[piece.points, axis]
    middle = (along.min() + along.max()) / 2
    low, high = list(piece.box), list(piece.box)
    low[axis + 2] = high[axis] = middle
    return (
        _Piece(piece.zone, piece.points[along <= middle], tuple(low)),
        _Piece(piece.zone, piece.points[along > middle], tuple(high)),
    )

"""Propose stops where people live or work and none is mapped."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geotrans.city.demand.land_use import LandUse
from geotrans.city.stops.platforms import DraftPlatform, draft_points
from geotrans.city.stops.twins import kerbside, opposite_spots
from geotrans.city.streets.geometry import Spots, StreetMap
from geotrans.city.streets.router import Router
from geotrans.model import Flags, Floats, RoadClass

_SITE_METRES = 40.0  # between the sites considered
_TRAFFIC_TREES = 16


class _Round(NamedTuple):
    """One pass over the sites. They are taken by merit, not in a row, so gaps exceed the clearance."""

    lowest_class: RoadClass
    clearance_metres: float  # from any other stop
    catchment_metres: float
    least_people: float  # residents and jobs within the catchment


_ROUNDS = (
    _Round(RoadClass.COLLECTOR, 300.0, 200.0, 70.0),
    _Round(RoadClass.LOCAL, 360.0, 250.0, 150.0),
    _Round(RoadClass.LOCAL, 1000.0, 600.0, 80.0),  # villages and the edge of town
)


def propose_stops(
    router: Router, groups: Sequence[Sequence[DraftPlatform]], land_use: LandUse
) -> list[list[DraftPlatform]]:
    """New stops, each a facing pair of platforms: first along main roads, then in the gaps left."""
    city = router.city
    served = draft_points([draft for group in groups for draft in group[:2] if draft.arc >= 0])
    sites, twins = _sites(router, served)
    xy = (city.xy(sites) + city.xy(twins)) / 2
    traffic = _through_traffic(router)
    importance = np.minimum(traffic[sites.arc >> 1], traffic[twins.arc >> 1])
    index, chosen = KDTree(xy), list[int]()
    for lowest_class, clearance, catchment, least_people in _ROUNDS:
        people = land_use.people_within(xy, catchment)
        if not people.any():
            continue
        # Where counts are a sample or in thousands, the threshold scales with them.
        free = people >= min(least_people, 0.05 * people.max())
        free &= city.streets.road_class[sites.arc >> 1] <= lowest_class
        free &= KDTree(np.vstack([served, xy[chosen]])).query(xy)[0] > clearance
        for site in np.argsort(-people * importance, kind="stable"):
            if free[site]:
                chosen.append(site)
                free[index.query_ball_point(xy[site], clearance)] = False
    sides = _drafts(city, sites.take(chosen), ""), _drafts(city, twins.take(chosen), "-opposite")
    return [list(pair) for pair in zip(*sides, strict=True)]


def _sites(router: Router, served: Floats) -> tuple[Spots, Spots]:
    """Facing spots on the roads that suit a stop. Side streets must lead somewhere."""
    city = router.city
    classes = city.streets.road_class
    through = _through_roads(router)
    side_street = (classes == RoadClass.LOCAL) & (through | (through.sum() < 0.2 * city.roads.sum()))
    suitable = (
        city.may_stop
        & city.streets.walkable
        & (np.isin(classes, [RoadClass.ARTERIAL, RoadClass.COLLECTOR]) | side_street)
    )
    forth, _ = city.sample(suitable & (city.streets.metres > _SITE_METRES / 2), _SITE_METRES)
    clear = KDTree(served).query(city.xy(forth))[0] > _ROUNDS[0].clearance_metres
    forth = city.drivable_spots(forth.take(clear))
    twins = opposite_spots(city, forth)
    paired = (twins.arc >= 0) & suitable[twins.arc >> 1]
    return forth.take(paired), twins.take(paired)


def _through_roads(router: Router) -> Flags:
    """The segments that a bus can drive along and return to without turning round."""
    _, piece = connected_components(router.graph.costs, connection="strong")
    through = np.zeros(len(router.city.roads), bool)
    through[router.graph.arcs[np.bincount(piece)[piece] > 1] >> 1] = True
    return through


def _through_traffic(router: Router) -> Floats:
    """For each segment, how much road lies beyond it from all over town: high on an estate's spine."""
    arcs = router.graph.arcs
    roots = arcs[np.linspace(0, len(arcs) - 1, _TRAFFIC_TREES).astype(int)]
    traffic = np.zeros(len(arcs))
    for trees in router.trees(roots, np.inf):
        for costs, parents in zip(trees.costs, trees.parents.tolist(), strict=True):
            beyond = router.city.arc_metres[arcs].tolist()
            for state in np.argsort(-costs).tolist():
                if parents[state] >= 0:
                    beyond[parents[state]] += beyond[state]
            traffic += np.log1p(beyond)
    return np.exp(np.bincount(arcs >> 1, traffic) / np.maximum(np.bincount(arcs >> 1), 1) / _TRAFFIC_TREES)


def _drafts(city: StreetMap, spots: Spots, suffix: str) -> list[DraftPlatform]:
    return [
        DraftPlatform(f"new-{number}{suffix}", "", x, y, int(arc), float(offset), generated=True)
        for number, ((x, y), arc, offset) in enumerate(zip(kerbside(city, spots), *spots, strict=True), 1)
    ]

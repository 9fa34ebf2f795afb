"""Propose stops where people live or work and none is mapped."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geotrans.city.geometry import Spots, StreetMap
from geotrans.city.land_use import LandUse
from geotrans.city.platforms import Kerb, kerb_points
from geotrans.city.router import Router
from geotrans.city.twins import kerbside, opposite_spots
from geotrans.model import Flags, Floats, RoadClass

_SITE_METRES = 40.0  # between the sites considered
_MAIN_ROAD_CLEARANCE_METRES = (
    310.0  # sites are taken by merit, not in a row, so stops end up about 400 m apart
)
_SIDE_STREET_CLEARANCE_METRES = 370.0
_CATCHMENT_METRES = 300.0
_LEAST_SHARE = 0.04  # of the people around a typical site, that justify a stop on a main road
_SIDE_STREET_LEAST_SHARE = 0.15
_TRAFFIC_TREES = 24


def propose_stops(router: Router, groups: Sequence[Sequence[Kerb]], land_use: LandUse) -> list[list[Kerb]]:
    """New stops, each a facing pair of platforms: first along main roads, then in the gaps that these leave."""
    city = router.city
    sites, twins = _sites(router)
    if not len(sites.arc):
        return []
    xy = (city.xy(sites) + city.xy(twins)) / 2
    people = land_use.people_within(xy, _CATCHMENT_METRES)
    people = people / max(np.median(people[people > 0]) if people.any() else 0, 1e-9)
    main = city.streets.road_class[sites.arc >> 1] <= RoadClass.COLLECTOR
    traffic = _through_traffic(router)
    merit = np.sqrt(people) * (1 + np.minimum(traffic[sites.arc >> 1], traffic[twins.arc >> 1])) ** 0.5
    clearance = np.where(main, _MAIN_ROAD_CLEARANCE_METRES, _SIDE_STREET_CLEARANCE_METRES)
    served = kerb_points([kerb for group in groups for kerb in group[:2] if kerb.arc >= 0])
    free = KDTree(served).query(xy)[0] > clearance
    free &= people >= np.where(main, _LEAST_SHARE, _SIDE_STREET_LEAST_SHARE)
    index, chosen = KDTree(xy), []
    for site in np.lexsort((-merit, ~main)):
        if free[site]:
            chosen.append(site)
            near = np.array(index.query_ball_point(xy[site], _SIDE_STREET_CLEARANCE_METRES))
            free[near[np.hypot(*(xy[near] - xy[site]).T) < clearance[near]]] = False
    sides = _kerbs(city, sites.take(chosen), ""), _kerbs(city, twins.take(chosen), "-opposite")
    return [list(pair) for pair in zip(*sides, strict=True)]


def _sites(router: Router) -> tuple[Spots, Spots]:
    """Facing spots on the roads that suit a stop. Side streets must lead somewhere."""
    city = router.city
    classes = city.streets.road_class
    through = _through_roads(router)
    side_street = (classes == RoadClass.LOCAL) & (through | (through.sum() < 0.2 * city.roads.sum()))
    suitable = city.roads & (np.isin(classes, [RoadClass.ARTERIAL, RoadClass.COLLECTOR]) | side_street)
    forth, _ = city.sample(suitable & (city.streets.metres > _SITE_METRES / 2), _SITE_METRES)
    forth = city.drivable_spots(forth)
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
    """For each segment, how much road lies beyond it as seen from all over town: high on an estate's spine."""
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


def _kerbs(city: StreetMap, spots: Spots, suffix: str) -> list[Kerb]:
    return [
        Kerb(f"new-{number}{suffix}", "", x, y, int(arc), float(offset), generated=True)
        for number, ((x, y), arc, offset) in enumerate(zip(kerbside(city, spots), *spots, strict=True), 1)
    ]

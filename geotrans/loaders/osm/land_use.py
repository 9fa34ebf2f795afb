"""Estimate residents and destinations from buildings, land use and amenities, or else from streets."""

import re
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.city.demand.land_use import LandUse, along_streets, join_land_use
from geotrans.city.streets.geometry import StreetMap
from geotrans.loaders.osm.extract import Feature, feature_shapes
from geotrans.loaders.osm.tags import Tags
from geotrans.model import Floats
from geotrans.wording import counted

USE_KEYS = ("building", "building:levels", "landuse", "amenity", "shop", "office")

# For each use: usual storeys, and residents and jobs to 100 square metres of floor. Pupils, patients and
# shoppers count as jobs, since they draw trips alike.
_USES = {
    "house": (2, 2.1, 0.0),
    "flats": (4, 2.5, 0.0),
    "shop": (1.5, 0.0, 3.0),
    "office": (3, 0.0, 3.5),
    "public": (2, 0.0, 3.0),
    "works": (1, 0.0, 0.7),
    "mixed": (2, 0.8, 0.8),
    "empty": (1, 0.0, 0.0),
}
_BUILDINGS = {
    "house": "house detached semidetached_house terrace bungalow residential farm static_caravan",
    "flats": "apartments dormitory",
    "shop": "retail supermarket kiosk",
    "office": "office commercial hotel",
    "public": "school university college hospital civic public government kindergarten train_station",
    "works": "industrial warehouse factory manufacture hangar church chapel mosque temple sports_centre",
    "empty": "no garage garages shed roof carport hut barn greenhouse farm_auxiliary stable cowshed "
    "ruins service construction parking storage_tank silo grandstand stadium bridge container",
}
_USE_OF_BUILDING = {kind: use for use, kinds in _BUILDINGS.items() for kind in kinds.split()}
_USE_OF_LAND = {"residential": "house", "retail": "shop", "commercial": "office", "industrial": "works",
                "port": "works", "railway": "works", "farmyard": "empty", "allotments": "empty"}  # fmt: skip
_USE_OF_KEY = {"shop": "shop", "office": "office", "amenity": "works"}  # the first that a building has
_CAMPUSES = {"school", "college", "university", "hospital"}
_JOBS_AT_AMENITY = {
    "hospital": 800, "university": 800, "college": 300, "school": 120, "townhall": 100, "marketplace": 80,
    "bus_station": 60, "courthouse": 60, "clinic": 40, "police": 40, "cinema": 40, "theatre": 40,
    "library": 30,
    "doctors": 20, "kindergarten": 20, "community_centre": 15, "bank": 12, "restaurant": 10, "fast_food": 10,
    "post_office": 10, "pharmacy": 8, "pub": 8, "bar": 6, "cafe": 6, "dentist": 6, "place_of_worship": 5,
}  # fmt: skip
_JOBS_AT_SHOP = {"mall": 400, "department_store": 100, "supermarket": 80}
_SMALL_SHOP_JOBS, _OFFICE_JOBS = 6, 15
_SHED_M2, _LARGE_HOUSE_M2 = 25.0, 450.0
_STREETS = "the density of streets"
_STRAY_METRES = 1000.0
_BUILT_SHARE = 0.2  # of a plot whose buildings are not mapped
_BUILDINGS_KNOWN_METRES = 70.0


def estimate_land_use(features: Sequence[Feature], city: StreetMap, crs: str) -> tuple[LandUse, str]:
    """Weighted points, and a few words on what they were estimated from."""
    from_streets = along_streets(city)
    shapes = feature_shapes(features, crs)
    rows = np.flatnonzero(~shapely.is_empty(shapes))
    if not len(rows):
        return from_streets, _STREETS
    shapes, tags = shapes[rows], [features[row].tags for row in rows.tolist()]
    xy, areas = shapely.get_coordinates(shapely.centroid(shapes)), shapely.area(shapes)
    is_building = np.array(["building" in feature for feature in tags]) & (areas > 0)
    land_uses = np.array([_land_use(feature) for feature in tags], object)
    plots = np.flatnonzero((land_uses != "") & (areas > 0) & ~is_building)
    # The smallest plot round a building has the last word.
    plots = plots[np.argsort(-areas[plots], kind="stable")]
    buildings = np.flatnonzero(is_building)
    plot, building = shapely.STRtree(shapely.points(xy[buildings])).query(shapes[plots], "contains")
    land_uses[buildings[building]] = land_uses[plots[plot]]

    people = np.zeros((len(tags), 2))
    for row in buildings:
        people[row] = _occupants(tags[row], areas[row], land_uses[row])
    for row in np.delete(plots, plot):
        people[row, 1] = _occupants({}, _BUILT_SHARE * areas[row], land_uses[row])[1] / 2
    attraction = np.array([_amenity_jobs(feature) for feature in tags])
    people[:, 1] = np.maximum(people[:, 1], attraction)

    unmapped = KDTree(xy[buildings]).query(from_streets.xy)[0] > _BUILDINGS_KNOWN_METRES
    side_streets = from_streets.residents > from_streets.jobs
    if from_streets.residents[side_streets & unmapped].sum() < from_streets.residents[side_streets].sum() / 3:
        unmapped &= side_streets  # where most buildings are mapped, a main road with none is a bypass
    estimate = join_land_use(LandUse(xy, *people.T), from_streets.take(unmapped))
    counts = {
        ("building", "buildings"): len(buildings),
        ("amenity", "amenities"): int(np.count_nonzero(attraction)),
    }
    basis = "".join(f"{counted(count, *nouns)}, " for nouns, count in counts.items() if count)
    basis = f"{basis[:-2]} and {_STREETS}" if basis else _STREETS
    # An extract often holds stray features far beyond its streets.
    near = KDTree(city.streets.shapes.values).query(estimate.xy)[0] < _STRAY_METRES
    return estimate.take(near), basis


def _land_use(tags: Tags) -> str:
    return "public" if tags.get("amenity") in _CAMPUSES else _USE_OF_LAND.get(tags.get("landuse", ""), "")


def _occupants(tags: Tags, area_m2: float, land_use: str) -> Floats:
    """The residents and jobs of a building, whose tags may say no more than that it is one."""
    use = _USE_OF_BUILDING.get(tags.get("building", ""))
    if use is None:
        use = next((use for key, use in _USE_OF_KEY.items() if key in tags), land_use)
        if area_m2 < _SHED_M2:
            use = "empty"
        elif use in ("", "house"):
            use = "house" if area_m2 < _LARGE_HOUSE_M2 else "mixed"
    storeys, *density = _USES[use]
    if levels := re.match(r"[1-9]\d?(?!\d)", tags.get("building:levels", "")):
        storeys = int(levels[0])
    return area_m2 * storeys / 100 * np.array(density)


def _amenity_jobs(tags: Tags) -> int:
    kind = tags.get("shop", "no")
    shop = 0 if kind in ("no", "vacant") else _JOBS_AT_SHOP.get(kind, _SMALL_SHOP_JOBS)
    return max(_JOBS_AT_AMENITY.get(tags.get("amenity", ""), 0), shop, _OFFICE_JOBS * ("office" in tags))

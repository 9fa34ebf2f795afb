"""The parts of an OpenStreetMap extract that planning needs, whatever their source."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geotrans.loaders.osm.tags import Tags, WayRules
from geotrans.projection import LONLAT, project

LonLat = tuple[float, float]


class Way(NamedTuple):
    """A street or path, or the part of one between gaps where an extract lacks its nodes."""

    id: int
    name: str
    rules: WayRules
    nodes: list[int]
    lonlat: list[LonLat]


class Restriction(NamedTuple):
    kind: str  # such as no_left_turn or only_straight_on
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]


class RouteRelation(NamedTuple):
    tags: Tags
    ways: list[tuple[int, str]]  # with their roles
    stops: list[str]  # as MappedStop's ids


class MappedStop(NamedTuple):
    id: str
    name: str
    lonlat: LonLat


class Feature(NamedTuple):
    """A building, a piece of land or water, or a point of interest."""

    tags: Tags  # only those that tell its use
    wkb: str  # a point, or the line or lines round it, in hexadecimal


@dataclass
class Extract:
    ways: list[Way] = field(default_factory=list)
    barriers: set[int] = field(default_factory=set)  # nodes that no bus can pass
    restrictions: list[Restriction] = field(default_factory=list)
    stops: list[MappedStop] = field(default_factory=list)
    routes: list[RouteRelation] = field(default_factory=list)
    features: list[Feature] = field(default_factory=list)
    water: list[Feature] = field(default_factory=list)
    clipped_ways: int = 0  # that lack some of their nodes


def feature_shapes(features: Sequence[Feature], crs: str) -> NDArray[np.object_]:
    """A point or polygon for each feature, empty where its outline does not close."""
    shapes = shapely.from_wkb([feature.wkb for feature in features])
    shapes = shapely.transform(shapes, lambda lonlat: project(lonlat, LONLAT, crs))
    outlined = shapely.get_dimensions(shapes) > 0
    shapes[outlined] = shapely.build_area(shapes[outlined])
    return shapes

"""The street plan of an invented town, in metres, as straight pieces that `generate.py` bends and joins."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point, Polygon
from shapely.affinity import scale
from shapely.ops import split

CENTRE = (420.0, 330.0)  # half the width and height of the old town
RIVER_HALF_WIDTH = 75.0
_RING_SPACING = 950.0
_BRIDGE_SPACING = 1100.0
_BRIDGE = {"bridge": "yes", "layer": "1"}
_NAME_STARTS = "Ash Bram Cal Dun Elm Fen Gar Hol Ing Kes Lang Mar Nor Oak Pen Red Sel Thorn Wen Yar"
_NAME_ENDS = "bourne brook by combe croft dale field ford gate holt ley mead stead ton well wick wood"
_OLD_STREETS = "Market Corn Castle Guild Abbey Silver Mill Wool Chapel Bell"


class Street(NamedTuple):
    line: LineString
    tags: dict[str, str]


@dataclass
class Town:
    river: LineString
    water: Polygon  # up to the embankments
    streets: list[Street] = field(default_factory=list)
    blocks: list[tuple[Polygon, str]] = field(default_factory=list)  # with their land use


def plan_town(radius: float, rng: np.random.Generator) -> Town:
    """Radial and ring roads round an old town, a river with few bridges, and the districts between them."""
    x = np.arange(-1.6 * radius, 1.6 * radius, 160.0)
    river = LineString(np.column_stack([x, -760 + 230 * np.sin(x / 640 + 0.9) - 0.17 * x]))
    water = river.buffer(RIVER_HALF_WIDTH, cap_style="flat", join_style="mitre")
    town = Town(river, water)
    built_up = _outline(radius, rng)
    roads = _cross_river(_main_roads(radius, rng), water, built_up)
    town.streets += [
        *roads,
        *_outer_bridges(river, roads, radius),
        *_old_town(),
        *_embankments(water, built_up, radius),
    ]
    old_town = shapely.box(-CENTRE[0], -CENTRE[1], *CENTRE)
    town.blocks.append((old_town, "retail"))
    edges = shapely.buffer([road.line for road in roads], 0.01, cap_style="square")
    districts = shapely.get_parts(built_up.difference(shapely.union_all([water, old_town, *edges])))
    for district in sorted(districts, key=lambda part: part.centroid.coords[0]):
        _fill(town, district, _district_use(district, town.river, radius, rng), radius, rng)
    return town


def place_name(rng: np.random.Generator) -> str:
    return str(rng.choice(_NAME_STARTS.split()) + rng.choice(_NAME_ENDS.split()))


def _polar(angle: float, reach: float) -> np.ndarray:
    return reach * np.array([1.15 * np.cos(angle), 0.9 * np.sin(angle)])


def _outline(radius: float, rng: np.random.Generator) -> Polygon:
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    bulge = np.zeros(len(angles))
    for lobes, size in ((3, 0.08), (5, 0.09), (8, 0.04)):
        bulge += size * np.sin(lobes * angles + rng.uniform(0, 6))
    return Polygon(map(_polar, angles, radius * (1 + bulge)))


def _main_roads(radius: float, rng: np.random.Generator) -> list[Street]:
    """Radials from the old town's gates, joined by broken rings. More start where they spread apart."""
    gates = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]) * CENTRE
    kinds = ("primary", "secondary")
    spokes = [
        (number * np.pi / 4, gate, _road(kinds[number % 2], "Road", rng)) for number, gate in enumerate(gates)
    ]
    roads = []
    for ring, reach in enumerate(np.arange(1300.0, 0.9 * radius, _RING_SPACING)):
        ends = [
            _polar(angle + rng.normal(0, 110 / reach), reach + rng.normal(0, 120)) for angle, _, _ in spokes
        ]
        roads += [
            Street(LineString([start, end]), tags) for (_, start, tags), end in zip(spokes, ends, strict=True)
        ]
        spokes = [(angle, end, tags) for (angle, _, tags), end in zip(spokes, ends, strict=True)]
        branches = []
        for (angle, start, _), (next_angle, end, _) in pairwise([*spokes, spokes[0]]):
            if ring == 0 or rng.random() < 0.8:
                roads.append(Street(LineString([start, end]), _road("secondary", "Way", rng)))
                if np.linalg.norm(end - start) > 1500:
                    middle = angle + (next_angle - angle) % (2 * np.pi) / 2
                    branches.append((middle, (start + end) / 2, _road("secondary", "Road", rng)))
        spokes = sorted(spokes + branches, key=lambda spoke: spoke[0])
    for angle, start, tags in spokes:
        beyond = 1.3 if tags["highway"] == "primary" else 1.15
        roads.append(Street(LineString([start, _polar(angle + rng.normal(0, 0.03), beyond * radius)]), tags))
    return roads


def _road(highway: str, word: str, rng: np.random.Generator) -> dict[str, str]:
    limits = {"primary": "60", "secondary": "50", "tertiary": "50", "residential": "30"}
    return {"highway": highway, "name": f"{place_name(rng)} {word}", "maxspeed": limits[highway]}


def _cross_river(roads: list[Street], water: Polygon, built_up: Polygon) -> list[Street]:
    """The most important roads get bridges, well apart. The others end at the bank."""
    kept, bridges = [], list[Point]()
    for road in sorted(roads, key=lambda road: (road.tags["highway"], road.line.distance(Point(0, 0)))):
        span, parts = road.line.intersection(water), shapely.get_parts(road.line.difference(water))
        kept += [
            Street(part, road.tags)
            for part in parts
            if span.is_empty or built_up.intersection(part).length > 100
        ]
        crosses = (
            span.geom_type == "LineString" and 1.9 * RIVER_HALF_WIDTH < span.length < 4 * RIVER_HALF_WIDTH
        )
        if crosses and all(span.distance(bridge) > _BRIDGE_SPACING for bridge in bridges):
            bridges.append(span.centroid)
            kept.append(Street(span, road.tags | _BRIDGE))
    return kept


def _outer_bridges(river: LineString, roads: list[Street], radius: float) -> Iterator[Street]:
    """A bridge between the quays on either side of town, unless a main road crosses there."""
    for name, x in (("West Bridge", -0.55 * radius), ("East Bridge", 0.5 * radius)):
        start, end = next(np.array(reach) for reach in pairwise(river.coords) if reach[0][0] > x)
        across = (end - start)[::-1] * (-1, 1) * RIVER_HALF_WIDTH / np.linalg.norm(end - start)
        span = LineString([(start + end) / 2 - across, (start + end) / 2 + across])
        if all(road.line.distance(span) > _BRIDGE_SPACING for road in roads if "bridge" in road.tags):
            yield Street(span, {"highway": "tertiary", "name": name} | _BRIDGE)


def _embankments(water: Polygon, built_up: Polygon, radius: float) -> list[Street]:
    pieces = [LineString(pair) for pair in pairwise(water.exterior.coords)]
    quay, towpath = {"highway": "tertiary", "name": "The Quay"}, {"highway": "footway", "name": "River Walk"}
    return [
        Street(piece, quay if abs(piece.centroid.x) < 0.7 * radius else towpath)
        for piece in pieces
        if built_up.intersects(piece)
    ]


def _old_town() -> list[Street]:
    """A grid of one-way streets in pairs, inside a two-way ring, with a High Street for buses and walkers."""
    width, height = CENTRE
    corners = pairwise(shapely.box(-width, -height, width, height).exterior.coords)
    walls = ("East Wall", "North Wall", "West Wall", "South Wall")
    streets = [
        Street(LineString(side), {"highway": "primary", "name": name, "maxspeed": "50"})
        for side, name in zip(corners, walls, strict=True)
    ]
    streets.append(
        Street(
            LineString([(-width, 0), (width, 0)]),
            {"highway": "pedestrian", "bus": "yes", "name": "High Street", "maxspeed": "30"},
        )
    )
    columns = [[(x, -height), (x, height)] for x in (-300, -180, -60, 60, 180, 300)]
    rows = [[(-width, y), (width, y)] for y in (-220, -110, 110, 220)]
    for number, (ends, name) in enumerate(zip(columns + rows, _OLD_STREETS.split(), strict=True)):
        highway = "secondary" if abs(ends[0][0]) == 60 else "residential"
        tags = {"highway": highway, "name": f"{name} Street", "oneway": "yes", "maxspeed": "40"}
        streets.append(Street(LineString(ends[:: 1 if number % 2 else -1]), tags))
    return streets


def _district_use(district: Polygon, river: LineString, radius: float, rng: np.random.Generator) -> str:
    by_the_river = district.distance(river) < 2 * RIVER_HALF_WIDTH and district.centroid.x > 0.45 * radius
    return "industrial" if by_the_river and rng.random() < 0.6 else "residential"


def _fill(town: Town, block: Polygon, use: str, radius: float, rng: np.random.Generator) -> None:
    """Cut a block in two by a street, again and again. Further out, blocks grow and closes multiply."""
    remoteness = min(block.centroid.distance(Point(0, 0)) / radius, 1.0)
    smallest = 70_000 if use == "industrial" else 20_000 + 22_000 * remoteness
    if use == "residential" and 50_000 < block.area < 130_000 and rng.random() < 0.04 + 0.16 * remoteness**2:
        use = str(rng.choice(["park", "school", "commercial"], p=[0.65, 0.25, 0.1]))
    cut = _cut_across(block, rng)
    street = max(
        shapely.get_parts(cut.intersection(block)), key=lambda part: part.length, default=LineString()
    )
    if block.area < smallest or street.length < 60 or use not in ("residential", "industrial"):
        town.blocks.append((block, use))
        if use == "park" and street.length:
            town.streets.append(Street(street, {"highway": "footway"}))
    elif block.area < 2 * smallest and rng.random() < 0.75 * remoteness:
        entrance = street if rng.random() < 0.5 else street.reverse()
        close = LineString([entrance.coords[0], entrance.interpolate(0.7, normalized=True)])
        town.streets.append(Street(close, _road("residential", "Close", rng)))
        town.blocks.append((block, use))
    else:
        highway, word = ("tertiary", "Avenue") if block.area > 900_000 else ("residential", "Street")
        town.streets.append(Street(street, _road(highway, word, rng)))
        # A hair longer than the street, so that it surely reaches both edges.
        for half in split(block, scale(street, 1.001, 1.001)).geoms:
            _fill(town, half, use, radius, rng)


def _cut_across(block: Polygon, rng: np.random.Generator) -> LineString:
    """A line across the block near its middle. Small blocks are often cut lengthwise, into terraces."""
    corner, second, third = np.array(block.oriented_envelope.exterior.coords[:3])
    short, long = sorted([second - corner, third - second], key=np.linalg.norm)
    if block.area < 90_000 and np.linalg.norm(short) > 150 and rng.random() < 0.5:
        short, long = long, short
    middle = np.array(block.centroid.coords[0]) + rng.uniform(-0.1, 0.1) * long
    return LineString([middle - short, middle + short])

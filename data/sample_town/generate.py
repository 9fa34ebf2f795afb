"""Write the invented sample town as an OpenStreetMap file. The same seed and radius give the same town.

python data/sample_town/generate.py                               the town that geotrans ships
python data/sample_town/generate.py --radius 15000 big.osm.pbf    a city, to measure growth
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
import shapely
from osmium.osm import mutable
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from town_plan import CENTRE, Street, Town, place_name, plan_town

ORIGIN = (-33.0, 42.0)  # in the open Atlantic, so that nobody takes the town for a real one
_METRES_PER_DEGREE = 111_100 * np.array([np.cos(np.radians(ORIGIN[1])), 1.0])
_JUNCTION_METRES = 16.0  # streets that meet a road this near each other make one crossroads
_STOP_SPACING_METRES = 370.0
_WAVES = ((2600.0, 85.0), (1500.0, 42.0), (800.0, 15.0), (430.0, 5.0))  # length and height
_LAND_TAGS = {"park": {"leisure": "park"}, "school": {"amenity": "school"}}


class Map:
    """OpenStreetMap objects in the making. One smooth warp moves every point, and so bends the streets."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.points: list[np.ndarray] = []
        self.node_tags: dict[int, dict[str, str]] = {}
        self.ways: list[tuple[list[int], dict[str, str]]] = []
        self.relations: list[tuple[list[tuple[str, int, str]], dict[str, str]]] = []
        self._waves = [(*wave, *rng.uniform(0, 2 * np.pi, 2)) for wave in _WAVES for _ in range(3)]

    def add_nodes(self, points: Iterable[np.ndarray], tags: dict[str, str] | None = None) -> list[int]:
        first = len(self.points) + 1
        self.points.extend(points)
        ids = list(range(first, len(self.points) + 1))
        if tags:
            self.node_tags.update(dict.fromkeys(ids, tags))
        return ids

    def add_area(self, outline: np.ndarray, tags: dict[str, str]) -> None:
        nodes = self.add_nodes(outline)
        self.ways.append(([*nodes, nodes[0]], tags))

    def write(self, path: Path) -> None:
        xy = np.array(self.points)
        for length, height, angle, phase in self._waves:
            along, across = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            xy = xy + height * np.sin(2 * np.pi * (xy @ along) / length + phase)[:, None] * across
        header = osmium.io.Header()
        header.set("generator", "geotrans sample town: invented, not a real place")
        with osmium.SimpleWriter(str(path), header=header, overwrite=True) as writer:
            for number, lonlat in enumerate((ORIGIN + xy / _METRES_PER_DEGREE).round(6).tolist(), 1):
                writer.add_node(mutable.Node(id=number, location=lonlat, tags=self.node_tags.get(number, {})))
            for number, (nodes, tags) in enumerate(self.ways, 1):
                writer.add_way(mutable.Way(id=number, nodes=nodes, tags=tags))
            for number, (members, tags) in enumerate(self.relations, 1):
                writer.add_relation(mutable.Relation(id=number, members=members, tags=tags))


def generate(path: Path, radius_metres: float, seed: int) -> None:
    rng = np.random.default_rng(seed)
    town, osm = plan_town(radius_metres, rng), Map(rng)
    _add_streets(osm, town.streets)
    _add_restrictions(osm)
    shore = town.water.buffer(-18, join_style="mitre").exterior.segmentize(40)
    osm.add_area(np.array(shore.coords[:-1]), {"natural": "water", "water": "river"})
    _add_stops(osm, town, rng)
    for block, use in town.blocks:
        _add_block(osm, block, use, radius_metres, rng)
    osm.add_nodes(
        [np.array([-0.5, 0.45]) * radius_metres], {"amenity": "hospital", "name": "General Hospital"}
    )
    osm.add_nodes([np.array([0.1, -0.6]) * radius_metres], {"amenity": "university", "name": "University"})
    osm.add_nodes(
        [np.zeros(2)], {"place": "town", "name": "Sample Town", "note": "Invented, not a real place"}
    )
    osm.write(path)


def _add_streets(osm: Map, streets: list[Street]) -> None:
    """A way between each two junctions."""
    lines = np.array([street.line for street in streets])
    street, other = shapely.STRtree(lines).query(lines, "dwithin", 0.5)
    meetings = shapely.get_point(shapely.shortest_line(lines[street], lines[other]), 0)[street != other]
    points = np.concatenate([meetings, shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    street = np.concatenate([street[street != other], np.tile(np.arange(len(lines)), 2)])
    xy = shapely.get_coordinates(points)
    pairs = KDTree(xy).query_pairs(_JUNCTION_METRES, output_type="ndarray")
    _, junction = connected_components(coo_array((np.ones(len(pairs)), pairs.T), shape=(len(xy),) * 2))
    places = np.column_stack([np.bincount(junction, axis) for axis in xy.T]) / np.bincount(junction)[:, None]
    nodes = osm.add_nodes(places)
    order = np.lexsort((shapely.line_locate_point(lines[street], points), street))
    for (row, start), (next_row, end) in pairwise(zip(street[order], junction[order], strict=True)):
        if row == next_row and start != end:
            steps = int(np.linalg.norm(places[end] - places[start]) // 45) + 2
            bends = osm.add_nodes(np.linspace(places[start], places[end], steps)[1:-1])
            osm.ways.append(([nodes[start], *bends, nodes[end]], streets[row].tags))


def _add_restrictions(osm: Map) -> None:
    """No left turns from the walls into the old town's side streets."""
    at_node = defaultdict(list)
    for number, (nodes, tags) in enumerate(osm.ways, 1):
        at_node[nodes[0]].append((number, nodes[1], tags))
        at_node[nodes[-1]].append((number, nodes[-2], tags))
    for number, (nodes, tags) in enumerate(osm.ways, 1):
        if tags.get("oneway") and tags["highway"] == "residential":
            here = osm.points[nodes[0] - 1]
            for wall, before, wall_tags in at_node[nodes[0]]:
                turn = np.linalg.det([here - osm.points[before - 1], osm.points[nodes[1] - 1] - here])
                if wall_tags.get("name", "").endswith("Wall") and turn > 0:
                    members = [("w", wall, "from"), ("n", nodes[0], "via"), ("w", number, "to")]
                    osm.relations.append((members, {"type": "restriction", "restriction": "no_left_turn"}))


def _add_stops(osm: Map, town: Town, rng: np.random.Generator) -> None:
    """Staggered pairs of stops along the built-up main roads. A one-way street has them on one side."""
    blocks = shapely.STRtree([block for block, _ in town.blocks])
    placed = np.empty((0, 2))
    served = [street for street in town.streets if street.tags["highway"] not in ("residential", "footway")]
    for line, tags in sorted(served, key=lambda street: street.line.distance(shapely.Point(0, 0))):
        start, end = np.array(line.coords)[[0, -1]]
        ahead = (end - start) / line.length
        right = np.array([ahead[1], -ahead[0]])
        count = max(round(line.length / _STOP_SPACING_METRES), 1)
        for here in np.linspace(start, end, 2 * count + 1)[1::2]:
            clearance = 100 if (abs(here) <= CENTRE).all() else 270
            crowded = (np.linalg.norm(placed - here, axis=1) < clearance).any()
            if not crowded and "bridge" not in tags and len(blocks.query(shapely.Point(here), "dwithin", 30)):
                placed = np.vstack([placed, here])
                name = (
                    f"{place_name(rng)} {rng.choice(['Green', 'Cross', 'Park', 'Hill', 'Corner', 'Square'])}"
                )
                name = tags["name"] if clearance == 100 and count == 1 else name
                poles = [
                    here + side * (7 * right + 15 * ahead) for side in ((1,) if "oneway" in tags else (1, -1))
                ]
                osm.add_nodes(poles, {"highway": "bus_stop", "public_transport": "platform", "name": name})


def _add_block(
    osm: Map, block: shapely.Polygon, use: str, radius_metres: float, rng: np.random.Generator
) -> None:
    """A block's land use, and a few large buildings that stand for its many."""
    plot = block.buffer(-12).simplify(8)
    if plot.is_empty or plot.geom_type != "Polygon":
        return
    osm.add_area(np.array(plot.exterior.coords[:-1]), _LAND_TAGS.get(use, {"landuse": use}))
    centrality = np.exp(-2.2 * block.centroid.distance(shapely.Point(0, 0)) / radius_metres)
    kind, storeys = {
        "residential": ("apartments", 5) if rng.random() < centrality - 0.1 else ("terrace", 2),
        "retail": ("retail", 8),
        "commercial": ("office", 3),
        "industrial": ("industrial", 3),
        "school": ("school", 1),
        "park": ("", 0),
    }[use]
    west, south, east, north = plot.bounds
    sites = np.mgrid[west + 25 : east : 80, south + 20 : north : 70].reshape(2, -1).T
    for site in sites[shapely.contains_xy(plot, *sites.T)] if kind else ():
        corners = site + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (
            rng.uniform(12, 18),
            5 + 5 * centrality,
        )
        osm.add_area(corners, {"building": kind, "building:levels": str(storeys)})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("path", nargs="?", type=Path, default=Path(__file__).with_name("sample_town.osm.pbf"))
    parser.add_argument("--radius", type=float, default=3250.0, help="of the built-up area, in metres")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    generate(arguments.path, arguments.radius, arguments.seed)

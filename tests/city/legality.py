"""Check a pattern's drawn path against the source's own one-way streets and turn restrictions.

Nothing here uses geotrans's streets, arcs or router: the source is read again, and paths are judged by their
coordinates alone.
"""

from collections import defaultdict
from itertools import groupby, pairwise

import numpy as np
import osmium
import pyogrio
import shapely
from pyproj import Transformer
from scipy.spatial import KDTree

_TOLERANCE_METRES = 0.02


class RoadRules:
    """The steps between vertices that a bus may take, and the restrictions on the ways that hold them."""

    def __init__(self, lines, crs, restrictions=()):
        """Each line is (way id, longitudes and latitudes, open forth, open back)."""
        to_metres = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
        lonlat = np.concatenate([line[1] for line in lines])
        places, vertices = np.unique(lonlat.round(7), axis=0, return_inverse=True)
        self.xy = np.column_stack(to_metres(*places.T))
        self.index = KDTree(self.xy)
        self.vertex_at = {tuple(place): vertex for vertex, place in enumerate(places.tolist())}
        self.ways = defaultdict(set)
        rows = np.split(vertices, np.cumsum([len(line[1]) for line in lines]))
        for (way, _, forth, back), row in zip(lines, rows, strict=False):
            for step in pairwise(row.tolist()):
                for allowed, directed in ((forth, step), (back, step[::-1])):
                    if allowed:
                        self.ways[directed].add(way)
        open_ways = set().union(*self.ways.values())
        self.restrictions = [rule for rule in restrictions if rule[-1] in open_ways]

    def faults(self, pattern):
        """What is wrong with the pattern's path, in words. Nothing, if it is continuous and legal."""
        shapes = list(pattern.shapes)
        faults = [
            f"gap at {one[-1]}"
            for one, other in pairwise(shapes)
            if not np.allclose(one[-1], other[0], 0, 0.01)
        ]
        points = np.concatenate(shapes)
        gaps, nearest = self.index.query(points)
        # Any other point is a platform, part way along a step.
        vertices = [vertex for vertex, _ in groupby(nearest[gaps < _TOLERANCE_METRES].tolist())]
        steps = list(pairwise(vertices))
        faults += [
            f"no street from {self.xy[a]} to {self.xy[b]}" for a, b in steps if (a, b) not in self.ways
        ]
        faults += [f"U-turn at {self.xy[b]}" for (a, b), (_, c) in pairwise(steps) if a == c]
        return faults or list(self._broken_restrictions(steps))

    def _broken_restrictions(self, steps):
        ways = [self.ways[step] for step in steps]
        used = set().union(*ways)
        for kind, start, via, end in (rule for rule in self.restrictions if rule[1] in used):
            for at in (at for at in range(len(steps) - 1) if start in ways[at]):
                after = at + 1
                if isinstance(via, tuple):
                    applies = steps[at][1] == self.vertex_at.get(via)
                else:
                    while after < len(steps) and ways[after] & via:
                        after += 1
                    applies = after < len(steps) and via <= set().union(*ways[at + 1 : after])
                if (
                    applies
                    and (start, kind) != (end, "no_u_turn")
                    and (end in ways[after]) == kind.startswith("no_")
                ):
                    yield f"{kind} at {self.xy[steps[at][1]]}"


def rules_of_osm(path, crs):
    lines, restrictions, places = [], [], {}
    for item in (
        osmium.FileProcessor(str(path))
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("highway", "type"))
    ):
        tags = dict(item.tags)
        if item.is_way() and "highway" in tags:
            nodes = {node.ref: (node.lon, node.lat) for node in item.nodes if node.location.valid()}
            places |= nodes
            if len(nodes) > 1 and _is_for_buses(tags):
                points = np.array([nodes[node.ref] for node in item.nodes if node.ref in nodes])
                lines.append((item.id, points, *_directions(tags)))
        elif (
            item.is_relation()
            and "restriction" in tags
            and not {"bus", "psv"} & set(tags.get("except", "").split(";"))
        ):
            roles = defaultdict(list)
            for member in item.members:
                roles[member.role, member.type].append(member.ref)
            via = places.get(roles["via", "n"][0]) if roles["via", "n"] else set(roles["via", "w"])
            if via and roles["from", "w"] and roles["to", "w"]:
                restrictions.append((tags["restriction"], roles["from", "w"][0], via, roles["to", "w"][0]))
    return RoadRules(lines, crs, restrictions)


def rules_of_directed_rows(path, crs):
    """A traffic model's layer in degrees, with a row for each direction that is open."""
    rows = pyogrio.read_dataframe(path, columns=[]).geometry
    return RoadRules([(way, shapely.get_coordinates(row), True, False) for way, row in enumerate(rows)], crs)


def _is_for_buses(tags):
    if {tags.get("bus"), tags.get("psv")} & {"yes", "designated"} or tags.get("service") in ("bus", "busway"):
        return True
    closed = next(
        (tags[key] for key in ("bus", "psv", "motor_vehicle", "vehicle", "access") if key in tags), ""
    )
    paths = ("footway", "path", "steps", "cycleway", "pedestrian", "track", "construction", "proposed")
    return closed not in ("no", "private") and tags["highway"] not in paths


def _directions(tags):
    contraflow = any(
        (key.startswith("busway") and value.startswith("opposite"))
        or (key.endswith(("bus:backward", "psv:backward")) and value not in ("no", "0"))
        for key, value in tags.items()
    )
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    oneway = (
        tags.get("oneway:bus") or tags.get("oneway:psv") or tags.get("oneway") or ("yes" if implied else "no")
    )
    return oneway != "-1", oneway != "yes" or contraflow

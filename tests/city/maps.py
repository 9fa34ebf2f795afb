"""Small maps for tests, drawn in metres and written as OpenStreetMap XML."""

from functools import cache
from itertools import pairwise
from xml.sax.saxutils import quoteattr

import numpy as np

from geotrans.loaders.city import basemap
from geotrans.loaders.load import load_problem
from geotrans.loaders.osm.file import read_osm_file
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT, project

CRS = "EPSG:32631"
ORIGIN = np.array([500_000.0, 5_000_000.0])


def lonlat(*points):
    return project(ORIGIN + np.array(points, float), CRS, LONLAT)


def load(source, **inputs):
    return load_problem(source, Inputs(**inputs), {})


@cache
def sample_town():
    return load("sample-town")


class Sketch:
    """Ways that pass the same point share a node there. In tags, `__` stands for a colon."""

    def __init__(self):
        self.nodes, self.node_tags, self.ways, self.relations = {}, {}, [], []

    def node(self, point, **tags):
        number = self.nodes.setdefault(tuple(point), len(self.nodes) + 1)
        self.node_tags.setdefault(number, {}).update(tags)
        return number

    def way(self, *points, **tags):
        self.ways.append(([self.node(point) for point in points], tags))
        return len(self.ways)

    def road(self, *points, highway="secondary", **tags):
        return self.way(*points, highway=highway, **tags)

    def stop(self, point, name=""):
        return self.node(point, highway="bus_stop", name=name)

    def restrict(self, kind, start, via, end, **tags):
        """`via` is a point or a list of ways."""
        middle = (
            [("way", way, "via") for way in via]
            if isinstance(via, list)
            else [("node", self.node(via), "via")]
        )
        members = [("way", start, "from"), *middle, ("way", end, "to")]
        self.relations.append((members, {"type": "restriction", "restriction": kind, **tags}))

    def xml(self, ways_first=False, sign=1, without=()):
        def tagged(tags):
            return "".join(
                f'<tag k="{key.replace("__", ":")}" v={quoteattr(value)}/>' for key, value in tags.items()
            )

        nodes = [
            f'<node id="{sign * number}" lon="{lon:.7f}" lat="{lat:.7f}">'
            f"{tagged(self.node_tags[number])}</node>"
            for (point, number), (lon, lat) in zip(self.nodes.items(), lonlat(*self.nodes), strict=True)
            if point not in without
        ]
        ways = [
            f'<way id="{sign * number}">'
            + "".join(f'<nd ref="{sign * ref}"/>' for ref in refs)
            + f"{tagged(tags)}</way>"
            for number, (refs, tags) in enumerate(self.ways, 1)
        ]
        member = '<member type="{}" ref="{}" role="{}"/>'.format
        relations = [
            f'<relation id="{sign * number}">'
            + "".join(member(kind, sign * ref, role) for kind, ref, role in members)
            + f"{tagged(tags)}</relation>"
            for number, (members, tags) in enumerate(self.relations, 1)
        ]
        body = ways + relations + nodes if ways_first else nodes + ways + relations
        return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *body, "</osm>"])

    def write(self, folder, **options):
        path = folder / "town.osm"
        path.write_text(self.xml(**options), "utf-8")
        return path

    def streets(self, folder):
        return basemap.of_extract(read_osm_file(self.write(folder)), None, "town", []).streets


def grid(size=13, step=125, tags=lambda start, end: {}):
    """A square town with a way for each block's side. Every third street is a main road."""
    sketch = Sketch()
    for line in range(0, size * step, step):
        highway = "residential" if line % (3 * step) else "secondary"
        for low, high in pairwise(range(0, size * step, step)):
            for ends, name in ((((low, line), (high, line)), "Row"), (((line, low), (line, high)), "Column")):
                sketch.road(*ends, **{"highway": highway, "name": f"{name} {line}"} | tags(*ends))
    return sketch


def stop_near(problem, point):
    return int(np.linalg.norm(problem.network.stops.xy - ORIGIN - point, axis=1).argmin())


def noted(problem, words):
    return any(words in note for note in problem.provenance.notes)

"""Bus routes as OpenStreetMap's relations describe them, and the course that each takes along its ways."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from geotrans.loaders.osm.extract import Extract, RouteRelation, Way
from geotrans.loaders.osm.tags import Tags
from geotrans.model import Floats
from geotrans.projection import LONLAT, project

_IN_ORDER_SHARE = 0.8  # of successive ways that must meet, for the members' order to be the bus's
_LOOP_SHARE = 0.2  # of the way back that must be on other two-way streets, for a route to be a loop
_WRONG_WAY = 20.0  # times its length: a way is driven against its direction only to cross a gap


class MappedRoute(NamedTuple):
    """One relation: a direction of a route, or in older mapping both."""

    tags: Tags
    course: list[Floats]  # polylines in the order and direction of travel
    stops: list[str]  # ids of the mapped stops that it lists
    way_count: int  # in the whole relation, outside the extract too
    known_share: float  # of those, the ones that the extract has

    @property
    def name(self) -> str:
        return self.tags.get("ref") or self.tags.get("name") or ""

    @property
    def interval_minutes(self) -> float | None:
        """From `interval`, which is minutes, H:MM or H:MM:SS."""
        clock = re.fullmatch(
            r"(?:(\d+):)?(\d+)(?::(\d\d))?(?:\s*min\w*)?", self.tags.get("interval", "").strip()
        )
        minutes = 60 * int(clock[1] or 0) + int(clock[2]) + int(clock[3] or 0) / 60 if clock else 0
        return minutes if 1 <= minutes <= 24 * 60 else None


def is_bus_route(tags: Tags) -> bool:
    in_use = tags.get("state") not in ("proposed", "disused") and tags.get("disused") != "yes"
    return tags.get("type") == "route" and tags.get("route") in ("bus", "trolleybus") and in_use


def route_relation(tags: Tags, members: Iterable[tuple[str, int, str]]) -> RouteRelation:
    """Members are (type, id, role)."""
    relation = RouteRelation(dict(tags), [], [])
    for kind, ref, role in members:
        if kind == "n" or (kind == "w" and role.startswith(("platform", "stop"))):
            relation.stops.append(str(ref) if kind == "n" else f"w{ref}")
        elif kind == "w":
            relation.ways.append((ref, role))
    return relation


def mapped_routes(extract: Extract, crs: str) -> list[MappedRoute]:
    wanted = {way for relation in extract.routes for way, _ in relation.ways}
    pieces: dict[int, list[Way]] = {}
    for way in extract.ways:
        if way.id in wanted:
            pieces.setdefault(way.id, []).append(way)
    return [
        MappedRoute(
            relation.tags,
            [project(np.array(way.lonlat), LONLAT, crs) for way in _course(relation, pieces)],
            relation.stops,
            len(relation.ways),
            sum(way in pieces for way, _ in relation.ways) / max(len(relation.ways), 1),
        )
        for relation in extract.routes
    ]


def _course(relation: RouteRelation, pieces: Mapping[int, list[Way]]) -> list[Way]:
    members = [(way, role) for ref, role in relation.ways for way in pieces.get(ref, ())]
    ways = [way for way, _ in members]
    meeting = sum(not set(one.nodes).isdisjoint(other.nodes) for one, other in pairwise(ways))
    both_directions = any(role in ("forward", "backward") for _, role in members)
    if len(ways) < 2 or (not both_directions and meeting >= _IN_ORDER_SHARE * (len(ways) - 1)):
        return _in_listed_order(ways)
    return _from_end_to_end(members)


def _in_listed_order(ways: Sequence[Way]) -> list[Way]:
    """Each way turned to begin where the last one ended, or else to end at the next."""
    course: list[Way] = []
    for place, way in enumerate(ways):
        if way.nodes[0] == way.nodes[-1] and len(ways) > 1:
            course.append(way)
            continue
        last = course[-1].nodes if course else []
        behind = set(last if last and last[0] == last[-1] else last[-1:])
        ahead = set(ways[place + 1].nodes) if place + 1 < len(ways) else set()
        start, end = way.nodes[0], way.nodes[-1]
        forth = start in behind or (end not in behind and (end in ahead or start not in ahead))
        course.append(way if forth else _turned(way))
    return course


def _from_end_to_end(members: Sequence[tuple[Way, str]]) -> list[Way]:
    """Where the order means nothing: the way between the two places furthest apart in the largest piece."""
    ways = [_turned(way) if role == "backward" else way for way, role in members]
    steps: dict[tuple[int, int], float] = {}
    lonlat = {node: place for way in ways for node, place in zip(way.nodes, way.lonlat, strict=True)}
    number = {node: row for row, node in enumerate(lonlat)}
    for way, (_, role) in zip(ways, members, strict=True):
        lengths = np.hypot(*np.diff(way.lonlat, axis=0).T) + 1e-9
        allowed = way.rules.bus_forth, way.rules.bus_back and role not in ("forward", "backward")
        for ends, length in zip(pairwise(number[node] for node in way.nodes), lengths, strict=True):
            for step, is_allowed in zip((ends, ends[::-1]), allowed, strict=True):
                steps[step] = min(steps.get(step, np.inf), length * (1 if is_allowed else _WRONG_WAY))
    graph = csr_array((list(steps.values()), np.array(list(steps), np.int32).T), shape=(len(number),) * 2)
    piece = connected_components(graph)[1]
    start = _furthest(graph, int(np.argmax(piece == np.bincount(piece).argmax())))
    path = _path(graph, start, _furthest(graph, start))
    nodes = np.array(list(number))[path + _other_way_back(graph, path)].tolist()
    return [ways[0]._replace(nodes=nodes, lonlat=[lonlat[node] for node in nodes])]


def _other_way_back(graph: csr_array, path: list[int]) -> list[int]:
    """The rest of a loop, or nothing where the way back is the way out or its other carriageway."""
    used = np.isin(np.arange(graph.shape[0]), path)
    back = np.array(_path(csr_array(graph.multiply(np.where(used, _WRONG_WAY, 1.0))), path[-1], path[0]))
    forth, against = graph[back[:-1], back[1:]], graph[back[1:], back[:-1]]
    elsewhere = forth[~used[back[1:]] & np.isclose(forth, against, atol=0)].sum()
    return back[1:].tolist() if elsewhere > _LOOP_SHARE * np.minimum(forth, against).sum() else []


def _path(graph: csr_array, start: int, end: int) -> list[int]:
    path, before = [end], dijkstra(graph, indices=start, return_predecessors=True)[1]
    while path[-1] != start:
        path.append(int(before[path[-1]]))
    return path[::-1]


def _furthest(graph: csr_array, node: int) -> int:
    distances = dijkstra(graph, directed=False, indices=node)
    return int(np.where(np.isfinite(distances), distances, -1).argmax())


def _turned(way: Way) -> Way:
    rules = way.rules._replace(bus_forth=way.rules.bus_back, bus_back=way.rules.bus_forth)
    return way._replace(nodes=way.nodes[::-1], lonlat=way.lonlat[::-1], rules=rules)

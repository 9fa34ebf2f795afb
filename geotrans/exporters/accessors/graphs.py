"""A problem's stop graph and its streets, as networkx graphs."""

import numpy as np
import shapely
from networkx import DiGraph, MultiDiGraph

from geotrans.errors import InputError, suggest
from geotrans.model import Problem, Ragged, RoadClass
from geotrans.projection import LONLAT, project

_HIGHWAYS = {
    RoadClass.MOTORWAY: "motorway",
    RoadClass.ARTERIAL: "primary",
    RoadClass.COLLECTOR: "tertiary",
    RoadClass.LOCAL: "residential",
    RoadClass.SERVICE: "service",
    RoadClass.PATH: "footway",
}


def problem_graph(problem: Problem, kind: str) -> DiGraph:
    """The graph of "stops" or of "streets"."""
    builders = {"stops": _stop_graph, "streets": _street_graph}
    if kind not in builders:
        raise InputError(f'There is no graph "{kind}". {suggest(str(kind), builders)}')
    return builders[kind](problem)


def _stop_graph(problem: Problem) -> DiGraph:
    stops, links = problem.network.stops, problem.network.links
    graph = DiGraph(name=problem.name)
    if problem.network.crs:
        graph.graph["crs"] = problem.network.crs
    for stop, (x, y) in enumerate(stops.xy.tolist()):
        terminal, required = bool(stops.terminal[stop]), bool(stops.required[stop])
        graph.add_node(
            stops.ids[stop], name=stops.names[stop], x=x, y=y, terminal=terminal, required=required
        )
    for link, (tail, head) in enumerate(links.ends.tolist()):
        length = {} if links.metres is None else {"metres": float(links.metres[link])}
        graph.add_edge(stops.ids[tail], stops.ids[head], minutes=float(links.minutes[link]), **length)
    return graph


def _street_graph(problem: Problem) -> MultiDiGraph:
    """By osmnx's conventions: degrees, OpenStreetMap's tags, and one edge only for a one-way street."""
    streets, crs = problem.network.streets, problem.network.crs
    if streets is None or crs is None:
        raise InputError(f"{problem.name} has no streets. to_graph() gives its stops and links.")
    graph = MultiDiGraph(name=problem.name, crs=LONLAT, simplified=True)
    lonlat = project(streets.xy, crs, LONLAT).tolist()
    for node, count in enumerate(np.bincount(streets.ends.ravel()).tolist()):
        if count:
            graph.add_node(node, x=lonlat[node][0], y=lonlat[node][1], street_count=count)
    shapes = Ragged(project(streets.shapes.values, crs, LONLAT), streets.shapes.starts)
    for segment, (ends, minutes) in enumerate(
        zip(streets.ends.tolist(), streets.bus_minutes.tolist(), strict=True)
    ):
        open_ways = [way for way in (0, 1) if minutes[way] < np.inf]
        tags = {
            "osmid": segment + 1,
            "highway": _HIGHWAYS[RoadClass(streets.road_class[segment])],
            "oneway": len(open_ways) == 1,
            "bus": "yes" if open_ways else "no",
            "foot": "yes" if streets.walkable[segment] else "no",
            "length": float(streets.metres[segment]),
        } | ({"name": streets.names[segment]} if streets.names[segment] else {})
        for way in open_ways or (0, 1):
            line = shapely.LineString(shapes[segment][:: 1 - 2 * way])
            graph.add_edge(
                ends[way],
                ends[1 - way],
                **tags,
                reversed=bool(way),
                travel_time=60 * minutes[way],
                geometry=line,
            )
    return graph

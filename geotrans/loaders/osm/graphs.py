"""Streets from an osmnx graph, or from the GraphML file of one."""

import ast
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import shapely

from geotrans.errors import InputError
from geotrans.loaders.layers.crs import project_input, resolve_crs
from geotrans.loaders.osm.extract import Extract, MappedStop, Way
from geotrans.loaders.osm.tags import blocks_buses, is_bus_stop, way_rules
from geotrans.loaders.tables.text import read_bytes
from geotrans.model import Floats
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT

_HEAD_BYTES = 2048


def is_graphml(path: Path) -> bool:
    return path.is_file() and (
        path.suffix.lower() == ".graphml" or b"<graphml" in read_bytes(path, _HEAD_BYTES)
    )


def read_graphml(path: Path) -> nx.Graph:
    data = read_bytes(path)
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError(
            f"{path} declares XML entities, which a street graph never needs. Save it again with osmnx."
        )
    try:
        return nx.parse_graphml(data, force_multigraph=True)
    except (ParseError, nx.NetworkXError, ValueError, KeyError, LookupError) as error:
        raise InputError(f"{path} cannot be read as GraphML ({error}). Save it again with osmnx.") from None


class _Edge(NamedTuple):
    tail: int
    head: int
    tags: dict[str, str]
    line: Floats


def extract_of_graph(graph: nx.Graph, label: str, inputs: Inputs, notes: list[str]) -> Extract:
    """Each street once. Its edges say which ways cars go, and any tags what differs for buses."""
    lonlat, edges = _in_degrees(graph, label, inputs, notes)
    extract, next_node = Extract(), len(lonlat)
    for row, (node, data) in enumerate(graph.nodes(data=True)):
        if is_bus_stop(tags := _tags(data)):
            extract.stops.append(MappedStop(str(node), tags.get("name", ""), tuple(lonlat[row])))
        if blocks_buses(tags):
            extract.barriers.add(row)
    for edge, has_reverse in _streets(edges):
        oneway = "yes" if graph.is_directed() and not has_reverse else "no"
        if rules := way_rules({"highway": "tertiary", **edge.tags, "oneway": oneway}):
            nodes = [edge.tail, *range(next_node, next_node + len(edge.line) - 2), edge.head]
            next_node += len(nodes)
            extract.ways.append(
                Way(len(extract.ways), edge.tags.get("name", ""), rules, nodes, edge.line.tolist())
            )
    notes.append(
        "A graph holds no turn restrictions or buildings. An OpenStreetMap file or --place has them."
    )
    return extract


def _in_degrees(graph: nx.Graph, label: str, inputs: Inputs, notes: list[str]) -> tuple[Floats, list[_Edge]]:
    """The nodes' longitudes and latitudes, and the edges with their lines in these."""
    if not graph.number_of_edges():
        raise InputError(f"{label} has no edges. Give a graph of streets, such as osmnx makes.")
    number = {node: row for row, node in enumerate(graph)}
    edges = [(number[tail], number[head], data) for tail, head, data in graph.edges(data=True)]
    try:
        xy = np.array([(float(data["x"]), float(data["y"])) for _, data in graph.nodes(data=True)])
        lines = [_line(xy[tail], xy[head], data.get("geometry")) for tail, head, data in edges]
        crs = resolve_crs(xy, graph.graph.get("crs"), label, "source", inputs, notes)
    except InputError:
        raise
    except (LookupError, ValueError, TypeError, RuntimeError, shapely.errors.GEOSException):
        raise InputError(
            f"{label} needs numbers x and y on every node, a valid crs, and lines as its edges' geometry. "
            "Give a graph such as osmnx makes."
        ) from None
    points = project_input(np.vstack([xy, *lines]), crs, LONLAT, label, "source")
    lonlat, *lines = np.split(points, np.cumsum([len(xy), *map(len, lines)])[:-1])
    return lonlat, [
        _Edge(tail, head, _tags(data), line) for (tail, head, data), line in zip(edges, lines, strict=True)
    ]


def _streets(edges: list[_Edge]) -> Iterator[tuple[_Edge, bool]]:
    """One edge for each street, and whether another runs back along it."""
    by_course = {(edge.tail, edge.head, edge.line.tobytes()): edge for edge in edges}
    for course, edge in by_course.items():
        reverse = edge.head, edge.tail, edge.line[::-1].tobytes()
        if reverse not in by_course or course <= reverse:
            yield edge, reverse in by_course


def _line(start: Floats, end: Floats, geometry: Any) -> Floats:
    if not isinstance(geometry, str | shapely.Geometry):
        return np.array([start, end])
    line = shapely.get_coordinates(shapely.from_wkt(geometry) if isinstance(geometry, str) else geometry)
    backwards = np.abs(line[0] - start).sum() > np.abs(line[-1] - start).sum()
    return np.vstack([start, line[:: -1 if backwards else 1][1:-1], end])


def _tags(data: Mapping[str, Any]) -> dict[str, str]:
    """An edge merged from several ways lists their values in no fixed order, so the least is taken."""
    tags = {}
    for key, value in data.items():
        if isinstance(value, str) and value.startswith("['") and value.endswith("]"):
            try:
                value = ast.literal_eval(value)
            except (ValueError, SyntaxError):
                continue
        if isinstance(value, list) and value:
            tags[key] = min(map(str, value))
        elif isinstance(value, str | int):
            tags[key] = str(value)
    return tags

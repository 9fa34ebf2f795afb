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
from geotrans.loaders.layers.files import gunzip
from geotrans.loaders.osm.conditions import When, tags_in_force
from geotrans.loaders.osm.extract import Extract, MappedStop, Way
from geotrans.loaders.osm.tags import blocks_buses, is_bus_stop, is_oneway, way_rules
from geotrans.loaders.tables.text import read_bytes
from geotrans.model import Floats, limits
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT
from geotrans.wording import Caution, counted

_HEAD_BYTES = 2048
_MOST_BYTES = 2**29
_CHANCE_TWINS = 0.02  # of the streets of a graph that lists each once


def is_graphml(path: Path) -> bool:
    return path.is_file() and (
        path.name.lower().endswith((".graphml", ".graphml.gz"))
        or b"<graphml" in read_bytes(path, _HEAD_BYTES)
    )


def read_graphml(path: Path) -> nx.Graph:
    remedy = "Give the OpenStreetMap file that it was made from."
    limits.check_size(path.stat().st_size, _MOST_BYTES, "bytes of GraphML", path.name, remedy)
    data = gunzip(path, path.name) if read_bytes(path, 2) == b"\x1f\x8b" else read_bytes(path)
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError(
            f"{path} declares XML entities, which a street graph never needs. Save it again with osmnx."
        )
    try:
        return nx.parse_graphml(data, force_multigraph=True)
    except (ParseError, nx.NetworkXError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} cannot be read as GraphML ({error}). Save it again with osmnx.") from None


class _Edge(NamedTuple):
    tail: int
    head: int
    tags: dict[str, str]
    line: Floats
    is_oriented: bool  # whether its traffic is known to run from tail to head, if it runs one way


def extract_of_graph(graph: nx.Graph, label: str, inputs: Inputs, notes: list[str]) -> Extract:
    """Each street once. Its edges and tags say which ways cars go, and any tags what differs for buses."""
    when = When.of(inputs)
    lonlat, edges = _in_degrees(graph, label, inputs, notes)
    extract, next_node = Extract(), len(lonlat)
    for row, (node, data) in enumerate(graph.nodes(data=True)):
        if is_bus_stop(tags := _tags(data)):
            extract.stops.append(MappedStop(str(node), tags.get("name", ""), tuple(lonlat[row])))
        if blocks_buses(tags):
            extract.barriers.add(row)
    for edge, oneway in _directed_streets(graph, edges, label, notes):
        tags = {"highway": "tertiary", **_as_drawn(edge.tags), "oneway": "yes" if oneway else "no"}
        if rules := way_rules(tags_in_force(tags, when)):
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
    edges = [(*_ends(number, tail, head, data), data) for tail, head, data in graph.edges(data=True)]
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
    found = []
    for (tail, head, data), line in zip(edges, lines, strict=True):
        is_oriented = graph.is_directed() or "from" in data
        edge = _Edge(tail, head, _tags(data), line, is_oriented or _drawing(data.get("geometry")) is not None)
        if edge.is_oriented and not is_oriented and _is_backwards(xy[tail], _drawing(data["geometry"])):
            edge = edge._replace(tail=head, head=tail, line=line[::-1])
        found.append(edge)
    return lonlat, found


def _ends(number: Mapping[Any, int], tail: Any, head: Any, data: Mapping[str, Any]) -> tuple[int, int]:
    """osmnx notes where an edge came from when it makes a graph undirected."""
    turned = str(data.get("from")) == str(head) and str(data.get("to")) == str(tail)
    return (number[head], number[tail]) if turned else (number[tail], number[head])


def _directed_streets(
    graph: nx.Graph, edges: list[_Edge], label: str, notes: list[str]
) -> list[tuple[_Edge, bool]]:
    """Each street, and whether it is one-way.

    A usual graph has an edge each way along a two-way street. An undirected one has a single edge, and so has
    one made with osmnx's `all_oneway`: there the tags must tell.
    """
    streets = list(_streets(edges))
    is_osmnx = any("osmid" in edge.tags or "oneway" in edge.tags for edge in edges)
    twinned = sum(has_reverse for _, has_reverse in streets)
    if graph.is_directed() and not (is_osmnx and twinned <= _CHANCE_TWINS * len(streets)):
        return [(edge, not has_reverse) for edge, has_reverse in streets]
    marked = [(edge, not has_reverse and is_oneway(edge.tags)) for edge, has_reverse in streets]
    if lost := sum(oneway and not edge.is_oriented for edge, oneway in marked):
        notes.append(
            Caution(
                f"{label} does not say which way {counted(lost, 'one-way edge runs', 'one-way edges run')}, "
                "so buses may use both. Give the directed graph."
            )
        )
    return [(edge, oneway and edge.is_oriented) for edge, oneway in marked]


def _as_drawn(tags: dict[str, str]) -> dict[str, str]:
    """The tags of an edge, with forward and backward swapped where it runs against its way."""
    if tags.get("reversed") != "True" and tags.get("oneway") not in ("-1", "reverse"):
        return tags
    swapped = {"forward": "backward", "backward": "forward"}
    return {":".join(swapped.get(part, part) for part in key.split(":")): tags[key] for key in tags}


def _streets(edges: list[_Edge]) -> Iterator[tuple[_Edge, bool]]:
    """One edge for each street, and whether another runs back along it."""
    by_course = {(edge.tail, edge.head, edge.line.tobytes()): edge for edge in edges}
    for course, edge in by_course.items():
        reverse = edge.head, edge.tail, edge.line[::-1].tobytes()
        if reverse not in by_course or course <= reverse:
            yield edge, reverse in by_course


def _drawing(geometry: Any) -> Floats | None:
    if not isinstance(geometry, str | shapely.Geometry) or geometry in ("", "nan"):
        return None
    return shapely.get_coordinates(shapely.from_wkt(geometry) if isinstance(geometry, str) else geometry)


def _is_backwards(start: Floats, line: Any) -> bool:
    return bool(np.abs(line[0] - start).sum() > np.abs(line[-1] - start).sum())


def _line(start: Floats, end: Floats, geometry: Any) -> Floats:
    if (line := _drawing(geometry)) is None:
        return np.array([start, end])
    return np.vstack([start, line[:: -1 if _is_backwards(start, line) else 1][1:-1], end])


def _tags(data: Mapping[str, Any]) -> dict[str, str]:
    """An edge merged from several ways lists their values in no fixed order, so the least is taken."""
    tags = {}
    for key, value in data.items():
        if isinstance(value, str) and value.startswith(("['", "[True", "[False")) and value.endswith("]"):
            try:
                value = ast.literal_eval(value)
            except (ValueError, SyntaxError):
                continue
        if isinstance(value, list) and value:
            values = sorted(map(str, value))
            tags[key] = ";".join(values) if "maxspeed" in key else values[-1 if key == "oneway" else 0]
        elif isinstance(value, str | int | np.bool_) and value != "nan":
            tags[key] = str(value)
    return tags

"""Read the streets, stops and land use of an OpenStreetMap file, in whatever order it lists them."""

import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter

from geotrans.errors import InputError
from geotrans.loaders.osm.conditions import When, tags_in_force
from geotrans.loaders.osm.elements import Element, elements_of_osmium, osmium_source
from geotrans.loaders.osm.extract import Extract, Feature, MappedStop, Restriction, Way
from geotrans.loaders.osm.formats import open_osm
from geotrans.loaders.osm.land_use import USE_KEYS
from geotrans.loaders.osm.routes import is_bus_route, route_relation
from geotrans.loaders.osm.tags import Tags, blocks_buses, bus_restriction, is_bus_stop, way_rules
from geotrans.model import limits

Bounds = tuple[float, float, float, float]
# What osmium and the parsers of XML and JSON raise, and what an element of the wrong shape does.
DAMAGE = (
    RuntimeError, ValueError, LookupError, TypeError, AttributeError, OverflowError, EOFError, OSError,
    ParseError, zlib.error, osmium.InvalidLocationError,
)  # fmt: skip
_KEYS = ("highway", "public_transport", "barrier", *USE_KEYS)
_WATER = {"natural": "water"}
_MARGIN_DEGREES = 0.02
_MOST_WAYS = 1_500_000


def read_osm_file(path: Path, bounds: Bounds | None = None, when: When | None = None) -> Extract:
    """What the file holds in and around these bounds of longitude and latitude, with the rules of `when`."""
    margin = _MARGIN_DEGREES
    bounds = bounds and (bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin)
    try:
        source = open_osm(path, is_clipped=bounds is not None)
        try:
            return _Reader(source, bounds, when, str(path)).read()
        except _NewObjectsError:
            return _Reader(osmium_source(elements_of_osmium(source)), bounds, when, str(path)).read()
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap ({error}). It may be cut short: "
            "download or export it again."
        ) from None


def read_elements(elements: Iterable[Element], label: str, when: When) -> Extract:
    """What Overpass sent, read as a file would be."""
    return _Reader(osmium_source(elements), None, when, label).read()


class _NewObjectsError(Exception):
    """The file has negative ids, which editors give to new objects and osmium cannot locate."""


@dataclass(frozen=True, eq=False)
class _Reader:
    """A pass for each kind of object, since Overpass and some editors write ways before their nodes."""

    file: Any  # an osmium File or FileBuffer
    bounds: Bounds | None
    when: When | None
    label: str
    extract: Extract = field(default_factory=Extract)
    locations: Any = field(
        default_factory=lambda: osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    )
    wkb: Any = field(default_factory=osmium.geom.WKBFactory)
    multipolygons: list[tuple[dict[str, str], list[int]]] = field(default_factory=list)

    def read(self) -> Extract:
        self.locations.ignore_errors()
        for node in self._pass(osmium.osm.NODE, self.locations, KeyFilter(*_KEYS)):
            if self._is_near(node.location):
                self._add_node(node)
        seen = set()  # a query with two `out` statements lists some ways twice
        for way in self._pass(osmium.osm.WAY, KeyFilter(*_KEYS, "natural"), self.locations):
            if len(way.nodes) > 1 and way.id not in seen and self._may_be_near(way):
                seen.add(way.id)
                self._add_way(way)
        for relation in self._pass(osmium.osm.RELATION, KeyFilter("type")):
            self._add_relation(relation)
        self._add_multipolygons()
        return self.extract

    def _pass(self, kind: Any, *filters: Any) -> Any:
        processor = osmium.FileProcessor(self.file, kind)
        for step in filters:
            processor.with_filter(step)
        return processor

    def _is_near(self, location: Any) -> bool:
        if not location.valid() or self.bounds is None:
            return bool(location.valid())
        west, south, east, north = self.bounds
        return bool(west <= location.lon <= east and south <= location.lat <= north)

    def _may_be_near(self, way: Any) -> bool:
        if self.bounds is None:
            return True
        ends = [way.nodes[place].location for place in (0, len(way.nodes) // 2, len(way.nodes) - 1)]
        return any(not end.valid() or self._is_near(end) for end in ends)

    def _add_node(self, node: Any) -> None:
        tags = tags_in_force(dict(node.tags), self.when)
        if is_bus_stop(tags):
            self.extract.stops.append(MappedStop(str(node.id), tags.get("name", ""), (node.lon, node.lat)))
        if blocks_buses(tags):
            self.extract.barriers.add(node.id)
        if use := _use_tags(node.tags):
            self.extract.features.append(Feature(use, self.wkb.create_point(node)))

    def _add_way(self, way: Any) -> None:
        if "highway" in way.tags or "public_transport" in way.tags:
            self._add_street(way, tags_in_force(dict(way.tags), self.when))
        elif way.is_closed() and (use := _use_tags(way.tags)) and (outline := self._outline(way)):
            self._add_area(use, outline)

    def _add_street(self, way: Any, tags: Tags) -> None:
        nodes = [(node.ref, (node.lon, node.lat) if node.location.valid() else None) for node in way.nodes]
        if any(ref < 0 for ref, _ in nodes):
            raise _NewObjectsError
        runs = [list(run) for found, run in groupby(nodes, lambda node: node[1] is not None) if found]
        if is_bus_stop(tags) and runs:
            centre = shapely.multipoints([lonlat for _, lonlat in runs[0]]).centroid
            self.extract.stops.append(MappedStop(f"w{way.id}", tags.get("name", ""), (centre.x, centre.y)))
        if (rules := way_rules(tags)) is None:
            return
        self.extract.clipped_ways += sum(map(len, runs)) < len(nodes)
        name = tags.get("name", tags.get("ref", ""))
        self.extract.ways += [
            Way(way.id, name, rules, *map(list, zip(*run, strict=True))) for run in runs if len(run) > 1
        ]
        limits.check_size(len(self.extract.ways), _MOST_WAYS, "streets and paths", self.label)

    def _add_area(self, use: dict[str, str], outline: str) -> None:
        (self.extract.water if use == _WATER else self.extract.features).append(Feature(use, outline))

    def _outline(self, way: Any) -> str | None:
        try:
            return str(self.wkb.create_linestring(way))
        except (RuntimeError, osmium.InvalidLocationError):  # cut by the edge of the extract
            return None

    def _add_relation(self, relation: Any) -> None:
        tags = tags_in_force(dict(relation.tags), self.when)
        if is_bus_route(tags):
            self.extract.routes.append(
                route_relation(tags, ((m.type, m.ref, m.role) for m in relation.members))
            )
        kind, use = bus_restriction(tags), tags["type"] == "multipolygon" and _use_tags(tags)
        if not (kind or use):
            return
        members = defaultdict(list)
        for member in relation.members:
            if member.ref < 0:
                raise _NewObjectsError
            members[member.type, member.role].append(member.ref)
        if kind:
            via_node = next(iter(members["n", "via"]), None)
            self.extract.restrictions.append(
                Restriction(kind, members["w", "from"], via_node, members["w", "via"], members["w", "to"])
            )
        elif use:
            self.multipolygons.append((use, members["w", "outer"] + members["w", "inner"] + members["w", ""]))

    def _add_multipolygons(self) -> None:
        if not (wanted := [way for _, ways in self.multipolygons for way in ways]):
            return
        found = self._pass(osmium.osm.WAY, IdFilter(wanted), self.locations)
        outlines = {
            way.id: self._outline(way) for way in found if len(way.nodes) > 1 and self._may_be_near(way)
        }
        for use, ways in self.multipolygons:
            if ways and all(lines := [outlines.get(way) for way in ways]):
                self._add_area(use, shapely.multilinestrings(shapely.from_wkb(lines)).wkb_hex)


def _use_tags(tags: Any) -> dict[str, str]:
    if tags.get("natural") == "water":
        return _WATER
    return {key: value for key in USE_KEYS if (value := tags.get(key))}

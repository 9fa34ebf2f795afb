"""Read an OpenStreetMap file: PBF or XML, plain or compressed, in any order."""

import bz2
import gzip
import re
import tempfile
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter

from geotrans.errors import InputError
from geotrans.loaders.osm.extract import Extract, Feature, MappedStop, Restriction, Way
from geotrans.loaders.osm.land_use import USE_KEYS
from geotrans.loaders.osm.tags import blocks_buses, bus_restriction, is_bus_stop, way_rules
from geotrans.loaders.tables.archives import Archive, is_zip
from geotrans.loaders.tables.text import read_bytes
from geotrans.model import limits

Bounds = tuple[float, float, float, float]
_SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
_KEYS = ("highway", "public_transport", "barrier", *USE_KEYS)
_WATER = {"natural": "water"}
_MARGIN_DEGREES = 0.02
_HEAD_BYTES = 4096
_ID_SHIFT = 2**40
_MOST_WAYS = 1_500_000
_LARGEST_WHOLE_FILE = 500_000_000  # compressed bytes: more is a region or a country, and needs --bbox


def is_osm_file(path: Path) -> bool:
    """Whether a file is OpenStreetMap, is named as if it were, or is a zip that holds one such file."""
    if not path.is_file():
        return False
    return (
        path.name.lower().endswith(_SUFFIXES)
        or _format(path) is not None
        or _zipped_extract(path) is not None
    )


def read_osm_file(path: Path, bounds: Bounds | None = None) -> Extract:
    """What the file holds in and around these bounds of longitude and latitude."""
    with tempfile.TemporaryDirectory() as folder:
        if member := _zipped_extract(path):
            (unpacked := Path(folder) / "unpacked").write_bytes(Archive(path).read(member))
            return _read(unpacked, f"{member} in {path}", bounds, Path(folder))
        return _read(path, str(path), bounds, Path(folder))


def _zipped_extract(path: Path) -> str | None:
    members = (
        [name for name in Archive(path).names if name.lower().endswith(_SUFFIXES)] if is_zip(path) else []
    )
    return members[0] if len(members) == 1 else None


def _read(path: Path, label: str, bounds: Bounds | None, scratch: Path) -> Extract:
    if (kind := _format(path)) is None:
        problem = "is not an OpenStreetMap file" if path.stat().st_size else "is empty"
        raise InputError(f"{label} {problem}. Give an extract in PBF or XML, plain or as .gz or .bz2.")
    most_bytes = _LARGEST_WHOLE_FILE if bounds is None and kind != "osm" else limits.UNPACKED_BYTES
    limits.check_size(path.stat().st_size, most_bytes, "bytes", label)
    if kind == "osm":
        _refuse_partial_reply(path, label)
    file, margin = osmium.io.File(str(path), kind), _MARGIN_DEGREES
    bounds = bounds and (bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin)
    try:
        try:
            return _Reader(file, bounds, label).read()
        except _NewObjectsError:
            return _Reader(_renumber(file, scratch / "renumbered.osm.pbf"), bounds, label).read()
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{label} cannot be read as OpenStreetMap ({error}). It may be cut short: "
            "download or export it again."
        ) from None


def _refuse_partial_reply(path: Path, label: str) -> None:
    """When Overpass gives up, it ends a well-formed file with a remark."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _HEAD_BYTES, 0))
        if remark := re.search(rb"<remark>\s*(runtime error[^<]*?)\s*</remark>", file.read()):
            raise InputError(
                f"{label} is incomplete ({remark[1].decode(errors='replace')}). Download it again."
            )


def _format(path: Path) -> str | None:
    """osmium's name for the format, told by content: downloads are often named `map` or `export.xml`."""
    head = read_bytes(path, _HEAD_BYTES)
    if b"OSMHeader" in head[:32]:
        return "pbf"
    for magic, opener, kind in ((b"\x1f\x8b", gzip.open, "osm.gz"), (b"BZh", bz2.open, "osm.bz2")):
        if head.startswith(magic):
            with suppress(OSError, EOFError, zlib.error), opener(path) as packed:
                return kind if _is_osm_xml(packed.read(_HEAD_BYTES)) else None
            return kind  # damaged: reading it will say how
    return "osm" if _is_osm_xml(head) else None


def _is_osm_xml(head: bytes) -> bool:
    return any(tag in head.replace(b"\0", b"") for tag in (b"<osm ", b"<osm>", b"<osm\n", b"<osm\r"))


class _NewObjectsError(Exception):
    """The file has negative ids, which editors give to new objects and osmium cannot locate."""


def _renumber(source: osmium.io.File, path: Path) -> osmium.io.File:
    def positive(number: int) -> int:
        return number if number >= 0 else _ID_SHIFT - number

    with osmium.SimpleWriter(str(path)) as writer:
        for item in osmium.FileProcessor(source):
            item_id = positive(item.id)
            if isinstance(item, osmium.osm.Node):
                writer.add_node(item.replace(id=item_id))
            elif isinstance(item, osmium.osm.Way):
                writer.add_way(item.replace(id=item_id, nodes=[positive(node.ref) for node in item.nodes]))
            elif isinstance(item, osmium.osm.Relation):
                members = [(member.type, positive(member.ref), member.role) for member in item.members]
                writer.add_relation(item.replace(id=item_id, members=members))
    return osmium.io.File(str(path))


@dataclass(frozen=True, eq=False)
class _Reader:
    """A pass for each kind of object, since Overpass and some editors write ways before their nodes."""

    file: osmium.io.File
    bounds: Bounds | None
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
        for way in self._pass(osmium.osm.WAY, KeyFilter(*_KEYS, "natural"), self.locations):
            if len(way.nodes) > 1 and self._may_be_near(way):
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
        tags = dict(node.tags)
        if is_bus_stop(tags):
            self.extract.stops.append(MappedStop(str(node.id), tags.get("name", ""), (node.lon, node.lat)))
        if blocks_buses(tags):
            self.extract.barriers.add(node.id)
        if use := _use_tags(node.tags):
            self.extract.features.append(Feature(use, self.wkb.create_point(node)))

    def _add_way(self, way: Any) -> None:
        if "highway" in way.tags or "public_transport" in way.tags:
            self._add_street(way, dict(way.tags))
        elif way.is_closed() and (use := _use_tags(way.tags)) and (outline := self._outline(way)):
            self._add_area(use, outline)

    def _add_street(self, way: Any, tags: dict[str, str]) -> None:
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
        tags = dict(relation.tags)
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

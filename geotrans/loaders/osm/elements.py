"""OpenStreetMap in the forms that osmium misreads, rewritten in memory as one that it reads.

These are Overpass's JSON, its geometry inside ways, an editor's deletions, and its negative ids.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any
from xml.etree import ElementTree

import osmium

from geotrans.errors import InputError
from geotrans.loaders.tables.text import decode

Element = dict[str, Any]  # a node, way or relation, as in Overpass's JSON
MOST_BYTES = 2**29
_KINDS = ("node", "way", "relation")
_NEW_IDS, _UNNUMBERED_IDS = 2**40, 2**41  # far above any id of OpenStreetMap's
_SPECIAL = re.compile(r"[\x00-\x20,=@%]")


def elements_of_json(data: bytes, label: str) -> list[Element]:
    reply = json.loads(decode(data, label, []))
    if "runtime error" in str(remark := reply.get("remark")):
        raise InputError(f"{label} is incomplete ({remark}). Download it again.")
    return list(reply["elements"])


def elements_of_xml(file: IO[bytes]) -> Iterator[Element]:
    """The objects that are not marked as deleted."""
    for _, item in ElementTree.iterparse(file):
        if item.tag == "remark" and "runtime error" in (item.text or ""):
            raise ValueError(str(item.text).strip())
        if item.tag not in _KINDS:
            continue
        if item.get("action") != "delete" and item.get("visible") != "false":
            yield {
                **item.attrib,
                **_course(item),
                "type": item.tag,
                "tags": {tag.get("k", ""): tag.get("v", "") for tag in item.findall("tag")},
                "members": [{**member.attrib, **_course(member)} for member in item.findall("member")],
            }
        item.clear()


def _course(item: ElementTree.Element) -> Element:
    points = item.findall("nd")
    return {
        "nodes": [point.get("ref") for point in points],
        "geometry": [point.attrib if "lat" in point.attrib else None for point in points],
    }


def elements_of_osmium(source: Any) -> Iterator[Element]:
    for item in osmium.FileProcessor(source):
        element: Element = {"id": item.id, "tags": dict(item.tags)}
        if isinstance(item, osmium.osm.Node) and item.location.valid():
            yield element | {"type": "node", "lon": item.lon, "lat": item.lat}
        elif isinstance(item, osmium.osm.Way):
            yield element | {"type": "way", "nodes": [node.ref for node in item.nodes]}
        elif isinstance(item, osmium.osm.Relation):
            members = [{"type": m.type, "ref": m.ref, "role": m.role} for m in item.members]
            yield element | {"type": "relation", "members": members}


def osmium_source(elements: Iterable[Element]) -> Any:
    """The elements, each once and in order, as something that osmium can read any number of times."""
    lines = _Lines()
    for element in elements:
        lines.add(element)
    return osmium.io.FileBuffer(lines.text().encode(errors="replace"), "opl")


class _Lines:
    """Objects in osmium's text format, OPL. Of two copies the one with tags counts: `out skel` omits them."""

    def __init__(self) -> None:
        self._lines: dict[str, dict[int, str]] = {kind[0]: {} for kind in _KINDS}
        self._node_at: dict[tuple[float, float], int] = {}

    def text(self) -> str:
        return "".join(lines[number] for lines in self._lines.values() for number in sorted(lines))

    def add(self, element: Element) -> None:
        if element["type"] == "node" and "lat" in element:
            self._put("n", element["id"], element.get("tags"), _location(element))
        elif element["type"] == "way":
            self._add_way(element["id"], element)
        elif element["type"] == "relation":
            members = ",".join(map(self._member, element.get("members", ())))
            self._put("r", element["id"], element.get("tags"), f"M{members}")

    def _add_way(self, number: Any, way: Element) -> None:
        points = way.get("geometry") or [None] * len(way.get("nodes", ()))
        refs = []
        for ref, point in zip(way.get("nodes") or [None] * len(points), points, strict=True):
            # A point that was clipped away leaves a gap, at which the way is cut.
            node = self._node_for(point) if ref is None else _positive(ref)
            if point:
                self._put("n", node, None, _location(point))
            refs.append(f"n{node}")
        self._put("w", number, way.get("tags"), f"N{','.join(refs)}")

    def _node_for(self, point: Element | None) -> int:
        if not point:
            return _UNNUMBERED_IDS
        place = float(point["lon"]), float(point["lat"])
        return self._node_at.setdefault(place, _UNNUMBERED_IDS + 1 + len(self._node_at))

    def _member(self, member: Element) -> str:
        kind = member["type"][0]
        if kind == "w" and member.get("geometry"):
            self._add_way(member["ref"], member)
        elif kind == "n" and "lat" in member:
            self._put("n", member["ref"], None, _location(member))
        return f"{kind}{_positive(member['ref'])}@{_escaped(member.get('role', ''))}"

    def _put(self, kind: str, number: Any, tags: dict[str, Any] | None, rest: str) -> None:
        if tags or _positive(number) not in self._lines[kind]:
            written = ",".join(f"{_escaped(key)}={_escaped(value)}" for key, value in (tags or {}).items())
            self._lines[kind][_positive(number)] = f"{kind}{_positive(number)} T{written} {rest}\n"


def _positive(written: Any) -> int:
    number = int(written)
    return number if number >= 0 else _NEW_IDS - number


def _location(point: Element) -> str:
    return f"x{float(point['lon']):.7f} y{float(point['lat']):.7f}"


def _escaped(text: Any) -> str:
    return _SPECIAL.sub(lambda mark: f"%{ord(mark[0]) or 32:x}%", str(text))

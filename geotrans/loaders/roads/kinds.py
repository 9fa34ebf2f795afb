"""What each row of a road layer is: a street of some class, a path, or no street at all."""

import re
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from geotrans.loaders.layers.request import Geometries
from geotrans.loaders.osm.tags import HIGHWAYS, WayRules, way_rules
from geotrans.loaders.roads.node_ids import Ends
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats, RoadClass
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

KIND_COLUMNS = (
    "highway", "fclass", "facility_type", "road_class", "functional_class", "func_class", "road_function",
    "link_type_name", "link_type", "road_type", "factype", "ftype", "function", "class", "type", "kind",
)  # fmt: skip
_UNKNOWN, _NO_STREET = -1, -2
_WORDS = (  # the first that matches decides
    (_NO_STREET, r"centroid|(?<!\w )connector|(zone|station) connector|dummy|\brail(way|road)?\b|\btram"
     r"|subway|\bmetro\b|ferry|proposed|planned|construction|abandoned"),
    (RoadClass.PATH, r"cycle|bike|foot|\bpath|pedestrian|walk|steps|stair|trail|track|bridle"),
    (RoadClass.MOTORWAY, r"motorway|freeway|interstate|expressway|autobahn|\bramp"),
    (RoadClass.COLLECTOR, r"collector|tertiary|distributor|\bb road"),
    (RoadClass.ARTERIAL, r"arterial|trunk|primary|secondary|principal|major|\bmain|highway|\ba road|busway"),
    (RoadClass.SERVICE, r"service|alley|driveway|parking|private|restricted|living"),
    (RoadClass.LOCAL, r"local|residential|minor|unclassified"),
)  # fmt: skip
_OSM_KEYS = (
    "access", "bus", "psv", "motor_vehicle", "vehicle", "foot", "service", "junction", "area", "oneway",
)  # fmt: skip
_MOTOR_MODES = "auto|cars?|bus|transit|pt|sov|hov|truck|motor|drive|vehicle"
_FOOT_MODES = "walk|ped|pedestrian|foot"
_MODES = f"{_MOTOR_MODES}|{_FOOT_MODES}|bike|cycle|rail|tram|ferry"
_OTHER_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


@dataclass(eq=False)
class Kinds:
    """An entry for each row."""

    is_street: Flags
    road_class: NDArray[np.int64]  # a RoadClass, or negative where the layer does not say
    bus: Flags  # (rows, 2) forth and back
    walkable: Flags
    limit_kmh: Floats  # NaN unless tags give it
    level: NDArray[np.int64]  # bridges above 0 and tunnels below
    tagged: bool = False  # by OpenStreetMap's tags, which have settled the directions too


def read_kinds(
    table: Table, lines: Geometries, ends: Ends | None, limit_kmh: Floats, *, inputs: Inputs, notes: list[str]
) -> Kinds:
    column = (
        None if inputs.road_class == "none" else table.choose(inputs.road_class, "--road-class", KIND_COLUMNS)
    )
    if column and column.key == "highway" and column.map(_is_highway, bool).any():
        kinds = _of_tags(table, column, inputs)
    else:
        classes = column.map(_class_of_words, np.int64) if column else np.full(len(table), _UNKNOWN)
        if column and ends is not None and column.is_numeric():
            classes[_connectors(column, lines, ends, limit_kmh)] = _NO_STREET
        bus = (classes != _NO_STREET) & (classes != RoadClass.PATH)
        level = _levels({name: _texts(table, name) for name in ("bridge", "tunnel", "layer")})
        walkable, unposted = classes != RoadClass.MOTORWAY, np.full(len(table), np.nan)
        kinds = Kinds(classes != _NO_STREET, classes, np.column_stack([bus, bus]), walkable, unposted, level)
    if column:
        _report(column, kinds, inputs, notes)
    if uses := table.find("allowed_uses", "allowed_use", "modes"):
        _restrict(kinds, uses, notes)
    return kinds


def _first(text: str) -> str:
    """The first of a list such as ['primary', 'secondary'], which simplified graphs hold."""
    return re.split(r"[,;]", text)[0].strip("[]'\" ").casefold()


def _is_highway(text: str) -> bool:
    return _first(text).removesuffix("_link") in HIGHWAYS


def _class_of_words(text: str) -> int:
    words = re.sub(r"[\W_]+", " ", cells.narrow(text).casefold())
    return next((int(kind) for kind, pattern in _WORDS if re.search(pattern, words)), _UNKNOWN)


def _texts(table: Table, name: str) -> list[str]:
    column = table.find(name)
    return list(column.map(_first, object)) if column else [""] * len(table)


def _of_tags(table: Table, highway: Column, inputs: Inputs) -> Kinds:
    """Rows exported from OpenStreetMap, with tags as columns or packed by GDAL into other_tags."""
    tags = [dict(_OTHER_TAG.findall(text)) for text in table.texts("other_tags")]
    for key in (highway.name, *_OSM_KEYS, "oneway:bus", "oneway:psv", "bridge", "tunnel", "layer"):
        for own, text in zip(tags, _texts(table, key), strict=True):
            own.update({key.casefold(): text} if text else {})
    rules = [way_rules(own if inputs.direction is None else own | {"oneway": "no"}) for own in tags]
    barred = WayRules(RoadClass.PATH, False, False, False, np.nan, np.nan)
    classes, forth, back, walkable, limit_kmh, _ = map(
        np.array, zip(*(r or barred for r in rules), strict=True)
    )
    level = _levels({key: [own.get(key, "") for own in tags] for key in ("bridge", "tunnel", "layer")})
    is_street = np.array([rule is not None for rule in rules])
    return Kinds(is_street, classes, np.column_stack([forth, back]), walkable, limit_kmh, level, tagged=True)


def _levels(texts: dict[str, list[str]]) -> NDArray[np.int64]:
    def level(bridge: str, tunnel: str, layer: str) -> int:
        if re.fullmatch(r"-?[1-9]", layer):
            return int(layer)
        above, below = (text not in cells.NO and text not in cells.MISSING for text in (bridge, tunnel))
        return above - below

    return np.array(list(map(level, texts["bridge"], texts["tunnel"], texts["layer"])), np.int64)


def _connectors(column: Column, lines: Geometries, ends: Ends, limit_kmh: Floats) -> Flags:
    """A model's codes are its own, but connectors have no speed, and one end that no road reaches."""
    codes = column.distinct[0]
    lowest, highest = np.full(ends.max() + 1, codes.max()), np.zeros(ends.max() + 1, np.int64)
    np.minimum.at(lowest, ends, codes[:, None])
    np.maximum.at(highest, ends, codes[:, None])
    own_node = (lowest == highest)[ends]
    likely = (
        (own_node[:, 0] != own_node[:, 1]) & (shapely.get_num_coordinates(lines) == 2) & np.isnan(limit_kmh)
    )
    share = np.bincount(codes, likely) / np.maximum(np.bincount(codes), 1)
    return (share[codes] >= 0.9) & ~np.isnan(limit_kmh).all()


def _report(column: Column, kinds: Kinds, inputs: Inputs, notes: list[str]) -> None:
    def values(rows: Flags) -> str:
        found = sorted({text or "empty" for text in column.texts()[rows]}, key=lambda text: (len(text), text))
        return f"{column.name} {', '.join(found[:12])}{', ...' if len(found) > 12 else ''}"

    label = column.table.label
    if (dropped := ~kinds.is_street).any():
        notes.append(
            f"Left out {counted(dropped.sum(), 'row')} of {label} other than streets ({values(dropped)})."
        )
    if (paths := kinds.is_street & ~kinds.bus.any(axis=1)).any():
        notes.append(f"Closed {counted(paths.sum(), 'row')} of {label} to buses ({values(paths)}).")
    if (unknown := kinds.road_class == _UNKNOWN).any():
        notes.append(
            f"Unknown kinds ({values(unknown)}) in {counted(unknown.sum(), 'row')} of {label} "
            "were taken as streets. Leave out any connectors, rail or paths with --where."
        )
    elif inputs.road_class is None and not kinds.tagged:
        notes.append(f"Kinds of road were read from column {column.name}. --road-class names another.")


def _restrict(kinds: Kinds, uses: Column, notes: list[str]) -> None:
    """Apply a list of modes: words as in GMNS, or letters with c for car and p or w for walking."""

    def allows(words: str, letters: str) -> Flags:
        def test(text: str) -> bool:
            found = re.findall("[a-z]+", text.casefold())
            if any(re.fullmatch(f"all|{words}", word) for word in found):
                return True
            return len(found) == 1 and not re.search(_MODES, found[0]) and any(c in found[0] for c in letters)

        return uses.map(test, bool) | uses.blank()

    motor, foot = allows(_MOTOR_MODES, "c"), allows(_FOOT_MODES, "pw")
    # A list that most rows fail is in some other code, or does not trouble to name walking.
    if motor.mean() > 0.2 and (closed := ~motor & kinds.bus.any(axis=1)).any():
        kinds.bus[closed], kinds.road_class[closed] = False, RoadClass.PATH
        notes.append(
            f"Closed {counted(closed.sum(), 'row')} of {uses.table.label} to buses by column {uses.name}."
        )
    if foot.mean() > 0.5:
        kinds.walkable &= foot

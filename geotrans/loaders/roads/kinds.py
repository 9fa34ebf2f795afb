"""What each row of a road layer is: a street of some class, a path, or no street at all."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geotrans.loaders.layers.request import Geometries
from geotrans.loaders.osm.conditions import When, tags_in_force
from geotrans.loaders.osm.tags import HIGHWAYS, WayRules, way_rules
from geotrans.loaders.roads.classes import (
    MEANINGS,
    NO_STREET,
    UNKNOWN,
    Scheme,
    class_of_words,
    find_kind_column,
    find_scheme,
)
from geotrans.loaders.roads.codes import Coding
from geotrans.loaders.roads.node_ids import Ends
from geotrans.loaders.roads.sides import both_ways, forth_names
from geotrans.loaders.roads.uses import USE_COLUMNS, Uses
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Floats, RoadClass
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

_OSM_KEYS = (
    "access", "bus", "psv", "motor_vehicle", "vehicle", "foot", "service", "junction", "area", "oneway",
)  # fmt: skip
_OSM_PREFIXES = (*_OSM_KEYS, "maxspeed", "maxheight", "maxwidth", "busway", "lanes")
_BUS_FLAGS = ("ar_bus", "bus_access", "bus_allowed")
_SLIP_ROAD = re.compile(r"_link$|\bslip ?road")
_OTHER_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


class Roads(NamedTuple):
    """What is known of a layer's rows before their kinds are."""

    table: Table
    lines: Geometries
    ends: Ends | None
    limit_kmh: Floats  # (rows, 2) forth and back
    uses: Uses


@dataclass(eq=False)
class Kinds:
    """An entry for each row."""

    is_street: Flags
    road_class: NDArray[np.int64]  # a RoadClass, or negative where the layer does not say
    bus: Flags  # (rows, 2) forth and back
    walkable: Flags
    limit_kmh: Floats  # (rows, 2) NaN unless tags give it
    level: NDArray[np.int64]  # bridges above 0 and tunnels below
    slip_road: Flags
    tagged: bool = False  # by OpenStreetMap's tags, which have settled the directions too


def read_kinds(roads: Roads, *, coding: Coding | None, inputs: Inputs, notes: list[str]) -> Kinds:
    table = roads.table
    column, scheme = _kind_column(table, coding, inputs)
    if column and not coding and column.key == "highway" and column.map(_is_highway, bool).any():
        kinds = _of_tags(table, column, inputs)
    else:
        classes = _classes(roads, column, scheme, coding) if column else np.full(len(table), UNKNOWN)
        bus = np.column_stack([(classes != NO_STREET) & (classes != RoadClass.PATH)] * 2)
        level = _levels({name: _texts(table, name) for name in ("bridge", "tunnel", "layer")})
        walkable = classes != RoadClass.MOTORWAY
        names = (column.name if column else "", "formOfWay", "form_of_way")
        slip_road = np.any(
            [[_SLIP_ROAD.search(text) is not None for text in _texts(table, name)] for name in names], axis=0
        )
        kinds = Kinds(
            classes != NO_STREET, classes, bus, walkable, np.full(bus.shape, np.nan), level, slip_road
        )
    if column:
        _report(column, kinds, notes)
        if not (coding or kinds.tagged or (kinds.road_class == UNKNOWN).all()) and (
            scheme or not inputs.road_class
        ):
            codes = f", in the codes of {scheme.name}" if scheme else ""
            notes.append(
                f"Kinds of road were read from column {column.name}{codes}. --road-class names another."
            )
    elif inputs.road_class is None:
        notes.append(
            f"{table.label} has no usual column for the kind of road, so any path or railway in it was taken "
            "as a street. --road-class names one."
        )
    _restrict(kinds, table, roads.uses, notes)
    return kinds


def _kind_column(table: Table, coding: Coding | None, inputs: Inputs) -> tuple[Column | None, Scheme | None]:
    if inputs.road_class == "none":
        return None, None
    given = coding.column if coding else table.choose(inputs.road_class, "--road-class", ())
    if given is None and (highway := table.find("highway")) and highway.map(_is_highway, bool).any():
        return highway, None
    if found := find_scheme(table, given):
        return found[1], found[0]
    return given or find_kind_column(table), None


def _classes(roads: Roads, column: Column, scheme: Scheme | None, coding: Coding | None) -> NDArray[np.int64]:
    """By the user's codes, else the data set's, else by words."""
    stated = coding.meanings if coding else {}

    def meaning(text: str) -> int:
        if (code := cells.loose_id(text)) in stated:
            return MEANINGS[stated[code]]
        return scheme.class_of(text) if scheme else class_of_words(text)

    classes = column.map(meaning, np.int64)
    if roads.ends is not None and column.is_numeric():
        fastest_kmh = np.fmax(*roads.limit_kmh.T)
        classes[(classes == UNKNOWN) & _connectors(column, roads.lines, roads.ends, fastest_kmh)] = NO_STREET
    return classes


def _first(text: str) -> str:
    """The first of a list such as ['primary', 'secondary'], which simplified graphs hold."""
    return re.split(r"[,;]", text)[0].strip("[]'\" ").casefold()


def _is_highway(text: str) -> bool:
    return _first(text).removesuffix("_link") in HIGHWAYS


def _texts(table: Table, name: str) -> list[str]:
    column = table.find(name)
    return list(column.map(_first, object)) if column else [""] * len(table)


def _of_tags(table: Table, highway: Column, inputs: Inputs) -> Kinds:
    """Rows exported from OpenStreetMap, with tags as columns or packed by GDAL into other_tags."""
    tags = [dict(_OTHER_TAG.findall(text)) for text in table.texts("other_tags")]
    for key in (highway.name, *_OSM_KEYS, "oneway:bus", "oneway:psv", "bridge", "tunnel", "layer"):
        for own, text in zip(tags, _texts(table, key), strict=True):
            own.update({key.casefold(): text} if text else {})
    for column in table.columns:
        if column.name == "maxspeed" or (":" in column.name and column.name.startswith(_OSM_PREFIXES)):
            for own, text in zip(tags, column.texts(), strict=True):
                own.update({column.name: text} if text else {})
    when, overruled = When.of(inputs), {} if inputs.direction is None else {"oneway": "no"}
    rules = [way_rules({**tags_in_force(own, when), **overruled}) for own in tags]
    barred = WayRules(RoadClass.PATH, False, False, False, np.nan, np.nan)
    classes, forth, back, walkable, *limits, slip_road = map(
        np.array, zip(*(r or barred for r in rules), strict=True)
    )
    limit_kmh = np.column_stack(limits)
    level = _levels({key: [own.get(key, "") for own in tags] for key in ("bridge", "tunnel", "layer")})
    is_street = np.array([rule is not None for rule in rules])
    return Kinds(
        is_street, classes, np.column_stack([forth, back]), walkable, limit_kmh, level, slip_road, tagged=True
    )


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


def _report(column: Column, kinds: Kinds, notes: list[str]) -> None:
    label = column.table.label
    if (dropped := ~kinds.is_street).any():
        found = _listed(column, dropped)
        notes.append(f"Left out {counted(dropped.sum(), 'row')} of {label} other than streets ({found}).")
    if (paths := kinds.is_street & ~kinds.bus.any(axis=1)).any():
        notes.append(f"Closed {counted(paths.sum(), 'row')} of {label} to buses ({_listed(column, paths)}).")
    if (unknown := kinds.road_class == UNKNOWN).any():
        notes.append(
            f"Unknown kinds ({_listed(column, unknown)}) in {counted(unknown.sum(), 'row')} of {label} "
            "were taken as streets. Say which are paths or no streets with "
            f'--codes "{column.name}: CODE=path, CODE=none".'
        )


def _listed(column: Column, rows: Flags) -> str:
    found = sorted({text or "empty" for text in column.texts()[rows]}, key=lambda text: (len(text), text))
    return f"{column.name} {', '.join(found[:30])}{', ...' if len(found) > 30 else ''}"


def _restrict(kinds: Kinds, table: Table, uses: Uses, notes: list[str]) -> None:
    """Apply a list of modes, or a flag for buses, in each direction."""
    if column := table.find(*USE_COLUMNS, *forth_names(USE_COLUMNS)):
        forth, back = both_ways(column)
        allowed = np.column_stack([uses.for_buses(forth), uses.for_buses(back)])
        if forth is not back:  # where each direction has its list, an empty one is a closed direction
            blank = np.column_stack([forth.blank(), back.blank()])
            allowed &= ~blank | blank[:, ::-1]
        # A list that most rows fail is in some other code, or does not trouble to name walking.
        if (foot := uses.for_walking(forth)).mean() > 0.5:
            kinds.walkable &= foot
        if not uses.names_buses and allowed.any(axis=1).mean() <= 0.2:
            found = _listed(column, np.ones(len(table), bool))
            notes.append(f"The modes of {table.label} ({found}) were not understood, and close no road.")
            return
    elif column := table.find(*_BUS_FLAGS):
        allowed = ~column.map(lambda text: cells.loose_id(text) in cells.NO, bool)[:, None]
    else:
        return
    closed = kinds.bus.any(axis=1) & ~allowed.any(axis=1)
    kinds.bus &= allowed
    kinds.road_class[closed] = RoadClass.PATH
    if closed.any():
        notes.append(
            f"Closed {counted(closed.sum(), 'row')} of {table.label} to buses by column {column.name}."
        )

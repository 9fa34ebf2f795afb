"""From rows of a road layer to streets: filter them, learn what each allows, and join them up."""

from dataclasses import replace

import numpy as np
import shapely

from geotrans.city.streets.speeds import bus_kmh
from geotrans.errors import InputError
from geotrans.loaders.layers.crs import misplaced_hint
from geotrans.loaders.layers.reader import Layer, read_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.roads.classes import KIND_COLUMNS
from geotrans.loaders.roads.codes import read_codes
from geotrans.loaders.roads.directions import bus_directions, has_twin
from geotrans.loaders.roads.gmns import is_gmns, read_gmns, read_movements, read_uses
from geotrans.loaders.roads.kinds import Kinds, Roads, read_kinds
from geotrans.loaders.roads.movements import banned_turns
from geotrans.loaders.roads.node_ids import NODE_COLUMNS, numbered_ends
from geotrans.loaders.roads.noding import node_lines
from geotrans.loaders.roads.segments import Segments, between_nodes, merge_twins
from geotrans.loaders.roads.speeds import read_speeds
from geotrans.loaders.roads.uses import Uses
from geotrans.loaders.roads.where import rows_where
from geotrans.model import Flags, Floats, Ragged, RoadClass, Streets
from geotrans.model.inputs import Inputs, Source
from geotrans.projection import LONLAT

_NAMES = (
    "name", "street_name", "road_name", "rte_name", "fullname", "st_name", "street", "name1", "nome",
    "nombre",
)  # fmt: skip


def read_roads(
    source: Source, inputs: Inputs, notes: list[str], area: shapely.Geometry | None = None
) -> tuple[Streets, str, bool]:
    """The streets that touch `area` (in degrees), their metric CRS, and whether they are OpenStreetMap's."""
    request = Request("source", inputs.layer, (1,), (*_NAMES, *KIND_COLUMNS, *sum(NODE_COLUMNS, ())))
    uses, movements = Uses(), None
    if is_gmns(source):
        layer, inputs = read_gmns(source, request, inputs, notes)
        uses, movements = read_uses(source, inputs, notes), read_movements(source, inputs, notes)
    else:
        layer = read_layer(source, request, inputs, notes)
    layer = _chosen_rows(layer, inputs.where, area, notes)
    table, crs = layer.table, layer.metric_crs()
    lines, ends = numbered_ends(table, layer.shapes_in(crs), notes)
    roads = Roads(table, lines, ends, read_speeds(layer, inputs, notes), uses)
    kinds = _settled_kinds(roads, inputs, notes)
    streets, link_arcs = _streets(_segments(roads, kinds, notes), kinds, table.texts(*_NAMES))
    if movements:
        turns = banned_turns(movements, uses, links=table, link_arcs=link_arcs, streets=streets, notes=notes)
        streets = replace(streets, banned_turns=turns)
    return streets, crs, kinds.tagged


def _settled_kinds(roads: Roads, inputs: Inputs, notes: list[str]) -> Kinds:
    """Each row's class, and its access and speed in each direction."""
    table, codes = roads.table, read_codes(roads.table, inputs)
    if codes.direction:
        inputs = replace(inputs, direction=codes.direction.column.name)
    kinds = read_kinds(roads, coding=codes.kind, inputs=inputs, notes=notes)
    twinned = has_twin(roads.lines, roads.ends)
    allowed = bus_directions(table, twinned, kinds, coding=codes.direction, inputs=inputs, notes=notes)
    if not allowed.any():
        raise InputError(f"{table.label} has no road that a bus may use. Check --road-class and --direction.")
    # Tags know more than their maxspeed column does: limits by direction, by hour and for buses.
    by_tags = inputs.speed is None and inputs.speed_unit is None and "maxspeed" in table.names
    first, second = (kinds.limit_kmh, roads.limit_kmh) if by_tags else (roads.limit_kmh, kinds.limit_kmh)
    limit_kmh = np.where(first > 0, first, second)
    road_class = _classes(kinds, np.fmax(*limit_kmh.T), one_way=~allowed.all(axis=1) & ~twinned)
    return replace(kinds, road_class=road_class, bus=allowed, limit_kmh=limit_kmh)


def _segments(roads: Roads, kinds: Kinds, notes: list[str]) -> Segments:
    rows = np.flatnonzero(kinds.is_street)
    if roads.ends is None:
        motorway = kinds.road_class[rows] == RoadClass.MOTORWAY
        segments = node_lines(roads.lines[rows], kinds.level[rows], motorway, notes)
    else:
        segments = between_nodes(roads.lines[rows], roads.ends[rows])
    if not len(segments.ends):
        raise InputError(f"{roads.table.label} has no road of any length. {misplaced_hint('source')}")
    return segments._replace(row=rows[segments.row])


def _chosen_rows(layer: Layer, where: str | None, area: shapely.Geometry | None, notes: list[str]) -> Layer:
    label = layer.table.label
    if where is not None:
        meets = rows_where(layer.table, where)
        notes.append(f"--where kept {meets.sum():,} of the {len(meets):,} roads in {label}.")
        layer = layer.take(meets)
    if area is None:
        return layer
    shapely.prepare(area)
    inside = shapely.intersects(area, layer.shapes_in(LONLAT))
    if not inside.any():
        raise InputError(f"No road of {label} lies inside --bbox or --boundary. {misplaced_hint('source')}")
    return layer.take(inside)


def _classes(kinds: Kinds, limit_kmh: Floats, one_way: Flags) -> np.ndarray:
    """Where a layer does not say what a road is, its speed is the best sign."""
    by_speed = np.select(
        [(limit_kmh >= 88) & one_way, limit_kmh >= 55, limit_kmh < 30],
        [RoadClass.MOTORWAY, RoadClass.ARTERIAL, RoadClass.LOCAL],
        RoadClass.COLLECTOR,
    )
    return np.where(kinds.road_class >= 0, kinds.road_class, by_speed)


def _streets(segments: Segments, kinds: Kinds, names: np.ndarray) -> tuple[Streets, np.ndarray]:
    """The streets, and for each row an arc that runs as it is drawn, or -1."""
    pace = np.where(kinds.bus, 60 / 1000 / bus_kmh(kinds.road_class[:, None], kinds.limit_kmh), np.inf)
    merged = merge_twins(segments, pace[segments.row], kinds.walkable[segments.row])
    rows, metres = segments.row[merged.kept], segments.metres[merged.kept]
    nodes, ends = np.unique(segments.ends[merged.kept], return_inverse=True)
    # A sidewalk or a closed direction drawn along a street must not make a path of it.
    road_class = kinds.road_class[rows]
    twins = (road_class == RoadClass.PATH)[merged.arcs >> 1]
    np.minimum.at(road_class, merged.arcs[twins] >> 1, kinds.road_class[segments.row[twins]])
    arcs = np.full(len(names), -1)
    arcs[segments.row] = merged.arcs
    streets = Streets(
        xy=segments.xy[nodes],
        ends=ends.reshape(-1, 2).astype(np.int32),
        shapes=segments.shapes.take(merged.kept),
        metres=metres,
        bus_minutes=merged.pace * np.maximum(metres, 1e-3)[:, None],
        walkable=merged.walkable,
        road_class=road_class.astype(np.int32),
        names=tuple(names[rows]),
        banned_turns=Ragged.of_indices([]),
        slip_road=kinds.slip_road[rows],
    )
    return streets, arcs

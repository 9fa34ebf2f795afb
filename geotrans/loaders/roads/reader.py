"""From rows of a road layer to streets: filter them, learn what each allows, and join them up."""

import numpy as np
import shapely

from geotrans.city.streets.speeds import bus_kmh
from geotrans.errors import InputError
from geotrans.loaders.layers.crs import misplaced_hint
from geotrans.loaders.layers.reader import Layer, read_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.roads.directions import bus_directions, has_twin
from geotrans.loaders.roads.gmns import is_gmns, read_gmns
from geotrans.loaders.roads.kinds import KIND_COLUMNS, Kinds, read_kinds
from geotrans.loaders.roads.node_ids import NODE_COLUMNS, numbered_ends
from geotrans.loaders.roads.noding import node_lines
from geotrans.loaders.roads.segments import Segments, between_nodes, merge_twins
from geotrans.loaders.roads.speeds import read_speeds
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
    if is_gmns(source):
        layer, inputs = read_gmns(source, request, inputs, notes)
    else:
        layer = read_layer(source, request, inputs, notes)
    layer = _chosen_rows(layer, inputs.where, area, notes)
    table, crs = layer.table, layer.metric_crs()
    lines, ends = numbered_ends(table, layer.shapes_in(crs), notes)
    limit_kmh = read_speeds(layer, inputs, notes)
    kinds = read_kinds(table, lines, ends, limit_kmh, inputs=inputs, notes=notes)
    twinned = has_twin(lines, ends)
    allowed = bus_directions(table, twinned, kinds, inputs, notes)
    if not allowed.any():
        raise InputError(f"{table.label} has no road that a bus may use. Check --road-class and --direction.")
    limit_kmh = np.where(limit_kmh > 0, limit_kmh, kinds.limit_kmh)
    road_class = _classes(kinds, limit_kmh, one_way=~allowed.all(axis=1) & ~twinned)
    rows = np.flatnonzero(kinds.is_street)
    if ends is None:
        segments = node_lines(lines[rows], kinds.level[rows], road_class[rows] == RoadClass.MOTORWAY, notes)
    else:
        segments = between_nodes(lines[rows], ends[rows])
    if not len(segments.ends):
        raise InputError(f"{table.label} has no road of any length. {misplaced_hint('source')}")
    pace = np.where(allowed, 60 / 1000 / bus_kmh(road_class, limit_kmh)[:, None], np.inf)
    names = table.texts(*_NAMES)
    streets = _streets(segments, pace[rows], kinds.walkable[rows], road_class[rows], names[rows])
    return streets, crs, kinds.tagged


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


def _streets(
    segments: Segments, minutes_per_metre: Floats, walkable: Flags, road_class: np.ndarray, names: np.ndarray
) -> Streets:
    """The arrays hold a value for each row of the layer."""
    kept, pace, walks = merge_twins(segments, minutes_per_metre[segments.row], walkable[segments.row])
    rows, metres = segments.row[kept], segments.metres[kept]
    nodes, ends = np.unique(segments.ends[kept], return_inverse=True)
    return Streets(
        xy=segments.xy[nodes],
        ends=ends.reshape(-1, 2).astype(np.int32),
        shapes=segments.shapes.take(kept),
        metres=metres,
        bus_minutes=pace * np.maximum(metres, 1e-3)[:, None],
        walkable=walks,
        road_class=road_class[rows],
        names=tuple(names[rows]),
        banned_turns=Ragged.of_indices([]),
    )

"""Streets closed, opened, slowed, deleted, reshaped or added in QGIS."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, StreetMap, cheapest, dots
from geotrans.city.streets.speeds import bus_kmh
from geotrans.errors import InputError, suggest
from geotrans.loaders.geopackage.features import Features, tally
from geotrans.model import Flags, Floats, Platforms, Ragged, RoadClass, Streets
from geotrans.storage.schema import street_kmh
from geotrans.wording import counted

_JOIN_METRES = 25.0  # a drawn end this near a junction joins it
_RESEAT_METRES = 30.0
_SAME_WAY = 0.5  # the least cosine between a platform's old and new direction


def edit_streets(
    streets: Streets, platforms: Platforms, features: Features, notes: list[str]
) -> tuple[Streets, Platforms]:
    """The streets as the layer has them, and the platforms on them. Unedited, the very objects given."""
    count = len(streets.ends)
    drawn = shapely.linestrings(streets.shapes.values, indices=streets.shapes.owners)
    features, origin, in_place = features.traced("street_id", [str(n + 1) for n in range(count)], drawn)
    features.require_geometry(~in_place)
    is_new = origin < 0
    xy, ends, shapes, metres = _lay_out(streets, features, origin, in_place, notes)
    road_class = _road_classes(features, np.where(is_new, RoadClass.LOCAL, streets.road_class[origin]))
    minutes = _bus_minutes(streets, features, origin, metres, road_class)
    if not np.isfinite(minutes).any():
        raise InputError(f"{features.place} has no street left that is open to buses. Open some again.")
    walkable = features.flags("walkable", is_new | streets.walkable[origin])
    old_names = np.where(is_new, "", np.array(streets.names, object)[origin])
    names = features.texts("name", old_names.tolist())
    changed = (minutes != streets.bus_minutes[origin]).any(axis=1) | (walkable != streets.walkable[origin])
    changed |= (road_class != streets.road_class[origin]) | (old_names != np.array(names, object))
    deleted = count - (~is_new).sum()
    if in_place.all() and not deleted and not changed.any():
        return streets, platforms
    tally(
        features,
        notes,
        deleted=deleted,
        added=is_new,
        reshaped=~is_new & ~in_place,
        changed=in_place & changed,
    )
    same_ends = ~is_new & (ends == streets.ends[origin]).all(axis=1)
    turns = _remaining_turns(streets.banned_turns, _arc_map(count, origin, same_ends))
    edited = replace(
        streets, xy=xy, ends=ends, shapes=shapes, metres=metres, bus_minutes=minutes, walkable=walkable,
        road_class=road_class, names=tuple(names), banned_turns=turns,
    )  # fmt: skip
    return edited, _reseat(platforms, streets, edited, _arc_map(count, origin, in_place))


def _lay_out(
    streets: Streets, features: Features, origin: Indices, in_place: Flags, notes: list[str]
) -> tuple[Floats, Indices, Ragged, Floats]:
    """Nodes, ends, shapes and lengths. A drawn end joins the nearest junction, or else becomes a new one."""
    ends, metres = streets.ends[origin], streets.metres[origin]
    if in_place.all():
        return streets.xy, ends, streets.shapes.take(origin), metres
    junctions = np.unique(ends[in_place])
    index, nodes = KDTree(streets.xy[junctions]), list(streets.xy)
    shapes, made = list(streets.shapes.take(np.maximum(origin, 0))), list[int]()
    for row in np.flatnonzero(~in_place):
        if shapely.get_num_geometries(features.geometries[row]) > 1:
            features.refuse(row, "it has several parts. Make each a street of its own.")
        points = shapely.get_coordinates(features.geometries[row])
        for side in (0, -1):
            near = [*junctions[index.query_ball_point(points[side], _JOIN_METRES)], *made]
            near += [streets.ends[origin[row], side]] if origin[row] >= 0 else []
            gap, node = min(((np.hypot(*(nodes[n] - points[side])), n) for n in near), default=(np.inf, 0))
            # A short street's second end must not fall back onto its first.
            if gap > _JOIN_METRES or (side and node == ends[row, 0] and gap > features.tolerance):
                node = len(nodes)
                nodes.append(points[side].copy())
                made.append(node)
            ends[row, side], points[side] = node, nodes[node]
        shapes[row], metres[row] = points, shapely.LineString(points).length
    if loose := int((np.bincount(ends.ravel(), minlength=len(nodes))[made] == 1).sum()):
        notes.append(
            f"{features.place}: drawing left {counted(loose, 'dead end')}, over {_JOIN_METRES:g} m from any "
            "junction. To join a street half way along, split it there."
        )
    return np.array(nodes), ends, Ragged.of_points(shapes), metres


def _road_classes(features: Features, otherwise: Indices) -> Indices:
    known = {kind.name.lower(): kind.value for kind in RoadClass}
    classes = otherwise.copy()
    for row, text in enumerate(features.texts("road_class")):
        if word := text.strip().lower():
            if word not in known:
                features.refuse(row, f'road_class is "{text}". {suggest(word, known)}')
            classes[row] = known[word]
    return classes


def _bus_minutes(
    streets: Streets, features: Features, origin: Indices, metres: Floats, classes: Indices
) -> Floats:
    """A speed of 0 closes a street. One opened with no speed takes the other direction's, or its class's."""
    is_new = (origin < 0)[:, None]
    was_minutes = np.where(is_new, np.inf, streets.bus_minutes[origin])
    was_kmh = np.where(is_new, np.nan, street_kmh(streets)[origin])
    ways = list(enumerate(("forward", "backward")))
    was_open = is_new | np.isfinite(was_minutes)
    is_open = np.column_stack([features.flags(f"bus_{way}", was_open[:, side]) for side, way in ways])
    typed = np.column_stack([features.edits(f"{way}_kmh", was_kmh[:, side]) for side, way in ways])
    kmh = np.where(np.isnan(typed), was_kmh, typed)
    kmh = np.where(np.isnan(kmh), np.where(kmh[:, ::-1] > 0, kmh[:, ::-1], bus_kmh(classes, 0)[:, None]), kmh)
    minutes = np.divide(0.06 * metres[:, None], kmh, out=np.full(kmh.shape, np.inf), where=kmh > 0)
    untouched = np.isnan(typed) & np.isfinite(was_minutes) & (metres == streets.metres[origin])[:, None]
    return np.where(is_open, np.where(untouched, was_minutes, minutes), np.inf)


def _arc_map(count: int, origin: Indices, kept: Flags) -> Indices:
    """The new number of each old arc, or -1."""
    arcs = np.full((count, 2), -1)
    arcs[origin[kept]] = 2 * np.flatnonzero(kept)[:, None] + [0, 1]
    return arcs.ravel()


def _remaining_turns(turns: Ragged, arc_map: Indices) -> Ragged:
    return Ragged.of_indices([arc_map[row] for row in turns if (arc_map[row] >= 0).all()])


def _reseat(platforms: Platforms, old: Streets, new: Streets, arc_map: Indices) -> Platforms:
    """Platforms whose street was redrawn or deleted move to one close by that runs the same way, if any."""
    arcs, offsets = np.where(platforms.arc < 0, -1, arc_map[platforms.arc]), platforms.offset_metres.copy()
    unseated = np.flatnonzero((platforms.arc >= 0) & (arcs < 0))
    if len(unseated):
        before, city, were = StreetMap(old), StreetMap(new), platform_spots(platforms).take(unseated)
        point, spots, gaps = city.near(before.xy(were), city.roads, _RESEAT_METRES)
        fits = np.flatnonzero(dots(before.heading(were)[point], city.heading(spots)) > _SAME_WAY)
        best = fits[cheapest(point[fits], gaps[fits])]
        arcs[unseated[point[best]]], offsets[unseated[point[best]]] = spots.take(best)
    return replace(platforms, arc=arcs, offset_metres=offsets)

"""Find the streets that were closed, opened, slowed, deleted, reshaped or added in QGIS."""

from dataclasses import replace

import numpy as np
import shapely

from geotrans.city.streets.geometry import Indices
from geotrans.city.streets.pieces import arc_map
from geotrans.city.streets.speeds import bus_kmh
from geotrans.editing.streets import JOIN_METRES, carry_platforms, lay_out
from geotrans.errors import InputError, suggest
from geotrans.loaders.geopackage.features import Features, tally
from geotrans.model import Floats, Platforms, RoadClass, Streets
from geotrans.storage.schema import street_kmh
from geotrans.wording import counted


def find_street_edits(
    streets: Streets, platforms: Platforms, features: Features, notes: list[str]
) -> tuple[Streets, Platforms]:
    """The streets as the layer has them, and the platforms on them. Unedited, the very objects given."""
    count = len(streets.ends)
    drawn = shapely.linestrings(streets.shapes.values, indices=streets.shapes.owners)
    features, origin, in_place = features.traced("street_id", [str(n + 1) for n in range(count)], drawn)
    features.require_geometry(~in_place)
    is_new = origin < 0
    for row in np.flatnonzero(~in_place & (shapely.get_num_geometries(features.geometries) > 1)):
        features.refuse(row, "it has several parts. Make each a street of its own.")
    redrawn = {int(k): shapely.get_coordinates(features.geometries[k]) for k in np.flatnonzero(~in_place)}
    laid = lay_out(streets, origin, redrawn, features.tolerance)
    if loose := int((np.bincount(laid.ends.ravel())[len(streets.xy) :] == 1).sum()):
        notes.append(
            f"{features.place}: drawing left {counted(loose, 'dead end')}, over {JOIN_METRES:g} m from any "
            "junction. To join a street half way along, split it there."
        )
    road_class = _road_classes(features, np.where(is_new, RoadClass.LOCAL, streets.road_class[origin]))
    minutes = _bus_minutes(streets, features, origin, laid.metres, road_class)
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
    reshaped = ~is_new & ~in_place
    tally(features, notes, deleted=deleted, added=is_new, reshaped=reshaped, changed=in_place & changed)
    edited = replace(laid, bus_minutes=minutes, walkable=walkable, road_class=road_class, names=tuple(names))
    return edited, carry_platforms(platforms, streets, edited, arc_map(count, origin, in_place))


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

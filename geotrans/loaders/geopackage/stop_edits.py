"""Stops deleted, added, moved, renamed or marked in QGIS."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.city.stops.grouping import assemble_stops, group_kerbs
from geotrans.city.stops.platforms import Kerb, snap_kerbs
from geotrans.city.streets.geometry import Indices, StreetMap
from geotrans.errors import InputError
from geotrans.loaders.geopackage.features import Features, tally
from geotrans.model import Flags, Platforms, Stops, Streets, limits

_SNAP_METRES = 100.0  # a click on a map is less exact than a survey


class EditedStops(NamedTuple):
    stops: Stops
    features: Features  # a row for each stop
    origin: Indices  # each stop's position as written; -1 for a new one
    in_place: Flags
    same_places: bool  # whether no stop was deleted, added or moved


def edit_stops(stops: Stops, features: Features, notes: list[str]) -> EditedStops:
    """The stops as the layer has them."""
    limits.check_size(len(features), limits.STOPS, "stops", features.place)
    if len(features) < 2:
        raise InputError(f"{features.place} has fewer than two stops left. A route needs two.")
    features, origin, in_place = features.traced("stop_id", stops.ids, shapely.points(stops.xy))
    features.require_geometry(~in_place)
    is_new, deleted = origin < 0, len(stops) - (origin >= 0).sum()
    old_names = ["" if stop < 0 else stops.names[stop] for stop in origin]
    edited = replace(
        stops,
        ids=features.distinct_ids("stop_id", stops.ids, origin),
        names=tuple(features.texts("name", old_names)),
        xy=features.points(stops.xy[origin], in_place),
        terminal=features.flags("terminal", is_new | stops.terminal[origin]),
        required=features.flags("required", ~is_new & stops.required[origin]),
    )
    marked = (edited.terminal != stops.terminal[origin]) | (edited.required != stops.required[origin])
    renamed = np.array(edited.names, object) != np.array(old_names, object)
    tally(
        features, notes, deleted=deleted, added=is_new, moved=~is_new & ~in_place,
        marked=~is_new & marked, renamed=~is_new & renamed,
    )  # fmt: skip
    return EditedStops(edited, features, origin, in_place, bool(in_place.all() and not deleted))


def place_platforms(edits: EditedStops, platforms: Platforms, streets: Streets) -> Platforms:
    """Stops in place keep their platforms. One added or moved gets a facing pair on the nearest bus road."""
    city, groups = StreetMap(streets), []
    for stop, origin in enumerate(edits.origin):
        kerbs = [_kerb(platforms, row) for row in np.flatnonzero(platforms.stop == origin).tolist()]
        if edits.in_place[stop]:
            groups.append(kerbs)
            continue
        x, y = edits.stops.xy[stop]
        if kerbs and all(kerb.arc < 0 for kerb in kerbs):  # a station, which needs no road
            groups.append([kerb._replace(x=x, y=y) for kerb in kerbs])
            continue
        pole = Kerb(edits.stops.ids[stop], edits.stops.names[stop], x, y, generated=True)
        snapped = snap_kerbs(city, [pole], _SNAP_METRES)
        if snapped[0].arc < 0:
            edits.features.refuse(
                stop,
                f'stop "{edits.stops.label(stop)}" at ({x:.0f}, {y:.0f}) is over {_SNAP_METRES:g} m from any '
                "street that is open to buses. Move it onto one, or delete it.",
            )
        groups += group_kerbs(city, snapped)
    return assemble_stops(groups, edits.features.place)[1]


def _kerb(platforms: Platforms, row: int) -> Kerb:
    return Kerb(
        platforms.ids[row],
        platforms.names[row],
        x=platforms.xy[row, 0],
        y=platforms.xy[row, 1],
        arc=platforms.arc[row],
        offset_metres=platforms.offset_metres[row],
        generated=platforms.generated[row],
        departures=1.0,  # outranks a new platform that would take the same id
    )

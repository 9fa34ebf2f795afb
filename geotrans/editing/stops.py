"""Give platforms to stops that were added or moved."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.stops.grouping import assemble_stops, group_platforms
from geotrans.city.stops.platforms import DraftPlatform, snap_drafts
from geotrans.city.streets.geometry import Indices, StreetMap
from geotrans.editing.errors import RefusedEditError
from geotrans.model import Flags, Platforms, Stops, Streets

_SNAP_METRES = 100.0  # a click on a map is less exact than a survey


class EditedStops(NamedTuple):
    stops: Stops
    origin: Indices  # each stop's position before the edits; -1 for a new one
    in_place: Flags
    same_places: bool  # whether no stop was deleted, added or moved


def place_platforms(edits: EditedStops, platforms: Platforms, streets: Streets) -> Platforms:
    """Stops in place keep their platforms. One added or moved gets a facing pair on the nearest bus road."""
    city, groups = StreetMap(streets), []
    for stop, origin in enumerate(edits.origin):
        drafts = [_draft(platforms, row) for row in np.flatnonzero(platforms.stop == origin).tolist()]
        if edits.in_place[stop]:
            groups.append(drafts)
            continue
        x, y = edits.stops.xy[stop]
        if drafts and all(draft.arc < 0 for draft in drafts):  # a station, which needs no road
            groups.append([draft._replace(x=x, y=y) for draft in drafts])
            continue
        pole = DraftPlatform(edits.stops.ids[stop], edits.stops.names[stop], x, y, generated=True)
        snapped = snap_drafts(city, [pole], _SNAP_METRES)
        if snapped[0].arc < 0:
            raise RefusedEditError(
                stop,
                f'stop "{edits.stops.label(stop)}" at ({x:.0f}, {y:.0f}) is over {_SNAP_METRES:g} m from any '
                "street that is open to buses. Move it onto one, or delete it.",
            )
        groups += group_platforms(city, snapped)
    placed = assemble_stops(groups, "the edited stops")[1]
    departures = dict(zip(platforms.ids, platforms.departures.tolist(), strict=True))
    return replace(placed, departures=np.array([departures.get(name, 0.0) for name in placed.ids]))


def _draft(platforms: Platforms, row: int) -> DraftPlatform:
    """Its one departure outranks a new platform that would take the same id."""
    place = *platforms.xy[row], platforms.arc[row], platforms.offset_metres[row]
    draft = DraftPlatform(platforms.ids[row], platforms.names[row], *place)
    return draft._replace(generated=platforms.generated[row], departures=1.0)

"""Make a city's stops from the timetable, the user's list or the map, with new ones in the gaps."""

from collections.abc import Sequence

import numpy as np

from geotrans.city.demand.land_use import LandUse
from geotrans.city.stops.grouping import group_platforms
from geotrans.city.stops.names import name_after_streets
from geotrans.city.stops.new_stops import propose_stops
from geotrans.city.stops.platforms import (
    DraftPlatform,
    draft_points,
    snap_drafts,
    snap_from_afar,
    snap_metres,
)
from geotrans.errors import InputError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.layers.crs import misplaced_hint
from geotrans.model import Stops, limits
from geotrans.wording import counted

_LISTED_SNAP_METRES = 150.0  # a user's own stop is meant, even if it is roughly placed
_FORECOURT_METRES = 200.0


def listed_drafts(stops: Stops) -> list[DraftPlatform]:
    columns = stops.ids, stops.names, stops.xy.tolist(), stops.terminal.tolist(), stops.required.tolist()
    return [
        DraftPlatform(stop_id, name, x, y, terminal=terminal, required=required)
        for stop_id, name, (x, y), terminal, required in zip(*columns, strict=True)
    ]


def build_stops(
    basemap: Basemap,
    listed: Sequence[DraftPlatform] | None,
    timetabled: Sequence[DraftPlatform],
    land_use: LandUse,
    notes: list[str],
) -> list[list[DraftPlatform]]:
    """The platforms of each stop. A list of stops replaces the mapped ones, and gets no new ones."""
    city = basemap.router.city
    if listed is None:
        drafts = _on_the_roads(basemap.drafts, basemap, snap_metres(city), "mapped stop", notes)
    else:
        drafts = _on_the_roads(listed, basemap, _LISTED_SNAP_METRES, "listed stop", notes)
        if not drafts:
            raise InputError(
                f"No stop of --stops lies on the roads of {basemap.label}. {misplaced_hint('stops')}"
            )
        if outside := np.count_nonzero(~basemap.contains(draft_points(listed))):
            notes.append(f"Left out {counted(outside, 'stop')} of --stops outside the study area.")
        timetabled_ids = {draft.id for draft in drafts}.intersection(draft.id for draft in timetabled)
        if timetabled_ids:
            notes.append(
                f"{counted(len(timetabled_ids), 'id is', 'ids are')} both in --stops and in the timetable. "
                "The timetable's stops keep their ids."
            )
    groups = group_platforms(city, [*timetabled, *drafts])
    if groups:
        twins = sum(draft.generated for group in groups for draft in group)
        notes.append(
            f"Merged {counted(len(timetabled) + len(drafts), 'platform')} into "
            f"{counted(len(groups), 'stop')}, and proposed {counted(twins, 'platform')} "
            "where only one direction had one."
        )
    if listed is None and (proposed := propose_stops(basemap.router, groups, land_use)):
        notes.append(
            f"Proposed {counted(len(proposed), 'new stop')}, where people live or work and none is near."
        )
        groups += proposed
    if len(groups) < 2:
        raise InputError(
            f"{basemap.label} has room for fewer than two stops. Give a larger area, or give --stops."
        )
    return name_after_streets(city, groups)


def _on_the_roads(
    drafts: Sequence[DraftPlatform],
    basemap: Basemap,
    metres: float,
    noun: str,
    notes: list[str],
) -> list[DraftPlatform]:
    inside = [
        draft for draft, kept in zip(drafts, basemap.contains(draft_points(drafts)), strict=True) if kept
    ]
    limits.check_size(len(inside), 4 * limits.STOPS, "platforms", basemap.label)
    city = basemap.router.city
    snapped, metres = snap_drafts(city, inside, metres), max(metres, _FORECOURT_METRES)
    snapped = snap_from_afar(city, snapped, metres)
    lost = [draft for draft in snapped if draft.arc < 0]
    if required := [draft.id for draft in lost if draft.required]:
        raise InputError(
            f'Stop "{required[0]}" of --stops must be served, but is over {metres:g} m '
            "from any road open to buses. Move it, or clear its required column."
        )
    if lost:
        notes.append(
            f"Left out {counted(len(lost), noun)}, such as {lost[0].name or lost[0].id}, over {metres:g} m "
            "from any road open to buses."
        )
    return [draft for draft in snapped if draft.arc >= 0]

"""A city's planning stops, from the timetable, the user's list or the map, with new ones in the gaps."""

from collections.abc import Sequence

import numpy as np

from geotrans.city.demand.land_use import LandUse
from geotrans.city.stops.grouping import group_kerbs
from geotrans.city.stops.names import name_after_streets
from geotrans.city.stops.new_stops import propose_stops
from geotrans.city.stops.platforms import Kerb, kerb_points, snap_kerbs, snap_metres
from geotrans.city.streets.geometry import StreetMap
from geotrans.city.streets.router import Router
from geotrans.errors import InputError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.layers.crs import misplaced_hint
from geotrans.model import Stops, limits
from geotrans.wording import counted

_LISTED_SNAP_METRES = 150.0  # a user's own stop is meant, even if it is roughly placed


def listed_kerbs(stops: Stops) -> list[Kerb]:
    columns = stops.ids, stops.names, stops.xy.tolist(), stops.terminal.tolist(), stops.required.tolist()
    return [
        Kerb(stop_id, name, x, y, terminal=terminal, required=required)
        for stop_id, name, (x, y), terminal, required in zip(*columns, strict=True)
    ]


def build_stops(
    basemap: Basemap,
    router: Router,
    listed: Sequence[Kerb] | None,
    timetabled: Sequence[Kerb],
    land_use: LandUse,
    notes: list[str],
) -> list[list[Kerb]]:
    """The platforms of each stop. A list of stops replaces the mapped ones, and gets no new ones."""
    city = router.city
    if listed is None:
        kerbs = _on_the_roads(basemap.kerbs, basemap, city, snap_metres(city), "mapped stop", notes)
    else:
        kerbs = _on_the_roads(listed, basemap, city, _LISTED_SNAP_METRES, "listed stop", notes)
        if not kerbs:
            raise InputError(
                f"No stop of --stops lies on the roads of {basemap.label}. {misplaced_hint('stops')}"
            )
        if outside := np.count_nonzero(~basemap.contains(kerb_points(listed))):
            notes.append(f"Left out {counted(outside, 'stop')} of --stops outside the study area.")
        timetabled_ids = {kerb.id for kerb in kerbs}.intersection(kerb.id for kerb in timetabled)
        if timetabled_ids:
            notes.append(
                f"{counted(len(timetabled_ids), 'id is', 'ids are')} both in --stops and in the timetable. "
                "The timetable's stops keep their ids."
            )
    groups = group_kerbs(city, [*timetabled, *kerbs])
    if groups:
        twins = sum(kerb.generated for group in groups for kerb in group)
        notes.append(
            f"Merged {counted(len(timetabled) + len(kerbs), 'platform')} into "
            f"{counted(len(groups), 'stop')}, and proposed {counted(twins, 'platform')} "
            "where only one direction had one."
        )
    if listed is None and (proposed := propose_stops(router, groups, land_use)):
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
    kerbs: Sequence[Kerb], basemap: Basemap, city: StreetMap, metres: float, noun: str, notes: list[str]
) -> list[Kerb]:
    inside = [kerb for kerb, kept in zip(kerbs, basemap.contains(kerb_points(kerbs)), strict=True) if kept]
    limits.check_size(len(inside), 4 * limits.STOPS, "platforms", basemap.label)
    snapped = snap_kerbs(city, inside, metres)
    lost = [kerb for kerb in snapped if kerb.arc < 0]
    if required := [kerb.id for kerb in lost if kerb.required]:
        raise InputError(
            f'Stop "{required[0]}" of --stops must be served, but is over {metres:g} m '
            "from any road open to buses. "
            "Move it, or clear its required column."
        )
    if lost:
        notes.append(
            f"Left out {counted(len(lost), noun)}, such as {lost[0].name or lost[0].id}, over {metres:g} m "
            "from any road open to buses."
        )
    return [kerb for kerb in snapped if kerb.arc >= 0]

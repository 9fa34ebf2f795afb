"""Find the zones that were deleted, added, moved or given other figures in QGIS."""

from dataclasses import replace

import numpy as np
import shapely

from geotrans.city.streets.geometry import Indices
from geotrans.editing.demand import EditedZones, balance_trips, remodel_trips
from geotrans.errors import InputError
from geotrans.loaders.geopackage.features import Features, tally
from geotrans.model import Demand, Flags, Zones, limits
from geotrans.model.groups import groups_in


def find_zone_edits(demand: Demand, features: Features, notes: list[str]) -> EditedZones:
    """The zones as the layer has them, and the trips between them."""
    old = demand.zones
    limits.check_size(len(features), limits.ZONES, "zones", features.place)
    drawn = (
        shapely.points(old.xy) if old.outlines is None else shapely.from_wkb(np.array(old.outlines, object))
    )
    features, origin, in_place = features.traced("zone_id", old.ids, drawn)
    in_place |= (origin >= 0) & features.covers_same_ground(drawn[origin])
    features.require_geometry(~in_place)
    is_new, deleted = origin < 0, len(old) - (origin >= 0).sum()
    residents, jobs, leaving, arriving = typed = [
        features.edits(name, np.where(is_new, np.nan, written[origin]))
        for name, written in (
            ("population", old.population),
            ("jobs", old.jobs),
            ("trips_from_per_hour", demand.trips.sum(axis=1)),
            ("trips_to_per_hour", demand.trips.sum(axis=0)),
        )
    ]
    refigured, same_places = ~np.isnan(typed), bool(in_place.all() and not deleted)
    if same_places and not refigured.any():
        return EditedZones(old, demand.trips, True)
    tally(
        features, notes, deleted=deleted, added=is_new, moved=~is_new & ~in_place,
        with_other_figures=~is_new & refigured.any(axis=0),
    )  # fmt: skip
    zones = replace(
        old,
        ids=features.distinct_ids("zone_id", old.ids, origin),
        xy=features.points(old.xy[origin], in_place),
        population=np.where(refigured[0], residents, ~is_new * old.population[origin]),
        jobs=np.where(refigured[1], jobs, ~is_new * old.jobs[origin]),
        outlines=_outlines(old, features, origin, in_place),
        groups=groups_in(old.groups, origin),
    )
    trips = demand.trips[np.ix_(origin, origin)] * np.outer(~is_new, ~is_new)
    if demand.modelled and (refigured[:2].any() or not same_places):
        if not (zones.population.any() or zones.jobs.any()):
            raise InputError(
                f"{features.place} has no residents or jobs left to model trips from. Restore some."
            )
        trips = remodel_trips(demand, zones, origin)
    elif (refigured[:2].any(axis=0) & ~refigured[2:].any(axis=0)).any():
        notes.append(
            "The trips were given, not modelled, so other residents and jobs change only coverage and access "
            "to jobs. To change a zone's trips, edit trips_from_per_hour and trips_to_per_hour."
        )
    trips = balance_trips(trips, leaving, arriving)
    if not trips.any():
        raise InputError(f"{features.place}: the edits leave no trips between zones. Restore some.")
    return EditedZones(zones, trips, same_places)


def _outlines(old: Zones, features: Features, origin: Indices, in_place: Flags) -> tuple[bytes, ...] | None:
    if old.outlines is None:
        return None
    rows = zip(origin, in_place, features.geometries, strict=True)
    return tuple(old.outlines[zone] if stayed else outline.wkb for zone, stayed, outline in rows)

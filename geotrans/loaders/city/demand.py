"""A city's zones and trips, from whichever of zones, an OD table and land use are at hand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.city.demand.gravity import NO_CLUES, Clues, gravity_trips
from geotrans.city.demand.hexagons import hexagon_zones
from geotrans.city.demand.land_use import LandUse, join_land_use
from geotrans.city.demand.splitting import WALKABLE_METRES, split_zones, zone_of_points
from geotrans.city.stops.platforms import DraftPlatform, draft_points
from geotrans.errors import InputError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.city.visitors import mapped_visitors
from geotrans.loaders.layers.crs import misplaced_hint
from geotrans.loaders.od.tables import TripTable
from geotrans.loaders.osm.land_use import estimate_land_use
from geotrans.loaders.places.zones import SourceZones
from geotrans.loaders.tables.cells import IdIndex
from geotrans.model import Floats, Zones, limits
from geotrans.model.groups import groups_in
from geotrans.model.inputs import period_minutes
from geotrans.wording import counted

_NEAR_A_ROAD_METRES = 1500.0


class Travel(NamedTuple):
    zones: Zones
    trips: Floats
    land_use: LandUse  # the best picture of where the zones' people are


def build_travel(
    basemap: Basemap,
    given: SourceZones | None,
    od: TripTable | None,
    notes: list[str],
    *,
    period: str,
    split: bool,
) -> Travel:
    """`od` is between the given zones. With `split`, large zones become several."""
    land_use, basis = estimate_land_use(basemap.features, basemap.router.city, basemap.crs)
    land_use = land_use.take(basemap.contains(land_use.xy) & (land_use.residents + land_use.jobs > 0))
    if given is None:
        if not len(land_use.xy):
            raise InputError(f"{basemap.label} shows no homes or workplaces. Give them with --zones.")
        zones = hexagon_zones(land_use)
        notes.append(
            f"Estimated {zones.population.sum():,.0f} residents and {zones.jobs.sum():,.0f} jobs and other "
            f"destinations in {len(zones):,} zones, from {basis}. --zones gives real counts."
        )
        return Travel(zones, _modelled_trips(zones, NO_CLUES, period, basemap.label, notes), land_use)

    share = _share_inside(given, basemap, notes)
    limits.check_size(int(np.count_nonzero(share)), limits.ZONES, "zones", given.label)
    zones = _counted_zones(given, share, land_use, basis, notes)
    trips = None if od is None else _trips_inside(od, given, share, notes)
    if trips is not None and not zones.population.any():
        zones = replace(zones, population=trips.sum(axis=1))
    clues = given.clues.take(np.flatnonzero(share), share[share > 0])
    if split:
        pieces = split_zones(zones, land_use, zone_of_points(zones, land_use.xy))
        if len(pieces.zones) > len(zones):
            notes.append(
                f"Split {counted(np.count_nonzero(np.bincount(pieces.parent) > 1), 'zone')} "
                f"over {WALKABLE_METRES:g} m across, making {len(pieces.zones):,} in all. "
                f"The people were shared out by {basis}."
            )
        zones, trips = pieces.zones, None if trips is None else pieces.share_out(trips)
        clues = clues.take(pieces.parent, pieces.jobs_share)
    if trips is not None:
        return Travel(zones, _without_local_trips(trips, notes), _fitted(land_use, zones))
    if given.jobs is not None and clues.visitors is None:  # an estimate of jobs holds them already
        visitors, sites = mapped_visitors(basemap.features, basemap.crs, zones)
        clues = clues._replace(visitors=visitors)
        if sites:
            notes.append(
                f"Beside jobs, trips are drawn by the visitors of {counted(sites, 'site')} on the map: "
                "schools, campuses, hospitals and malls."
            )
    return Travel(zones, _modelled_trips(zones, clues, period, given.label, notes), _fitted(land_use, zones))


def zones_at_stops(drafts: Sequence[DraftPlatform], od: TripTable) -> SourceZones:
    """A zone at each stop that an OD table names."""
    distinct = list({draft.id: draft for draft in reversed(drafts)}.values())[::-1]
    rows = IdIndex([draft.id for draft in distinct]).positions(od.ids)
    if (rows >= 0).mean() < 0.5:
        raise InputError(
            f'{od.mentions[(rows < 0).argmax()]}: "{od.ids[(rows < 0).argmax()]}" is not a stop. '
            "Give the zones or stops that --od names with --zones or --stops."
        )
    named = [distinct[row] for row in np.unique(rows[rows >= 0])]
    return SourceZones("the stops", tuple(draft.id for draft in named), draft_points(named), None, None, None)


def _share_inside(given: SourceZones, basemap: Basemap, notes: list[str]) -> Floats:
    """How much of each zone lies in the study area. One far from every road lies outside it."""
    city = basemap.router.city
    shapes = shapely.points(given.xy) if given.outlines is None else given.outlines
    near, _ = shapely.STRtree(city.lines[city.roads]).query_nearest(
        shapes, _NEAR_A_ROAD_METRES, all_matches=False
    )
    share = np.isin(np.arange(len(shapes)), near).astype(float)
    if given.outlines is None or basemap.area is None:
        share *= basemap.contains(given.xy)
    else:
        share *= shapely.area(shapely.intersection(shapes, basemap.area)) / np.maximum(
            shapely.area(shapes), 1e-9
        )
        share = share.round(2)  # a sliver inside or outside is a difference between two maps
    if not share.any():
        raise InputError(
            f"No zone of {given.label} lies near the roads of {basemap.label}. {misplaced_hint('zones')}"
        )
    if not share.all():
        people = (
            "" if given.population is None else f", with {given.population[share == 0].sum():,.0f} residents,"
        )
        notes.append(
            f"Left out {np.count_nonzero(share == 0):,} of the {len(share):,} zones of {given.label}{people} "
            f"for lying outside the study area or over {_NEAR_A_ROAD_METRES:,.0f} m from its roads."
        )
    if cut := np.count_nonzero((share > 0) & (share < 1)):
        notes.append(
            f"{counted(cut, 'zone crosses', 'zones cross')} the edge of the study area. "
            "Only the share of area inside it counts."
        )
    return share


def _counted_zones(
    given: SourceZones, share: Floats, land_use: LandUse, basis: str, notes: list[str]
) -> Zones:
    """The zones inside, with an estimate for the residents or jobs that they do not state."""
    rows = np.flatnonzero(share)
    outlines = None if given.outlines is None else tuple(shapely.to_wkb(given.outlines[rows]))
    zones = Zones(tuple(given.ids[row] for row in rows), given.xy[rows], share[rows], share[rows], outlines)
    counts: list[np.ndarray] = []
    for noun, flag, stated, estimate in (
        ("residents", "--population", given.population, land_use.residents),
        ("jobs", "--jobs", given.jobs, land_use.jobs),
    ):
        if stated is None:
            counts.append(np.bincount(zone_of_points(zones, land_use.xy) + 1, estimate, len(zones) + 1)[1:])
            notes.append(
                f"Estimated {counts[-1].sum():,.0f} {noun} for {given.label} from {basis}. "
                f"{flag} names a column of real counts."
            )
        else:
            counts.append((stated * share)[rows])
    return replace(zones, population=counts[0], jobs=counts[1], groups=groups_in(given.groups, rows))


def _fitted(land_use: LandUse, zones: Zones) -> LandUse:
    """The land use inside the zones, scaled to their counts."""
    zone_of = zone_of_points(zones, land_use.xy)
    # Each zone's own point carries its people where the land use shows none.
    own = LandUse(zones.xy, np.full(len(zones), 1e-6), np.zeros(len(zones)))
    points = join_land_use(land_use.take(zone_of >= 0), own)
    zone_of = np.append(zone_of[zone_of >= 0], np.arange(len(zones)))
    weights = points.residents + points.jobs
    shares = weights / np.bincount(zone_of, weights)[zone_of]
    return LandUse(points.xy, shares * zones.population[zone_of], shares * zones.jobs[zone_of])


def _trips_inside(od: TripTable, given: SourceZones, share: Floats, notes: list[str]) -> Floats:
    kept, od = share > 0, od.within(given.ids, given.label, notes)
    trips = od.between(given.ids, given.label, keep=kept) * share[kept] * share[kept, None]
    if (share < 1).any():
        notes.append(
            f"Left out {od.trips.sum() - trips.sum():,.0f} trips an hour with an end outside the study area."
        )
    return trips


def _without_local_trips(trips: Floats, notes: list[str]) -> Floats:
    if local := trips.trace():
        notes.append(f"Left out {local:,.1f} trips an hour that begin and end in one zone.")
    np.fill_diagonal(trips, 0)
    if not trips.any():
        raise InputError("--od holds no trips between two zones of the study area. Check --trips and --bbox.")
    return trips


def _modelled_trips(zones: Zones, clues: Clues, period: str, label: str, notes: list[str]) -> Floats:
    if not (zones.population.any() or zones.jobs.any()):
        raise InputError(
            f"{label} has no residents or jobs in the study area. Check --population and --jobs."
        )
    trips = gravity_trips(zones, clues, period_minutes(period))
    if not trips.any():
        raise InputError(
            f"All the people of {label} are in one zone, so none needs a bus. Give a larger area."
        )
    notes.append(
        "Demand is modelled, not observed: a gravity model shares residents' trips out among destinations. "
        "--od gives observed trips, and --counts or --ridership observed boardings."
    )
    return trips

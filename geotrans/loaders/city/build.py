"""Lay stops, zones, demand and today's network on a city's streets."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.connect import Connections, connect
from geotrans.city.links.todays import todays_ends, with_todays_buses
from geotrans.city.running_times.calibration import calibrate
from geotrans.city.running_times.runs import pool_runs
from geotrans.city.stops.ends import mark_terminals
from geotrans.city.stops.grouping import assemble_stops
from geotrans.city.stops.platforms import DraftPlatform
from geotrans.city.walking import CIRCUITY
from geotrans.errors import InputError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.city.demand import build_travel, zones_at_stops
from geotrans.loaders.city.source import read_basemap
from geotrans.loaders.city.stops import build_stops, listed_drafts
from geotrans.loaders.gtfs.reader import DatedTimetable, read_timetable
from geotrans.loaders.od.reader import read_od
from geotrans.loaders.od.tables import TripTable
from geotrans.loaders.places.stops import read_stops
from geotrans.loaders.places.zones import SourceZones, read_zones
from geotrans.loaders.today.mapped import is_partial, mapped_lines
from geotrans.loaders.today.matching import match_timetable, without_timetabled_stops
from geotrans.loaders.today.network import todays_lines, todays_service
from geotrans.model import Assumptions, Demand, Problem, Provenance, Zones
from geotrans.model.inputs import Inputs, Source
from geotrans.wording import Caution, counted


class _Given(NamedTuple):
    """The inputs beside the streets, all read before any long work so that a bad one fails early."""

    stops: list[DraftPlatform] | None
    zones: SourceZones | None
    od: TripTable | None
    feeds: DatedTimetable | None
    zones_are_stops: bool


def build_city(
    name: str, source: Source, inputs: Inputs, assumptions: Assumptions, notes: list[str]
) -> Problem:
    basemap = read_basemap(source, inputs, notes)
    given = _read_given(basemap, source, inputs, notes)
    if given.feeds:
        basemap = without_timetabled_stops(basemap, given.feeds.timetable.platforms)
    travel = build_travel(
        basemap, given.zones, given.od, notes, period=inputs.period, split=not given.zones_are_stops
    )
    feeds, streets = given.feeds, basemap.streets
    matched = None if feeds is None else match_timetable(feeds, inputs.period, basemap, notes)
    groups = build_stops(basemap, given.stops, matched.drafts if matched else [], travel.land_use, notes)
    stops, platforms = assemble_stops(groups, basemap.label)
    today = matched and todays_service(matched.on_platforms(groups), platforms, inputs.period, notes)
    if today:
        runs, dwell = pool_runs(today.timetable, today.day, today.period), assumptions.dwell_minutes
        streets, hops = calibrate(
            streets, platforms, runs, today.timetable.shapes, dwell_minutes=dwell, notes=notes
        )
    joined = connect(streets, stops, platforms, travel.zones, assumptions=assumptions, crs=basemap.crs)
    _check_connections(joined, travel.zones, basemap.label, notes)
    if not basemap.router.city.has_side_streets:
        notes.append(
            f"{basemap.label} has few side streets, so walks are {CIRCUITY:g} times the straight line."
        )
    if today:
        buses, fixed_lines = todays_lines(today, joined.network, hops, assumptions, notes)
    else:
        buses, fixed_lines = mapped_lines(basemap, joined.network, assumptions, notes)
    problem = Problem(
        name=name,
        network=joined.network,
        demand=Demand(travel.zones, travel.trips, joined.connectors, joined.walk_minutes, given.od is None),
        assumptions=assumptions,
        transfers=joined.transfers,
        today=buses,
        fixed_lines=fixed_lines,
        provenance=Provenance(
            credits=basemap.credits + (today.credits if today else ()),
            date=feeds.date if feeds else inputs.date,
            period=inputs.period,
            today_is_partial=not today and is_partial(buses + fixed_lines, joined.network),
            timezone=feeds.timezone if feeds else None,
        ),
        timetable=today.timetable if today else None,
    )
    problem = _with_ends(with_todays_buses(problem), notes)
    return replace(problem, provenance=replace(problem.provenance, notes=tuple(notes)))


def _with_ends(problem: Problem, notes: list[str]) -> Problem:
    """Lines end where a bus can turn, unless the user's own stops say where."""
    network = problem.network
    if unlinked := len(network.stops) - len(np.unique(network.links.ends)) - network.closed.sum():
        places = counted(unlinked, "stop or station", "stops or stations")
        notes.append(f"No new line can drive both to and from {places}.")
    if network.stops.terminal.all():
        network = mark_terminals(network, todays_ends(problem), notes)
    return replace(problem, network=network)


def _read_given(basemap: Basemap, source: Source, inputs: Inputs, notes: list[str]) -> _Given:
    od = None if inputs.od is None else read_od(inputs, notes)
    stops = None if inputs.stops is None else listed_drafts(read_stops(inputs, basemap.crs, notes, od))
    zones = None if inputs.zones is None else read_zones(inputs, basemap.crs, notes, od, source)
    feeds = read_timetable(inputs.gtfs, inputs, notes, basemap.crs) if inputs.gtfs else None
    if od is None:
        return _Given(stops, zones, od, feeds, zones_are_stops=False)
    drafts = list(basemap.drafts if stops is None else stops)
    if feeds:
        poles = zip(feeds.timetable.platforms.ids, feeds.timetable.platforms.xy.tolist(), strict=True)
        drafts += [DraftPlatform(stop_id, "", x, y) for stop_id, (x, y) in poles]
    if zones and od.lies_among(zones.ids) >= od.lies_among([draft.id for draft in drafts]):
        return _Given(stops, zones, od, feeds, zones_are_stops=False)
    unused = f" {zones.label} was not used." if zones else ""
    notes.append(f"The trips of --od run between stops, so each of its stops is a zone.{unused}")
    return _Given(stops, zones_at_stops(drafts, od), od, feeds, zones_are_stops=True)


def _check_connections(joined: Connections, zones: Zones, label: str, notes: list[str]) -> None:
    if not len(joined.network.links):
        notes.append(
            Caution(
                f"No bus can drive both ways between any two stops of {label}. "
                "Give a larger area, and for a road layer check --direction and --where."
            )
        )
        return
    if not len(joined.connectors.ends):
        raise InputError(f"No zone is within a walk of a stop of {label}. Check --zones and --stops.")
    remote = ~np.isin(np.arange(len(zones)), joined.connectors.ends[:, 0]) & (
        zones.population + zones.jobs > 0
    )
    if remote.any():
        notes.append(
            f"{counted(remote.sum(), 'zone is', 'zones are')} too far from any stop to walk to one, "
            f"with {counted(round(zones.population[remote].sum()), 'resident')}."
        )

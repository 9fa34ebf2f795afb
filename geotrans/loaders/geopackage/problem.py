"""A GeoPackage as a source: the stored problem, with whatever has been edited in its layers."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geotrans.city.connect import connect
from geotrans.city.streets.geometry import Indices
from geotrans.errors import InputError
from geotrans.loaders.geopackage.carrying import carry_timetable
from geotrans.loaders.geopackage.features import read_features
from geotrans.loaders.geopackage.stop_edits import edit_stops, place_platforms
from geotrans.loaders.geopackage.stored import damaged, read_stored
from geotrans.loaders.geopackage.street_edits import edit_streets
from geotrans.loaders.geopackage.zone_edits import edit_zones
from geotrans.model import Assumptions, Links, Problem, Walks, Zones
from geotrans.storage import schema

# The assumptions on which neither links nor walks depend.
_SCORING_ONLY = {"transfer_minutes", "wait_share", "layover_share", "frequent_minutes"}


def read_problem(path: Path, assumptions: Mapping[str, Any] | None = None) -> Problem:
    """The problem in a GeoPackage that geotrans wrote. `assumptions` override its own."""
    stored = read_stored_problem(path)
    chosen = replace(stored.assumptions, **(assumptions or {}))
    notes = list(stored.provenance.notes)
    edit = _edit_graph if stored.network.streets is None else _edit_city
    problem = edit(stored, chosen, path, notes)
    provenance = replace(stored.provenance, notes=tuple(notes), files=(str(path.resolve()),))
    return replace(problem, provenance=provenance)


def read_stored_problem(path: Path) -> Problem:
    """The problem as it was written."""
    problem = read_stored(path, "problem", Problem)
    if not isinstance(problem, Problem):
        raise damaged(path, "it holds no problem")
    return problem


def _edit_city(stored: Problem, assumptions: Assumptions, path: Path, notes: list[str]) -> Problem:
    """Links and walks are rebuilt only if something that they depend on has changed."""
    network, crs = stored.network, stored.network.crs
    if network.streets is None or network.platforms is None or crs is None:
        raise damaged(path, "its streets lack platforms or a CRS")
    street_layer = read_features(path, schema.STREETS, crs)
    streets, platforms = edit_streets(network.streets, network.platforms, street_layer, notes)
    stops = edit_stops(network.stops, read_features(path, schema.STOPS, crs), notes)
    zones = edit_zones(stored.demand, read_features(path, schema.ZONES, crs), notes)
    if not stops.same_places:
        platforms = place_platforms(stops, platforms, streets)
    demand = replace(
        stored.demand, zones=zones.zones, trips=zones.trips, walk_minutes=np.zeros_like(zones.trips)
    )
    changed = {
        name for name, value in vars(assumptions).items() if value != getattr(stored.assumptions, name)
    }
    if streets is network.streets and stops.same_places and zones.same_places and changed <= _SCORING_ONLY:
        network, transfers = replace(network, stops=stops.stops), stored.transfers
        demand = replace(demand, walk_minutes=stored.demand.walk_minutes)
    else:
        network, connectors, transfers, on_foot = connect(
            streets, stops.stops, platforms, zones.zones, assumptions, crs
        )
        demand = replace(demand, connectors=connectors, walk_minutes=on_foot)
    edited = replace(
        stored, network=network, demand=demand, assumptions=assumptions, transfers=transfers,
        today=(), fixed_lines=(),
    )  # fmt: skip
    return carry_timetable(stored, edited, notes)


def _edit_graph(stored: Problem, assumptions: Assumptions, path: Path, notes: list[str]) -> Problem:
    """A benchmark's zones are its stops, and with no streets there is no way to join a new one."""
    network, demand = stored.network, stored.demand
    stops = edit_stops(network.stops, read_features(path, schema.STOPS, network.crs), notes)
    zone_layer = read_features(path, schema.ZONES, network.crs)
    zones = edit_zones(demand, zone_layer, notes)
    for row in np.flatnonzero(stops.origin < 0):
        stops.features.refuse(row, "a benchmark has no streets by which to link a new stop. Delete it.")
    if zones.zones.ids != demand.zones.ids:
        raise InputError(f"{zone_layer.place}: a benchmark's zones are its stops. Add or delete none here.")
    links = network.links
    minutes = np.maximum(links.minutes + (assumptions.dwell_minutes - stored.assumptions.dwell_minutes), 0)
    problem = replace(
        stored, assumptions=assumptions, demand=replace(demand, zones=zones.zones, trips=zones.trips)
    )
    if len(stops.stops) == len(network.stops):
        return replace(
            problem, network=replace(network, stops=stops.stops, links=replace(links, minutes=minutes))
        )
    kept = np.isin(links.ends, stops.origin).all(axis=1)
    remaining = Links(np.searchsorted(stops.origin, links.ends[kept]).astype(np.int32), minutes[kept])
    fewer = replace(
        demand,
        zones=_some_zones(zones.zones, stops.origin),
        trips=zones.trips[np.ix_(stops.origin, stops.origin)],
        connectors=Walks.in_place(len(stops.stops)),
    )
    return replace(problem, network=replace(network, stops=stops.stops, links=remaining), demand=fewer)


def _some_zones(zones: Zones, kept: Indices) -> Zones:
    return Zones(
        tuple(zones.ids[zone] for zone in kept), zones.xy[kept], zones.population[kept], zones.jobs[kept]
    )

"""Apply edited stops, zones, streets and assumptions to a problem, and rebuild what depends on them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.connect import connect
from geotrans.city.links.todays import with_todays_buses
from geotrans.editing.carrying import carry_timetable
from geotrans.editing.demand import EditedZones
from geotrans.editing.errors import RefusedEditError
from geotrans.editing.stops import EditedStops, place_platforms
from geotrans.model import Assumptions, Links, Platforms, Problem, Streets, Walks, Zones

# The assumptions on which neither links nor walks depend.
_SCORING_ONLY = {
    "walk_weight",
    "wait_weight",
    "turn_up_minutes",
    "service_elasticity",
    "transfer_minutes",
    "wait_share",
    "layover_share",
    "frequent_minutes",
}
_REACH = {"access_metres", "access_stops", "transfer_metres", "max_trip_minutes", "walk_kmh"}


class Edits(NamedTuple):
    stops: EditedStops
    zones: EditedZones
    assumptions: Assumptions
    streets: Streets | None  # the problem's own object where unedited
    platforms: Platforms | None  # the old stops', on those streets


def edit_problem(old: Problem, edits: Edits, notes: list[str]) -> Problem:
    """Links and walks are rebuilt only if something that they depend on has changed."""
    stops, zones, assumptions, streets, platforms = edits
    if streets is None or platforms is None:
        return _edit_benchmark(old, edits)
    network, transfers = old.network, old.transfers
    connectors, on_foot = old.demand.connectors, old.demand.walk_minutes
    changed = {name for name, value in vars(assumptions).items() if value != getattr(old.assumptions, name)}
    if not stops.same_places:
        platforms = place_platforms(stops, platforms, streets)
    if not (
        streets is network.streets and stops.same_places and zones.same_places and changed <= _SCORING_ONLY
    ):
        network, connectors, transfers, on_foot = connect(
            streets, stops.stops, platforms, zones.zones, assumptions=assumptions, crs=str(network.crs)
        )
    network = replace(network, stops=stops.stops)
    demand = replace(
        old.demand, zones=zones.zones, trips=zones.trips, connectors=connectors, walk_minutes=on_foot
    )
    if zones.trips is not old.demand.trips:
        demand = replace(demand, validation=None)
    if changed & _REACH:  # the trips were thinned out for other walks than these
        demand = replace(demand, follows_service=False)
    new = replace(
        old, network=network, demand=demand, transfers=transfers, today=(), fixed_lines=(), timetable=None
    )
    new = carry_timetable(old, replace(new, assumptions=assumptions), notes)
    return new if network.links is old.network.links else with_todays_buses(new)


def _edit_benchmark(old: Problem, edits: Edits) -> Problem:
    """A benchmark's zones are its stops, and with no streets there is no way to join a new one."""
    stops, kept, zones, links = edits.stops.stops, edits.stops.origin, edits.zones.zones, old.network.links
    for stop in np.flatnonzero(kept < 0):
        raise RefusedEditError(stop, "a benchmark has no streets by which to link a new stop. Delete it.")
    longer = edits.assumptions.dwell_minutes - old.assumptions.dwell_minutes
    links = replace(links, minutes=np.maximum(links.minutes + longer, 0))
    demand = replace(old.demand, zones=zones, trips=edits.zones.trips)
    if len(stops) < len(old.network.stops):
        left = np.isin(links.ends, kept).all(axis=1)
        links = Links(np.searchsorted(kept, links.ends[left]).astype(np.int32), links.minutes[left])
        zones = Zones(
            tuple(zones.ids[z] for z in kept), zones.xy[kept], zones.population[kept], zones.jobs[kept]
        )
        trips = demand.trips[np.ix_(kept, kept)]
        demand = replace(demand, zones=zones, trips=trips, connectors=Walks.in_place(len(stops)))
    network = replace(old.network, stops=stops, links=links)
    return replace(old, network=network, demand=demand, assumptions=edits.assumptions)

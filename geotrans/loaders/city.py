"""Lay stops, zones and demand on a city's streets."""

from geotrans.city.connect import connect
from geotrans.city.gravity import gravity_trips
from geotrans.city.hexagons import hexagon_zones
from geotrans.city.new_stops import propose_stops
from geotrans.city.platforms import SNAP_METRES, snap_kerbs
from geotrans.city.router import Router
from geotrans.city.stops import assemble_stops, group_kerbs
from geotrans.loaders.basemap import Basemap
from geotrans.loaders.osm.land_use import estimate_land_use
from geotrans.model import Assumptions, Demand, Problem, Provenance
from geotrans.model.inputs import Inputs


def build_city(
    name: str, basemap: Basemap, inputs: Inputs, assumptions: Assumptions, notes: list[str]
) -> Problem:
    router = Router(basemap.streets)
    land_use, _ = estimate_land_use(basemap.features, router.city, basemap.crs)
    kerbs = [kerb for kerb in snap_kerbs(router.city, basemap.kerbs, SNAP_METRES) if kerb.arc >= 0]
    groups = group_kerbs(router.city, kerbs)
    groups += propose_stops(router, groups, land_use)
    stops, platforms = assemble_stops(groups, basemap.label)
    zones = hexagon_zones(land_use)
    network, connectors, transfers, walks = connect(
        basemap.streets, stops, platforms, zones, assumptions, basemap.crs
    )
    demand = Demand(zones, gravity_trips(zones), connectors, walks, modelled=True)
    provenance = Provenance(tuple(notes), basemap.credits, period=inputs.period)
    return Problem(name, network, demand, assumptions, transfers=transfers, provenance=provenance)

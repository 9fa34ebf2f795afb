"""Derive all that follows from streets, stops, platforms and zones. The same parts give the same result."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.links.choosing import link_stops
from geotrans.city.links.drivable import PathCheck
from geotrans.city.stops.ends import loop_minutes
from geotrans.city.stops.platforms import facing_pairs
from geotrans.city.stops.spacing import consolidate
from geotrans.city.streets.router import Router
from geotrans.city.walking import find_walks
from geotrans.model import Assumptions, Floats, Network, Platforms, Stops, Streets, Walks, Zones


class Connections(NamedTuple):
    network: Network
    connectors: Walks
    transfers: Walks
    walk_minutes: Floats


def connect(
    streets: Streets, stops: Stops, platforms: Platforms, zones: Zones, *, assumptions: Assumptions, crs: str
) -> Connections:
    """The stop graph and the walks. A stop that no bus road reaches keeps its index, and has no links."""
    router = Router(streets)
    check, pairs = PathCheck.of(router.city), facing_pairs(router.city, platforms, len(stops))
    platforms = consolidate(router.city, stops, platforms, pairs, assumptions.stop_spacing)
    platforms = replace(platforms, loop_minutes=loop_minutes(router, platforms, pairs))
    links = link_stops(router, check, platforms, pairs, assumptions.dwell_minutes)
    linked = np.bincount(links.ends[:, 0], minlength=len(stops)) > 0
    network = Network(stops, links, crs, streets, platforms, check.banned_turns(links))
    return Connections(network, *find_walks(router.city, stops, zones, assumptions, linked))

"""Derive all that follows from streets, stops, platforms and zones. The same parts give the same result."""

from typing import NamedTuple

import numpy as np

from geotrans.city.links.choosing import link_stops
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
    links, banned_turns = link_stops(router, platforms, len(stops), assumptions.dwell_minutes)
    linked = np.bincount(links.ends[:, 0], minlength=len(stops)) > 0
    network = Network(stops, links, crs, streets, platforms, banned_turns)
    return Connections(network, *find_walks(router.city, stops, zones, assumptions, linked))

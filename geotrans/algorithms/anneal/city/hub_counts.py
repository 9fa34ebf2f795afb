"""The departures that hubs still lack during a search on headways."""

from typing import NamedTuple

import numpy as np

from geotrans.jit import hot
from geotrans.model import Flags, Floats, Ints


class HubNeeds(NamedTuple):
    """What the new lines must add to the services that stay."""

    near: Flags  # (stops, hubs) where a departure counts
    away: Flags  # (stops, hubs) where a line must end, one way or the other, for its departures to count
    departures: Floats  # (hubs,) an hour


class HubCounts(NamedTuple):
    """One thread's counts, for the hubs that need anything."""

    starts: Ints  # (stops + 1,)
    hubs: Ints  # those that each stop serves
    away: Flags
    needed: Floats  # (hubs,) departures an hour, as is the next
    given: Floats
    directions: Ints  # (hubs,) scratch: a bit for each direction of a line that leaves there


def hub_counts_of(needs: HubNeeds | None, stops: int) -> HubCounts:
    nowhere = np.zeros((stops, 0), np.bool_)
    near, away, departures = needs or (nowhere, nowhere, np.zeros(0))
    wanting = (departures > 0) & near.any(axis=0)
    stop, hub = np.nonzero(near[:, wanting])
    needed = departures[wanting]
    return HubCounts(
        starts=np.searchsorted(stop, np.arange(stops + 1)).astype(np.int32),
        hubs=hub.astype(np.int32),
        away=np.ascontiguousarray(away[:, wanting]),
        needed=needed,
        given=np.zeros(len(needed)),
        directions=np.zeros(len(needed), np.int32),
    )


@hot
def count_departures(counts: HubCounts, route: Ints, trips_an_hour: float) -> float:
    """Count a two-way line in, or with negative trips out. Returns the sum of the shares that hubs lack."""
    for position, stop in enumerate(route):
        for entry in range(counts.starts[stop], counts.starts[stop + 1]):
            counts.directions[counts.hubs[entry]] |= (position < len(route) - 1) + 2 * (position > 0)
    lacking = 0.0
    for hub in range(len(counts.needed)):
        if counts.away[route[0], hub] or counts.away[route[-1], hub]:
            counts.given[hub] += trips_an_hour * ((counts.directions[hub] + 1) // 2)
        counts.directions[hub] = 0
        short = 1 - counts.given[hub] / counts.needed[hub]
        lacking += short if short > 0 else 0.0
    return lacking

"""The hops that today's buses make in part of a day, with the times that their timetable gives them."""

from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.model import Flags, Floats, Timetable
from geotrans.model.periods import DAY_MINUTES, DAYS

_RUN_OUT_MINUTES = 30.0  # the trips that start in a period are on the road for a while after it


class ObservedHops(NamedTuple):
    """A row for each hop of each trip, by trip and then in order."""

    trip: Indices
    ends: Indices  # (hops, 2) the network's platforms
    leaves: Floats  # minutes after the midnight that begins the trip's service day
    minutes: Floats  # until the bus leaves the next platform, or ends its trip there
    follows: Flags  # the row before is the trip's previous hop
    is_rounded: Flags  # both its times are stated, in whole minutes

    def keys(self, platforms: int) -> Indices:
        """One number for each ordered pair of platforms."""
        return self.ends[:, 0].astype(np.int64) * platforms + self.ends[:, 1]


def observe(timetable: Timetable) -> ObservedHops:
    """The week's bus hops between two platforms of the network."""
    calls, is_bus = timetable.calls, np.array([route.mode == "bus" for route in timetable.routes], bool)
    platform = timetable.platforms.in_network[calls.platform]
    goes_on = np.append(calls.trip[1:] == calls.trip[:-1], False)
    made = (
        goes_on & (platform >= 0) & (np.roll(platform, -1) >= 0) & is_bus[timetable.trips.route[calls.trip]]
    )
    row = np.flatnonzero(made)
    until = np.where(goes_on, calls.departure, calls.arrival)[row + 1]
    whole = calls.timed & (abs(calls.departure - calls.departure.round()) < 1e-6)
    return ObservedHops(
        trip=calls.trip[row],
        ends=np.column_stack([platform[row], platform[row + 1]]),
        leaves=calls.departure[row],
        minutes=np.maximum(until - calls.departure[row], 0),
        follows=made[row - 1],
        is_rounded=whole[row] & whole[row + 1],
    )


def made_during(hops: ObservedHops, timetable: Timetable, day: int, window: tuple[float, float]) -> Flags:
    """Which hops are made in these minutes of a day, by its own trips or those of the days either side."""
    during = np.zeros(len(hops.trip), bool)
    for shift in (-1, 0, 1):
        leaves = hops.leaves + shift * DAY_MINUTES
        runs = timetable.trips.days[:, (day + shift) % len(DAYS)][hops.trip]
        during |= runs & (leaves >= window[0]) & (leaves < window[1])
    return during


def driving_window(start: float, end: float) -> tuple[float, float]:
    """When the trips that start in a period are driven."""
    return start, end + _RUN_OUT_MINUTES

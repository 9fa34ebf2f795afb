"""Which departure a rider catches at each stop within a walk, from a zone or after alighting."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.routing.connections import Connections
from geotrans.jit import hot, inlined
from geotrans.model import Flags, Floats, Ints, Walks

Ticks = NDArray[np.uint16]
UNREACHABLE = np.iinfo(np.uint16).max
CLOCK, GENERALISED = 0, 1


class Weights(NamedTuple):
    """What riders count, in ticks: whole numbers that fit a 16-bit lane."""

    ride: float  # ticks a minute
    walk: Floats  # (costs,) ticks a minute, for CLOCK and GENERALISED
    wait: Floats


class Departures(NamedTuple):
    """The hops that can be boarded, by place and then by time. A place's last slot never leaves."""

    starts: Ints  # (places + 1,)
    time: Floats  # (slots,)
    hop: Ints  # (slots,) its position in order of departure; the number of hops in a last slot


class Riders(NamedTuple):
    """Moments at which someone may walk to a stop. One who stays put reaches the next of the same group."""

    at: Ints  # the zone or place
    time: Floats
    earliest: Floats  # no departure before this counts, however near
    able: Flags
    group: Ints  # the zone or the vehicle


class Boardings(NamedTuple):
    """The departures worth catching at each moment: the rows from `starts[i]` up to `starts[i + 1]`."""

    starts: Ints
    hop: Ints
    ticks: Ticks  # (costs, rows) of the walk and the wait


class _Paths(NamedTuple):
    starts: Ints
    place: Ints
    minutes: Floats


class _Caught(NamedTuple):
    """For each place, the departure that was last listed there, and who caught it."""

    slot: Ints
    moment: Ints
    walk_minutes: Floats


def departures_of(hops: Connections, by_time: Ints, places: int) -> Departures:
    """`by_time` holds the hops in order of departure."""
    tails, boarded = hops.tail[by_time], np.flatnonzero(hops.may_board[by_time])
    boarded = boarded[np.argsort(tails[boarded], kind="stable")]
    hop = np.full(len(boarded) + places, len(by_time), np.int32)
    hop[np.arange(len(boarded)) + tails[boarded]] = boarded
    starts = np.append(0, np.cumsum(np.bincount(tails[boarded], minlength=places) + 1))
    return Departures(starts.astype(np.int32), np.append(hops.departure[by_time], np.inf)[hop], hop)


def find_boardings(
    riders: Riders, order: Ints, walks: Walks, departures: Departures, weights: Weights
) -> Boardings:
    """For the riders' moments in this order. `walks` run from where they are to places, by the first."""
    places = len(departures.starts) - 1
    served = (np.diff(departures.starts) > 1)[walks.ends[:, 1]]
    source, place = walks.ends[:, 0][served], walks.ends[:, 1][served]
    starts = np.searchsorted(source, np.arange(riders.at.max(initial=0) + 2)).astype(np.int32)
    most = int(np.diff(starts)[riders.at].sum())
    found = Boardings(
        np.zeros(len(riders.at) + 1, np.int32),
        np.empty(most, np.int32),
        np.empty((len(weights.walk), most), np.uint16),
    )
    caught = _Caught(np.full(places, -1, np.int32), np.zeros(places, np.int32), np.zeros(places))
    _catch(riders, _Paths(starts, place, walks.minutes[served]), departures, weights, caught, found)
    first, counts = found.starts[order + 1], found.starts[order] - found.starts[order + 1]
    starts = np.append(0, np.cumsum(counts)).astype(np.int32)
    rows = np.repeat(first - starts[:-1], counts) + np.arange(starts[-1])
    return Boardings(starts, found.hop[rows], found.ticks.take(rows, axis=1))


@hot
def _catch(
    riders: Riders, paths: _Paths, departures: Departures, weights: Weights, caught: _Caught, found: Boardings
) -> None:
    """List the first departure at the end of each walk, unless staying put reaches it at no more cost.

    The last moment comes first, so `found.starts` falls.
    """
    walk_weight, wait_weight = weights.walk[GENERALISED], weights.wait[GENERALISED]
    row = 0
    for moment in range(len(riders.at) - 1, -1, -1):
        at, time = riders.at[moment], riders.time[moment]
        for path in range(paths.starts[at], paths.starts[at + 1] if riders.able[moment] else 0):
            place, walk = paths.place[path], paths.minutes[path]
            slot = _first_from(departures, place, max(time + walk, riders.earliest[moment]))
            later = caught.moment[place]
            if slot == caught.slot[place] and riders.group[later] == riders.group[moment]:
                seated = (wait_weight - weights.ride) * (riders.time[later] - time)
                if (walk_weight - wait_weight) * (caught.walk_minutes[place] - walk) <= seated:
                    continue
            if slot + 1 < departures.starts[place + 1]:
                caught.slot[place], caught.moment[place], caught.walk_minutes[place] = slot, moment, walk
                wait = departures.time[slot] - time - walk
                for cost in range(len(weights.walk)):
                    ticks = weights.walk[cost] * walk + weights.wait[cost] * wait + 0.5
                    found.ticks[cost, row] = min(ticks, UNREACHABLE)
                found.hop[row] = departures.hop[slot]
                row += 1
        found.starts[moment] = row


@inlined
def _first_from(departures: Departures, place: int, time: float) -> int:
    """The first slot of a place that leaves at this time or later."""
    slot = np.int64(departures.starts[place])
    left = departures.starts[place + 1] - slot
    while left > 1:
        half = left >> 1
        slot += half * (departures.time[slot + half - 1] < time)
        left -= half
    return int(slot)

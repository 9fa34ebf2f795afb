"""Carry today's trips to a network whose stops or streets were edited."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, StreetMap, norms
from geotrans.editing.rerouting import ground
from geotrans.model import Floats, Pattern, Problem, Timetable
from geotrans.model.timetable import take_rows

HopDelays = dict[tuple[int, int], float]  # by the new network's stops


def surviving_calls(before: Pattern, after: Pattern, stop_map: Indices) -> Indices:
    """For each stop of a carried pattern, its position in the pattern that it was; -1 if it is new to it."""
    old, positions, start = stop_map[before.stops].tolist(), [], 0
    for stop in after.stops.tolist():
        positions.append(old.index(stop, start) if stop in old[start:] else -1)
        start = max(start, positions[-1] + 1)
    return np.array(positions)


def hop_delays(patterns: Iterable[tuple[Pattern, Pattern]], stop_map: Indices) -> HopDelays:
    """How much longer the edits make each hop of these patterns, given before and after."""
    delays: HopDelays = {}
    for before, after in patterns:
        was = np.diff(np.append(0.0, before.minutes.cumsum())[surviving_calls(before, after, stop_map)])
        longer = zip(pairwise(after.stops.tolist()), (after.minutes - was).tolist(), strict=True)
        delays |= {hop: minutes for hop, minutes in longer if abs(minutes) > 1e-6}
    return delays


def carry_trips(
    timetable: Timetable, old: Problem, new: Problem, stop_map: Indices, delays: HopDelays
) -> Timetable:
    """Trips skip the stops that are gone, follow those that moved, and take as much longer as their lines."""
    poles, platforms = timetable.platforms, ground(new)[1]
    in_network = np.append(_platform_map(old, new, stop_map), -1)[poles.in_network]
    old_xy = ground(old)[1].xy[poles.in_network]
    moved = (in_network >= 0) & (old_xy != platforms.xy[in_network]).any(axis=1)
    xy = np.where(moved[:, None], platforms.xy[in_network], poles.xy)
    gone = (poles.in_network >= 0) & (in_network < 0)
    carried = _without_calls(replace(timetable, platforms=replace(poles, xy=xy, in_network=in_network)), gone)
    if not delays:
        return carried
    stop = np.append(platforms.stop, -1)[carried.platforms.in_network][carried.calls.platform]
    return _delayed(carried, stop, delays)


def _platform_map(old: Problem, new: Problem, stop_map: Indices) -> Indices:
    """Where each old platform now is: -1 if its stop was deleted, or its street closed to buses."""
    (old_streets, before), (streets, after) = ground(old), ground(new)
    row_of = {key: row for row, key in enumerate(zip(after.ids, *after.xy.T.tolist(), strict=True))}
    rows = np.array([row_of.get(key, -1) for key in zip(before.ids, *before.xy.T.tolist(), strict=True)])
    city = StreetMap(streets)
    if len(moved := np.flatnonzero((rows < 0) & (stop_map[before.stop] >= 0))):
        faced, faces = (
            StreetMap(old_streets).heading(platform_spots(before)),
            city.heading(platform_spots(after)),
        )
        for row in moved:
            choices = np.flatnonzero(after.stop == stop_map[before.stop[row]])
            rows[row] = choices[norms(faces[choices] - faced[row]).argmin()]
    closed = (before.arc >= 0) & ((after.arc[rows] < 0) | ~city.drivable[after.arc[rows]])
    return np.where(closed, -1, rows)


def _without_calls(timetable: Timetable, gone: np.ndarray) -> Timetable:
    """Without the calls at these platforms, nor the trips that are then left with fewer than two."""
    if not gone.any():
        return timetable
    left = np.bincount(timetable.calls.trip, ~gone[timetable.calls.platform])
    timetable = timetable.take(left > 1)
    calls = take_rows(timetable.calls, np.flatnonzero(~gone[timetable.calls.platform]))
    ends = (np.diff(calls.trip, prepend=-1) != 0) | (np.diff(calls.trip, append=-1) != 0)
    return replace(timetable, calls=replace(calls, timed=calls.timed | ends)).compact()


def _delayed(timetable: Timetable, stop: Indices, delays: HopDelays) -> Timetable:
    """Each trip leaves when it did. A block that the delays break is forgotten, and chained afresh."""
    calls, trips = timetable.calls, timetable.trips
    by_bus = np.array([route.mode == "bus" for route in timetable.routes], bool)[trips.route][calls.trip[1:]]
    longer: Floats = np.array([delays.get(hop, 0.0) for hop in pairwise(stop.tolist())])
    longer = np.maximum(longer, calls.departure[:-1] - calls.arrival[1:])
    late = np.append(0.0, np.where(by_bus & (np.diff(calls.trip) == 0), longer, 0.0).cumsum())
    late -= late[timetable.starts[calls.trip]]
    timed = calls.timed | (abs(np.diff(late, prepend=0.0)) > 1e-6)
    later = replace(
        timetable,
        calls=replace(calls, arrival=calls.arrival + late, departure=calls.departure + late, timed=timed),
    )
    broken = later.overlapping_blocks(0.0) - timetable.overlapping_blocks(0.0)
    return later.without_blocks(broken)

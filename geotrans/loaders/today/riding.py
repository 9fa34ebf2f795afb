"""Mark on today's patterns where riders may get on and off, and where they may stay aboard at the end."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geotrans.loaders.today.period import ClippedPattern
from geotrans.model import Flags, Pattern, Platforms, Timetable

_LONGEST_STAND_MINUTES = 15.0  # beyond this the driver takes a break, and the bus is locked


def with_riding_rules(
    patterns: Sequence[Pattern],
    parts: Sequence[ClippedPattern],
    timetable: Timetable,
    platforms: Platforms,
    day: int,
) -> list[Pattern]:
    """The pattern of each part, with its rules. Nobody boards a route that is closed to the public."""
    onward = _onward_parts(parts, timetable, platforms, day)
    continued = {following for following, _ in onward.values()}
    ruled = []
    for row, (pattern, part) in enumerate(zip(patterns, parts, strict=True)):
        following, stand_minutes = onward.get(row, (None, 0.0))
        ruled.append(
            replace(
                pattern,
                may_board=_unless_all(part.may_board & part.route.public),
                may_alight=_unless_all(part.may_alight),
                id=_pattern_id(parts, row) if row in continued else "",
                continues_as="" if following is None else _pattern_id(parts, following),
                stand_minutes=stand_minutes,
            )
        )
    return ruled


def _onward_parts(
    parts: Sequence[ClippedPattern], timetable: Timetable, platforms: Platforms, day: int
) -> dict[int, tuple[int, float]]:
    """For each part whose buses mostly go on as one other: that other, and the minutes that they stand."""
    next_trip, leaves, arrives = _next_trips(timetable, day), timetable.departures, timetable.arrivals
    stop_of_call = np.append(platforms.stop, -1)[timetable.platforms.in_network][timetable.calls.platform]
    first_stop, last_stop = stop_of_call[timetable.starts[:-1]], stop_of_call[timetable.starts[1:] - 1]
    stops = [platforms.stop[part.calls] for part in parts]
    part_of = {
        trip: row
        for row, part in enumerate(parts)
        for trip in part.trips
        if first_stop[trip] == stops[row][0]
    }
    onward = {}
    for row, part in enumerate(parts):
        stands, unseen = defaultdict(list), 0
        for trip in part.trips:
            following = next_trip.get(trip)
            if following is not None and first_stop[following] == last_stop[trip] == stops[row][-1]:
                stand = max(float(leaves[following] - arrives[trip]), 0.0)
                if following not in part_of:
                    unseen += 1  # it leaves after the period
                elif stand <= _LONGEST_STAND_MINUTES:
                    stands[part_of[following]].append(stand)
        for other, minutes in stands.items():
            if 2 * len(minutes) > len(part.trips) - unseen and _goes_further(stops[row], stops[other]):
                onward[row] = other, float(np.mean(minutes))
    return onward


def _next_trips(timetable: Timetable, day: int) -> dict[int, int]:
    """The trip on which riders may stay aboard after each: the next of its block, unless the feed says."""
    following = dict(zip(*(trips.tolist() for trips in timetable.successive_trips(day)), strict=True))
    row_of = {name: row for row, name in enumerate(timetable.trips.ids) if timetable.trips.days[row, day]}
    for each in timetable.continuations:
        if each.from_trip in row_of and each.to_trip in row_of:
            if each.stay_aboard:
                following[row_of[each.from_trip]] = row_of[each.to_trip]
            elif following.get(row_of[each.from_trip]) == row_of[each.to_trip]:
                del following[row_of[each.from_trip]]
    return following


def _goes_further(stops: np.ndarray, onward: np.ndarray) -> bool:
    """Whether anyone would stay aboard: not on a bus that only turns back along the same stops."""
    return bool(stops[0] == stops[-1] or not np.isin(onward, stops).all())


def _pattern_id(parts: Sequence[ClippedPattern], row: int) -> str:
    return f"{parts[row].route.id}/{row}"


def _unless_all(flags: Flags) -> Flags | None:
    return None if flags.all() else flags

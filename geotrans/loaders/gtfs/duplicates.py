"""Count once the trips that a feed lists twice, as it does where two of its calendars overlap."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from geotrans.loaders.gtfs.files import Feed
from geotrans.model import Timetable
from geotrans.wording import counted


def without_duplicates(timetable: Timetable, feed: Feed) -> Timetable:
    """A trip loses each day on which an earlier one of its route makes the same calls at the same times."""
    calls, days = timetable.calls, timetable.trips.days.copy()
    seconds = np.column_stack([calls.platform, np.rint(60 * calls.departure)]).astype(np.int32)
    bounds = pairwise(timetable.starts.tolist())
    first_of: dict[tuple[int, bytes], int] = {}
    taken = days.copy()  # for the first trip of each kind, the days on which any of that kind runs
    for trip, (route, (start, end)) in enumerate(zip(timetable.trips.route.tolist(), bounds, strict=True)):
        first = first_of.setdefault((route, seconds[start:end].tobytes()), trip)
        if first != trip:
            days[trip] &= ~taken[first]
            taken[first] |= days[trip]
    repeated = np.flatnonzero((days != timetable.trips.days).any(axis=1))
    if not len(repeated):
        return timetable
    feed.notes.append(
        f"Left out {counted(len(repeated), 'duplicate trip')} of {feed.label}, such as "
        f"{timetable.trips.ids[repeated[0]]}: another of the route runs at the same times on the same day."
    )
    return replace(timetable, trips=replace(timetable.trips, days=days)).take(days.any(axis=1))

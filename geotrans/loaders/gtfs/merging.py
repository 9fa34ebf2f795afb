"""Join the timetables of several feeds, keeping their ids apart."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from geotrans.model import Ragged, Timetable
from geotrans.model.timetable import stacked


def merge_timetables(timetables: Sequence[Timetable]) -> Timetable:
    """An id that an earlier feed has taken gets its feed's number before it, as in "2:101"."""
    merged = timetables[0]
    for feed, timetable in enumerate(timetables[1:], 1):
        merged = _joined(merged, _renamed(timetable, merged, feed))
    return merged


def _renamed(new: Timetable, old: Timetable, feed: int) -> Timetable:
    def apart(ids: Iterable[str]) -> Callable[[str], str]:
        taken = set(ids) - {""}
        return lambda name: f"{feed + 1}:{name}" if name in taken else name

    route_id, agency_id = apart(route.id for route in old.routes), apart(each.id for each in old.agencies)
    stop_id, trip_id, block_id = apart(old.platforms.ids), apart(old.trips.ids), apart(old.trips.blocks)
    return replace(
        new,
        routes=tuple(
            replace(route, id=route_id(route.id), agency=agency_id(route.agency), feed=feed)
            for route in new.routes
        ),
        agencies=tuple(replace(agency, id=agency_id(agency.id)) for agency in new.agencies),
        platforms=replace(new.platforms, ids=tuple(map(stop_id, new.platforms.ids))),
        trips=replace(
            new.trips, ids=tuple(map(trip_id, new.trips.ids)), blocks=tuple(map(block_id, new.trips.blocks))
        ),
        continuations=tuple(
            replace(each, from_trip=trip_id(each.from_trip), to_trip=trip_id(each.to_trip))
            for each in new.continuations
        ),
    )


def _joined(first: Timetable, second: Timetable) -> Timetable:
    trips, calls = second.trips, second.calls
    shape = np.where(trips.shape < 0, -1, trips.shape + len(first.shapes))
    trips = replace(trips, route=trips.route + len(first.routes), shape=shape)
    calls = replace(calls, trip=calls.trip + len(first.trips), platform=calls.platform + len(first.platforms))
    return Timetable(
        routes=first.routes + second.routes,
        platforms=stacked([first.platforms, second.platforms]),
        trips=stacked([first.trips, trips]),
        calls=stacked([first.calls, calls]),
        shapes=Ragged.of_points([*first.shapes, *second.shapes]),
        agencies=first.agencies + second.agencies,
        continuations=first.continuations + second.continuations,
    )

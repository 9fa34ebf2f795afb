"""One feed's trips on seven dates, as a timetable."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.loaders.gtfs.blocks import read_continuations, without_impossible_blocks
from geotrans.loaders.gtfs.calendar import Calendar, read_calendar
from geotrans.loaders.gtfs.calls import read_calls
from geotrans.loaders.gtfs.duplicates import without_duplicates
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.gtfs.frequencies import with_repeats
from geotrans.loaders.gtfs.places import read_shapes, read_stops
from geotrans.loaders.gtfs.routes import read_agencies, read_routes, with_names_merged
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table
from geotrans.model import Flags, Route, Timetable, Trips
from geotrans.model.timetable import ON_DEMAND

_BOOKED_SHARE = 0.8  # of the calls at which a route takes riders on; a few leave it an ordinary route


class Schedule(NamedTuple):
    """Which of a feed's trips run when: all that it takes to choose a date."""

    feed: Feed
    trips: Table
    trip_ids: list[str]
    calendar: Calendar


def read_schedule(feed: Feed) -> Schedule:
    trips, trip_ids = feed.keyed("trips", "trip_id")
    return Schedule(feed, trips, trip_ids, read_calendar(feed, trips))


def read_week(schedule: Schedule, dates: list[int]) -> Timetable:
    """The trips of these dates, Monday's first, in longitude and latitude."""
    feed, agencies = schedule.feed, read_agencies(schedule.feed)
    routes, route_of = read_routes(feed, schedule.trips, agencies)
    days = np.column_stack([schedule.calendar.trips_on(day) for day in dates])
    stops = read_stops(feed)
    calls, booked = read_calls(feed, schedule.trip_ids, days.any(axis=1) & (route_of >= 0), stops)
    routes = _with_bookings(routes, route_of[calls.trip[calls.may_board]], booked[calls.may_board])
    shares = schedule.calendar.shares_of_weekdays(route_of, len(routes))
    rows, trip = np.unique(calls.trip, return_inverse=True)
    table = schedule.trips.take(rows)
    shapes, shape = read_shapes(feed, table.texts("shape_id"))
    directions = [{"0": 0, "1": 1}.get(cells.loose_id(text), -1) for text in table.texts("direction_id")]
    timetable = Timetable(
        routes=tuple(replace(r, weekday_share=share) for r, share in zip(routes, shares, strict=True)),
        platforms=stops.platforms,
        trips=Trips(
            ids=tuple(schedule.trip_ids[row] for row in rows),
            headsigns=tuple(table.texts("trip_headsign")),
            blocks=tuple(table.texts("block_id")),
            route=route_of[rows].astype(np.int32),
            direction=np.array(directions, np.int32),
            shape=shape,
            days=days[rows],
        ),
        calls=replace(calls, trip=trip.astype(np.int32)),
        shapes=shapes,
        agencies=agencies,
    )
    timetable = without_duplicates(with_repeats(with_names_merged(timetable, feed), feed), feed)
    timetable = without_impossible_blocks(timetable, feed)
    return replace(timetable, continuations=read_continuations(feed, timetable)).compact()


def _with_bookings(routes: list[Route], route_of_call: Indices, booked: Flags) -> list[Route]:
    """The routes, with those marked on which riders must book at nearly every stop."""
    calls, bookings = (np.bincount(route_of_call, weights, len(routes)) for weights in (None, booked))
    return [
        replace(route, kept_because=ON_DEMAND, public=False) if route.redesignable and on_demand else route
        for route, on_demand in zip(routes, bookings > _BOOKED_SHARE * calls, strict=True)
    ]

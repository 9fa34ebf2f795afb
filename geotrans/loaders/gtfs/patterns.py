"""One feed's trips in a period, grouped into patterns."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geotrans.loaders.gtfs.calendar import Calendar, read_calendar
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.gtfs.timetable import TimetablePattern
from geotrans.loaders.gtfs.trips import DAY_MINUTES, clock_minutes, read_calls
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table, Texts
from geotrans.model import Flags, Floats
from geotrans.model.inputs import period_minutes

_BASIC_MODES = {0: "tram", 3: "bus", 4: "ferry", 5: "tram", 11: "bus"}
_BASIC_MODES |= dict.fromkeys((1, 2, 6, 7, 12), "rail")
# Extended route types, by their hundreds. Air services and taxis are left out.
_EXTENDED_MODES = {
    **dict.fromkeys((1, 3, 4, 5, 6, 13, 14), "rail"),
    **dict.fromkeys((2, 7, 8), "bus"),
    **{9: "tram", 10: "ferry", 12: "ferry"},
}
_DAY_SHIFTS = (-1, 0, 1)  # yesterday's trips run past 24:00, and a period may too


@dataclass
class _Trips:
    """The trips of one pattern that leave within the period."""

    count: float = 0.0  # fractional where frequencies.txt gives them
    minutes: Floats | float = 0.0  # for each hop, summed over them
    departures: list[float] = field(default_factory=list)
    shapes: Counter[str] = field(default_factory=Counter)


_Groups = dict[tuple[int, int, tuple[int, ...]], _Trips]  # by route, direction and stops


class DayService(NamedTuple):
    patterns: list[TimetablePattern]  # within the period; their stops are rows of stops.txt
    departures: list[float]  # of every trip that day


class FeedService(NamedTuple):
    """A feed's trips, stops and calendar, from which to take the patterns of a day."""

    feed: Feed
    trips: Table
    trip_ids: list[str]
    calendar: Calendar
    agencies: Table | None
    stops: Table
    stop_ids: list[str]
    stop_names: Texts
    lonlat: Floats

    def on(self, day: int) -> DayService:
        """A trip is in the period if it leaves its first stop within it."""
        routes, route_ids = self.feed.keyed("routes", "route_id")
        column = self.trips.require("route_id")
        route_of = column.positions(cells.IdIndex(route_ids))
        column.refuse(route_of < 0, "is not in routes.txt. Add it there or delete the row.")
        modes = _modes(routes)
        self.feed.report(
            modes.count(None), "route", f"of {self.feed.label} other than bus, rail, tram or ferry"
        )
        titles = routes.texts("route_short_name"), routes.texts("route_long_name"), route_ids
        names = [short or long or route_id for short, long, route_id in zip(*titles, strict=True)]
        wanted = np.array([mode is not None for mode in modes])[route_of]
        groups, departures = self._group(day, route_of.tolist(), wanted)
        shape_of = {key: trips.shapes.most_common(1)[0][0] for key, trips in groups.items()}
        shapes = _read_shapes(self.feed, sorted(set(shape_of.values()) - {""}))
        period = period_minutes(self.feed.inputs.period)
        patterns = [
            TimetablePattern(
                route_id=route_ids[route],
                name=names[route],
                mode=str(modes[route]),
                direction=None if direction < 0 else direction,
                stops=np.array(stops, np.int32),
                minutes=np.asarray(trips.minutes) / trips.count,
                trips_per_hour=float(_trips_per_hour(trips, *period)),
                shape=shapes.get(shape_of[route, direction, stops]),
            )
            for (route, direction, stops), trips in sorted(groups.items())
        ]
        return DayService(patterns, departures)

    def _group(self, day: int, route_of: list[int], wanted: Flags) -> tuple[_Groups, list[float]]:
        start, end = period_minutes(self.feed.inputs.period)
        running = {shift: self.calendar.trips_on(day + shift) & wanted for shift in _DAY_SHIFTS}
        if end <= DAY_MINUTES:
            del running[1]
        calls = read_calls(
            self.feed, self.trip_ids, np.any(list(running.values()), axis=0), self.stops, self.lonlat
        )
        windows = _read_frequencies(self.feed, self.trip_ids)
        directions = [{"0": 0, "1": 1}.get(cells.loose_id(t), -1) for t in self.trips.texts("direction_id")]
        shape_ids = self.trips.texts("shape_id")
        groups, departures = _Groups(), list[float]()
        numbers, starts = np.unique(calls.trip, return_index=True)
        for trip, rows in zip(numbers.tolist(), map(slice, starts, [*starts[1:], None]), strict=False):
            stops, minutes = calls.stop[rows].tolist(), calls.minutes[rows]
            if running[0][trip]:
                departures += [t for window in windows.get(trip, ()) for t in window[:2]] or [minutes[0]]
            for shift in (shift * DAY_MINUTES for shift, runs in running.items() if runs[trip]):
                if count := _departures_within(minutes[0], windows.get(trip), start - shift, end - shift):
                    trips = groups.setdefault((route_of[trip], directions[trip], tuple(stops)), _Trips())
                    trips.count += count
                    trips.minutes = trips.minutes + count * np.diff(minutes)
                    trips.departures.append(np.nan if trip in windows else minutes[0] + shift)
                    trips.shapes[shape_ids[trip]] += 1
        return groups, departures


def read_service(feed: Feed) -> FeedService:
    trips, trip_ids = feed.keyed("trips", "trip_id")
    calendar, agencies = read_calendar(feed, trips), feed.optional("agency")
    stops, stop_ids = feed.keyed("stops", "stop_id")
    return FeedService(
        feed, trips, trip_ids, calendar, agencies=agencies, stops=stops, stop_ids=stop_ids,
        stop_names=stops.texts("stop_name"), lonlat=_lonlat(stops, "stop_lon", "stop_lat"),
    )  # fmt: skip


def _departures_within(
    departure: float, windows: list[tuple[float, float, float]] | None, start: int, end: int
) -> float:
    if windows is None:
        return float(start <= departure + 1e-6 < end)
    return sum(max(0.0, min(end, last) - max(start, first)) / headway for first, last, headway in windows)


def _trips_per_hour(trips: _Trips, start: int, end: int) -> float:
    """A steady headway gives the exact rate, which a count misses where it does not divide the period."""
    gaps = np.diff(np.sort(trips.departures))
    if len(gaps) and np.ptp(gaps) <= 1.5 / 60:  # times are rounded to seconds
        headway = float(gaps.mean())
        if (
            headway > 0
            and max(min(trips.departures) - start, end - max(trips.departures)) <= headway + 1 / 60
        ):
            return 60 / headway
    return 60 * trips.count / (end - start)


def _read_frequencies(feed: Feed, trip_ids: list[str]) -> dict[int, list[tuple[float, float, float]]]:
    """For the trips that repeat: each window's start, end and headway, in minutes."""
    table = feed.optional("frequencies")
    if table is None:
        return {}
    table = feed.without_repeats(table)
    first, last = (clock_minutes(table.require(name)) for name in ("start_time", "end_time"))
    table.require("start_time").refuse(np.isnan(first + last), "needs a start and an end. Fill them in.")
    seconds = table.require("headway_secs").amounts()
    table.require("headway_secs").refuse(seconds < 1, "is no headway. Give the seconds between departures.")
    last = np.where(last < first, last + DAY_MINUTES, last)
    windows: dict[int, list[tuple[float, float, float]]] = {}
    for row, trip in enumerate(table.require("trip_id").positions(cells.IdIndex(trip_ids)).tolist()):
        windows.setdefault(trip, []).append((first[row], last[row], seconds[row] / 60))
    return windows


def _read_shapes(feed: Feed, shape_ids: list[str]) -> dict[str, Floats]:
    table = feed.optional("shapes") if shape_ids else None
    if table is None:
        return {}
    shape = table.require("shape_id").positions(cells.IdIndex(shape_ids))
    table, shape = table.take(shape >= 0), shape[shape >= 0]
    lonlat = _lonlat(table, "shape_pt_lon", "shape_pt_lat")
    order = np.lexsort((table.require("shape_pt_sequence").finite(), shape))
    order = order[np.isfinite(lonlat[order]).all(axis=1)]
    feed.report(len(table) - len(order), "point", f"of {table.label} with no coordinates")
    lines = np.split(lonlat[order], np.searchsorted(shape[order], np.arange(1, len(shape_ids))))
    return {name: line for name, line in zip(shape_ids, lines, strict=True) if len(line) > 1}


def _lonlat(table: Table, *names: str) -> Floats:
    axes = []
    for name, most in zip(names, (180, 90), strict=True):
        axes.append(table.require(name).numbers("."))
        table.require(name).refuse(np.abs(axes[-1]) > most, f"is not degrees, up to {most}. Correct it.")
    return np.column_stack(axes)


def _modes(routes: Table) -> list[str | None]:
    kinds = map(int, routes.require("route_type").amounts())
    return [_BASIC_MODES.get(kind) or _EXTENDED_MODES.get(kind // 100) for kind in kinds]

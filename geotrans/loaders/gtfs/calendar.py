"""Which trips of a feed run on which days, and which day is typical."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from statistics import median_high
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.errors import InputError, NoServiceError
from geotrans.loaders.gtfs.files import WEEKDAYS, Feed
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags

_DAYS_SEARCHED = 120  # after each start of a service, since some run until 2099
_WEEKS_COMPARED = 3  # before and after a day, to tell whether it is a holiday
_ORDINARY = 0.1  # how far a day's trips may be from the usual number


class _Weekly(NamedTuple):
    """The rows of calendar.txt."""

    service: NDArray[np.int64]
    first: NDArray[np.int64]
    last: NDArray[np.int64]
    weekdays: Flags  # (7, rows)


@dataclass(frozen=True, eq=False)
class Calendar:
    """The services of a feed's trips. Days are ordinals, as `date.toordinal` gives."""

    label: str
    trip_service: NDArray[np.int64]
    service_trips: NDArray[np.int64]  # how many each has
    weekly: _Weekly
    exceptions: dict[int, dict[int, bool]]  # for each day, the services added or removed

    def trips_on(self, day: int) -> Flags:
        return self._services_on(day)[self.trip_service]

    def typical_days(self) -> list[int]:
        """The weekdays with a full service, those with the commonest number of trips first."""
        days = {day: trips for day, trips in self.days.items() if weekday_of(day) < 5} or self.days
        # The third busiest sets the standard, as timetables may overlap for a day, or an event add trips.
        full = sorted(days.values(), reverse=True)[min(2, len(days) // 3)]
        days = {day: trips for day, trips in days.items() if trips >= 0.85 * full}
        often = Counter(days.values())
        return sorted(days, key=lambda day: (-often[days[day]], weekday_of(day) not in (1, 2, 3), day))

    def ordinary_week(self, day: int) -> list[int]:
        """A date for each day of this one's week, Monday first. A holiday gives way to a week nearby."""
        monday = day - weekday_of(day)
        return [self._ordinary_day(monday + weekday, like=day) for weekday in range(7)]

    def _ordinary_day(self, day: int, like: int) -> int:
        """Of the days that run the usual number of trips, the nearest of those most like another day."""
        first, last = self.span
        weeks = sorted(range(-_WEEKS_COMPARED, _WEEKS_COMPARED + 1), key=abs)
        days = [day + 7 * week for week in weeks if first <= day + 7 * week <= last] or [day]
        trips = {each: self._services_on(each) * self.service_trips for each in days}
        usual = median_high(int(counts.sum()) for counts in trips.values())
        ordinary = [each for each in days if abs(trips[each].sum() - usual) <= _ORDINARY * usual]
        return max(ordinary, key=lambda each: int(trips[each] @ self._services_on(like)))

    def shares_of_weekdays(self, route_of: NDArray[np.int64], routes: int) -> list[float]:
        """For each route, the share of the feed's working days on which it runs. `route_of` is by trip."""
        busiest = max(self.days.values())
        days = [day for day, trips in self.days.items() if weekday_of(day) < 5 and trips > busiest / 2]
        route, service = np.unique([route_of, self.trip_service], axis=1)
        route, service = route[route >= 0], service[route >= 0]
        runs = [np.bincount(route, self._services_on(day)[service], routes) > 0 for day in days]
        return list(np.mean(runs, axis=0).tolist()) if days else [1.0] * routes

    @cached_property
    def span(self) -> tuple[int, int]:
        """The first and last days of service."""
        return min(self.days), max([*self.days, *self.weekly.last.tolist()])

    def check(self, day: int) -> None:
        """Refuse a day with no service."""
        if not self.trips_on(day).any():
            first, last = self.span
            raise NoServiceError(
                f"{self.label} has no service on {date.fromordinal(day)}. "
                f"It runs from {date.fromordinal(first)} to {date.fromordinal(last)}: "
                f"try --date {date.fromordinal(self.typical_days()[0])}."
            )

    def _services_on(self, day: int) -> Flags:
        running, (services, first, last, weekdays) = np.zeros(len(self.service_trips), bool), self.weekly
        running[services[weekdays[weekday_of(day)] & (first <= day) & (day <= last)]] = True
        for service, added in self.exceptions.get(day, {}).items():
            running[service] = added
        return running

    @cached_property
    def days(self) -> dict[int, int]:
        """The number of trips on each day that is worth a look."""
        days = set(self.exceptions)
        for first in set(self.weekly.first.tolist()):
            days.update(range(first, min(first + _DAYS_SEARCHED, date.max.toordinal())))
        counts = {day: int(self.service_trips[self._services_on(day)].sum()) for day in sorted(days)}
        return {day: trips for day, trips in counts.items() if trips}


def read_calendar(feed: Feed, trips: Table) -> Calendar:
    weekly, dated = feed.optional("calendar"), feed.optional("calendar_dates")
    names = {name for table in (weekly, dated) if table for name in table.require("service_id").ids()}
    services, column = cells.IdIndex(sorted(names)), trips.require("service_id")
    positions = column.positions(services)
    if (undefined := positions < 0).mean() >= 0.5:
        column.refuse(undefined, "is in neither calendar.txt nor calendar_dates.txt. Add it to one.")
    feed.report(int(undefined.sum()), "trip", f"of {feed.label} whose service is in no calendar")
    service = np.where(undefined, len(names), positions)  # to a service that never runs
    counts = np.bincount(service, minlength=len(names) + 1)
    calendar = Calendar(feed.label, service, counts, _weekly(weekly, services), _exceptions(dated, services))
    if not calendar.days:
        raise InputError(f"{feed.label} runs on no day. Check its calendar.txt and calendar_dates.txt.")
    return calendar


def _weekly(table: Table | None, services: cells.IdIndex) -> _Weekly:
    if table is None:
        return _Weekly(np.empty(0, int), np.empty(0, int), np.empty(0, int), np.empty((7, 0), bool))
    first, last = (_days(table.require(name)) for name in ("start_date", "end_date"))
    weekdays = np.array([table.require(name).flags() for name in WEEKDAYS])
    return _Weekly(table.require("service_id").positions(services), first, last, weekdays)


def _exceptions(table: Table | None, services: cells.IdIndex) -> dict[int, dict[int, bool]]:
    exceptions: dict[int, dict[int, bool]] = {}
    if table is not None:
        kinds = (column := table.require("exception_type")).numbers()
        column.refuse(~np.isin(kinds, (1, 2)), "is neither 1 (added) nor 2 (removed). Correct it.")
        days, positions = _days(table.require("date")), table.require("service_id").positions(services)
        for day, service, kind in zip(days, positions, kinds, strict=True):
            exceptions.setdefault(int(day), {})[int(service)] = kind == 1
    return exceptions


def weekday_of(day: int) -> int:
    return (day - 1) % 7


def _days(column: Column) -> NDArray[np.int64]:
    def ordinal(text: str) -> int:
        parts = re.fullmatch(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)([ t]00:00(:00)?)?", cells.loose_id(text))
        try:
            return date(*map(int, parts.groups()[:3])).toordinal() if parts else 0
        except ValueError:
            return 0

    days = column.map(ordinal, np.int64)
    column.refuse(days == 0, "is not a date as GTFS writes them. Write YYYYMMDD.")
    return days

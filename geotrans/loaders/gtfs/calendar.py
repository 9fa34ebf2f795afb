"""Which trips of a feed run on which days, and which day is typical."""

import re
from collections import Counter
from datetime import date

import numpy as np
from numpy.typing import NDArray

from geotrans.errors import InputError
from geotrans.loaders.gtfs.files import WEEKDAYS, Feed
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags

_DAYS_SEARCHED = 120  # after each start of a service, since some run until 2099


class Calendar:
    """The services of a feed's trips. Days are ordinals, as `date.toordinal` gives."""

    def __init__(self, feed: Feed, trips: Table) -> None:
        self._label = feed.label
        weekly, dated = feed.optional("calendar"), feed.optional("calendar_dates")
        names = {name for table in (weekly, dated) if table for name in table.require("service_id").ids()}
        services, column = cells.IdIndex(sorted(names)), trips.require("service_id")
        positions = column.positions(services)
        if (undefined := positions < 0).mean() >= 0.5:
            column.refuse(undefined, "is in neither calendar.txt nor calendar_dates.txt. Add it to one.")
        feed.report(int(undefined.sum()), "trip", f"of {feed.label} whose service is in no calendar")
        self._trip_service = np.where(undefined, len(names), positions)  # to a service that never runs
        self._trips_of = np.bincount(self._trip_service, minlength=len(names) + 1)
        self._service = self._first = self._last = np.empty(0, np.int64)
        self._weekdays = np.empty((7, 0), bool)
        self._exceptions: dict[int, dict[int, bool]] = {}  # for each day, the services added or removed
        if weekly is not None:
            self._read_weekly(weekly, services)
        if dated is not None:
            self._read_dated(dated, services)
        self._days = self._days_with_service()
        if not self._days:
            raise InputError(f"{feed.label} runs on no day. Check its calendar.txt and calendar_dates.txt.")

    def trips_on(self, day: int) -> Flags:
        return self._services_on(day)[self._trip_service]

    def typical_days(self) -> list[int]:
        """The weekdays with a full service, those with the commonest number of trips first."""
        days = {day: trips for day, trips in self._days.items() if _weekday(day) < 5} or self._days
        # The third busiest sets the standard, as timetables may overlap for a day, or an event add trips.
        full = sorted(days.values(), reverse=True)[min(2, len(days) // 3)]
        days = {day: trips for day, trips in days.items() if trips >= 0.85 * full}
        often = Counter(days.values())
        return sorted(days, key=lambda day: (-often[days[day]], _weekday(day) not in (1, 2, 3), day))

    def check(self, day: int) -> None:
        """Refuse a day with no service."""
        if not self.trips_on(day).any():
            first, last = min(self._days), max([*self._days, *self._last.tolist()])
            raise InputError(
                f"{self._label} has no service on {date.fromordinal(day)}. "
                f"It runs from {date.fromordinal(first)} to {date.fromordinal(last)}: "
                f"try --date {date.fromordinal(self.typical_days()[0])}."
            )

    def _services_on(self, day: int) -> Flags:
        running = np.zeros(len(self._trips_of), bool)
        running[self._service[self._weekdays[_weekday(day)] & (self._first <= day) & (day <= self._last)]] = (
            True
        )
        for service, added in self._exceptions.get(day, {}).items():
            running[service] = added
        return running

    def _days_with_service(self) -> dict[int, int]:
        """The number of trips on each day that is worth a look."""
        days = set(self._exceptions)
        for first in set(self._first.tolist()):
            days.update(range(first, min(first + _DAYS_SEARCHED, date.max.toordinal())))
        counts = {day: int(self._trips_of[self._services_on(day)].sum()) for day in sorted(days)}
        return {day: trips for day, trips in counts.items() if trips}

    def _read_weekly(self, table: Table, services: cells.IdIndex) -> None:
        self._service = table.require("service_id").positions(services)
        self._first, self._last = (_days(table.require(name)) for name in ("start_date", "end_date"))
        self._weekdays = np.array([table.require(name).flags() for name in WEEKDAYS])

    def _read_dated(self, table: Table, services: cells.IdIndex) -> None:
        column = table.require("exception_type")
        kinds = column.numbers()
        column.refuse(~np.isin(kinds, (1, 2)), "is neither 1 (added) nor 2 (removed). Correct it.")
        rows = zip(
            _days(table.require("date")), table.require("service_id").positions(services), kinds, strict=True
        )
        for day, service, kind in rows:
            self._exceptions.setdefault(int(day), {})[int(service)] = kind == 1


def _weekday(day: int) -> int:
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

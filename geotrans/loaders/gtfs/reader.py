"""GTFS feeds as one timetable, for the week around a date."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from geotrans.errors import NoServiceError
from geotrans.loaders.gtfs.calendar import weekday_of
from geotrans.loaders.gtfs.files import is_feed, open_feeds
from geotrans.loaders.gtfs.merging import merge_timetables
from geotrans.loaders.gtfs.week import Schedule, read_schedule, read_week
from geotrans.model import Timetable
from geotrans.model.inputs import Inputs, Source, period_minutes
from geotrans.model.periods import DAY_MINUTES
from geotrans.projection import LONLAT, project

__all__ = ["DatedTimetable", "is_feed", "read_timetable"]

_FAR_AWAY = 1e12  # for a point that the CRS cannot hold
_NIGHT_ENDS = 5 * 60  # until then, the trips of the day before may still be running


class DatedTimetable(NamedTuple):
    timetable: Timetable  # on no network yet
    date: str  # the day to plan for, as YYYY-MM-DD

    @property
    def day(self) -> int:
        return date.fromisoformat(self.date).weekday()

    @property
    def timezone(self) -> str | None:
        zones = Counter(agency.timezone for agency in self.timetable.agencies if agency.timezone)
        return zones.most_common(1)[0][0] if zones else None


def read_timetable(
    sources: Sequence[Source], inputs: Inputs, notes: list[str], crs: str | None = None
) -> DatedTimetable:
    """The week of `inputs.date`, or of a typical weekday, in `crs` or else in longitude and latitude."""
    with ExitStack() as scratch:
        feeds = [feed for source in sources for feed in open_feeds(source, inputs, notes, scratch)]
        schedules = list(map(read_schedule, feeds))
        days, period = _service_days(schedules, inputs, notes), period_minutes(inputs.period)
        weekday = weekday_of(days[0])
        weeks = [
            read_week(schedule, _dates_of_week(schedule, day, weekday, period))
            for schedule, day in zip(schedules, days, strict=True)
        ]
    idle = [not len(week.running(weekday, *period).trips) for week in weeks]
    for row in np.flatnonzero(idle):
        if inputs.date is not None:
            schedules[row].calendar.check(days[row])
        complaint = _no_service(feeds[row].label, weeks[row].on(weekday), days[row], inputs.period)
        if all(idle):
            raise NoServiceError(complaint)
        notes.append(complaint)
    timetable = merge_timetables(weeks)
    return DatedTimetable(_projected(timetable, crs) if crs else timetable, str(date.fromordinal(days[0])))


def _service_days(schedules: list[Schedule], inputs: Inputs, notes: list[str]) -> list[int]:
    """The day to read from each feed: the same for all, unless they have no typical one in common."""
    if inputs.date is not None:
        day = date.fromisoformat(inputs.date).toordinal()
        for schedule in schedules:
            if not schedule.calendar.trips_on(day - 1).any():
                schedule.calendar.check(day)
        return [day] * len(schedules)
    typical = [schedule.calendar.typical_days() for schedule in schedules]
    if common := [day for day in typical[0] if all(day in days for days in typical[1:])]:
        notes.append(f"The timetable is that of {_spelt(common[0])}, a typical day. --date names another.")
        return [common[0]] * len(schedules)
    chosen = ", ".join(
        f"{s.feed.label} for {_spelt(days[0])}" for s, days in zip(schedules, typical, strict=True)
    )
    notes.append(f"The feeds share no typical day, so each was read for its own: {chosen}.")
    return [days[0] for days in typical]


def _dates_of_week(schedule: Schedule, day: int, weekday: int, period: tuple[int, int]) -> list[int]:
    """A date for each day of the week. Those whose trips can reach the period are the real ones."""
    dates = schedule.calendar.ordinary_week(day)
    dates[weekday] = day
    if period[0] < _NIGHT_ENDS:
        dates[weekday - 1] = day - 1
    if period[1] > DAY_MINUTES:
        dates[(weekday + 1) % 7] = day + 1
    return dates


def _projected(timetable: Timetable, crs: str) -> Timetable:
    xy, points = (
        project(lonlat, LONLAT, crs) for lonlat in (timetable.platforms.xy, timetable.shapes.values)
    )
    return replace(
        timetable,
        platforms=replace(timetable.platforms, xy=np.where(np.isfinite(xy), xy, _FAR_AWAY)),
        shapes=replace(timetable.shapes, values=np.where(np.isfinite(points), points, _FAR_AWAY)),
    )


def _spelt(day: int) -> str:
    return date.fromordinal(day).strftime("%A %Y-%m-%d")


def _no_service(label: str, timetable: Timetable, day: int, period: str) -> str:
    opening = f"No trip of {label} runs during {period} on {_spelt(day)}."
    if not len(timetable.trips):
        return f"{opening} Check its stop_times.txt, or give another --date."
    first, last = (
        f"{int(t // 60):02}:{int(t % 60):02}" for t in np.percentile(timetable.departures, [0, 100])
    )
    return f"{opening} They leave from {first} to {last}: give a --period within that."

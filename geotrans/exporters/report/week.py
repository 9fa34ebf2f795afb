"""The trips of a route, or of a whole network, by day and by hour."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.model import Floats, Timetable
from geotrans.model.periods import DAY_TYPES, DAYS

_TUESDAY = 1


class DayOfService(NamedTuple):
    """The minutes at which trips set out, in either direction, today and under the plan."""

    name: str
    today: Floats | None  # None with no timetable
    plan: Floats

    @property
    def has_trips(self) -> bool:
        return len(self.plan) > 0 or (self.today is not None and len(self.today) > 0)


@dataclass(frozen=True, eq=False)
class Weeks:
    today: Timetable | None
    plan: Timetable
    day: int  # that is planned for

    def of_route(self, todays_id: str | None, plans_id: str | None) -> list[DayOfService]:
        return self._days({todays_id}, {plans_id})

    def of_buses(self) -> list[DayOfService]:
        today, plan = (
            {route.id for route in each.routes if route.mode == "bus"} if each else set()
            for each in (self.today, self.plan)
        )
        return self._days(today, plan)

    def _days(self, todays: Collection[str | None], plans: Collection[str | None]) -> list[DayOfService]:
        """A weekday, Saturday and Sunday."""
        weekday = self.day if self.day in DAY_TYPES["weekday"] else _TUESDAY
        return [
            DayOfService(
                DAYS[day].title(),
                self._leaving(self.today, todays, day) if self.today else None,
                self._leaving(self.plan, plans, day),
            )
            for day in (weekday, *DAY_TYPES["saturday"], *DAY_TYPES["sunday"])
        ]

    def _leaving(self, timetable: Timetable, ids: Collection[str | None], day: int) -> Floats:
        chosen = np.array([route.id in ids for route in timetable.routes], np.bool_)
        return np.sort(
            self._departures[timetable][chosen[timetable.trips.route] & timetable.trips.days[:, day]]
        )

    @cached_property
    def _departures(self) -> dict[Timetable, Floats]:
        return {each: each.departures for each in (self.today, self.plan) if each}


class HourChart(NamedTuple):
    """Trips that set out in each hour of a service day."""

    hours: range
    today: list[int] | None
    plan: list[int]
    most: int


def hour_chart(day: DayOfService) -> HourChart:
    """From 05:00 to midnight, and further where trips are."""
    today = None if day.today is None else (day.today // 60).astype(int)
    plan = (day.plan // 60).astype(int)
    both = np.concatenate([plan, plan if today is None else today])
    hours = range(both.min(initial=5), both.max(initial=23) + 1)
    before, after = (
        np.bincount(each, minlength=hours.stop)[hours.start :].tolist()
        for each in (plan if today is None else today, plan)
    )
    return HourChart(hours, None if today is None else before, after, max(1, *before, *after))

"""The platforms of two timetables as one list of sites, and the buses that call at each."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.streets.geometry import Indices
from geotrans.model import Flags, Floats, Problem, Timetable
from geotrans.model.inputs import period_minutes

SAME_STOP_METRES = 50.0


@dataclass(frozen=True, eq=False)
class BusCalls:
    """The calls of one timetable's buses, at sites."""

    timetable: Timetable
    site: Indices  # of each of its platforms
    sites: int
    day: int
    period: tuple[int, int]

    @cached_property
    def is_bus(self) -> Flags:
        """By route."""
        return np.array([route.mode == "bus" for route in self.timetable.routes], np.bool_)

    @cached_property
    def weekly(self) -> Floats:
        """(routes, sites) calls a week."""
        return self._count(self.timetable.trips.days.sum(axis=1)[self.timetable.calls.trip])

    @cached_property
    def hourly(self) -> Floats:
        """(routes, sites) calls an hour in the design period."""
        return self._count(self._times_in_period) * 60 / (self.period[1] - self.period[0])

    @cached_property
    def headways(self) -> dict[int, float]:
        """Of each route that runs in the design period, over the hop of its median departure."""
        table, leaving = self.timetable, self._times_in_period.copy()
        leaving[table.starts[1:] - 1] = 0
        call, site = np.flatnonzero(leaving), self.site[table.calls.platform]
        route = table.trips.route.astype(np.int64)[table.calls.trip[call]]
        hop = np.unique((route * self.sites + site[call]) * self.sites + site[call + 1], return_inverse=True)[
            1
        ]
        departures, minutes = np.bincount(hop, leaving[call])[hop], self.period[1] - self.period[0]
        return {each: minutes / float(np.median(departures[route == each])) for each in set(route.tolist())}

    @cached_property
    def _times_in_period(self) -> Floats:
        """How often each call is made in the design period."""
        (start, end), calls = self.period, self.timetable.calls
        made, running = np.zeros(len(calls)), self.timetable.running(self.day, start, end)
        for shift in np.unique(running.shifts):
            time, trips = calls.departure + shift, running.trips[running.shifts == shift]
            made += np.isin(calls.trip, trips) & (start <= time) & (time < end)
        return made

    def open_to_all(self, by_route: Floats) -> Floats:
        """The sum over the routes that anyone may ride."""
        return by_route[np.array([route.public for route in self.timetable.routes], np.bool_)].sum(axis=0)

    def _count(self, times_made: Floats) -> Floats:
        """Departures or arrivals, whichever are more, so that a bus that turns round counts once."""
        table, calls = self.timetable, self.timetable.calls
        departs, arrives = calls.may_board.copy(), calls.may_alight.copy()
        departs[table.starts[1:] - 1] = arrives[table.starts[:-1]] = False
        cell = table.trips.route.astype(np.int64)[calls.trip] * self.sites + self.site[calls.platform]
        size = len(table.routes) * self.sites
        counts = np.maximum(*(np.bincount(cell, times_made * usable, size) for usable in (departs, arrives)))
        return counts.reshape(len(table.routes), self.sites) * self.is_bus[:, None]


class Sites(NamedTuple):
    """Today's platforms, and then those that only the plan has."""

    ids: list[str]
    names: list[str]
    xy: Floats
    to_build: Flags
    today: BusCalls
    plan: BusCalls


def match_sites(problem: Problem, today: Timetable, plan: Timetable) -> Sites:
    """A platform is today's if it has the same id there, or stands in for one whose id has gone."""
    today, plan = today.compact(), plan.compact()
    old, new = today.platforms, plan.platforms
    old_site, new_site = _first_of_its_kind(today), _first_of_its_kind(plan)
    proposed = _proposed(problem, today, plan)
    twin = _twins(today, plan, proposed)
    added = np.unique(new_site[twin < 0])
    new_site = np.where(twin >= 0, old_site[twin], len(old) + np.searchsorted(added, new_site))
    when = len(old) + len(added), problem.day, period_minutes(problem.provenance.period)
    return Sites(
        ids=[*old.ids, *(new.ids[row] for row in added)],
        names=[*old.names, *(new.names[row] for row in added)],
        xy=np.vstack([old.xy, new.xy[added]]),
        to_build=np.append(np.zeros(len(old), np.bool_), proposed[added]),
        today=BusCalls(today, old_site, *when),
        plan=BusCalls(plan, new_site, *when),
    )


def _first_of_its_kind(timetable: Timetable) -> Indices:
    """A platform that is served from both sides stands twice, with one id on one spot."""
    first: dict[tuple[str, float, float], int] = {}
    rows = enumerate(zip(timetable.platforms.ids, timetable.platforms.xy.round().tolist(), strict=True))
    return np.array([first.setdefault((name, x, y), row) for row, (name, (x, y)) in rows], np.int64)


def _twins(today: Timetable, plan: Timetable, proposed: Flags) -> Indices:
    """For each of the plan's platforms, the same one among today's, or -1."""
    old, new = today.platforms, plan.platforms
    in_use = set(new.ids)
    twin = np.full(len(new), -1)
    for row, near in enumerate(KDTree(old.xy).query_ball_point(new.xy, SAME_STOP_METRES)):
        same = [other for other in near if old.ids[other] == new.ids[row]]
        if not same and not proposed[row]:
            same = [other for other in near if old.ids[other] not in in_use]
        if same:
            twin[row] = same[np.hypot(*(old.xy[same] - new.xy[row]).T).argmin()]
    return twin


def _proposed(problem: Problem, today: Timetable, plan: Timetable) -> Flags:
    """The platforms that geotrans generated, and those of another feed that are near none that exists."""
    known, new = problem.network.platforms, plan.platforms
    if known is None:
        return np.zeros(len(new), np.bool_)
    existing = KDTree(np.vstack([known.xy[~known.generated], today.platforms.xy]))
    gaps = existing.query(new.xy)[0]
    generated = np.append(known.generated, False)[new.in_network]
    return (gaps > SAME_STOP_METRES) | (generated & (gaps > 1))

"""Counted boardings brought down to an hour of the design period, on the calls of today's lines."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.calibration.boardings import TodaysCalls, grouping
from geotrans.city.demand.time_of_day import busyness
from geotrans.model import Flags, Floats, Ints, Problem, Timetable
from geotrans.model.counts import ALL, Counts
from geotrans.model.inputs import period_minutes
from geotrans.model.periods import DAY_MINUTES


class Tally(NamedTuple):
    """A row for each count that bears on the design period and the study area."""

    counted: Floats  # as the file has it
    hourly: Floats  # the part of it that falls in the area, in an hour of the design period
    route: Ints  # among the counted routes, or ALL
    stop: Ints  # the planning stop, or ALL
    calls: csr_array  # (counts, calls)
    whole_day: bool

    def take(self, rows: Flags) -> "Tally":
        return self._replace(**{name: getattr(self, name)[rows] for name in self._fields[:-1]})

    def by_route(self) -> tuple[Ints, csr_array]:
        """The counted routes, and the rows that make up each: its total if given, or else its stops."""
        return _totals(self.route, self.stop == ALL)

    def by_stop(self) -> tuple[Ints, csr_array]:
        return _totals(self.stop, self.route == ALL)


def _totals(group: Ints, is_total: Flags) -> tuple[Ints, csr_array]:
    used = (group != ALL) & (is_total | ~np.isin(group, group[is_total]))
    groups = np.unique(group[used])
    return groups, grouping(np.where(used, np.searchsorted(groups, group), -1), len(groups))


def tally_counts(problem: Problem, timetable: Timetable, counts: Counts, calls: TodaysCalls) -> Tally:
    """A count is shared among its departures, each as busy as buses are at that time of day."""
    day, period = timetable.on(problem.day), period_minutes(problem.provenance.period)
    times, in_network = day.calls.departure, day.platforms.in_network
    riders = busyness(times) * day.calls.may_board * (np.diff(day.calls.trip, append=-1) == 0)
    departures = _covered(
        counts,
        counts.place_of_platform[day.calls.platform],
        counts.route_of_route[day.trips.route[day.calls.trip]],
    )
    all_of_them = departures @ (riders * (_between(times, counts.hours) if counts.hours else 1))
    designed = departures @ (riders * _between(times, period) * (in_network[day.calls.platform] >= 0))
    share = np.divide(designed, all_of_them, out=np.zeros(len(designed)), where=all_of_them > 0)

    platforms = problem.network.platforms
    assert platforms is not None
    known = (in_network >= 0) & (counts.place_of_platform >= 0)
    place_of = np.full(len(platforms.ids) + 1, -1, np.int32)
    place_of[in_network[known]] = counts.place_of_platform[known]
    stop_of = np.full(counts.place_of_platform.max(initial=-1) + 2, ALL, np.int32)
    stop_of[counts.place_of_platform[known]] = platforms.stop[in_network[known]]
    route_of = dict(zip((route.id for route in timetable.routes), counts.route_of_route, strict=True))
    routes = np.array([route_of.get(line.route, -1) for line in (*problem.today, *problem.fixed_lines)])
    tally = Tally(
        counted=counts.boardings,
        hourly=counts.boardings * share * 60 / (period[1] - period[0]),
        route=counts.route,
        stop=stop_of[counts.place],
        calls=_covered(counts, place_of[calls.platform], routes[calls.line]),
        whole_day=counts.hours is None,
    )
    # A route that has no line, such as a school run, carries nobody in the model.
    return tally.take((share > 0) & ((counts.route == ALL) | np.isin(counts.route, routes)))


def _between(times: Floats, period: tuple[int, int]) -> Flags:
    return (times - period[0]) % DAY_MINUTES < period[1] - period[0]


def _covered(counts: Counts, place: Ints, route: Ints) -> csr_array:
    """(counts, calls) which of the calls at these places, on these routes, each count is of."""
    places, routes = counts.place_of_platform.max(initial=-1) + 2, len(counts.route_names) + 1
    count_of = np.full((places, routes), -1, np.int32)
    count_of[counts.place, counts.route] = np.arange(len(counts.boardings))
    kinds = (
        np.where((place >= 0) & (route >= 0), count_of[place, route], -1),
        count_of[place, ALL],
        count_of[ALL, route],
    )
    both, by_place, by_route = (grouping(kind, len(counts.boardings)) for kind in kinds)
    return both + by_place + by_route

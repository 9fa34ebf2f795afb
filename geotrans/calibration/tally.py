"""Counted boardings as targets for the design period, on the calls of today's lines."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from geotrans.calibration.boardings import TodaysCalls, grouping, neighbours
from geotrans.calibration.fitting import Target
from geotrans.calibration.from_service import SERVICE_ERROR
from geotrans.city.demand.time_of_day import busyness
from geotrans.model import Flags, Floats, Ints, Problem, Timetable
from geotrans.model.counts import ALL, Counts
from geotrans.model.inputs import period_minutes
from geotrans.model.periods import DAY_MINUTES

_ROUTE_ERROR, _STOP_ERROR, _GUESS_ERROR = 0.05, 0.25, 0.12
_WALK_METRES = 500.0  # the model cannot tell which of two stops this close a rider takes
_PRIOR_DEPARTURES = 1.0  # an hour: the weight that a wider area's riders a bus have beside a stop's own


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


def targets_of(tally: Tally, problem: Problem, calls: TodaysCalls) -> list[Target]:
    """Routes' totals, the boardings around each stop, and a guess at the routes that were not counted."""
    _, routes = tally.by_route()
    stops, at_stop = tally.by_stop()
    targets = [
        Target(routes @ tally.calls, routes @ tally.hourly, np.full(routes.shape[0], _ROUTE_ERROR**-2))
    ]
    if len(stops):
        xy = problem.network.stops.xy[stops]
        near = neighbours(xy, xy, _WALK_METRES)
        # Where areas overlap, they share the trust of one.
        trust, areas = _STOP_ERROR**-2 / near.sum(axis=1), near @ at_stop
        targets.append(Target(areas @ tally.calls, areas @ tally.hourly, trust, both_ways=tally.whole_day))
    counted_routes = calls.route[tally.calls[tally.route != ALL].indices]
    others = grouping(np.where(calls.is_bus & ~np.isin(calls.route, counted_routes), calls.route, -1))
    others = others[others @ calls.departures > 0]
    if problem.demand.modelled and others.shape[0] and tally.hourly.any():
        trust = np.full(others.shape[0], (_GUESS_ERROR if len(stops) else SERVICE_ERROR) ** -2)
        targets.append(Target(others, _guessed(tally, problem, calls, others), trust))
    return targets


def _guessed(tally: Tally, problem: Problem, calls: TodaysCalls, routes: csr_array) -> Floats:
    """Routes' boardings, half from their bus-hours and half from the riders a bus at the stops they serve."""
    share = np.divide(
        tally.hourly, offered := tally.calls @ calls.departures, out=np.zeros(len(offered)), where=offered > 0
    )
    times_counted = tally.calls.sum(axis=0)
    seen = calls.departures * (times_counted > 0)
    boardings = seen * (tally.calls.T @ share) / np.maximum(times_counted, 1)
    at_stop, xy = grouping(calls.stop, len(problem.network.stops)), problem.network.stops.xy
    rate = np.full(len(xy), boardings.sum() / (seen.sum() or 1))
    for near in (neighbours(xy, xy, _WALK_METRES), diags_array(np.ones(len(xy)))):
        riders, buses = (near @ (at_stop @ amount) for amount in (boardings, seen))
        rate = (riders + _PRIOR_DEPARTURES * rate) / (buses + _PRIOR_DEPARTURES)
    by_stops = routes @ np.where(seen > 0, boardings, calls.departures * rate[calls.stop])
    by_hours = routes @ calls.bus_hours * boardings.sum() / (calls.bus_hours @ (times_counted > 0) or 1)
    return np.sqrt(by_stops * by_hours)

"""Today's service as the redesign sees it. It is worked out once for a city, and shared by every search."""

import threading
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from geotrans.algorithms.anneal.redesign.catchments import Catchments, Counts
from geotrans.algorithms.anneal.redesign.hop_graph import platforms_of
from geotrans.algorithms.anneal.redesign.hubs import Hubs, find_hubs
from geotrans.algorithms.anneal.redesign.riders import Part, Riders, Scanner, Window
from geotrans.algorithms.anneal.redesign.trips import RealTrips, Workings, working_rows
from geotrans.appraisal import Travellers
from geotrans.appraisal.coverage import PeriodService
from geotrans.appraisal.walks import platform_walks
from geotrans.core.estimate.sweep import Table
from geotrans.core.routing.router import Journeys, route
from geotrans.core.rules.coverage import coverage, served_stops
from geotrans.model import Flags, Floats, Ints, Line, Pattern, Problem, Rules, Timetable
from geotrans.service.assumed import with_timetable
from geotrans.service.ground import SAME_TERMINUS_METRES
from geotrans.service.outside import NO_STRETCH, Edge
from geotrans.service.timetabler import Timetabler

_CHECKED_DESTINATIONS = 640
_LOCK = threading.Lock()


class Running(NamedTuple):
    """The real trips of one of today's lines, or of all the services that are kept."""

    part: Part
    places: Counts
    hours: float
    hub_departures: Floats
    departures: tuple[float, ...]  # for each pattern, one in the period


class Reference(NamedTuple):
    """Today's trips by the quick scan."""

    generalised: Table
    clock: Table
    served: NDArray[np.float32]  # the shares among the trips that ride at half the times or more


@dataclass(frozen=True, eq=False)
class Baseline:
    problem: Problem  # with a timetable, and no rule but its hubs
    timetabler: Timetabler
    riders: Riders
    hubs: Hubs
    catchments: Catchments
    termini: Ints  # by the timetabler's places
    todays_vehicles: int
    kept: Running
    lines: tuple[Running, ...]

    @cached_property
    def place_of(self) -> Ints:
        """The timetabler's place for each platform."""
        network = self.problem.network
        places = self.timetabler.today.ground.places
        if network.platforms is None:
            return np.arange(len(network.stops), dtype=np.int32)
        place = np.zeros(len(network.platforms.ids), np.int32)
        inside = np.flatnonzero(places.in_network >= 0)[::-1]
        place[places.in_network[inside]] = inside
        return place

    @cached_property
    def stops_at_hubs(self) -> Flags:
        """(stops, hubs) where a new line's departures count, whichever way it runs."""
        network, near = self.problem.network, self.catchments.near_hub
        if not network.platforms or network.links.platforms is None:
            return near
        linked = np.unique(network.links.platforms)
        shares, stop = np.zeros((len(network.stops), near.shape[1])), network.platforms.stop[linked]
        np.add.at(shares, stop, near[linked] / np.bincount(stop)[stop, None])
        return shares > np.maximum(0, shares.max(axis=0) - 1e-6)

    @cached_property
    def travellers(self) -> Travellers:
        return Travellers.of(self.problem, _CHECKED_DESTINATIONS)

    @cached_property
    def travellers_off_the_map(self) -> Travellers:
        return self.travellers.off_the_map()

    @cached_property
    def travellers_today(self) -> Journeys:
        """By the router. Where no bus runs today, they walk or take the train."""
        return self.travellers.today or self.travellers.journeys(self.timetabler.today.timetable)

    @cached_property
    def reference(self) -> Reference:
        riders, scanner = self.riders, self.scanner()
        scanner.load([self.kept.part, *(line.part for line in self.lines)])
        clock = scanner.totals(riders.clock)
        # A tick more on foot raises a total by the number of times at which riders walk.
        slower = riders.clock._replace(on_foot=riders.clock.on_foot + np.uint16(1))
        served = riders.shares * (scanner.totals(slower) - clock <= riders.clock.steps / 2)
        return Reference(scanner.totals(riders.generalised), clock, served / np.float32(served.sum() or 1))

    @cached_property
    def minutes(self) -> float:
        """The mean generalised cost of today's trips, by the quick scan."""
        totals, riders = self.reference.generalised, self.riders
        return float((totals * riders.shares).sum(dtype=np.float64)) / riders.units_a_minute or 1.0

    @cached_property
    def coverage(self) -> float:
        problem = self.problem
        return coverage(problem, served_stops(problem, problem.today)) if problem.today else -1.0

    @cached_property
    def feeder_buses(self) -> dict[Line, float]:
        """Roughly what each of today's lines that leave the area would need to run on beyond its edge."""
        minutes = {
            line: sum(sum(self.outside_minutes(line.route, pattern)) for pattern in line.patterns)
            for line in self.problem.today
        }
        return {line: own / (line.headway_minutes or np.inf) + 0.5 for line, own in minutes.items() if own}

    def minutes_at_any_moment(self, timetable: Timetable) -> float:
        """The router's mean generalised cost, for riders who set out every minute."""
        travellers = self.travellers
        query, place = travellers.query(timetable)
        periods = [(query.period[0] + shift, query.period[1] + shift) for shift in range(-2, 3)]
        found = (route(query._replace(period=period), timetable, place, workers=1) for period in periods)
        return float(np.mean([travellers.mean(journeys.generalised_minutes) for journeys in found]))

    def outside_minutes(self, route_id: str, pattern: Pattern) -> tuple[float, float]:
        """How long a route's buses run outside the area before a pattern and after it, with their layover."""
        stretches, factor = self.timetabler.today.ground.stretches, 1 + self.problem.assumptions.layover_share
        ends = (
            stretches.get(Edge(route_id, int(stop), leaving), NO_STRETCH)
            for stop, leaving in zip(pattern.stops[[0, -1]], (False, True), strict=True)
        )
        before, after = (factor * float(stretch.minutes.max(initial=0)) for stretch in ends)
        return before, after

    def scanner(self) -> Scanner:
        return Scanner(self.riders, self.todays_vehicles)


@dataclass(frozen=True)
class _Key:
    """All that a baseline depends on."""

    parts: tuple[object, ...]
    zones: int
    fleet: int  # where there is no network today to tell the city's size by
    problem: Problem = field(compare=False)


def baseline_of(problem: Problem, zones: int) -> Baseline:
    """With so many merged destinations."""
    city = problem.network, problem.demand, problem.today, problem.fixed_lines, problem.timetable
    setting = (
        problem.assumptions,
        problem.operation,
        problem.day,
        problem.provenance.period,
        problem.rules.hub,
    )
    with _LOCK:
        return _baseline(
            _Key((*city, *setting), zones, 0 if problem.today else problem.rules.fleet or 0, problem)
        )


@lru_cache(maxsize=1)
def _baseline(key: _Key) -> Baseline:
    problem = with_timetable(replace(key.problem, rules=Rules(hub=key.problem.rules.hub)))
    timetabler = Timetabler.of(problem)
    today, table = timetabler.today, timetabler.today.timetable
    service = PeriodService.of(problem, table)
    count = len((problem.network.platforms or problem.network.stops).ids)
    place = (
        table.platforms.in_network
        if problem.network.platforms
        else today.ground.stop_of[: len(table.platforms)]
    )
    wanted = np.zeros(count + 1, np.bool_)
    for pattern in (pattern for line in (*problem.today, *problem.fixed_lines) for pattern in line.patterns):
        wanted[platforms_of(pattern)] = True
    window = Window.of(problem, key.fleet)
    in_period = np.bincount(place[service.hops.tail] + 1, minlength=count + 1)[1:] * wanted[:-1]
    calls = in_period.astype(float) * (window.horizon - window.start) / (60 * service.hours)
    riders = Riders.of(problem, platform_walks(problem), window, key.zones, calls)
    hubs, buses = (
        find_hubs(problem, service.buses(), {edge.stop for edge in today.ground.stretches}),
        service.buses(),
    )
    catchments, termini = Catchments.of(problem, buses, hubs), _termini(timetabler)
    real, at_hubs = RealTrips.of(riders, table, problem.day, place, wanted), hubs.departures_of(buses)
    redesignable, workings = _workings(timetabler, termini)

    def running(position: int, lines: tuple[Line, ...]) -> Running:
        own = today.line_of == position
        numbers = np.flatnonzero(own).astype(np.int32)
        trips = working_rows(riders, Workings._make(np.asarray(each)[own[redesignable]] for each in workings))
        boarded = np.unique(buses.hops.tail[own[buses.hops.trip] & buses.hops.may_board])
        stops = np.concatenate([np.empty(0, np.int32), *(p.stops for line in lines for p in line.patterns)])
        return Running(
            part=real.part(numbers, trips),
            places=catchments.of_points(table.platforms.xy[boarded], stops),
            hours=float(today.hours(today.design)[redesignable[own[redesignable]]].sum())
            / today.design.hours,
            hub_departures=at_hubs @ own.astype(float),
            departures=_departures(real, numbers, lines[0]) if position >= 0 else (),
        )

    lines = tuple(running(position, (line,)) for position, line in enumerate(problem.today))
    vehicles, kept = int(real.vehicle.max(initial=0)) + 1, running(-1, problem.fixed_lines)
    baseline = Baseline(problem, timetabler, riders, hubs, catchments, termini, vehicles, kept, lines)
    _ = baseline.reference
    return baseline


def _termini(timetabler: Timetabler) -> Ints:
    """Places around one where many of today's trips start share a terminus. Elsewhere each stop is one."""
    ground, (_, tasks) = timetabler.today.ground, timetabler.today.trips(timetabler.today.days[0])
    xy, stops = ground.places.xy, len(ground.problem.network.stops)
    termini, tree = np.where(ground.stop_of >= 0, ground.stop_of, stops + np.arange(len(xy))), KDTree(xy)
    starts, free = np.bincount(tasks.origin, minlength=len(xy)), np.ones(len(xy), np.bool_)
    for place in np.argsort(-starts, kind="stable")[: np.count_nonzero(starts)].tolist():
        if free[place]:
            near = np.array(tree.query_ball_point(xy[place], SAME_TERMINUS_METRES))
            termini[near[free[near]]], free[near] = termini[place], False
    return np.unique(termini, return_inverse=True)[1].astype(np.int32)


def _workings(timetabler: Timetabler, termini: Ints) -> tuple[Ints, Workings]:
    """The day's redesignable trips. Each leaves its bus where, and by when, its block goes on."""
    today = timetabler.today
    (trips, tasks), blocks = today.trips(today.days[0]), today.blocks(today.days[0])
    goes_on = blocks.successor >= 0
    free = np.minimum(
        tasks.ready + blocks.empty_minutes, np.where(goes_on, tasks.leave[blocks.successor], np.inf)
    )
    end = np.where(goes_on, tasks.origin[blocks.successor], tasks.destination)
    return trips, Workings(termini[tasks.origin], tasks.leave, termini[end], free)


def _departures(real: RealTrips, trips: Ints, line: Line) -> tuple[float, ...]:
    """For each pattern, the time nearest to the middle of the window at which a trip passes its first hop."""
    calls, window = real.timetable.calls, real.riders.window
    rows = np.flatnonzero(np.isin(calls.trip, trips[real.vehicle[trips] >= 0]) & real.known)
    onward = calls.trip[rows[:-1]] == calls.trip[rows[1:]]
    middle, found = (window.start + window.end) / 2, []
    for first, second in (platforms_of(pattern)[:2] for pattern in line.patterns):
        leaving = onward & (real.platform[rows[:-1]] == first)
        along = leaving & (real.platform[rows[1:]] == second)
        times = calls.departure[rows[:-1][along if along.any() else leaving]]
        found.append(float(np.rint(min(times, key=lambda time: abs(time - middle), default=middle))))
    return tuple(found)

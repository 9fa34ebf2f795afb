"""Read a feed as a network to score, on the platforms of a city that is already built."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.links.patterns import Timer, hops_of
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, cheapest
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.errors import InputError, NoServiceError
from geotrans.loaders.gtfs.merging import merge_timetables
from geotrans.loaders.gtfs.reader import read_timetable
from geotrans.loaders.today.kept import OUTSIDE
from geotrans.loaders.today.lines import join_directions
from geotrans.loaders.today.matching import nearby_routes
from geotrans.loaders.today.period import period_patterns
from geotrans.loaders.today.riding import with_riding_rules
from geotrans.loaders.today.stretches import distinct_stretches, on_platforms, trips_by_bus
from geotrans.model import Floats, Line, Platforms, Problem, Route, RouteSet, Timetable, TimetablePlatforms
from geotrans.model.inputs import Inputs, period_minutes

_PLATFORM_METRES = 150.0
_SAME_POLE_METRES = 5.0

_Runs = set[tuple[int | str, ...]]  # day, seconds at each end, and the ids of the stops


def read_feed_lines(path: str | Path, problem: Problem) -> RouteSet:
    """A feed as a whole bus network: its lines in the problem's period, and its own timetable.

    A route that runs just as it does today is today's, and is kept if today's is.
    """
    network, notes = problem.network, list[str]()
    if network.streets is None or network.platforms is None:
        raise InputError(
            f"{path} is a timetable, but {problem.name} has no streets. Give routes.txt instead."
        )
    dwell, todays = problem.assumptions.dwell_minutes, hops_of(problem.today + problem.fixed_lines)
    timer = Timer(network.streets, network.platforms, dwell, network.links, todays)
    whole = nearby_routes(_read_for_day(path, problem, notes), timer.router, notes)[0]
    feed, today = whole.take(trips_by_bus(whole)).compact(), problem.timetable
    same = _unchanged_routes(feed, today) if today else {}
    gone = (
        [route for route in today.routes if route.mode == "bus" and route not in same.values()]
        if today
        else []
    )
    if today and not gone and len(same) == len(feed.routes):
        return RouteSet(Path(path).name, problem.today, notes=tuple(notes), timetable=today)
    if len(feed.trips) < len(whole.trips):
        notes.append(
            f"Only the buses of {Path(path).name} were read. Give it as --gtfs to add its other modes."
        )
    feed = _on_network(feed, problem, timer, notes) if len(feed.trips) else feed
    local = set(
        feed.trips.route[feed.calls.trip[feed.platforms.in_network[feed.calls.platform] >= 0]].tolist()
    )
    routes = (_as_today(route, same.get(route.id), row in local) for row, route in enumerate(feed.routes))
    feed = replace(feed, routes=tuple(routes))
    lines = _lines(feed, same, problem, timer)
    if not lines:
        raise InputError(
            f"No bus of {path} calls at two stops of {problem.name}. Check that both are of one city."
        )
    if today and not trips_by_bus(today).all():
        feed = merge_timetables([feed, today.take(~trips_by_bus(today)).compact()])
    replaced = tuple(route.id for route in gone if route.kept_because not in ("", OUTSIDE) and route.public)
    return RouteSet(Path(path).name, lines, notes=tuple(notes), timetable=feed, replaces=replaced)


def _read_for_day(path: str | Path, problem: Problem, notes: list[str]) -> Timetable:
    """The problem's own day if the feed runs then. Otherwise a typical day of the feed stands in for it."""
    inputs = Inputs(date=problem.provenance.date, period=problem.provenance.period)
    try:
        read = read_timetable([path], inputs, notes, problem.network.crs)
    except NoServiceError:
        if inputs.date is None:
            raise
        notes.clear()
        read = read_timetable([path], replace(inputs, date=None), notes, problem.network.crs)
    days = read.timetable.trips.days.copy()
    days[:, [problem.day, read.day]] = days[:, [read.day, problem.day]]
    return replace(read.timetable, trips=replace(read.timetable.trips, days=days))


def _unchanged_routes(feed: Timetable, today: Timetable) -> dict[str, Route]:
    """For the id of each of the feed's routes that runs just as one of today's does, that one."""
    by_runs = {frozenset(runs): today.routes[row] for row, runs in _runs(today).items()}
    found = {feed.routes[row].id: by_runs.get(frozenset(runs)) for row, runs in _runs(feed).items()}
    return {name: route for name, route in found.items() if route and route.mode == "bus"}


def _runs(timetable: Timetable) -> dict[int, _Runs]:
    runs, starts, trips = defaultdict(set), timetable.starts, timetable.trips
    leaves, arrives = (
        np.rint(60 * t).astype(int).tolist() for t in (timetable.departures, timetable.arrivals)
    )
    # Where feeds were joined, an id may have its feed's number before it.
    ids = [name.rpartition(":")[2] for name in timetable.platforms.ids]
    stops = [ids[platform] for platform in timetable.calls.platform.tolist()]
    for trip, day in np.argwhere(trips.days).tolist():
        runs[int(trips.route[trip])].add(
            (day, leaves[trip], arrives[trip], *stops[starts[trip] : starts[trip + 1]])
        )
    return runs


def _as_today(route: Route, same: Route | None, is_local: bool) -> Route:
    if same:
        return replace(route, kept_because=same.kept_because, public=same.public)
    return replace(route, kept_because="" if is_local else OUTSIDE) if route.public else route


def _on_network(feed: Timetable, problem: Problem, timer: Timer, notes: list[str]) -> Timetable:
    stop, platform, misfit = _candidate_platforms(feed.platforms, timer.platforms)
    known = np.isin(np.arange(len(feed.platforms)), stop)
    if not known.all():
        notes.append(
            f"Riders cannot use {np.count_nonzero(~known):,} of the feed's {len(known):,} stops, which lie "
            f"over {_PLATFORM_METRES:g} m from any stop of {problem.name}."
        )
    stretches, spots = distinct_stretches(feed, known), platform_spots(timer.platforms).take(platform)
    chosen = choose_spots_in_order(timer.router, stop, spots, misfit, stretches.sequences)
    return on_platforms(feed, stretches.spread([platform[rows] for rows in chosen], feed))


def _lines(feed: Timetable, same: dict[str, Route], problem: Problem, timer: Timer) -> tuple[Line, ...]:
    """The lines of the routes that are not kept, in the feed's order."""
    period, platforms = period_minutes(problem.provenance.period), timer.platforms
    parts = period_patterns(feed, platforms, problem.day, period)
    parts = [part for part in parts if part.route.redesignable and part.route.id not in same]
    patterns = timer.through_platforms([part.calls for part in parts])
    patterns = with_riding_rules(patterns, parts, feed, platforms, problem.day)
    lines = list(join_directions(parts, patterns, platforms, problem.assumptions.layover_share, period))
    new_id = {route.id: name for name, route in same.items()}
    lines += [replace(line, route=new_id[line.route]) for line in problem.today if line.route in new_id]
    order = {route.id: row for row, route in enumerate(feed.routes)}
    return tuple(sorted(lines, key=lambda line: order[line.route]))


def _candidate_platforms(poles: TimetablePlatforms, platforms: Platforms) -> tuple[Indices, Indices, Floats]:
    """(feed stop, platform, misfit in metres). A stop with a platform's id and place is that pole."""
    near = KDTree(poles.xy).sparse_distance_matrix(
        KDTree(platforms.xy), _PLATFORM_METRES, output_type="ndarray"
    )
    stop, platform, gap = near["i"], near["j"], near["v"]
    same_id = np.array(poles.ids, object)[stop] == np.array(platforms.ids, object)[platform]
    on_the_pole = gap < _SAME_POLE_METRES
    identified = np.isin(stop, stop[same_id & on_the_pole])
    # A pole that today's buses serve from both sides is two platforms, the second with a numbered id.
    renumbered = [
        platforms.ids[p].startswith(f"{poles.ids[s]}~") for s, p in zip(stop, platform, strict=True)
    ]
    fits = np.flatnonzero(~identified | (on_the_pole & (same_id | np.array(renumbered, bool))))
    misfit = np.where(identified, 10.0 * ~same_id, gap)[fits]
    rows = cheapest(stop[fits], misfit, 4)
    return stop[fits[rows]], platform[fits[rows]], misfit[rows]

"""Read a feed as a network to score, on the platforms of a city that is already built."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.links.patterns import Timer
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, cheapest
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.errors import InputError, NoServiceError
from geotrans.loaders.gtfs.reader import DatedTimetable, read_timetable
from geotrans.loaders.today.lines import join_directions
from geotrans.loaders.today.period import period_patterns
from geotrans.loaders.today.riding import with_riding_rules
from geotrans.loaders.today.stretches import distinct_stretches, on_platforms
from geotrans.model import Floats, Platforms, Problem, RouteSet, TimetablePlatforms
from geotrans.model.inputs import Inputs, period_minutes

_PLATFORM_METRES = 150.0
_SAME_POLE_METRES = 5.0


def read_feed_lines(path: str | Path, problem: Problem) -> RouteSet:
    """The bus lines of a GTFS feed on the stops of a problem, for its period."""
    network, notes = problem.network, list[str]()
    streets, platforms, period = network.streets, network.platforms, period_minutes(problem.provenance.period)
    if streets is None or platforms is None:
        raise InputError(
            f"{path} is a timetable, but {problem.name} has no streets. Give routes.txt instead."
        )
    feeds = _read_for_day(path, problem, notes)
    timetable = feeds.timetable
    stop, platform, misfit = _candidate_platforms(timetable.platforms, platforms)
    known = np.isin(np.arange(len(timetable.platforms)), stop)
    timer = Timer(streets, platforms, problem.assumptions.dwell_minutes, network.links)
    stretches = distinct_stretches(timetable, known)
    spots = platform_spots(platforms).take(platform)
    chosen = choose_spots_in_order(timer.router, stop, spots, misfit, stretches.sequences)
    timetable = on_platforms(timetable, stretches.spread([platform[rows] for rows in chosen], timetable))
    kept = {line.route for line in problem.fixed_lines}
    parts = period_patterns(timetable, platforms, feeds.day, period)
    parts = [part for part in parts if part.route.mode == "bus" and part.route.id not in kept]
    if not parts:
        raise InputError(
            f"No bus of {path} calls at two stops of {problem.name}. Check that both are of one city."
        )
    patterns = timer.through_platforms([part.calls for part in parts])
    patterns = with_riding_rules(patterns, parts, timetable, platforms, feeds.day)
    lines = join_directions(parts, patterns, platforms, problem.assumptions.layover_share, period)
    return RouteSet(Path(path).name, lines, notes=tuple(notes))


def _read_for_day(path: str | Path, problem: Problem, notes: list[str]) -> DatedTimetable:
    """The problem's own day if the feed runs then, and otherwise a typical one."""
    inputs = Inputs(date=problem.provenance.date, period=problem.provenance.period)
    try:
        return read_timetable([path], inputs, notes, problem.network.crs)
    except NoServiceError:
        if inputs.date is None:
            raise
        notes.clear()
        return read_timetable([path], replace(inputs, date=None), notes, problem.network.crs)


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

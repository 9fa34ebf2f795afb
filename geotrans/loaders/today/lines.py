"""Turn a timetable's patterns into lines on a city's platforms."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.links.patterns import Timer, without_repeats
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, cheapest, norms
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.errors import InputError
from geotrans.loaders.gtfs.reader import read_timetable
from geotrans.loaders.gtfs.timetable import Timetable, TimetablePattern
from geotrans.model import Flags, Floats, Line, Pattern, Platforms, Problem, Ragged, RouteSet
from geotrans.model.inputs import Inputs, period_minutes
from geotrans.projection import LONLAT, project

_EXCURSION_MINUTES = 5.0  # riders stay aboard a bus that leaves the area for no longer than this
_PLATFORM_METRES = 150.0
_SAME_POLE_METRES = 5.0
_SAME_END_METRES = 600.0


class ClippedPattern(NamedTuple):
    """The part of a pattern that lies inside the study area."""

    source: TimetablePattern
    calls: Indices  # feed stops at first, and platforms once matched
    clock: Floats  # scheduled minutes at each call
    trips_per_hour: float


def stop_points(timetable: Timetable, crs: str | None) -> Floats:
    """Where the timetable's stops are. One that the CRS cannot hold is put far from everything."""
    xy = project(timetable.lonlat, LONLAT, crs)
    return np.where(np.isfinite(xy), xy, 1e12)


def clip_patterns(patterns: Sequence[TimetablePattern], inside: Flags) -> list[ClippedPattern]:
    """A pattern for each stretch of two stops or more inside."""
    parts = []
    for pattern in patterns:
        calls, clock = np.flatnonzero(inside[pattern.stops]), np.append(0, np.cumsum(pattern.minutes))
        leaves = (np.diff(calls) > 1) & (np.diff(clock[calls]) > _EXCURSION_MINUTES)
        for stretch in np.split(calls, np.flatnonzero(leaves) + 1):
            if len(stretch) > 1:
                parts.append(
                    ClippedPattern(pattern, pattern.stops[stretch], clock[stretch], pattern.trips_per_hour)
                )
    return parts


def pool_patterns(parts: Sequence[ClippedPattern], platforms: Platforms) -> list[ClippedPattern]:
    """Patterns with one call at each planning stop. Those of a route that are now alike become one."""
    pooled: dict[tuple[str, bytes], ClippedPattern] = {}
    for part in parts:
        kept = without_repeats(part.calls, platforms.stop)
        if len(kept) > 1:
            clock = np.append(part.clock[kept[:-1]], part.clock[-1])
            key = part.source.route_id, platforms.stop[part.calls[kept]].tobytes()
            first = pooled.get(key, ClippedPattern(part.source, part.calls[kept], clock, 0.0))
            pooled[key] = first._replace(trips_per_hour=first.trips_per_hour + part.trips_per_hour)
    return list(pooled.values())


def scheduled_pattern(part: ClippedPattern, platforms: Platforms) -> Pattern:
    """The pattern of a train, tram or ferry, at its timetabled times."""
    xy = platforms.xy[part.calls]
    return Pattern(
        stops=platforms.stop[part.calls],
        minutes=np.diff(part.clock),
        metres=norms(np.diff(xy, axis=0)),
        platforms=part.calls,
        shapes=Ragged.of_points(list(np.stack([xy[:-1], xy[1:]], axis=1))),
    )


def join_directions(
    parts: Sequence[ClippedPattern],
    patterns: Sequence[Pattern],
    platforms: Platforms,
    layover_share: float,
    period: str,
) -> tuple[Line, ...]:
    """Lines of the patterns that go out and back equally often. Any other pattern is a line by itself."""
    start, end = period_minutes(period)
    by_route = defaultdict(list)
    for row, part in enumerate(parts):
        by_route[part.source.route_id].append(row)
    lines = []
    for rows in by_route.values():
        for pair in _pair_up(rows, parts, platforms, one_trip=60 / (end - start)):
            source = parts[pair[0]].source
            headway = 60 / float(np.mean([parts[row].trips_per_hour for row in pair]))
            line = Line(tuple(patterns[row] for row in pair), source.name, headway, mode=source.mode)
            lines.append(replace(line, buses=line.cycle_minutes(layover_share) / headway or None))
    return tuple(lines)


def _pair_up(
    rows: list[int], parts: Sequence[ClippedPattern], platforms: Platforms, one_trip: float
) -> Iterator[list[int]]:
    """The edges of the period can give one direction a trip more than the other."""
    waiting = sorted(rows, key=lambda row: (parts[row].source.direction == 1, -parts[row].trips_per_hour))
    ends = {row: platforms.xy[parts[row].calls[[0, -1]]] for row in rows}
    while waiting:
        out = waiting.pop(0)
        is_loop = norms(ends[out][0] - ends[out][1]) < _SAME_POLE_METRES
        returns = [
            (abs(parts[row].trips_per_hour - parts[out].trips_per_hour), gap, row)
            for row in waiting
            if (gap := norms(ends[out] - ends[row][::-1]).max()) < _SAME_END_METRES
            and gap <= norms(ends[out] - ends[row]).max()
        ]
        if returns and not is_loop and min(returns)[0] <= 1.001 * one_trip:
            waiting.remove(back := min(returns)[2])
            yield [out, back]
        else:
            yield [out]


def read_feed_lines(path: str | Path, problem: Problem) -> RouteSet:
    """The bus lines of a GTFS feed on the stops of a problem, for its period."""
    network, notes = problem.network, list[str]()
    streets, platforms, period = network.streets, network.platforms, problem.provenance.period
    if streets is None or platforms is None:
        raise InputError(
            f"{path} is a timetable, but {problem.name} has no streets. Give routes.txt instead."
        )
    timetable = _read_for_day(path, problem.provenance.date, period, notes)
    buses = [pattern for pattern in timetable.patterns if pattern.mode == "bus"]
    stop, platform, misfit = _candidate_platforms(timetable, stop_points(timetable, network.crs), platforms)
    known = np.isin(np.arange(len(timetable.stop_ids)), stop)
    timer = Timer(streets, platforms, problem.assumptions.dwell_minutes, network.links)
    parts = clip_patterns(buses, known)
    spots = platform_spots(platforms).take(platform)
    chosen = choose_spots_in_order(timer.router, stop, spots, misfit, [part.calls for part in parts])
    parts = pool_patterns(
        [part._replace(calls=platform[rows]) for part, rows in zip(parts, chosen, strict=True)], platforms
    )
    if not parts:
        raise InputError(
            f"No bus of {path} calls at two stops of {problem.name}. Check that both are of one city."
        )
    if not known.all():
        notes.append(
            f"Left out {np.count_nonzero(~known):,} of the {len(known):,} stops of {Path(path).name}, "
            f"for lying over {_PLATFORM_METRES:g} m from any stop of {problem.name}."
        )
    if len(buses) < len(timetable.patterns):
        notes.append(
            f"Only the buses of {Path(path).name} were read. Give it as --gtfs to add its other modes."
        )
    patterns = timer.through_platforms([part.calls for part in parts])
    lines = join_directions(parts, patterns, platforms, problem.assumptions.layover_share, period)
    return RouteSet(Path(path).name, lines, notes=tuple(notes))


def _read_for_day(path: str | Path, date: str | None, period: str, notes: list[str]) -> Timetable:
    """The problem's own day if the feed runs then, and otherwise a typical one."""
    try:
        return read_timetable([path], Inputs(date=date, period=period), notes)
    except InputError:
        if date is None:
            raise
        notes.clear()
        return read_timetable([path], Inputs(period=period), notes)


def _candidate_platforms(
    timetable: Timetable, xy: Floats, platforms: Platforms
) -> tuple[Indices, Indices, Floats]:
    """(feed stop, platform, misfit in metres). A stop with a platform's id and place is that pole."""
    near = KDTree(xy).sparse_distance_matrix(KDTree(platforms.xy), _PLATFORM_METRES, output_type="ndarray")
    stop, platform, gap = near["i"], near["j"], near["v"]
    same_id = np.array(timetable.stop_ids, object)[stop] == np.array(platforms.ids, object)[platform]
    on_the_pole = gap < _SAME_POLE_METRES
    identified = np.isin(stop, stop[same_id & on_the_pole])
    # A pole that today's buses serve from both sides is two platforms, the second with a numbered id.
    renumbered = [
        platforms.ids[p].startswith(f"{timetable.stop_ids[s]}~") for s, p in zip(stop, platform, strict=True)
    ]
    fits = np.flatnonzero(~identified | (on_the_pole & (same_id | np.array(renumbered, bool))))
    misfit = np.where(identified, 10.0 * ~same_id, gap)[fits]
    rows = cheapest(stop[fits], misfit, 4)
    return stop[fits[rows]], platform[fits[rows]], misfit[rows]

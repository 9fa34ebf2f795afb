"""Match today's timetable to the streets, set bus speeds to agree with it, and make its lines."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.links.patterns import Timer
from geotrans.city.stops.platforms import DraftPlatform, likely_spots, snap_metres
from geotrans.city.streets.geometry import Spots, StreetMap, join_spots
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.city.streets.router import Router
from geotrans.errors import InputError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.gtfs.timetable import Timetable
from geotrans.loaders.today.lines import (
    ClippedPattern,
    clip_patterns,
    join_directions,
    pool_patterns,
    scheduled_pattern,
    stop_points,
)
from geotrans.model import Assumptions, Flags, Floats, Line, Network, Platforms, Streets

_CANDIDATES = 4
_STATION_METRES = 400.0
_MISSING_STREET_METRES = 1000.0  # from the nearest road of a network that has only main roads
_TIME_FACTORS = (0.4, 3.0)  # beyond these the timetable, not the default speeds, is likelier to be wrong


class MatchedTimetable(NamedTuple):
    drafts: list[DraftPlatform]  # one for each feed stop and each arc from which it is served
    parts: list[ClippedPattern]  # calling at those drafts

    def on_platforms(self, groups: list[list[DraftPlatform]], platforms: Platforms) -> list[ClippedPattern]:
        """The patterns calling at the platforms that were made of these groups."""
        row_of = {draft: row for row, draft in enumerate(draft for group in groups for draft in group)}
        rows = np.array([row_of[draft] for draft in self.drafts])
        return pool_patterns([part._replace(calls=rows[part.calls]) for part in self.parts], platforms)


def match_timetable(timetable: Timetable, basemap: Basemap, notes: list[str]) -> MatchedTimetable:
    """The patterns inside the study area, and where on the streets they call."""
    router, xy = Router(basemap.streets, u_turns=True), stop_points(timetable, basemap.crs)
    inside = _among_streets(timetable, xy, router.city) & basemap.contains(xy)
    parts = clip_patterns(timetable.patterns, inside)
    if not parts:
        raise InputError(
            f"No line of the timetable calls at two stops on the streets of {basemap.label}. "
            "Check that --gtfs is of the same city, and check --bbox and --crs."
        )
    if not inside.all():
        notes.append(
            f"Clipped the timetable to the {inside.sum():,} of its {len(inside):,} stops in the study "
            "area. Only the running inside counts towards today's buses."
        )
    return _match(timetable, xy, parts, router)


def calibrate_streets(
    parts: list[ClippedPattern],
    streets: Streets,
    platforms: Platforms,
    dwell_minutes: float,
    notes: list[str],
) -> Streets:
    """The streets with times scaled so that today's buses take as long in all as is timetabled."""
    buses = _buses(parts)
    patterns = Timer(streets, platforms, 0.0).through_platforms([part.calls for part in buses])
    trips = np.array([part.trips_per_hour for part in buses])
    scheduled = trips @ [part.clock[-1] - part.clock[0] for part in buses]
    driving = trips @ [pattern.minutes.sum() for pattern in patterns]
    if not (scheduled and driving):
        return streets
    wanted = (scheduled - dwell_minutes * trips @ [len(part.calls) - 1 for part in buses]) / driving
    factor = float(np.clip(wanted, *_TIME_FACTORS))
    metres = trips @ np.array([pattern.metres.sum() for pattern in patterns if pattern.metres is not None])
    kmh = 0.06 * metres / scheduled
    notes.append(
        f"Driving times were multiplied by {factor:.2f}, for today's buses and new lines alike, to "
        f"{'match' if factor == wanted else 'come nearer to'} the timetable's {kmh:.1f} km/h."
    )
    return replace(streets, bus_minutes=streets.bus_minutes * factor)


def todays_lines(
    parts: list[ClippedPattern], network: Network, assumptions: Assumptions, period: str, notes: list[str]
) -> tuple[tuple[Line, ...], ...]:
    """The bus lines, and the fixed lines of other modes."""
    assert network.streets and network.platforms
    platforms, buses = network.platforms, _buses(parts)
    timer = Timer(network.streets, platforms, assumptions.dwell_minutes, network.links)
    driven = timer.through_platforms([part.calls for part in buses])
    arcs = np.concatenate([[], *(pattern.arcs.lengths for pattern in driven if pattern.arcs)])
    if not arcs.all():
        notes.append(
            f"These streets have no legal path for {np.count_nonzero(arcs == 0):,} of the {len(arcs):,} "
            "hops of today's buses. Such hops are drawn straight and timed at the usual bus speed."
        )
    if others := [part for part in parts if part.source.mode != "bus"]:
        modes = ", ".join(sorted({part.source.mode for part in others}))
        notes.append(f"The timetable's {modes} lines stay as they are, in every network.")
    fixed = [scheduled_pattern(part, platforms) for part in others]
    return tuple(
        join_directions(own, patterns, platforms, assumptions.layover_share, period)
        for own, patterns in ((buses, driven), (others, fixed))
    )


def _buses(parts: list[ClippedPattern]) -> list[ClippedPattern]:
    return [part for part in parts if part.source.mode == "bus"]


def _among_streets(timetable: Timetable, xy: Floats, city: StreetMap) -> Flags:
    """The feed's stops that lie among the streets. Past the edge of an extract there are none."""
    reach: Floats = np.full(len(xy), 1.5 * snap_metres(city))
    for pattern in timetable.patterns:
        if pattern.mode != "bus":
            reach[pattern.stops] = _STATION_METRES
    if not city.has_side_streets:
        reach[:] = _MISSING_STREET_METRES
    return city.nearest(xy, np.ones_like(city.roads))[1] <= reach


def _match(timetable: Timetable, xy: Floats, parts: list[ClippedPattern], router: Router) -> MatchedTimetable:
    used = np.unique(np.concatenate([part.calls for part in parts]))
    near, spots, misfit = likely_spots(router.city, xy[used], snap_metres(router.city), _CANDIDATES)
    # Every stop also has a place off the streets, for trains and for buses where no road is near.
    stop, misfit = np.append(used[near], used), np.append(misfit, np.zeros(len(used)))
    spots = join_spots(spots, Spots(np.full(len(used), -1), np.zeros(len(used))))
    by_bus = np.flatnonzero((spots.arc >= 0) | ~np.isin(stop, used[near]))
    by_bus = by_bus[np.argsort(stop[by_bus], kind="stable")]
    sequences = [part.calls for part in _buses(parts)]
    chosen = iter(choose_spots_in_order(router, stop[by_bus], spots.take(by_bus), misfit[by_bus], sequences))
    departures, matched = Counter[int](), []
    for part in parts:
        is_bus = part.source.mode == "bus"
        rows = by_bus[next(chosen)] if is_bus else len(near) + np.searchsorted(used, part.calls)
        departures.update(dict.fromkeys(rows.tolist(), part.trips_per_hour))
        matched.append((part, rows))
    served, ids, names = sorted(departures), timetable.stop_ids, timetable.stop_names
    places = zip(
        *xy[stop[served]].T.tolist(), *(column.tolist() for column in spots.take(served)), strict=True
    )
    drafts = [
        DraftPlatform(ids[stop[row]], names[stop[row]], *place)._replace(departures=departures[row])
        for row, place in zip(served, places, strict=True)
    ]
    return MatchedTimetable(
        drafts, [part._replace(calls=np.searchsorted(served, at)) for part, at in matched]
    )

"""Find which of a timetable's stops are in the study area, and where on its streets buses serve them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from geotrans.city.running_times.shapes import headings_along
from geotrans.city.stops.platforms import DraftPlatform, likely_spots, snap_metres
from geotrans.city.streets.geometry import Indices, Spots, join_spots
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.city.streets.router import Router
from geotrans.errors import NoServiceError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.gtfs.reader import DatedTimetable
from geotrans.loaders.today.stretches import (
    DistinctStretches,
    distinct_stretches,
    inside_stretches,
    on_platforms,
    trips_by_bus,
)
from geotrans.model import Flags, Floats, Timetable, TimetablePlatforms
from geotrans.model.inputs import period_minutes
from geotrans.wording import counted

_CANDIDATES = 4
_SAME_POLE_METRES = 5.0
_STATION_METRES = 400.0  # from the nearest road, for railway and bus stations and car parks
_MISSING_STREET_METRES = 1000.0  # from the nearest road of a network that has only main roads
_NEARBY_METRES = 2000.0  # a route that comes this near the streets is one that their residents might walk to
_RARE_DEPARTURES = 0.01  # an hour: what a platform has that is served only outside the period


class MatchedTimetable(NamedTuple):
    feeds: DatedTimetable
    drafts: list[DraftPlatform]  # one for each feed stop and each arc from which it is served
    draft_of_call: Indices  # -1 outside the study area

    def on_platforms(self, groups: list[list[DraftPlatform]]) -> DatedTimetable:
        """The timetable calling at the platforms that were made of these groups."""
        row_of = {draft: row for row, draft in enumerate(draft for group in groups for draft in group)}
        rows = np.array([*(row_of[draft] for draft in self.drafts), -1])
        return self.feeds._replace(timetable=on_platforms(self.feeds.timetable, rows[self.draft_of_call]))


def without_timetabled_stops(basemap: Basemap, poles: TimetablePlatforms) -> Basemap:
    """The map without the stops that the timetable has too, under the same id and in the same place."""
    places = dict(zip(poles.ids, poles.xy.tolist(), strict=True))
    drafts = [
        draft
        for draft in basemap.drafts
        if draft.id not in places or math.dist(places[draft.id], (draft.x, draft.y)) > _SAME_POLE_METRES
    ]
    return replace(basemap, drafts=drafts) if len(drafts) < len(basemap.drafts) else basemap


def match_timetable(
    feeds: DatedTimetable, period: str, basemap: Basemap, notes: list[str]
) -> MatchedTimetable:
    """The routes that come near the study area, and where on its streets they call."""
    router = Router(basemap.streets, u_turns=True)
    timetable, gaps = nearby_routes(feeds.timetable, router, notes)
    inside = _among_streets(timetable, gaps, router, basemap.contains(timetable.platforms.xy))
    if not (inside_stretches(timetable, inside).lengths > 1).any():
        raise NoServiceError(
            f"No line of the timetable calls at two stops on the streets of {basemap.label}. "
            "Check that --gtfs is of the same city, and check --bbox and --crs."
        )
    departures = _departures_per_hour(timetable, feeds.day, *period_minutes(period))
    if not departures[inside[timetable.calls.platform]].any():
        raise NoServiceError(
            f"No trip of the timetable calls in {basemap.label} during {period} on {feeds.date}. "
            "Give another --period or --date."
        )
    if not inside.all():
        notes.append(
            f"Clipped the timetable to the {inside.sum():,} of its {len(inside):,} stops in the study "
            "area. Only the running inside counts towards today's buses."
        )
    return MatchedTimetable(
        feeds._replace(timetable=timetable), *_match(timetable, inside, departures, router)
    )


def nearby_routes(timetable: Timetable, router: Router, notes: list[str]) -> tuple[Timetable, Floats]:
    """All the trips of the routes that come near the streets, and how far from them each platform is."""
    gaps = router.city.nearest(timetable.platforms.xy, np.ones_like(router.city.roads))[1]
    route, calls = timetable.trips.route, timetable.calls
    near = np.unique(route[calls.trip[gaps[calls.platform] <= _NEARBY_METRES]])
    if far := len(timetable.routes) - len(near):
        notes.append(f"Left out {counted(far, 'route')} of the timetable, far from the study area.")
        timetable = timetable.take(np.isin(route, near))
    return timetable.compact(), gaps[np.unique(timetable.calls.platform)]


def _among_streets(timetable: Timetable, gaps: Floats, router: Router, in_area: Flags) -> Flags:
    """The platforms that lie among the streets. Past the edge of an extract there are none.

    A bus may leave the streets for a station or a car park, if it comes back or ends its trip there.
    """
    if not router.city.has_side_streets:
        return in_area & (gaps <= _MISSING_STREET_METRES)
    trip, platform = timetable.calls.trip, timetable.calls.platform
    inside, within_reach = (
        in_area & (gaps <= most) for most in (1.5 * snap_metres(router.city), _STATION_METRES)
    )
    on_street = inside[platform]
    excursion = np.cumsum(on_street | (np.diff(trip, prepend=-1) != 0))
    leaves = np.bincount(excursion, ~within_reach[platform]) > 0
    in_town = np.bincount(trip, on_street) > 0
    visited = (~leaves[excursion] & in_town[trip]) | (~trips_by_bus(timetable)[trip] & within_reach[platform])
    inside[platform[visited]] = True
    return inside


def _departures_per_hour(timetable: Timetable, day: int, start: int, end: int) -> Floats:
    """What each call adds to its platform's service in the period."""
    calls, rates = timetable.calls, np.zeros(len(timetable.calls))
    trips, shifts = timetable.running(day, start, end)
    for shift in np.unique(shifts):
        within = (start <= calls.departure + shift) & (calls.departure + shift < end)
        rates += (within & np.isin(calls.trip, trips[shifts == shift])) * 60 / (end - start)
    return rates


def _headings(timetable: Timetable, stretches: DistinctStretches) -> Iterator[Floats]:
    """For each sequence, the way that the shape of one of its trips passes each stop."""
    first = np.unique(stretches.sequence_of, return_index=True)[1]
    trips = timetable.calls.trip[stretches.rows.values[stretches.rows.starts[first]]]
    for sequence, shape in zip(stretches.sequences, timetable.trips.shape[trips], strict=True):
        xy = timetable.platforms.xy[sequence]
        yield headings_along(timetable.shapes[shape], xy) if shape >= 0 else np.zeros_like(xy)


def _match(
    timetable: Timetable, inside: Flags, departures: Floats, router: Router
) -> tuple[list[DraftPlatform], Indices]:
    poles, used, stretches = (
        timetable.platforms,
        np.flatnonzero(inside),
        distinct_stretches(timetable, inside),
    )
    near, spots, misfit = likely_spots(router.city, poles.xy[used], snap_metres(router.city), _CANDIDATES)
    # Every stop also has a place off the streets, for trains and for buses where no road is near.
    stop, misfit = np.append(used[near], used), np.append(misfit, np.zeros(len(used)))
    spots = join_spots(spots, Spots(np.full(len(used), -1), np.zeros(len(used))))
    by_bus = np.flatnonzero((spots.arc >= 0) | ~np.isin(stop, used[near]))
    by_bus = by_bus[np.argsort(stop[by_bus], kind="stable")]
    ways = list(zip(stretches.sequences, stretches.by_bus, strict=True))
    driven = [sequence for sequence, is_bus in ways if is_bus]
    headings = list(compress(_headings(timetable, stretches), stretches.by_bus))
    candidates = stop[by_bus], spots.take(by_bus), misfit[by_bus]
    chosen = iter(choose_spots_in_order(router, *candidates, driven, headings=headings))
    candidate = stretches.spread(
        [
            by_bus[next(chosen)] if is_bus else len(near) + np.searchsorted(used, calls)
            for calls, is_bus in ways
        ],
        timetable,
    )
    served = np.unique(candidate[candidate >= 0])
    draft_of_call = np.where(candidate < 0, -1, np.searchsorted(served, candidate))
    rates = np.maximum(np.bincount(draft_of_call + 1, departures)[1:], _RARE_DEPARTURES).tolist()
    columns = *poles.xy[stop[served]].T.tolist(), *(column.tolist() for column in spots.take(served))
    drafts = [
        DraftPlatform(poles.ids[pole], poles.names[pole], x, y, arc, offset, departures=rate)
        for pole, rate, x, y, arc, offset in zip(stop[served], rates, *columns, strict=True)
    ]
    return drafts, draft_of_call

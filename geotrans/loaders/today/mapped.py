"""With no feed, take today's routes from the bus routes that OpenStreetMap maps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from geotrans.city.links.patterns import Timer
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, dots, norms
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.osm.routes import MappedRoute
from geotrans.loaders.today.kept import MAINLY_OUTSIDE, SCHOOL_NAME, kept_notes
from geotrans.model import Assumptions, Floats, Line, Network, Pattern, Route
from geotrans.model.timetable import ON_DEMAND, SCHOOL_RUN
from geotrans.wording import Caution, counted

HEADWAY_MINUTES, KEPT_HEADWAY_MINUTES = 30.0, 60.0  # where a relation has no `interval`
_BESIDE_METRES = 12.0
_SAME_DIRECTION = 0.5  # a cosine
_LISTED_METRES = 80.0  # from a stop that a relation lists to the network's platform for it
_WAYS_A_STOP = 12  # a relation that lists fewer stops than one for so many ways has only a few of them
_LONG_DISTANCE_SHARE = 0.9  # of its ways outside the area: such a route calls only where it says so
_LOOP_METRES = 400.0


@dataclass(frozen=True, eq=False)
class _Matcher:
    """Finds the stops at which a mapped route calls."""

    basemap: Basemap
    timer: Timer

    @cached_property
    def _kerbs(self) -> tuple[Indices, shapely.STRtree, Floats]:
        """The platforms on roads, where on the road each is, and which way it faces."""
        rows, city = np.flatnonzero(self.timer.platforms.arc >= 0), self.timer.router.city
        spots = platform_spots(self.timer.platforms).take(rows)
        return rows, shapely.STRtree(shapely.points(city.xy(spots))), city.heading(spots)

    @cached_property
    def _mapped_stops(self) -> dict[str, tuple[float, float]]:
        return {draft.id: (draft.x, draft.y) for draft in self.basemap.drafts}

    def outside_share(self, route: MappedRoute) -> float:
        """By the number of its ways, since those beyond the extract have no length that we know."""
        if not route.course:
            return 0.0 if len(self._listed(route)) > len(route.stops) / 2 else 1.0
        inside = self.basemap.contains(np.concatenate(route.course)).mean()
        return 1 - float(inside) * route.known_share

    def stops(self, route: MappedRoute) -> Indices:
        """Those that it lists, if the list looks whole. Otherwise every mapped stop on its way, or any."""
        platforms, listed = self.timer.platforms, self._listed(route)
        gaps = norms(platforms.xy[:, None] - listed)
        if not route.course:
            return _distinct(platforms.stop[gaps.argmin(axis=0)[gaps.min(axis=0) < _LISTED_METRES]])
        passed = self._passed(route)
        is_whole = len(listed) > 1 and len(route.stops) * _WAYS_A_STOP >= route.way_count
        if is_whole or (route.stops and self.outside_share(route) > _LONG_DISTANCE_SHARE):
            wanted = platforms.stop[(gaps < _LISTED_METRES).any(axis=1)]
        else:
            wanted = platforms.stop[~platforms.generated]
        calls = _distinct(passed[np.isin(passed, wanted)])
        calls = calls if len(calls) > 1 or route.stops else _distinct(passed)
        closes = (route.course[0][0] == route.course[-1][-1]).all()
        return _distinct(np.append(calls, calls[:1])) if closes else calls

    def _listed(self, route: MappedRoute) -> Floats:
        xy = np.array([self._mapped_stops[s] for s in route.stops if s in self._mapped_stops]).reshape(-1, 2)
        return np.asarray(xy[self.basemap.contains(xy)])

    def _passed(self, route: MappedRoute) -> Indices:
        """The stops that have a platform beside the course, facing its way, in order."""
        steps = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in route.course])
        rows, index, headings = self._kerbs
        step, kerb = index.query(shapely.linestrings(steps), "dwithin", _BESIDE_METRES)
        ahead = (steps[:, 1] - steps[:, 0])[step]
        facing = dots(ahead, headings[kerb]) > _SAME_DIRECTION * norms(ahead)
        along = dots(ahead, shapely.get_coordinates(index.geometries[kerb]) - steps[step, 0])
        order = np.lexsort((along, step))
        return self.timer.platforms.stop[rows[kerb[order[facing[order]]]]]


def mapped_lines(
    basemap: Basemap, network: Network, assumptions: Assumptions, notes: list[str]
) -> tuple[tuple[Line, ...], tuple[Line, ...]]:
    """The lines that may be redesigned, and those that are kept."""
    if not basemap.routes:
        return (), ()
    assert network.streets and network.platforms
    timer = Timer(network.streets, network.platforms, assumptions.dwell_minutes, network.links)
    matcher, by_name = _Matcher(basemap, timer), defaultdict(list)
    for number, relation in enumerate(basemap.routes, 1):
        if len(set((stops := matcher.stops(relation)).tolist())) > 1:
            by_name[relation.name or f"unnamed {number}"].append((relation, stops))
    today, kept, routes, assumed = list[Line](), list[Line](), [], 0
    for name, found in by_name.items():
        relations, sequences = zip(*found, strict=True)
        route = _route(name, relations, min(map(matcher.outside_share, relations)))
        stated = next(filter(None, (relation.interval_minutes for relation in relations)), None)
        headway = stated or (HEADWAY_MINUTES if route.redesignable else KEPT_HEADWAY_MINUTES)
        if route.public:
            (today if route.redesignable else kept).extend(
                _lines(route, sequences, headway, timer, assumptions)
            )
        routes.append(route)
        assumed += route.public and not stated
    notes += [
        *_account(len(basemap.routes), sum(map(len, by_name.values())), routes, assumed),
        *kept_notes(routes),
    ]
    return tuple(today), tuple(kept)


def is_partial(lines: Sequence[Line], network: Network) -> bool:
    """Whether mapped lines miss so many of the mapped stops that most of the real routes must be absent."""
    if not lines or network.platforms is None:
        return False
    mapped = np.unique(network.platforms.stop[~network.platforms.generated])
    served = np.concatenate([pattern.stops for line in lines for pattern in line.patterns])
    return bool(2 * np.isin(mapped, served).sum() < len(mapped))


def _route(name: str, relations: Sequence[MappedRoute], outside_share: float) -> Route:
    tags, route = relations[0].tags, Route(name, name)
    kind = f"{tags.get('bus', '')} {tags.get('service', '')}"
    if SCHOOL_NAME.search(kind) or "yes" in (tags.get("school"), tags.get("school_bus")):
        return replace(route, kept_because=SCHOOL_RUN, public=False)
    if tags.get("on_demand") in ("yes", "only") or "demand" in kind:
        return replace(route, kept_because=ON_DEMAND, public=False)
    if tags.get("by_night") == "only" or "night" in kind:
        return replace(route, kept_because="a night service", public=False)
    if outside_share > MAINLY_OUTSIDE:
        return replace(route, kept_because="mainly outside the study area")
    return route


def _lines(
    route: Route, sequences: Sequence[Indices], headway: float, timer: Timer, assumptions: Assumptions
) -> list[Line]:
    """A route's branches share its headway. One that is mapped in one direction comes back the same way."""
    waiting, xy, ways = timer.through_stops(sequences), timer.platforms.xy, list[tuple[Pattern, ...]]()

    def ends(pattern: Pattern) -> Floats:
        return xy[np.asarray(pattern.platforms)[[0, -1]]]

    while waiting:
        out = waiting.pop(0)
        gaps = [norms(ends(out) - ends(other)[::-1]).max() for other in waiting]
        if norms(ends(out)[0] - ends(out)[1]) < _LOOP_METRES < np.asarray(out.metres).sum() / 4:
            ways.append(tuple(timer.through_stops([_distinct(np.append(out.stops, out.stops[0]))])))
        elif gaps and min(gaps) < 2 * _LOOP_METRES:
            ways.append((out, waiting.pop(int(np.argmin(gaps)))))
        else:
            ways.append((out, *timer.through_stops([out.stops[::-1]])))
    lines = [Line(patterns, route.name, headway * len(ways), route=route.id) for patterns in ways]
    share = assumptions.layover_share
    return [replace(line, buses=line.cycle_minutes(share) / (headway * len(ways)) or None) for line in lines]


def _account(relations: int, used: int, routes: Sequence[Route], assumed: int) -> list[str]:
    notes = []
    if relations > used:
        notes.append(
            f"Left out {counted(relations - used, 'bus route relation')} of OpenStreetMap with fewer than "
            "two stops in the study area."
        )
    if routes:
        headways = (
            f" {counted(assumed, 'has', 'have')} no interval tag, and so an assumed headway: "
            f"{HEADWAY_MINUTES:g} minutes, or {KEPT_HEADWAY_MINUTES:g} if kept."
        )
        notes.append(
            Caution(
                f"With no feed, today's network is the {counted(len(routes), 'bus route')} that "
                "OpenStreetMap maps here, which may be incomplete or out of date."
                f"{headways if assumed else ''} "
                "Give the real fleet with --fleet, or a feed with --gtfs."
            )
        )
    return notes


def _distinct(stops: Indices) -> Indices:
    return stops[np.diff(stops, prepend=-1) != 0]

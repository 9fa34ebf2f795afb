"""Which of the plan's routes continues each of today's, and what serves the stops that a route gives up."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from geotrans.appraisal.coverage import near_pairs
from geotrans.appraisal.route_wording import Alterations, describe
from geotrans.appraisal.sites import SAME_STOP_METRES, BusCalls, Sites
from geotrans.city.streets.geometry import Indices
from geotrans.model import Flags, Floats, Route
from geotrans.model.changes import RouteChange
from geotrans.model.timetable import SCHOOL_RUN
from geotrans.service.naming import FEEDER

_SAME_NAME_SHARE = 0.5  # of either route's calls that the other must make, to be the same route
_RENAMED_SHARE = 0.7  # of both routes' calls, under another name
_RARE_SHARE = 0.25  # of the calls that a stop loses
_MINOR_SHARE = 0.1  # of what the chief replacement makes up, below which another is not named
_MOST_REPLACEMENTS = 4
_NAMED_STOPS = 3
_KINDS = {FEEDER: "feeder", SCHOOL_RUN: "school run"}  # by the reason for which a route is kept


@dataclass(frozen=True, eq=False)
class _Routes:
    """The bus routes of one network."""

    calls: BusCalls
    neighbours: csr_array  # (sites, sites) those that riders take for one stop

    @cached_property
    def running(self) -> list[int]:
        return np.flatnonzero(self.calls.weekly.any(axis=1)).tolist()

    @cached_property
    def calls_near(self) -> Floats:
        """(routes, sites) its calls a week at or beside each."""
        return (csr_array(self.calls.weekly) @ self.neighbours).toarray()

    @cached_property
    def serves(self) -> Flags:
        return self.calls_near > 0

    @cached_property
    def public(self) -> Flags:
        return np.array([route.public for route in self.calls.timetable.routes], np.bool_)

    @cached_property
    def trips(self) -> list[list[tuple[Any, ...]]]:
        """For each route, its trips in a form that is equal where riders would find no difference."""
        table = self.calls.timetable
        sites, starts = self.calls.site[table.calls.platform], table.starts.tolist()
        ends = np.rint(60 * np.column_stack([table.departures, table.arrivals])).tolist()
        trips: list[list[tuple[Any, ...]]] = [[] for _ in table.routes]
        for trip, (route, days) in enumerate(
            zip(table.trips.route.tolist(), table.trips.days.tolist(), strict=True)
        ):
            made = (*ends[trip], hash(sites[starts[trip] : starts[trip + 1]].tobytes()))
            trips[route] += [(day, *made) for day, runs in enumerate(days) if runs]
        return [sorted(each) for each in trips]

    def route(self, position: int) -> Route:
        return self.calls.timetable.routes[position]

    def shares_served_by(self, other: "_Routes") -> Floats:
        """(routes, the other's routes) the share of each one's calls at stops that the other serves."""
        weekly = self.calls.weekly
        return csr_array(weekly) @ other.serves.T.astype(np.float64) / weekly.sum(axis=1).clip(min=1)[:, None]


def route_changes(sites: Sites) -> tuple[RouteChange, ...]:
    """Each of today's bus routes in order, and then the new ones."""
    neighbours = near_pairs(sites.xy, sites.xy, SAME_STOP_METRES)
    today, plan = _Routes(sites.today, neighbours), _Routes(sites.plan, neighbours)
    successor = _successors(today, plan)
    pairs = [(old, successor.get(old)) for old in today.running]
    added = [(None, new) for new in plan.running if new not in successor.values()]
    return tuple(_change(sites, today, plan, old, new) for old, new in [*pairs, *added])


def _successors(today: _Routes, plan: _Routes) -> dict[int, int]:
    """Pairs of routes, the most alike first. A name alone is not enough: a new network starts again at 1."""
    forth, back = today.shares_served_by(plan), plan.shares_served_by(today).T
    candidates = []
    for old, new in np.argwhere(np.maximum(forth, back) >= _SAME_NAME_SHARE).tolist():
        before, after = today.route(old), plan.route(new)
        same_name, likeness = _name(before) == _name(after), min(forth[old, new], back[old, new])
        if same_name or likeness >= _RENAMED_SHARE:
            order = after.kept_because == FEEDER, not same_name, before.id != after.id, -likeness
            candidates.append((*order, old, new))
    successor: dict[int, int] = {}
    for *_, old, new in sorted(candidates):
        if old not in successor and new not in successor.values():
            successor[old] = new
    return successor


def _change(sites: Sites, today: _Routes, plan: _Routes, old: int | None, new: int | None) -> RouteChange:
    before, after = (None if row is None else side.route(row) for side, row in ((today, old), (plan, new)))
    route = before or after
    assert route is not None
    dropped, added = _only_served_by(today, old, plan, new), _only_served_by(plan, new, today, old)
    offered = plan.calls_near[:, dropped] * plan.public[:, None]
    lost, left = np.zeros(0) if old is None else today.calls_near[old, dropped], offered.sum(axis=0)
    unserved = dropped[left == 0]
    renamed = _name(after) if before and after and _name(before) != _name(after) else ""
    if old is None or new is None:
        status = "new" if old is None else "withdrawn"
    elif len(dropped) or len(added) or renamed:
        status = "altered"
    else:
        status = "kept" if today.trips[old] == plan.trips[new] else "retimed"
    change = RouteChange(
        name=_name(route) if before else _told_apart(route),
        long_name=route.long_name,
        status=status,
        text="",
        today_route=before.id if before else None,
        plan_route=after.id if after else None,
        today_trips=0 if old is None else len(today.trips[old]),
        plan_trips=0 if new is None else len(plan.trips[new]),
        today_headway_minutes=None if old is None else today.calls.headways.get(old),
        plan_headway_minutes=None if new is None else plan.calls.headways.get(new),
        stops_dropped=len(dropped),
        stops_added=len(added),
        stops_unserved=len(unserved),
        stops_rarely_served=int(((left > 0) & (left < _RARE_SHARE * lost)).sum()),
        replaced_by=_replacements(plan, offered, lost),
    )
    named = Alterations(
        renamed,
        _examples(sites, dropped),
        _examples(sites, added),
        _examples(sites, unserved),
        is_feeder=after is not None and after.kept_because == FEEDER,
    )
    return replace(change, text=describe(change, named))


def _only_served_by(one: _Routes, route: int | None, other: _Routes, other_route: int | None) -> Indices:
    """The sites of one route that the other does not serve."""
    if route is None:
        return np.empty(0, np.int64)
    called = one.calls.weekly[route] > 0
    return np.flatnonzero(called if other_route is None else called & ~other.serves[other_route])


def _replacements(plan: _Routes, offered: Floats, lost: Floats) -> tuple[str, ...]:
    """The few routes that make up most of the calls that some sites lose. A bus a day makes up little."""
    names: list[str] = []
    least = 0.0
    while (
        len(names) < _MOST_REPLACEMENTS
        and (made_up := np.minimum(offered, lost).sum(axis=1)).max(initial=0) > least
    ):
        best, least = int(made_up.argmax()), max(least, _MINOR_SHARE * made_up.max())
        names.append(_told_apart(plan.route(best)))
        lost = (lost - offered[best]).clip(min=0)
        offered = offered * (np.arange(len(offered)) != best)[:, None]
    return tuple(dict.fromkeys(names))


def _examples(sites: Sites, chosen: Indices) -> tuple[str, ...]:
    """The names of the busiest."""
    buses = sum(calls.weekly[:, chosen].sum(axis=0) for calls in (sites.today, sites.plan))
    names = (" ".join(sites.names[site].split()) for site in chosen[np.argsort(-buses, kind="stable")])
    return tuple(dict.fromkeys(filter(None, names)))[:_NAMED_STOPS]


def _name(route: Route) -> str:
    return route.name or route.long_name or route.id


def _told_apart(route: Route) -> str:
    """A feeder has the name of the route that it is left over from, and a school run is no ordinary bus."""
    kind = _KINDS.get(route.kept_because.partition(" (")[0])
    return f"{_name(route)} ({kind})" if kind else _name(route)

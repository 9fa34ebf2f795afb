"""Tell the bus routes that are not ours to redesign: school runs, rare services and other places' routes."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.loaders.today.stretches import inside_stretches, trips_by_bus
from geotrans.model import Floats, Route, Timetable
from geotrans.model.timetable import SCHOOL_RUN
from geotrans.wording import Caution, counted

OUTSIDE = "outside the study area"
SCHOOL_NAME = re.compile(r"school|schul|scola|scolast|escola|skol|szko|ysgol|koulu", re.IGNORECASE)
_SCHOOL_HOURS = ((6 * 60, 9.25 * 60), (11.75 * 60, 17 * 60))  # in which a school's buses set out
_HOME_TIME = (14 * 60, 16 * 60)  # too early for a route that takes commuters home
_SCHOOL_TRIPS = 8  # a day; a route with more that is named after a school merely goes there
_TERM_SHARE = 0.85  # of working days; terms cover about three quarters
_HOURS_A_TRIP = 4.0  # a route with under one trip for every so many hours of the day's service is occasional
_FEW_DAYS = 2  # a week
MAINLY_OUTSIDE = 0.5  # of its running time
_MOST_LISTED = 12


class _Usage(NamedTuple):
    """How one route runs."""

    departures: Floats  # on the day that is planned for
    days: int  # of the week
    at_weekends: bool
    outside_share: float  # of its running time in the week


def with_kept_routes(timetable: Timetable, in_period: set[str], day: int, notes: list[str]) -> Timetable:
    """The timetable with a reason on each bus route that stays as it is. `in_period` holds ids."""
    buses = timetable.take(trips_by_bus(timetable))
    if not len(buses.trips):
        return timetable
    usages, today = _usages(buses, day), buses.departures[buses.trips.days[:, day]]
    hours, days = np.ptp(today) / 60 if len(today) else 0.0, int(buses.trips.days.any(axis=0).sum())
    reasons = {
        route.id: _reason(route, usage, hours, days) if route.id in in_period else _absence(route, usage)
        for route, usage in zip(timetable.routes, usages, strict=True)
        if route.redesignable
    }
    if all(reasons.values()) and (running := in_period.intersection(reasons)):
        notes.append(
            Caution(
                "Every bus route of the period is rare, or runs mainly outside the study area. All may be "
                "redesigned even so, or nothing could be. Check that the area holds the whole town."
            )
        )
        reasons |= dict.fromkeys(running, "")
    routes = tuple(
        replace(route, kept_because=reasons.get(route.id, route.kept_because)) for route in timetable.routes
    )
    notes += kept_notes([route for route in routes if route.id in in_period])
    leaving = [
        r.name
        for r, usage in zip(routes, usages, strict=True)
        if r.redesignable and usage.outside_share > 0.1
    ]
    if leaving:
        notes.append(
            Caution(
                f"Of the routes to redesign, these run partly outside the study area: "
                f"{_listed(leaving)}. Their time out there is not the plan's to spend, and their riders from "
                "there are not counted. --keep leaves a route as it is."
            )
        )
    return replace(timetable, routes=routes)


def _usages(timetable: Timetable, day: int) -> list[_Usage]:
    trips, calls, leaves = timetable.trips, timetable.calls, timetable.departures
    stretches = inside_stretches(timetable, timetable.platforms.in_network >= 0)
    first, last = stretches.values[stretches.starts[:-1]], stretches.values[stretches.starts[1:] - 1]
    inside = np.bincount(
        calls.trip[first], (calls.arrival[last] - calls.departure[first]).clip(0), len(trips)
    )
    whole, runs = timetable.arrivals - leaves, trips.days.sum(axis=1)
    usages = []
    for route in range(len(timetable.routes)):
        own = trips.route == route
        days, minutes = trips.days[own].any(axis=0), float(whole[own] @ runs[own])
        outside = 1 - float(inside[own] @ runs[own]) / minutes if minutes else 0.0
        usages.append(
            _Usage(leaves[own & trips.days[:, day]], int(days.sum()), bool(days[5:].any()), outside)
        )
    return usages


def _reason(route: Route, usage: _Usage, service_hours: float, service_days: int) -> str:
    """Why a route of the period is kept, or nothing."""
    trips = len(usage.departures)
    if _is_school_run(route, usage):
        return SCHOOL_RUN
    if usage.outside_share > MAINLY_OUTSIDE:
        return f"mainly outside the study area ({usage.outside_share:.0%} of its running time)"
    if 0 < trips < service_hours / _HOURS_A_TRIP:
        return f"an occasional service ({counted(trips, 'trip')} a day)"
    if usage.days <= _FEW_DAYS and service_days >= 5 and not usage.at_weekends:
        return f"an occasional service ({counted(usage.days, 'day')} a week)"
    return ""


def _absence(route: Route, usage: _Usage) -> str:
    """Why a route that does not run in the area and period is kept."""
    if _is_school_run(route, usage):
        return SCHOOL_RUN
    return OUTSIDE if usage.outside_share > 0.999 else "not running in the period planned for"


def _is_school_run(route: Route, usage: _Usage) -> bool:
    leaves = usage.departures
    at_bells = sum((start <= leaves) & (leaves <= end) for start, end in _SCHOOL_HOURS)
    if usage.at_weekends or not len(leaves) or not np.all(at_bells):
        return False
    named = SCHOOL_NAME.search(f"{route.name} {route.long_name}") is not None
    in_term = route.weekday_share < _TERM_SHARE and usage.days > _FEW_DAYS
    home = leaves[leaves > _SCHOOL_HOURS[0][1]]
    there_and_home = 0 < len(home) < len(leaves) and np.all((_HOME_TIME[0] <= home) & (home <= _HOME_TIME[1]))
    return (named and in_term) or (bool(named or in_term or there_and_home) and len(leaves) <= _SCHOOL_TRIPS)


def kept_notes(routes: list[Route]) -> list[str]:
    """A note for each kind of kept route."""
    kinds: dict[str, list[str]] = {}
    for route in routes:
        if route.mode == "bus" and route.kept_because:
            kinds.setdefault(route.kept_because.partition(" (")[0], []).append(route.name)
    return [
        f"Kept unchanged, as {kind}: {_listed(names)}. --redesign NAME gives the plan one, and its buses."
        for kind, names in kinds.items()
    ]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more

"""Give each line of a plan its route: the one that it continues, perhaps renamed, or a new one."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.core.rules.rule import course
from geotrans.model import Route
from geotrans.service.changes import Changes

FEEDER = "the part of a redesigned route that lies outside the study area"
_FEEDER_NAME = "Feeder beyond the study area"
_ROUTE_TYPES = {"tram": 0, "rail": 2, "bus": 3, "ferry": 4}


class Routes(NamedTuple):
    all: tuple[Route, ...]  # today's first, in their order
    of_line: list[int]  # positions among them
    of_feeders: dict[int, int]  # for those of today's routes that leave any


def name_routes(changes: Changes) -> Routes:
    """Lines that share a name share a route. A branch that is renamed by itself leaves its route."""
    today, lines = changes.today.problem.today, changes.lines
    routes = list(changes.today.timetable.routes)
    ours = {route.id: k for k, route in enumerate(routes) if route.redesignable}
    operators = Counter((routes[k].agency, routes[k].feed) for k in ours.values())
    agency, feed = operators.most_common(1)[0][0] if operators else ("", 0)
    continued = [
        today[changes.unchanged[k]].route if k in changes.unchanged else line.route
        for k, line in enumerate(lines)
    ]
    labels = [
        (route, line.name or str(k + 1)) for k, (route, line) in enumerate(zip(continued, lines, strict=True))
    ]
    todays = {(line.route, line.name) for line in today} | {(route.id, route.name) for route in routes}
    claimed = {route for route, name in labels if (route, name) in todays}
    ids, courses = {route.id for route in routes}, set(map(course, today))
    of_line, by_name = [], dict[str, int]()
    for line, (route, name) in zip(lines, labels, strict=True):
        if route in ours and (route, name) in todays:
            k = ours[route]
        elif name in by_name:
            k = by_name[name]
        elif route in ours and route not in claimed:
            claimed.add(route)
            k = by_name[name] = ours[route]
            routes[k] = replace(routes[k], name=name)
        else:
            k = by_name[name] = len(routes)
            new = Route(unused(name, ids, "new"), name, mode=line.mode, route_type=_ROUTE_TYPES[line.mode])
            routes.append(replace(new, agency=agency, feed=feed))
        long_name = (
            routes[k].long_name if course(line) in courses else ""
        )  # it may name places no longer served
        routes[k] = replace(routes[k], long_name=long_name, colour=line.colour or routes[k].colour)
        of_line.append(k)
    of_feeders = {}
    for k in _fed_routes(changes):
        of_feeders[k], old = len(routes), changes.today.timetable.routes[k]
        routes.append(
            replace(old, id=unused(old.id, ids, "outside"), long_name=_FEEDER_NAME, kept_because=FEEDER)
        )
    return Routes(tuple(routes), of_line, of_feeders)


def _fed_routes(changes: Changes) -> list[int]:
    today = changes.today
    parents = np.array([each.trip for each in today.ground.outside.feeders], int)[changes.fed]
    replaced = ~np.isin(today.line_of[parents], [-1, *changes.unchanged.values()])
    return np.unique(today.timetable.trips.route[parents[replaced]]).tolist()


def unused(name: str, used: set[str], suffix: str) -> str:
    """The name, lengthened until it is not among those used, which it then joins."""
    while name in used:
        name = f"{name}~{suffix}"
    used.add(name)
    return name

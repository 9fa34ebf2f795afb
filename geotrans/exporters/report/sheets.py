"""A sheet for each route: what becomes of it, its map, its figures and its week."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geotrans.exporters.bus_routes import BusRoute, name_order
from geotrans.exporters.names import stop_name
from geotrans.exporters.report.frame import Frame
from geotrans.exporters.report.ground import Ground
from geotrans.exporters.report.picture import INK, WHITE, Picture
from geotrans.exporters.report.week import DayOfService, Weeks
from geotrans.exporters.verdict import changes_of
from geotrans.model import Plan
from geotrans.model.changes import RouteChange

TODAY_COLOUR = "#4b5661"
_MAP_PIXELS = 300, 310
_BUSIEST_STOPS = 3
_MOST_DOTTED_STOPS = 70


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """A route has no `plan` or `today` where it does not run in the design period of that network."""

    name: str
    long_name: str
    colour: str
    change: RouteChange | None
    plan: BusRoute | None
    today: BusRoute | None
    picture: Picture | None
    days: list[DayOfService]
    busiest_stops: list[str]
    loads: list[float]  # riders an hour on each hop of the main branch, in its busier direction
    loads_between: tuple[str, ...]  # its first stop and its last


def route_sheets(
    ground: Ground, planned: Sequence[BusRoute], todays: Sequence[BusRoute], weeks: Weeks | None
) -> list[Sheet]:
    """Of the plan's routes, and of today's that change. Services that were left alone have none."""
    changes = changes_of(ground.plan)
    unseen, before, sheets = {route.id: route for route in planned}, {route.id: route for route in todays}, []
    for change in changes.routes if changes else ():
        new, old = unseen.pop(change.plan_route or "", None), before.get(change.today_route or "")
        if new or old or change.status != "kept":
            sheets.append(_sheet(ground, weeks, change, new, old))
    sheets += [_sheet(ground, weeks, None, route, None) for route in unseen.values()]
    return sorted(sheets, key=lambda sheet: (sheet.plan is None, name_order(sheet.name)))


def _sheet(
    ground: Ground,
    weeks: Weeks | None,
    change: RouteChange | None,
    new: BusRoute | None,
    old: BusRoute | None,
) -> Sheet:
    route = new or old
    named = route or change
    assert named is not None
    ids = (change.today_route, change.plan_route) if change else (None, new.id if new else None)
    loads, ends = _load_profile(ground.plan, new) if new else ([], ())
    return Sheet(
        name=named.name,
        long_name=named.long_name,
        colour=new.colour if new else TODAY_COLOUR,
        change=change,
        plan=new,
        today=old,
        picture=_picture(ground, route, new, old) if route else None,
        days=weeks.of_route(*ids) if weeks else [],
        busiest_stops=_busiest_stops(ground.plan, new) if new else [],
        loads=loads,
        loads_between=ends,
    )


def _picture(ground: Ground, route: BusRoute, new: BusRoute | None, old: BusRoute | None) -> Picture:
    network = ground.plan.problem.network
    after, before = (ground.shapes(each.lines) if each else [] for each in (new, old))
    width, height = _MAP_PIXELS
    frame = Frame.around(np.concatenate(after + before), width, (height, height))
    picture = ground.picture(frame, f"Route {route.name}", sheet=True)
    picture.stroke(after, WHITE, 5.4)
    picture.stroke(before, TODAY_COLOUR, 1.5, dashes=(0.5, 3.5) if after else ())
    picture.stroke(after, route.colour, 3.4)
    stops = np.unique(np.concatenate([each.stops for line in route.lines for each in line.patterns]))
    if new and len(stops) <= _MOST_DOTTED_STOPS:
        picture.dots(network.stops.xy[stops], 2, WHITE, new.colour, 1.2)
    ends = list(dict.fromkeys(stop for line in route.lines for stop in line.stops[[0, -1]].tolist()))
    picture.dots(network.stops.xy[ends], 5, WHITE, INK, 1.5)
    for name, stop in {stop_name(network, stop): stop for stop in ends}.items():
        picture.label(network.stops.xy[stop], name)
    return picture


def _busiest_stops(plan: Plan, route: BusRoute) -> list[str]:
    riders: dict[str, float] = defaultdict(float)
    for line, position in zip(route.lines, route.positions, strict=True):
        loads = plan.evaluation.line_loads[position]
        for pattern, boardings in zip(line.patterns, loads.stop_boardings, strict=True):
            for stop, count in zip(pattern.stops.tolist(), boardings.tolist(), strict=True):
                riders[stop_name(plan.problem.network, stop)] += count
    return [name for name in sorted(riders, key=lambda name: -riders[name])[:_BUSIEST_STOPS] if riders[name]]


def _load_profile(plan: Plan, route: BusRoute) -> tuple[list[float], tuple[str, ...]]:
    ways = zip(plan.evaluation.line_loads[route.positions[0]].loads, route.lines[0].patterns, strict=True)
    riders, pattern = max(ways, key=lambda way: way[0].max())
    return riders.tolist(), tuple(stop_name(plan.problem.network, stop) for stop in pattern.stops[[0, -1]])

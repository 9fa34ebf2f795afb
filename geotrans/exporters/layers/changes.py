"""The layers that show what a plan changes, and who wins and loses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.layers.places import zones_table
from geotrans.exporters.layers.table import Table, linestrings
from geotrans.model import Plan, Streets
from geotrans.model.appraisal import Appraisal, GroupOutcome, Standing
from geotrans.model.changes import Changes, RouteChange, StreetService
from geotrans.storage import change_layers, schema


def change_tables(plan: Plan) -> Iterator[Table]:
    """Those that have rows."""
    appraisal, streets = plan.appraisal, plan.problem.network.streets
    if appraisal is None:
        return
    if changes := appraisal.changes:
        if changes.routes:
            yield _routes_table(plan, changes.routes)
        if changes.stops:
            yield _records(
                change_layers.STOP_CHANGES, changes.stops, stop_id=[stop.id for stop in changes.stops]
            )
        if streets and appraisal.streets and any(appraisal.streets.status):
            yield _streets_table(streets, appraisal.streets)
        yield _zones_table(plan, appraisal)
        if changes.places_losing or changes.places_gaining:
            yield _places_table(changes)
    if appraisal.groups:
        yield _groups_table(appraisal.groups)


def _records(layer: schema.Layer, records: Sequence[Any], **others: Any) -> Table:
    """A point for each record, with the attributes that the layer names."""
    points = shapely.points([(record.x, record.y) for record in records])
    return Table(layer, _attributes(layer, records) | others, "Point", points)


def _attributes(layer: schema.Layer, records: Sequence[Any]) -> dict[str, Any]:
    return {
        name: [getattr(each, name) for each in records] for name in layer.fields if hasattr(records[0], name)
    }


def _routes_table(plan: Plan, routes: Sequence[RouteChange]) -> Table:
    values = _attributes(change_layers.ROUTE_CHANGES, routes)
    values["replaced_by"] = [schema.SEPARATOR.join(route.replaced_by) for route in routes]
    return Table(
        change_layers.ROUTE_CHANGES, values, "MultiLineString", [_drawn(plan, each) for each in routes]
    )


def _drawn(plan: Plan, change: RouteChange) -> shapely.MultiLineString:
    """A route as it runs today, or a new one as planned. One outside the period follows its longest trip."""
    problem, is_new = plan.problem, change.today_route is None
    route = change.plan_route if is_new else change.today_route
    lines, timetable = (plan.lines, plan.timetable) if is_new else (problem.today, problem.timetable)
    own = [
        line
        for line in lines + problem.fixed_lines
        if line.route == route or (not line.route and line.name == change.name)
    ]
    if own:
        return shapely.MultiLineString(
            [pattern_shape(problem.network, p) for line in own for p in line.patterns]
        )
    assert timetable is not None
    position, starts = [each.id for each in timetable.routes].index(str(route)), timetable.starts
    trip = int((np.diff(starts) * (timetable.trips.route == position)).argmax())
    shape = timetable.trips.shape[trip]
    if shape >= 0 and len(timetable.shapes[shape]) > 1:
        return shapely.MultiLineString([timetable.shapes[shape]])
    return shapely.MultiLineString(
        [timetable.platforms.xy[timetable.calls.platform[starts[trip] : starts[trip + 1]]]]
    )


def _streets_table(streets: Streets, service: StreetService) -> Table:
    rows = np.flatnonzero(service.today + service.plan)
    values = {
        "street_id": rows + 1,
        "name": [streets.names[row] for row in rows],
        "status": [service.status[row] for row in rows],
        "today_per_hour": service.today[rows],
        "plan_per_hour": service.plan[rows],
    }
    return Table(change_layers.STREET_CHANGES, values, "LineString", linestrings(streets.shapes.take(rows)))


def _zones_table(plan: Plan, appraisal: Appraisal) -> Table:
    before, after, zones = appraisal.today, appraisal.plan, appraisal.zones
    assert before and zones
    served = np.where(zones.served_trips > 0, zones.served_trips, np.nan)
    table = zones_table(
        plan.problem.demand,
        name=appraisal.zone_names,
        today_minutes=before.minutes,
        plan_minutes=after.minutes,
        gain_minutes=before.minutes - after.minutes,
        trips_losing_5_minutes=100 * zones.losing_trips / served,
        trips_gaining_5_minutes=100 * zones.gaining_trips / served,
        had_stop=zones.had_stop,
        has_stop=zones.has_stop,
        today_jobs=before.jobs,
        plan_jobs=after.jobs,
        today_per_week=before.weekly_buses,
        plan_per_week=after.weekly_buses,
    )
    return replace(table, layer=change_layers.ZONE_CHANGES)


def _places_table(changes: Changes) -> Table:
    losing, gaining = changes.places_losing, changes.places_gaining
    statuses = ["loses"] * len(losing) + ["gains"] * len(gaining)
    return _records(change_layers.PLACES, losing + gaining, status=statuses)


def _groups_table(groups: Sequence[GroupOutcome]) -> Table:
    """A row for each figure of each group."""
    rows = []
    for each in groups:
        for name, own in vars(each.group).items():
            others = getattr(each.others, name)
            if isinstance(own, Standing):
                rows += [
                    (each.name, f"{name}_{key}", value, getattr(others, key))
                    for key, value in vars(own).items()
                ]
            elif own is not None or others is not None:
                rows.append((each.name, name, own, others))
    return Table(
        change_layers.GROUPS, dict(zip(change_layers.GROUPS.fields, zip(*rows, strict=True), strict=True))
    )

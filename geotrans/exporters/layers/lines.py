"""The layers that show lines and their riders."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely

from geotrans.exporters.colours import line_colours
from geotrans.exporters.flows import link_loads
from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.layers.table import Table
from geotrans.exporters.names import long_name, short_names
from geotrans.model import Line, LineLoad, Network, Pattern, Plan, Problem
from geotrans.storage import schema


def _drawn(network: Network, patterns: tuple[Pattern, ...]) -> shapely.MultiLineString:
    """A part for each direction, or one for both where the way back retraces the way out."""
    parts = [pattern_shape(network, pattern) for pattern in patterns]
    retraced = parts[0].shape == parts[-1].shape and np.allclose(parts[0], parts[-1][::-1], rtol=0, atol=1e-6)
    return shapely.MultiLineString(parts[:1] if retraced else parts)


def lines_table(
    layer: schema.Layer,
    problem: Problem,
    lines: Sequence[Line],
    loads: Sequence[LineLoad] | None = None,
    draw: Callable[[Network, tuple[Pattern, ...]], shapely.MultiLineString] = _drawn,
) -> Table:
    """A row for each line, with its riders where they are known."""
    network, layover_share = problem.network, problem.assumptions.layover_share
    outward_metres = [line.patterns[0].metres for line in lines]
    values: dict[str, Any] = {
        "route_id": range(1, len(lines) + 1),
        "name": short_names(lines),
        "long_name": [long_name(network, line) for line in lines],
        "mode": [line.mode for line in lines],
        "colour": list(line_colours(lines)),
        "buses": [line.buses for line in lines],
        "headway_minutes": [line.headway_minutes for line in lines],
        "cycle_minutes": [line.cycle_minutes(layover_share) for line in lines],
        "route_minutes": [line.route_minutes for line in lines],
        "length_km": [None if metres is None else metres.sum() / 1000 for metres in outward_metres],
        "stop_count": [len(line.stops) for line in lines],
        "stop_ids": [schema.SEPARATOR.join(network.stops.ids[stop] for stop in line.stops) for line in lines],
    }
    if loads is not None:
        values["boardings_per_hour"] = [load.boardings for load in loads]
        values["peak_load_per_hour"] = [load.peak_load for load in loads]
        values["load_factor"] = [load.load_factor for load in loads]
    return Table(layer, values, "MultiLineString", [draw(network, line.patterns) for line in lines])


def alternatives_table(plan: Plan) -> Table:
    """The routes of every point on the plan's curve, numbered from 1."""
    draw = cache(_drawn)  # neighbouring points share most of their routes
    tables = [
        lines_table(schema.ALTERNATIVES, point.problem, point.lines, point.evaluation.line_loads, draw)
        for point in plan.alternatives
    ]
    values: dict[str, Any] = {
        name: [value for table in tables for value in table.values[name]] for name in tables[0].values
    }
    values["alternative"] = np.repeat(np.arange(len(tables)) + 1, [len(table.geometries) for table in tables])
    drawn = [geometry for table in tables for geometry in table.geometries]
    return Table(schema.ALTERNATIVES, values, "MultiLineString", drawn)


def link_loads_table(plan: Plan) -> Table:
    """The riders and buses of all routes, summed for each ordered pair of stops."""
    loads, names, ids = link_loads(plan), short_names(plan.lines), plan.problem.network.stops.ids
    buses = np.array([60 / (line.headway_minutes or np.nan) for line in plan.lines])
    values = {
        "from_stop": [ids[load.tail] for load in loads],
        "to_stop": [ids[load.head] for load in loads],
        "routes": [schema.SEPARATOR.join(dict.fromkeys(names[n] for n in load.lines)) for load in loads],
        "riders_per_hour": [load.riders for load in loads],
        "buses_per_hour": [buses[load.lines].sum() for load in loads],
    }
    return Table(schema.LINK_LOADS, values, "LineString", [shapely.LineString(load.shape) for load in loads])


def calling_routes(plan: Plan) -> list[str]:
    """For each stop, the names of the routes that call there."""
    calls: list[dict[str, None]] = [{} for _ in plan.problem.network.stops.ids]
    for name, line in zip(short_names(plan.lines), plan.lines, strict=True):
        for stop in np.concatenate([pattern.stops for pattern in line.patterns]):
            calls[stop][name] = None
    return [schema.SEPARATOR.join(names) for names in calls]

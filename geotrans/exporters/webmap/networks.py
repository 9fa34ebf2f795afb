"""The networks that the map can show: the plan, its alternatives and today's."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geotrans.exporters.bus_routes import BusRoute, frequency_hops, plan_routes, public_buses, todays_routes
from geotrans.exporters.flows import link_loads, timetable_gains
from geotrans.exporters.line_table import line_table
from geotrans.exporters.summary import plain
from geotrans.exporters.webmap.drawn_lines import DrawnLines
from geotrans.exporters.webmap.plane import Plane
from geotrans.model import Evaluation, Floats, Line, Network, Plan, Problem

# Past this many stop calls in all the alternatives, only the plan itself keeps its loads along each line.
MOST_DETAILED_CALLS = 40_000

_SERVICE = ("buses", "headway_minutes", "cycle_minutes", "boardings", "peak_load", "load_factor")


class Networks:
    """Packs networks for the map."""

    def __init__(self, network: Network, plane: Plane) -> None:
        self._network, self._plane = network, plane
        self._drawn = DrawnLines(network)

    def content(self, plan: Plan) -> dict[str, Any]:
        plans = list(plan.alternatives)
        chosen = next((n for n, each in enumerate(plans) if _same_network(each, plan)), len(plans))
        plans[chosen : chosen + 1] = [plan]
        calls = sum(2 * len(line.stops) for each in plans for line in each.lines)
        return {
            "plans": [self._plan(each, each is plan or calls <= MOST_DETAILED_CALLS) for each in plans],
            "chosen": chosen,
            "today": plan.today and self._today(plan, plan.today),
            "routes": self._drawn.routes,
            "service": _SERVICE,
            "edges": self._plane.polylines(self._drawn.edges.shapes),
        }

    def _plan(self, plan: Plan, detailed: bool) -> dict[str, Any]:
        packed = self._lines(plan.lines, plan.evaluation, detailed)
        if plan.problem.is_city:
            packed["ridersRoutes"] = _riders_routes(plan_routes(plan))
            packed["turns"] = [
                {"line": turn.line, "xy": self._plane.points(turn.shape), "mapped": turn.mapped}
                for turn in plan.turns
            ]
        if detailed:
            links, gains = link_loads(plan), timetable_gains(plan)
            packed["frequency"] = self._frequency(plan.problem, plan.lines)
            packed["links"] = self._plane.polylines([link.shape for link in links]) | {
                "ends": [(link.tail, link.head) for link in links],
                "riders": _tenths(np.array([link.riders for link in links])),
            }
            packed["gains"] = None if gains is None else plain(gains.round(2))
        return packed

    def _today(self, plan: Plan, evaluation: Evaluation) -> dict[str, Any]:
        return self._lines(plan.problem.today, evaluation, detailed=True) | {
            "ridersRoutes": _riders_routes(todays_routes(plan)),
            "frequency": self._frequency(plan.problem, plan.problem.today),
        }

    def _frequency(self, problem: Problem, lines: Sequence[Line]) -> dict[str, Any] | None:
        if not (hops := frequency_hops(self._network, public_buses(problem, lines))):
            return None
        return self._plane.polylines([hop.shape for hop in hops]) | {
            "routes": [hop.route for hop in hops],
            "headways": [round(hop.headway_minutes, 1) for hop in hops],
            "ranks": [hop.rank for hop in hops],
        }

    def _lines(self, lines: Sequence[Line], evaluation: Evaluation, detailed: bool) -> dict[str, Any]:
        rows, packed = line_table(self._network, lines, evaluation), self._drawn.pack(lines)
        for entry, row, load in zip(packed, rows, evaluation.line_loads, strict=True):
            service = [getattr(row, key) for key in _SERVICE]
            entry["service"] = [
                plain(value and round(value, 2 if value < 100 else None)) for value in service
            ]
            if detailed:
                entry["loads"] = [_tenths(riders) for riders in load.loads]
                entry["stopBoardings"] = [_tenths(riders) for riders in load.stop_boardings]
        return {"metrics": plain(evaluation.metrics), "lines": packed}


def _riders_routes(routes: Sequence[BusRoute]) -> list[dict[str, Any]]:
    return [
        {
            "id": route.id,
            "longName": route.long_name,
            "positions": route.positions,
            **{key: plain(getattr(route, key)) for key in ("headway_minutes", "buses", "boardings")},
        }
        for route in routes
    ]


def _same_network(one: Plan, other: Plan) -> bool:
    return one.metrics == other.metrics and all(
        np.array_equal(a.stops, b.stops) for a, b in zip(one.lines, other.lines, strict=False)
    )


def _tenths(riders: Floats) -> list[float]:
    return riders.round(1).tolist()

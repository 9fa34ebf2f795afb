"""What summary.json says of the streets: the fit of running times, turns, and consolidated stops."""

from typing import Any

import numpy as np

from geotrans.model import Plan, Problem, RunningTimeFit


def running_times(problem: Problem) -> RunningTimeFit | None:
    return problem.network.streets.fit if problem.network.streets else None


def turn_rows(plan: Plan) -> list[dict[str, Any]]:
    stops = plan.problem.network.stops
    return [
        {
            "line": plan.lines[turn.line].name,
            "stop_id": stops.ids[turn.stop],
            "name": stops.names[turn.stop],
            "status": "mapped" if turn.mapped else "unmapped",
            "minutes": turn.minutes,
            "metres": round(turn.metres),
        }
        for turn in plan.turns
    ]


def consolidated_stops(plan: Plan) -> list[dict[str, Any]]:
    """Each platform served today that the plan's buses pass under `--stop-spacing`, and where to go instead.

    One that a kept or unchanged route still serves is listed as such.
    """
    platforms = plan.problem.network.platforms
    if platforms is None:
        return []
    closed = np.flatnonzero((platforms.replaced_by >= 0) & (platforms.departures > 0))
    driven, called = _driven_arcs(plan), _called_platforms(plan)
    return [
        {
            "stop_id": platforms.ids[platform],
            "name": platforms.names[platform],
            "departures_per_hour_today": round(float(platforms.departures[platform]), 1),
            "instead_stop_id": platforms.ids[instead],
            "instead_name": platforms.names[instead],
            "metres_away": round(float(np.hypot(*(platforms.xy[instead] - platforms.xy[platform])))),
            "still_served": platform in called,
        }
        for platform, instead in zip(closed.tolist(), platforms.replaced_by[closed].tolist(), strict=True)
        if platforms.arc[platform] in driven
    ]


def _driven_arcs(plan: Plan) -> set[int]:
    paths = (pattern.arcs for line in plan.lines for pattern in line.patterns)
    return {arc for arcs in paths if arcs for arc in arcs.values.tolist()}


def _called_platforms(plan: Plan) -> set[int]:
    if timetable := plan.timetable:
        return set(timetable.platforms.in_network[np.unique(timetable.calls.platform)].tolist())
    patterns = (pattern for line in plan.lines + plan.problem.fixed_lines for pattern in line.patterns)
    return {
        platform for each in patterns if each.platforms is not None for platform in each.platforms.tolist()
    }

"""A plan's appraisal for the map: the verdict, what changes, who loses and what is in reach."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geotrans.exporters import colours
from geotrans.exporters.bus_routes import name_order
from geotrans.exporters.flows import busiest_zone, losing_percent
from geotrans.exporters.key_figures import key_figures
from geotrans.exporters.summary import plain
from geotrans.exporters.verdict import verdict_on
from geotrans.exporters.webmap.plane import Plane
from geotrans.model import Demand, Plan
from geotrans.model.appraisal import REACH_MINUTES, Appraisal
from geotrans.model.changes import Changes, Place, StopChange, StreetService

MOST_REACH_CELLS = 6_000_000  # pairs of zones. Past this, nearby zones share an origin.


def appraisal_content(plan: Plan, plane: Plane) -> dict[str, Any] | None:
    if (appraisal := plan.appraisal) is None:
        return None
    return {
        "verdict": plain(verdict_on(plan)),
        "keyFigures": [figure._asdict() for figure in key_figures(plan)],
        "zoneNames": appraisal.zone_names,
        "reach": _reach(plan.problem.demand, appraisal),
        "changes": appraisal.changes and _changes(appraisal, appraisal.changes, plane),
    }


def _reach(demand: Demand, appraisal: Appraisal) -> dict[str, Any]:
    """For each origin a letter a zone, which holds the plan's band of minutes and today's."""
    xy, bands = demand.zones.xy, len(REACH_MINUTES) + 1
    origins = np.linspace(0, len(xy) - 1, min(len(xy), MOST_REACH_CELLS // len(xy))).round().astype(int)
    rows = np.arange(len(xy)) if len(origins) == len(xy) else KDTree(xy[origins]).query(xy)[1]
    today = appraisal.today.reach[origins] if appraisal.today else 0
    letters = (ord("a") + appraisal.plan.reach[origins] + bands * today).astype(np.uint8)
    return {
        "minutes": REACH_MINUTES,
        "colours": colours.REACH_COLOURS,
        "letters": letters.tobytes().decode("ascii"),
        "origins": origins.tolist(),
        "rows": rows.tolist(),
        "start": busiest_zone(demand),
        "jobs": demand.zones.jobs.round(2).tolist(),
    }


def _changes(appraisal: Appraisal, changes: Changes, plane: Plane) -> dict[str, Any]:
    assert appraisal.zones is not None
    stops = [stop for stop in changes.stops if stop.status == "lost" or stop.to_build]
    return {
        "routes": plain(sorted(changes.routes, key=lambda route: name_order(route.name))),
        "streets": appraisal.streets and _streets(appraisal.streets),
        "stops": _placed(stops, plane),
        "losing": _placed(changes.places_losing, plane),
        "gaining": _placed(changes.places_gaining, plane),
        "spread": plain(changes.spread),
        "losingPercent": plain(losing_percent(appraisal.zones).round(1)),
        "lossClasses": plain(colours.LOSS_CLASSES),
        "routeLooks": {status: look._asdict() for status, look in colours.ROUTE_LOOKS.items()},
        "serviceLooks": {status: look._asdict() for status, look in colours.SERVICE_LOOKS.items()},
    }


def _streets(service: StreetService) -> list[tuple[int, str, float, float]]:
    """Each segment with a bus: its position, its status, and its buses an hour today and as planned."""
    today, plan = service.today.round(1).tolist(), service.plan.round(1).tolist()
    return [(row, status, today[row], plan[row]) for row, status in enumerate(service.status) if status]


def _placed(records: Sequence[Place | StopChange], plane: Plane) -> list[dict[str, Any]]:
    """The records, each with its point on the map."""
    points = plane.points(np.reshape([(each.x, each.y) for each in records], (-1, 2)))
    return [plain(each) | {"xy": points[2 * row : 2 * row + 2]} for row, each in enumerate(records)]

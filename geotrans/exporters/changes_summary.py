"""The `changes` of summary.json."""

from collections import Counter
from typing import Any

import numpy as np

from geotrans.model import Plan
from geotrans.model.changes import ROUTE_STATUSES, SERVICE_STATUSES, Place, StopChange
from geotrans.projection import LONLAT, project


def summarise_changes(plan: Plan) -> dict[str, Any] | None:
    """Of the stops, only those that lose their last bus or gain their first are listed."""
    changes, crs = plan.appraisal.changes if plan.appraisal else None, plan.problem.network.crs
    if changes is None:
        return None
    routes, stops = (Counter(each.status for each in rows) for rows in (changes.routes, changes.stops))
    return vars(changes) | {
        "route_counts": {status: routes[status] for status in ROUTE_STATUSES},
        "stop_counts": {status: stops[status] for status in SERVICE_STATUSES},
        "stops_to_build": sum(stop.to_build for stop in changes.stops),
        "places_losing": _in_degrees(changes.places_losing, crs),
        "places_gaining": _in_degrees(changes.places_gaining, crs),
        "stops": _in_degrees(tuple(stop for stop in changes.stops if stop.status in ("lost", "gained")), crs),
    }


def _in_degrees(records: tuple[Place | StopChange, ...], crs: str | None) -> list[dict[str, Any]]:
    rows = [dict(vars(record)) for record in records]
    if crs and rows:
        xy = np.array([(row.pop("x"), row.pop("y")) for row in rows])
        for row, (longitude, latitude) in zip(rows, project(xy, crs, LONLAT).round(6).tolist(), strict=True):
            row |= {"longitude": longitude, "latitude": latitude}
    return rows

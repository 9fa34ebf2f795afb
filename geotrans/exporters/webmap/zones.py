"""Zones for the map: their areas, their trips and the strongest flows between districts."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from geotrans.exporters.webmap.plane import Plane
from geotrans.exporters.zone_areas import zone_rings
from geotrans.model import Demand, Floats, Problem

_MOST_DISTRICTS = 130  # between more and smaller places than this, single flows show no pattern
_GRID_CELLS = 11  # along the longer side
_MOST_FLOWS = 40


def zone_content(problem: Problem, plane: Plane, outlined: bool) -> dict[str, Any]:
    demand, zones = problem.demand, problem.demand.zones
    ends, trips = _strongest_flows(demand)
    content = {
        "ids": zones.ids,
        "xy": plane.points(zones.xy),
        "residents": zones.population.round().tolist(),
        "trips": demand.trips.sum(axis=1).round(1).tolist(),
        "flows": plane.polylines(list(ends)) | {"trips": trips.round(1).tolist()},
    }
    if outlined:
        rings, owners = zone_rings(zones)
        content["rings"] = plane.polylines(rings) | {"zones": owners.tolist()}
    return content


def _strongest_flows(demand: Demand) -> tuple[Floats, Floats]:
    """The ends (flows, 2, 2) and the trips, both ways together, of the largest flows, smallest first."""
    xy, count = demand.zones.xy, len(demand.zones)
    district = np.arange(count)
    if count > _MOST_DISTRICTS:
        cells = (xy - xy.min(axis=0)) // ((np.ptp(xy, axis=0).max() or 1.0) / _GRID_CELLS)
        district = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    members = csr_array((np.ones(count), (district, np.arange(count))))
    weights = demand.trips.sum(axis=0) + demand.trips.sum(axis=1) + 1e-9
    centres = members @ (xy * weights[:, None]) / (members @ weights)[:, None]
    between = members @ (members @ demand.trips).T
    tails, heads = np.nonzero(np.triu(between + between.T, 1))
    trips = between[tails, heads] + between[heads, tails]
    largest = np.argsort(trips, kind="stable")[-_MOST_FLOWS:]
    return centres[np.column_stack([tails, heads])[largest]], trips[largest]

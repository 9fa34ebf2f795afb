"""Zones for the map: their areas, their trips and the strongest flows between districts."""

from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.exporters.webmap.plane import Plane
from geotrans.model import Demand, Floats, Problem, Zones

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
        parts, owners = shapely.get_parts(_areas(zones), return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        outlines = plane.polylines([shapely.get_coordinates(ring) for ring in rings])
        content["rings"] = outlines | {"zones": owners[part].tolist()}
    return content


def _areas(zones: Zones) -> np.ndarray:
    """Each zone's polygon. A point gets the ground that is nearest to it, and not far from it."""
    if zones.outlines is not None:
        return shapely.simplify(shapely.from_wkb(list(zones.outlines)), 3.0)
    places, place_of = np.unique(zones.xy.round(), axis=0, return_inverse=True)
    if len(places) < 2:
        return shapely.buffer(shapely.points(zones.xy), 200.0)
    gaps = KDTree(places).query(places, k=2)[0][:, 1]
    reach = 0.75 * np.clip(gaps, np.median(gaps), 3 * np.median(gaps))
    discs = shapely.buffer(shapely.points(places), reach, quad_segs=4)
    everywhere = shapely.box(*shapely.total_bounds(discs))
    cells = shapely.voronoi_polygons(shapely.multipoints(places), extend_to=everywhere, ordered=True)
    return shapely.intersection(shapely.make_valid(shapely.get_parts(cells)), discs)[place_of.ravel()]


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

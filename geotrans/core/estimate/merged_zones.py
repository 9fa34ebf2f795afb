"""Merges small zones for the search, whose speed depends on their number. Reports never use these."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.model import Floats, Ints, Problem, Walks

_CIRCUITY = 1.3  # of a walk along streets, against the straight line
_LLOYD_ROUNDS = 12
_HUB_SHARE = 0.15


class Merger(NamedTuple):
    """Groups of zones."""

    members: csr_array  # (groups, zones) 1 where a zone belongs
    connectors: Walks  # (group, stop): the mean walk of its trips


class Groups(NamedTuple):
    """Both are (groups, zones)."""

    members: csr_array  # 1 where a zone belongs
    shares: csr_array  # its share of the group's trips


def merge_zones(problem: Problem, most: int) -> Merger:
    """The groups, with their walks to the stops."""
    members, shares = group_zones(problem, most)
    return Merger(members, _mean_walks(problem, shares))


def group_zones(problem: Problem, most: int) -> Groups:
    """At most this many groups of neighbouring zones, smaller where trips are many. Idle zones join none."""
    demand = problem.demand
    activity = demand.trips.sum(axis=0) + demand.trips.sum(axis=1)
    zones = np.flatnonzero(activity)
    groups = _cluster(demand.zones.xy[zones], activity[zones], most)
    shape = (groups.max() + 1, len(activity))
    share = activity[zones] / np.bincount(groups, activity[zones])[groups]
    members = csr_array((np.ones(len(zones)), (groups, zones)), shape=shape)
    return Groups(members, csr_array((share, (groups, zones)), shape=shape))


def busy_stops(problem: Problem, hubs: NDArray[np.intp]) -> Ints:
    """Stops in proportion to the trips that begin and end near them, but for a share that goes to hubs."""
    demand, stops = problem.demand, len(problem.network.stops)
    zone, stop = demand.connectors.ends.T
    activity = (demand.trips.sum(axis=0) + demand.trips.sum(axis=1))[zone] / np.bincount(zone)[zone]
    odds = np.bincount(stop, activity, stops) + 1e-12
    odds[hubs] += _HUB_SHARE * odds.sum() / max(1, len(hubs))
    running = np.cumsum(odds)
    return np.searchsorted(running, (np.arange(8 * stops) + 0.5) / (8 * stops) * running[-1]).astype(np.int32)


def _cluster(xy: Floats, weights: Floats, count: int) -> np.ndarray:
    """Weighted k-means, which scipy's lacks, from a fixed start so that every worker gets the same groups."""
    if len(xy) <= count:
        return np.arange(len(xy))
    chances = np.sqrt(weights) / np.sqrt(weights).sum()
    centres = xy[np.random.default_rng(0).choice(len(xy), count, replace=False, p=chances)]
    for _ in range(_LLOYD_ROUNDS):
        groups = np.unique(KDTree(centres).query(xy)[1], return_inverse=True)[1]
        moments = np.column_stack([np.bincount(groups, weights * axis) for axis in xy.T])
        centres = moments / np.bincount(groups, weights)[:, None]
    return groups


def _mean_walks(problem: Problem, shares: csr_array) -> Walks:
    """A group is joined to the stops that a fair part of it can reach. The rest of it walks further."""
    demand, stops, assumed = problem.demand, problem.network.stops, problem.assumptions
    metres_a_minute = assumed.walk_kmh * 1000 / 60
    zone, stop = demand.connectors.ends.T

    def beyond_reach(zones: np.ndarray, at: np.ndarray) -> Floats:
        metres = _CIRCUITY * np.linalg.norm(demand.zones.xy[zones] - stops.xy[at], axis=-1)
        return np.maximum(metres, assumed.access_metres) / metres_a_minute

    shape = (len(demand.zones), len(stops))
    reached = (shares @ csr_array((np.ones(len(zone)), (zone, stop)), shape=shape)).tocoo()
    nearer = shares @ csr_array(
        (demand.connectors.minutes - beyond_reach(zone, stop), (zone, stop)), shape=shape
    )
    group, at = (indices[reached.data >= 0.25] for indices in reached.coords)
    if not len(group):
        return Walks.none()
    rows = shares[group].tocoo()
    far = np.bincount(rows.row, rows.data * beyond_reach(rows.col, at[rows.row]))
    return Walks(np.column_stack([group, at]), np.maximum(0, far + nearer[group, at]))

"""Trips from stop to stop, for the published methods, which know no zones."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from geotrans.core.graph.stop_graph import graph_of
from geotrans.model import Problem


def stop_trips(problem: Problem) -> NDArray[np.float32]:
    """(stops, stops) trips an hour, each zone's placed at the nearest stop that a new route can serve.

    Zones within walking reach of no such stop are left out, as are trips that begin and end at one stop.
    """
    demand, linked = problem.demand, np.diff(graph_of(problem.network).starts) > 0
    zone, stop = demand.connectors.ends[np.argsort(demand.connectors.minutes, kind="stable")].T
    zone, stop = zone[linked[stop]], stop[linked[stop]]
    zones, nearest = np.unique(zone, return_index=True)
    placed = csr_array((np.ones(len(zones)), (stop[nearest], zones)), shape=(len(linked), len(demand.zones)))
    trips = np.ascontiguousarray((placed @ (placed @ demand.trips).T).T, np.float32)
    np.fill_diagonal(trips, 0)
    return trips

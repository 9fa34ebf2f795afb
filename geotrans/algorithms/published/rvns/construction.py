"""Starting solutions drawn by activity, after Chakroborty and Dwivedi (2002)."""

import numpy as np

from geotrans.core.compiled.random import uniform
from geotrans.core.graph.route_arrays import Routes
from geotrans.core.graph.stop_demand import stop_trips
from geotrans.core.graph.stop_graph import graph_of
from geotrans.core.moves.end_moves import walk
from geotrans.core.moves.workspace import Workspace, place
from geotrans.jit import hot
from geotrans.model import Floats, Problem

_IDLE_SHARE = 0.05  # of the mean activity: the least that a stop has, or no route would be drawn to it
_ATTEMPTS = 50  # for one route


def activity_of(problem: Problem) -> Floats:
    """The trips that begin or end at each stop. 0 for a stop without links."""
    trips = stop_trips(problem)
    activity = trips.sum(axis=0, dtype=np.float64) + trips.sum(axis=1, dtype=np.float64)
    linked = np.diff(graph_of(problem.network).starts) > 0
    return np.maximum(activity, _IDLE_SHARE * activity.mean() or 1.0) * linked


@hot
def construct(space: Workspace, activity: Floats, count: int, routes: Routes) -> None:
    """Walk routes of full length, drawing the first stop and each next one in proportion to activity."""
    for slot in range(count):
        for _ in range(_ATTEMPTS):
            first, total = 0, 0.0
            for stop in range(len(activity)):
                total += activity[stop]
                if uniform(space.random) * total < activity[stop]:
                    first = stop
            if place(space, routes, slot, space.draft[: walk(space, first, space.full_stops, activity)]):
                break
        else:
            return

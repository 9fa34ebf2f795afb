"""Small problems and shorthands for testing the published methods."""

from dataclasses import replace
from functools import cache

import numpy as np

from geotrans.core.graph.route_arrays import pack
from geotrans.core.moves.workspace import sized_workspace
from geotrans.loaders.load import load_problem
from geotrans.model.inputs import Inputs
from tests.core.timetables import benchmark

# 0 - 1 - 2 - 3
#     | / |   |
#     4 - 5 - 6
LINKS = {(0, 1): 2, (1, 2): 3, (2, 3): 2, (1, 4): 1, (2, 4): 4, (2, 5): 2, (3, 6): 3, (4, 5): 6, (5, 6): 1}


def ladder(trips=None, **rules):
    trips = trips or {(0, 3): 10, (4, 6): 5, (1, 5): 5}
    return benchmark(LINKS, trips | {pair[::-1]: count for pair, count in trips.items()}, **rules)


@cache
def _shipped(name):
    return load_problem(name, Inputs(), {})


def under(problem, **rules):
    return replace(problem, rules=replace(problem.rules, **rules))


def mandl(routes=6, **rules):
    return under(_shipped("mandl"), **{"min_routes": routes, "max_routes": routes} | rules)


def town(**rules):
    return under(_shipped("sample-town"), **{"fleet": 24, "max_headway": 30.0} | rules)


def with_stops(problem, **flags):
    stops = replace(problem.network.stops, **flags)
    return replace(problem, network=replace(problem.network, stops=stops))


def space_of(problem, seed=1):
    return sized_workspace(problem, seed)[0]


def packed(space, *routes):
    return pack(routes, space.bounds.max_routes, space.bounds.max_stops)


def stops(*route):
    return np.array(route, np.int32)


def drafts(space, move, times=300):
    """Every different candidate that a random move leaves in the draft."""
    return {tuple(space.draft[: move()].tolist()) for _ in range(times)} - {()}

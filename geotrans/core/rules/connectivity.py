"""The rule that required stops are served and, on a benchmark, that routes connect them all."""

from collections.abc import Iterator

import numpy as np

from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.core.graph.stop_graph import Graph
from geotrans.core.rules.coverage import served_stops
from geotrans.core.rules.coverage_counts import Cover
from geotrans.core.rules.rule import Review, Rule, Service, listed
from geotrans.jit import hot, inlined
from geotrans.model import Ints, Problem


@inlined
def breach(service: Service, cover: Cover) -> float:
    return float(cover.totals.required_unserved)


@inlined
def _root(parents: Ints, stop: int) -> int:
    while parents[stop] != stop:
        parents[stop] = parents[parents[stop]]
        stop = parents[stop]
    return stop


@hot
def label_parts(routes: Routes, parts: Ints) -> None:
    """Give the stops that routes connect the same label in `parts`: one of them. Unserved stops get -1."""
    for stop in range(len(parts)):
        parts[stop] = -1
    for slot in range(len(routes.lengths)):
        joined = -1
        for stop in route_at(routes, slot):
            if parts[stop] < 0:
                parts[stop] = stop
            root = _root(parts, stop)
            if joined < 0:
                joined = root
            parts[root] = joined
    for stop in range(len(parts)):
        if parts[stop] >= 0:
            parts[stop] = _root(parts, stop)


@hot
def count_gaps(graph: Graph, routes: Routes, parts: Ints) -> int:
    """Required stops left unserved, plus separate parts beyond the first. `parts` is (stops,) scratch."""
    label_parts(routes, parts)
    gaps = -1
    for stop in range(len(parts)):
        gaps += parts[stop] == stop or (parts[stop] < 0 and graph.required[stop])
    return gaps


def unmet(problem: Problem, service: Service, cover: Cover) -> str:
    stops = problem.network.stops
    missed = np.flatnonzero(stops.required)[cover.servings[len(cover.residents) :] == 0]
    return f"missed required stop {', '.join(stops.ids[stop] for stop in missed[:5])}"


def faults(review: Review) -> Iterator[str]:
    stops = review.problem.network.stops
    missed = np.flatnonzero(stops.required & ~served_stops(review.problem, review.lines))
    yield from listed("a stop is unserved", "stop", (stops.ids[stop] for stop in missed))
    if review.stranded:
        yield f"disconnected: {review.stranded:.3g}% of trips have no path"


RULE = Rule(faults, breach=breach, unmet=unmet)

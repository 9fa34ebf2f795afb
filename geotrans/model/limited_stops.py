"""Routes that pass stops without serving them, where a network has links but no streets."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from geotrans.errors import InputError
from geotrans.model.arrays import Ragged
from geotrans.model.line import Line, Pattern
from geotrans.model.problem import Problem

TITLE_MARK = "[limited-stop]"  # in the title of route text; without it, a missing link is a fault

Roads = dict[int, dict[int, float]]  # minutes without dwell, by the stops at a link's ends


def passes_stops(problem: Problem, lines: Iterable[Line]) -> bool:
    """Whether, on a benchmark, any of these lines goes between two stops that no link joins."""
    hops = (hop for line in lines for hop in pairwise(line.stops.tolist()))
    return not problem.is_city and any(hop not in problem.network.links.index for hop in hops)


def limited_stop_line(problem: Problem, stops: Sequence[int], name: str = "") -> Line:
    """The two-way line that serves these stops alone. Where no link joins two, it takes the quickest way."""
    links, roads = problem.network.links, defaultdict[int, dict[int, float]](dict)
    for (tail, head), link in links.index.items():
        if (head, tail) in links.index:
            roads[tail][head] = max(0.0, float(links.minutes[link]) - problem.assumptions.dwell_minutes)
    route = list(map(int, stops))
    return Line((_pattern(problem, roads, route), _pattern(problem, roads, route[::-1])), name)


def _pattern(problem: Problem, roads: Roads, stops: list[int]) -> Pattern:
    network = problem.network
    if all(head in roads[tail] for tail, head in pairwise(stops)):
        return network.pattern(stops)
    ways = []
    for tail, head in pairwise(stops):
        ways.append([tail, head] if head in roads[tail] else _quickest_way(roads, tail, head))
        if len(ways[-1]) < 2:
            raise InputError(f"no way from stop {network.stops.ids[tail]} to stop {network.stops.ids[head]}")
    minutes = np.array([sum(roads[tail][head] for tail, head in pairwise(way)) for way in ways])
    shapes = Ragged.of_points([network.stops.xy[way] for way in ways])
    return Pattern(np.array(stops, np.int32), minutes + problem.assumptions.dwell_minutes, shapes=shapes)


def _quickest_way(roads: Roads, origin: int, destination: int) -> list[int]:
    """The stops along it, or none. This is Dijkstra's method, as the model does without SciPy."""
    queue, settled = [(0.0, [origin])], set()
    while queue:
        minutes, way = heapq.heappop(queue)
        if way[-1] == destination:
            return way
        if way[-1] not in settled:
            settled.add(way[-1])
            for stop, more in roads[way[-1]].items():
                heapq.heappush(queue, (minutes + more, [*way, stop]))
    return []

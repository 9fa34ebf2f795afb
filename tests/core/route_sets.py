"""Random benchmarks with routes on them, and a plain Dijkstra to score them by."""

import heapq
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tests.core.timetables import benchmark


def random_benchmark(seed, stops, *, whole=True, symmetric=True, longest=9, penalty=5.0, **rules):
    """A connected network with some shortcuts, and trips between most pairs of stops."""
    rng = np.random.default_rng(seed)
    pairs = {(int(rng.integers(stop)), stop) for stop in range(1, stops)}
    pairs |= {(int(min(pair)), int(max(pair))) for pair in rng.integers(stops, size=(stops, 2))}

    def minutes():
        return int(rng.integers(1, longest + 1)) if whole else float(rng.uniform(0.2, longest))

    links = {pair: minutes() for pair in sorted(pairs) if pair[0] != pair[1]}
    if not symmetric:
        links |= {pair[::-1]: minutes() for pair in list(links)}
    trips = rng.integers(0, 50, (stops, stops)) * (rng.random((stops, stops)) < 0.8) * (1 - np.eye(stops))
    trips[0, 1] += 1
    problem = benchmark(links, dict(np.ndenumerate(trips)), **rules)
    return replace(problem, assumptions=replace(problem.assumptions, transfer_minutes=penalty))


def grid(side, **rules):
    """A square grid of two-minute links with a trip between every two stops."""
    stops = range(side * side)
    links = {(stop, stop + 1): 2 for stop in stops if (stop + 1) % side}
    links |= {(stop, stop + side): 2 for stop in stops[:-side]}
    return benchmark(links, {(a, b): 1 for a in stops for b in stops if a != b}, **rules)


def random_routes(problem, seed, *, complete):
    """Random walks that start on those before. If `complete`, there are enough to serve every stop."""
    rng, neighbours = np.random.default_rng(seed), defaultdict(list)
    for tail, head in problem.network.links.index:
        neighbours[tail].append(head)
    routes, served = [], {0}
    while len(served) < len(neighbours) and (complete or not routes or rng.random() < 0.8):
        starts = [(a, b) for a in sorted(served) for b in neighbours[a] if b not in served]
        route = list(starts[rng.integers(len(starts))])
        for _ in range(rng.integers(14)):
            if onward := [stop for stop in neighbours[route[-1]] if stop not in route]:
                route.append(onward[rng.integers(len(onward))])
        routes.append(route)
        served |= set(route)
    return routes


def dijkstra(arcs, source):
    costs, queue = {}, [(0.0, 0, source)]
    pushed = 0
    while queue:
        cost, _, node = heapq.heappop(queue)
        if node not in costs:
            costs[node] = cost
            for other, step in arcs[node]:
                pushed += 1
                heapq.heappush(queue, (cost + step, pushed, other))
    return costs


def least_costs(problem, routes, minutes=None, penalty=None):
    """(origins, destinations), with a penalty for every ride. `minutes` gives a link's cost."""
    links, stops, arcs = problem.network.links, len(problem.network.stops), defaultdict(list)
    minutes = minutes or (lambda tail, head: links.minutes[links.index[tail, head]])
    penalty = problem.assumptions.transfer_minutes if penalty is None else penalty
    for number, route in enumerate(routes):
        for stop in route:
            arcs[stop].append(((number, stop), 0))
            arcs[number, stop].append((stop, penalty))
        for tail, head in (*pairwise(route), *pairwise(route[::-1])):
            arcs[number, tail].append(((number, head), minutes(tail, head)))
    rows = (dijkstra(arcs, origin) for origin in range(stops))
    return np.array([[row.get(stop, np.inf) for stop in range(stops)] for row in rows])


def average_minutes(problem, routes):
    costs, trips = least_costs(problem, routes), problem.demand.trips
    if np.isinf(costs).any():
        return np.inf
    return (costs * trips).sum() / trips.sum() - problem.assumptions.transfer_minutes

"""Small problems with lines on them, worked by hand or drawn at random."""

import numpy as np

from geotrans.model import (
    Assumptions,
    Demand,
    Line,
    Links,
    Network,
    Pattern,
    Problem,
    Rules,
    Stops,
    Walks,
    Zones,
)


def _names(count):
    return tuple(str(number + 1) for number in range(count))


def _stops(xy, required):
    count = len(xy)
    return Stops(_names(count), ("",) * count, xy, np.ones(count, bool), np.full(count, required))


def benchmark(links, trips, **rules):
    """Links and trips are keyed by pairs of stops. A link takes as long back, unless that is given too."""
    minutes = {(b, a): time for (a, b), time in links.items()} | links
    count = 1 + max(map(max, minutes))
    xy = np.column_stack([np.arange(count), np.arange(count) % 2])
    matrix = np.zeros((count, count))
    for pair, riders in trips.items():
        matrix[pair] = riders
    zones = Zones(_names(count), xy, np.zeros(count), np.zeros(count))
    network = Network(_stops(xy, required=True), Links(list(minutes), list(minutes.values())))
    demand = Demand(zones, matrix, Walks.in_place(count))
    return Problem("small", network, demand, Assumptions.of_benchmarks(), Rules(**rules))


def lines_of(problem, *routes):
    return tuple(problem.network.line(route) for route in routes)


def one_way(stops, minutes, headway, name=""):
    return Line((Pattern(stops, minutes, metres=np.multiply(minutes, 300)),), name, headway)


def random_lines(rng, stops, count):
    """Two-way lines, one-way lines and loops, with hop times of their own."""
    lines = []
    for number in range(count):
        route = rng.permutation(stops)[: rng.integers(2, min(stops, 9) + 1)]
        shapes = [[route, route[::-1]], [route, route[::-1]], [route], [np.append(route, route[0])]]
        patterns = [Pattern(way, rng.uniform(0.5, 6, len(way) - 1)) for way in shapes[rng.integers(4)]]
        lines.append(Line(tuple(patterns), str(number + 1), rng.uniform(3, 40)))
    return tuple(lines)


def random_city(seed, stops=14, zones=9, lines=6, **rules):
    """A city with walks, a railway and trips that are better walked, and bus lines for it."""
    rng = np.random.default_rng(seed)
    stop_xy, zone_xy = rng.uniform(0, 2000, (stops, 2)), rng.uniform(0, 2000, (zones, 2))

    def walks(origins, reach):
        metres = np.linalg.norm(origins[:, None] - stop_xy, axis=2)
        near = np.argwhere((metres > 0) & (metres < reach))
        return Walks(near, metres[tuple(near.T)] / 80 * rng.uniform(1, 1.3, len(near)))

    trips = rng.uniform(1, 40, (zones, zones)) * (1 - np.eye(zones))
    places = Zones(_names(zones), zone_xy, rng.uniform(0, 900, zones), rng.uniform(0, 500, zones))
    problem = Problem(
        "random",
        Network(_stops(stop_xy, required=False), Links([], [])),
        Demand(places, trips, walks(zone_xy, 600), rng.uniform(15, 90, (zones, zones))),
        Assumptions(transfer_minutes=float(rng.choice([0.5, 2, 5]))),
        Rules(**rules),
        transfers=walks(stop_xy, 400),
        fixed_lines=random_lines(rng, stops, int(rng.integers(2))),
    )
    return problem, random_lines(rng, stops, lines)


def joined(rows):
    """The values of every pattern of every line, end to end."""
    return np.concatenate([row for line in rows for row in line])

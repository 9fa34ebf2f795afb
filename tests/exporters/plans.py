"""Small plans built by hand, with made-up riders, so that exporters are tested without a search."""

from dataclasses import replace

import numpy as np

from geotrans.model import (
    Assumptions,
    Demand,
    Evaluation,
    LineLoad,
    Links,
    Metrics,
    Network,
    Plan,
    Platforms,
    Problem,
    Provenance,
    Ragged,
    SearchReport,
    Stops,
    Streets,
    Walks,
    Zones,
)
from geotrans.service.timetabler import Timetabler

SIDE = 5  # stops along each side of the grid, numbered row by row from the south-west
BLOCK_METRES = 600.0
LAKE = np.array([502_100, 5_717_100])  # the middle of its island
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
ROUTES = ([0, 1, 2, 3, 4, 9], [5, 6, 1, 2, 3, 8, 13], [20, 21, 16, 17, 12, 7, 2])
HOSTILE = (
    "</script><img src=x onerror=window.attacked=1>",
    "{{7*7}} {% raw",
    "${x} `backtick` $\\frac$",
    "=1+1",
    "محطة الحافلات",
    '火车站, "北"\n<!--',
)
SEARCH = SearchReport(
    algorithm="anneal",
    objective="passenger",
    seed=1,
    workers=1,
    evaluations=1000,
    seconds=2.0,
    history=((0.1, 30.0), (0.5, 26.0), (1.2, 25.0)),
)


def grid_benchmark(side=SIDE):
    """A schematic grid whose zones are its stops."""
    count = side * side
    xy = BLOCK_METRES * np.array([(stop % side, stop // side) for stop in range(count)])
    pairs = [(a, b) for a in range(count) for b in (a + 1, a + side) if b < count and (b % side or b > a + 1)]
    ends = [end for a, b in pairs for end in ((a, b), (b, a))]
    ids = [str(stop + 1) for stop in range(count)]
    stops = Stops(ids, [""] * count, xy, np.ones(count), np.zeros(count))
    trips = np.outer(1 + np.arange(count) % 3, 1 + np.arange(count) % 4) * (1 - np.eye(count))
    demand = Demand(Zones(ids, xy, np.full(count, 100), np.full(count, 50)), trips, Walks.in_place(count))
    network = Network(stops, Links(ends, np.full(len(ends), 2.0)))
    return Problem("Grid", network, demand, Assumptions.of_benchmarks())


def grid_city(names=()):
    """The grid as streets in Wales, with a platform beside each junction and two lines today."""
    plain = grid_benchmark()
    ends, count = plain.network.links.ends, SIDE * SIDE
    xy = plain.network.stops.xy + np.array([500_000, 5_715_000])
    names = [*names, *(f"Corner {stop}" for stop in range(len(names), count))]
    segments, metres = len(ends) // 2, np.full(len(ends), BLOCK_METRES)
    streets = Streets(
        xy=xy,
        ends=ends[::2],
        shapes=Ragged.of_points(xy[ends[::2]]),
        metres=metres[::2],
        bus_minutes=np.full((segments, 2), 1.7),
        walkable=np.ones(segments),
        road_class=1 + np.arange(segments) % 3,
        names=[names[segment % count] for segment in range(segments)],
        banned_turns=Ragged.of_indices([]),
        water=Ragged.of_points([LAKE + half * SQUARE for half in (200, 100)]),
    )
    arcs = [int(np.flatnonzero(ends[:, 0] == stop)[0]) for stop in range(count)]
    kerbs = [f"p{stop}" for stop in range(count)]
    platforms = Platforms(kerbs, names, xy + 6, np.arange(count), arcs, np.zeros(count), np.zeros(count))
    paths = Ragged.of_points(xy[ends]), Ragged.of_indices(np.arange(len(ends))[:, None])
    links = Links(ends, plain.network.links.minutes, metres, ends, *paths)
    stops = replace(plain.network.stops, xy=xy, names=names)
    network = Network(stops, links, "EPSG:32630", streets, platforms)
    zones = replace(plain.demand.zones, xy=xy)
    return Problem(
        "Gridport",
        network,
        replace(plain.demand, zones=zones, walk_minutes=np.full((count, count), 60.0), modelled=True),
        Assumptions(),
        today=served(network, ([10, 11, 12, 13, 14], [2, 7, 12, 17, 22]), ("A", "B")),
        provenance=Provenance(notes=("Two stops were merged.",), credits=("© Grid Survey",)),
    )


def served(network, routes, names):
    lines = [network.line(stops, name) for stops, name in zip(routes, names, strict=True)]
    return tuple(replace(line, buses=2.0, headway_minutes=line.cycle_minutes(0.1) / 2) for line in lines)


def made_up_evaluation(problem, lines, minutes):
    loads = []
    for line in lines:
        riders = tuple(10.0 * np.arange(1, len(pattern.stops)) for pattern in line.patterns)
        boardings = tuple(np.append(np.full(len(hops), 10.0), 0) for hops in riders)
        loads.append(LineLoad(riders, boardings, line.cycle_minutes(0.1), line.headway_minutes and 0.5))
    route_time = sum(line.route_minutes for line in lines)
    metrics = Metrics(att=minutes, d0=80, d1=20, d2=0, dun=0, total_route_time=route_time, routes=len(lines))
    if problem.is_city:
        fleet = sum(line.buses for line in lines)
        metrics = replace(metrics, door_to_door_minutes=minutes + 10, fleet=fleet, coverage=90.0)
    zone_minutes = minutes * np.linspace(-1, 3, len(problem.demand.zones)) + 40
    zone_minutes[-1] = np.nan
    return Evaluation(metrics, tuple(loads), (), np.ones(len(problem.network.stops)), zone_minutes)


def city_plan(names=(), routes=ROUTES, minutes=15.0):
    """A plan for the grid city. `names` go to its first stops, streets and lines."""
    problem = grid_city(names)
    lines = served(problem.network, routes, [*names, "1", "2", "3"][: len(routes)])
    today = made_up_evaluation(problem, problem.today, 20.0)
    return Plan(problem, lines, made_up_evaluation(problem, lines, minutes), today, SEARCH)


def with_trips(plan):
    """The plan with a week's timetable, and nothing else that follows from one."""
    timetabler = Timetabler.of(replace(plan.problem, today=()))
    return replace(plan, timetable=timetabler.week(timetabler.draft(plan.lines, timed=False)).timetable)


def benchmark_plan(routes=ROUTES, minutes=15.0, problem=None):
    problem = problem or grid_benchmark()
    lines = tuple(problem.network.line(stops) for stops in routes)
    return Plan(problem, lines, made_up_evaluation(problem, lines, minutes), search=SEARCH)


def fleet_sweep():
    """Plans of one, two and three lines, with the last as the chosen one."""
    plans = tuple(city_plan(routes=ROUTES[:count], minutes=24.0 - 3 * count) for count in (1, 2, 3))
    return replace(plans[-1], alternatives=plans, alternatives_vary="fleet")


def large_front(points, routes=60, side=11):
    """A front in which each network redraws a tenth of the routes of the one before."""
    problem, random = grid_benchmark(side), np.random.default_rng(0)
    neighbours = {stop: [] for stop in range(side * side)}
    for tail, head in problem.network.links.index:
        neighbours[tail].append(head)

    def wander():
        stops = [int(random.integers(side * side))]
        while len(stops) < 20 and (free := [s for s in neighbours[stops[-1]] if s not in stops]):
            stops.append(free[random.integers(len(free))])
        return problem.network.line(stops)

    lines, plans = [wander() for _ in range(routes)], []
    for point in range(points):
        for position in random.choice(routes, routes // 10):
            lines[position] = wander()
        evaluation = made_up_evaluation(problem, lines, 25 + 300 / (10 + point))
        metrics = replace(evaluation.metrics, total_route_time=1700.0 + 10 * point)
        plans.append(Plan(problem, tuple(lines), replace(evaluation, metrics=metrics)))
    return replace(plans[-1], alternatives=tuple(plans), alternatives_vary="total_route_time")

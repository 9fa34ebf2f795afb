"""A city's network during the search, what it costs, and the prices that steer it back within the rules.

Lines choose their buses freely, at a price that rises while the fleet is exceeded and falls while buses are
spare. So a line can grow, appear or go without another changing in the same move. Coverage is held likewise.
Only networks within every rule are kept as the best.
"""

import math
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.city.shape import Shapes, shape_minutes
from geotrans.core.compiled.random import Random
from geotrans.core.estimate.city_pricing import CityPricing
from geotrans.core.estimate.city_sweep import CitySweep, set_route
from geotrans.core.graph.quickest_paths import Paths
from geotrans.core.graph.route_arrays import Routes, copy_routes, put, route_at
from geotrans.core.graph.stop_graph import Bounds, Graph, round_trip_minutes, route_minutes
from geotrans.core.rules.coverage_counts import Cover, serve
from geotrans.core.rules.feasibility import Marks
from geotrans.core.rules.headways import fewest_buses, headway_of
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

# The entries of `City.tally`.
MINUTES, CHARGES, BUSES, LINES, RETIRED, BUS_PRICE, COVER_PRICE, GAP_PRICE, ROUTE_PRICE, BEST_COST = range(10)
_PRICE_STEP = 0.004


class Service(NamedTuple):
    """The rules that concern the network as a whole, and its timetable."""

    fleet: float
    coverage: float
    min_lines: int
    max_lines: int
    max_retired: int
    layover_share: float
    min_headway: float
    max_headway: float
    clock_face: bool
    shape_price: float  # minutes of the mean trip, for each minute that `shape_minutes` charges
    uncovered_price: float  # the same, for each percent of residents not covered


class Existing(NamedTuple):
    """Named lines that run as they are or not at all. Each may have several branches."""

    starts: Ints  # (lines + 1,) its rows among the sweep's patterns
    lengths: Ints  # (patterns,) of every row, when it runs
    buses: Floats
    branches: Ints
    route_minutes: Floats


class Design(NamedTuple):
    """What the search decides."""

    routes: Routes
    buses: Ints  # (slots,)
    running: Ints  # (existing lines,) 1 or 0


class City(NamedTuple):
    """One thread's search. `sweep`, `cover` and `tally` always describe `now`."""

    graph: Graph
    bounds: Bounds
    paths: Paths
    shapes: Shapes
    service: Service
    existing: Existing
    hubs: Ints  # stops to draw from, each as often as its share of trip ends suggests
    sweep: CitySweep
    pricing: CityPricing
    cover: Cover
    now: Design
    best: Design
    tally: Floats
    thermometer: Floats
    drafts: Routes
    elapsed: Floats  # scratch
    marks: Marks
    random: Random


@inlined
def cycle_minutes(city: City, route: Ints) -> float:
    return (1 + city.service.layover_share) * round_trip_minutes(city.graph, route)


@inlined
def enough_buses(service: Service, cycle: float, wanted: int) -> int:
    """About the buses wanted: no fewer than the longest headway needs, and none that would stand idle."""
    buses = max(wanted, fewest_buses(cycle, service.max_headway, service.clock_face))
    return max(1, math.ceil(cycle / headway_of(cycle, buses, service.min_headway, service.clock_face) - 1e-9))


@hot
def count_line(city: City, slot: int, route: Ints, buses: int, change: int) -> None:
    """Count a line in, with a change of 1, or out, with -1, everywhere but in the riders' minutes."""
    service, tally, headway = city.service, city.tally, np.inf
    if len(route):
        serve(city.cover, route, change)
        charge = service.shape_price * shape_minutes(city.graph, city.shapes, route, city.elapsed)
        if tally[ROUTE_PRICE]:
            charge += tally[ROUTE_PRICE] * route_minutes(city.graph, route)
        tally[CHARGES] += change * charge
        tally[BUSES] += change * buses
        tally[LINES] += change
        if change > 0:
            headway = headway_of(cycle_minutes(city, route), buses, service.min_headway, service.clock_face)
    set_route(city.graph, city.sweep, slot, route[: len(route) * (change > 0)], headway)


@hot
def replace_line(city: City, slot: int, route: Ints, buses: int) -> None:
    """Put another line in a slot, or with an empty route none."""
    count_line(city, slot, route_at(city.now.routes, slot), city.now.buses[slot], -1)
    put(city.now.routes, slot, route)
    city.now.buses[slot] = buses if len(route) else 0
    count_line(city, slot, route, buses, 1)


@hot
def toggle(city: City, line: int) -> None:
    """Retire an existing line that runs, or bring back one that does not. -1 stands for no line."""
    if line < 0:
        return
    existing, patterns, tally = city.existing, city.sweep.patterns, city.tally
    change = -1 if city.now.running[line] else 1
    city.now.running[line] = change > 0
    for row in range(existing.starts[line], existing.starts[line + 1]):
        serve(city.cover, patterns.stops[row, : existing.lengths[row]], change)
        patterns.lengths[row] = existing.lengths[row] * (change > 0)
    tally[CHARGES] += change * tally[ROUTE_PRICE] * existing.route_minutes[line]
    tally[BUSES] += change * existing.buses[line]
    tally[LINES] += change * existing.branches[line]
    tally[RETIRED] -= change


@inlined
def breaches(city: City) -> tuple[float, float, float]:
    """Buses over the fleet (below 0 if spare), coverage short, and required stops and lines amiss."""
    service, lines = city.service, city.tally[LINES]
    gaps = city.cover.totals[1] + max(0.0, service.min_lines - lines, lines - service.max_lines)
    return city.tally[BUSES] - service.fleet, max(0.0, service.coverage - city.cover.totals[0]), gaps


@inlined
def _charges(city: City) -> float:
    return city.tally[CHARGES] + city.service.uncovered_price * (100 - city.cover.totals[0])


@inlined
def side_costs(city: City) -> float:
    """All that the search minimises beside the riders' minutes."""
    tally, (over, short, gaps) = city.tally, breaches(city)
    buses = over * (1 + max(-0.5, 2 * over / (city.service.fleet + 10)))
    return _charges(city) + tally[BUS_PRICE] * buses + tally[COVER_PRICE] * short + tally[GAP_PRICE] * gaps


@hot
def take_stock(city: City, step: float) -> None:
    """Keep the network if it is the best within the rules, and move the prices `step` times their usual."""
    tally, (over, short, gaps) = city.tally, breaches(city)
    cost, factor = tally[MINUTES] + _charges(city), math.exp(_PRICE_STEP * step)
    if over < 1e-9 and short < 1e-10 and not gaps and cost < tally[BEST_COST]:
        tally[BEST_COST] = cost
        copy_routes(city.now.routes, city.best.routes)
        for slot, buses in enumerate(city.now.buses):
            city.best.buses[slot] = buses
        for line, running in enumerate(city.now.running):
            city.best.running[line] = running
    # Aim a little under the fleet, so that a network on target is within it.
    tally[BUS_PRICE] *= factor ** min(1.0, max(-1.0, (over + 0.25) / (1 + 0.02 * city.service.fleet)))
    tally[COVER_PRICE] *= factor if short >= 1e-10 else factor**-0.5
    tally[GAP_PRICE] *= factor if gaps else factor**-0.1
    for price in (BUS_PRICE, COVER_PRICE, GAP_PRICE):
        tally[price] = min(max(tally[price], 0.01 / (city.service.fleet + 100)), 1e6)

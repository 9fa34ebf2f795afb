"""A city's network during the search, what it costs, and the prices that steer it back within the rules.

Lines choose their buses freely, at a price that rises while the fleet is exceeded and falls while buses are
spare. So a line can grow, appear or go without another changing in the same move. Every other network rule
has such a price. Only networks within every rule are kept as the best.
"""

import math
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.city.hub_counts import HubCounts, count_departures
from geotrans.algorithms.anneal.city.shape import Shapes, shape_minutes
from geotrans.algorithms.anneal.temperature import TemperatureScale
from geotrans.core.compiled.random import Random
from geotrans.core.estimate.city_saving import CitySavingTables
from geotrans.core.estimate.city_sweep import CitySweep, set_route
from geotrans.core.graph.quickest_paths import Paths
from geotrans.core.graph.route_arrays import Routes, copy_routes, put, route_at
from geotrans.core.graph.stop_graph import Bounds, Graph, Marks, route_minutes
from geotrans.core.rules.coverage_counts import Cover, serve
from geotrans.core.rules.feasibility import PENALTIES, breach_of
from geotrans.core.rules.headways import cycle_of, fewest_buses, headway_of
from geotrans.core.rules.rule import Service
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

_PRICE_STEP = 0.004
_RELIEFS = tuple(penalty.relief for penalty in PENALTIES)


class Weights(NamedTuple):
    """Minutes of the mean trip for a unit of each."""

    shape: float  # a minute that `shape_minutes` charges
    uncovered: float  # a percent of residents not covered
    hub: float  # a hub that has none of the departures that it needs


class Tally:
    """Costs and prices, in minutes of the mean trip."""

    rider_minutes: float
    charges: float  # for the lines' shapes and route time
    hubs_lacking: float  # the shares of their departures, summed
    bus_price: float
    route_price: float  # of a minute of route time
    best_cost: float  # inf until a network has met every rule
    retired: int  # existing lines


class Existing(NamedTuple):
    """Named lines that run as they are or not at all. Each may have several branches."""

    starts: Ints  # (lines + 1,) its rows among the sweep's patterns
    lengths: Ints  # (patterns,) of every row, when it runs
    buses: Floats
    branches: Ints
    route_minutes: Floats
    max_retired: int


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
    weights: Weights
    existing: Existing
    busy_stops: Ints  # to draw from, each as often as its share of trip ends suggests
    sweep: CitySweep
    tables: CitySavingTables
    cover: Cover
    hubs: HubCounts
    now: Design
    best: Design
    tally: Tally
    prices: Floats  # of a unit of breach, for each of the `PENALTIES`
    scale: TemperatureScale
    drafts: Routes
    elapsed: Floats  # scratch
    marks: Marks
    random: Random


@inlined
def cycle_minutes(city: City, route: Ints) -> float:
    return cycle_of(city.graph, city.service, route)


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
        charge = city.weights.shape * shape_minutes(city.graph, city.shapes, route, city.elapsed)
        if tally.route_price:
            charge += tally.route_price * route_minutes(city.graph, route)
        tally.charges += change * charge
        city.cover.totals.buses += change * buses
        city.cover.totals.routes += change
        headway = headway_of(cycle_minutes(city, route), buses, service.min_headway, service.clock_face)
        tally.hubs_lacking = count_departures(city.hubs, route, change * 60 / headway)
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
    tally.charges += change * tally.route_price * existing.route_minutes[line]
    city.cover.totals.buses += change * existing.buses[line]
    city.cover.totals.routes += change * existing.branches[line]
    tally.retired -= change


@inlined
def _charges(city: City) -> float:
    uncovered = city.weights.uncovered * (100 - city.cover.totals.covered)
    return city.tally.charges + uncovered + city.weights.hub * city.tally.hubs_lacking


@inlined
def side_costs(city: City) -> float:
    """All that the search minimises beside the riders' minutes."""
    over = city.cover.totals.buses - city.service.fleet
    buses = over * (1 + max(-0.5, 2 * over / (city.service.fleet + 10)))
    cost = _charges(city) + city.tally.bus_price * buses
    for penalty in range(len(_RELIEFS)):
        cost += city.prices[penalty] * breach_of(penalty, city.service, city.cover)
    return cost


@hot
def take_stock(city: City, step: float) -> None:
    """Move the prices `step` times their usual, and keep the network if it is the best within the rules."""
    tally, fleet, factor = city.tally, city.service.fleet, math.exp(_PRICE_STEP * step)
    over, least = city.cover.totals.buses - fleet, 0.01 / (fleet + 100)
    # Aim a little under the fleet, so that a network on target is within it.
    tally.bus_price *= factor ** min(1.0, max(-1.0, (over + 0.25) / (1 + 0.02 * fleet)))
    tally.bus_price, feasible = min(max(tally.bus_price, least), 1e6), over < 1e-9
    for penalty in range(len(_RELIEFS)):
        met = breach_of(penalty, city.service, city.cover) < 1e-10
        price = city.prices[penalty] * (factor ** -_RELIEFS[penalty] if met else factor)
        city.prices[penalty], feasible = min(max(price, least), 1e6), feasible and met
    cost = tally.rider_minutes + _charges(city)
    if feasible and cost < tally.best_cost:
        tally.best_cost = cost
        copy_routes(city.now.routes, city.best.routes)
        for slot, buses in enumerate(city.now.buses):
            city.best.buses[slot] = buses
        for line, running in enumerate(city.now.running):
            city.best.running[line] = running

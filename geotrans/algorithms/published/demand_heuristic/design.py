"""Routes with their vehicles, and the paper's objective and loads (equations 1 to 16).

Only riders with a direct service are assigned: to every route that serves both their stops, by frequency.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.algorithms.published.demand_heuristic.setting import Setting, hop_minutes
from geotrans.core.compiled.random import Random, seeded
from geotrans.core.compiled.records import new_record
from geotrans.core.graph.route_arrays import Routes, pack, put, route_at
from geotrans.core.graph.stop_graph import Marks, new_marks
from geotrans.core.rules.connectivity import count_gaps
from geotrans.core.rules.coverage_counts import Cover, serve
from geotrans.core.rules.headways import fewest_buses, headway_of
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

SPLICE, STEP, CANDIDATE, FORMER = DRAFTS = range(4)  # what each of a design's drafts is for


class Status:
    objective: float
    gaps: float  # this and the next as `take_stock` last found them, while routes are being tried
    buses_short: float


class Design(NamedTuple):
    """One search's solution. Its sums follow every change, so a move costs only the routes it touches."""

    routes: Routes
    buses: Ints  # (routes,)
    cycles: Floats  # (routes,) minutes
    elapsed: Floats  # (routes, 2, stops a route) minutes between the first stop and each, outward and back
    frequency: Floats  # (stops, stops) buses a minute that serve both; lower stop first, as in the next
    riding: Floats  # (stops, stops) rider-minutes both ways on each such route, times its frequency
    met: NDArray[np.int16]  # (stops, stops) the routes that join them within the upper bound
    status: Status
    cover: Cover
    loads: Floats  # (routes, 2, stops a route) on the hop after each stop, outward and back; see `assign`
    allowances: Floats  # (routes,) room kept on the busiest hop for riders whom the paper does not assign
    differences: Ints  # (routes,) see `vehicle_differences`
    # Scratch:
    saved_buses: Ints
    gains: Floats  # (stops,)
    parts: Ints  # (stops,)
    drafts: Routes
    marks: Marks
    random: Random


def empty_design(setting: Setting, seed: int) -> Design:
    slots, width, stops = setting.bounds.max_routes, setting.bounds.max_stops, len(setting.trips)
    cover = setting.cover
    return Design(
        routes=pack([], slots, width),
        buses=np.zeros(slots, np.int32),
        cycles=np.zeros(slots),
        elapsed=np.zeros((slots, 2, width)),
        frequency=np.zeros((stops, stops)),
        riding=np.zeros((stops, stops)),
        met=np.zeros((stops, stops), np.int16),
        status=new_record(Status, objective=setting.w1 * setting.trips.sum(dtype=np.float64)),
        cover=cover._replace(servings=cover.servings.copy(), totals=copy(cover.totals)),
        loads=np.zeros((slots, 2, width)),
        allowances=np.zeros(slots),
        differences=np.zeros(slots, np.int32),
        saved_buses=np.zeros(slots, np.int32),
        gains=np.zeros(stops),
        parts=np.zeros(stops, np.int32),
        drafts=pack([], len(DRAFTS), width),
        marks=new_marks(setting.graph),
        random=seeded(seed),
    )


def direct_share(setting: Setting, design: Design) -> float:
    """The percentage of trips whose two stops are on one route."""
    direct = design.frequency > 0
    return float(100 * setting.trips[direct | direct.T].sum(dtype=np.float64) / (setting.trips.sum() or 1))


@hot
def set_route(setting: Setting, design: Design, slot: int, route: Ints) -> None:
    """Put a route into a slot, which keeps its buses."""
    buses = design.buses[slot]
    set_buses(setting, design, slot, 0)
    _count_route(setting, design, slot, -1)
    put(design.routes, slot, route)
    out = back = 0.0
    for position in range(1, len(route)):
        out += hop_minutes(setting, route[position - 1], route[position])
        back += hop_minutes(setting, route[position], route[position - 1])
        design.elapsed[slot, 0, position], design.elapsed[slot, 1, position] = out, back
    design.cycles[slot] = (1 + setting.layover_share) * (out + back)
    _count_route(setting, design, slot, 1)
    set_buses(setting, design, slot, buses)


@inlined
def _count_route(setting: Setting, design: Design, slot: int, change: int) -> None:
    """Count a route's stops as served, and as met the demand that it carries within equation 19's bound."""
    route, dwell = route_at(design.routes, slot), setting.dwell_minutes
    serve(design.cover, route, change)
    for first in range(len(route)):
        for second in range(len(route)):
            origin, destination, way = route[first], route[second], int(first > second)
            ride = abs(design.elapsed[slot, way, second] - design.elapsed[slot, way, first]) - dwell
            if ride <= setting.gamma * (setting.quickest[origin, destination] - dwell) + 1e-4:
                design.met[origin, destination] += change


@inlined
def route_frequency(setting: Setting, design: Design, slot: int) -> float:
    """Buses a minute."""
    cycle, buses = design.cycles[slot], int(design.buses[slot])
    return 1 / headway_of(cycle, buses, setting.min_headway, setting.clock_face) if buses else 0.0


@inlined
def _pair_cost(setting: Setting, trips: float, frequency: float, riding: float) -> float:
    if frequency == 0:
        return setting.w1 * trips
    return setting.w2 * (trips * setting.wait_share + riding) / frequency


@hot
def set_buses(setting: Setting, design: Design, slot: int, buses: int) -> None:
    """Give a route its buses, and bring the objective up to date for each pair of its stops."""
    before = route_frequency(setting, design, slot)
    design.buses[slot] = buses
    change, rise = route_frequency(setting, design, slot) - before, 0.0
    route, elapsed, dwell = route_at(design.routes, slot), design.elapsed, setting.dwell_minutes
    for second in range(len(route) if change else 0):
        for first in range(second):
            a, b = route[first], route[second]
            out, back = float(setting.trips[a, b]), float(setting.trips[b, a])
            if out + back == 0:
                continue
            riding = out * (elapsed[slot, 0, second] - elapsed[slot, 0, first] - dwell)
            riding += back * (elapsed[slot, 1, second] - elapsed[slot, 1, first] - dwell)
            a, b = min(a, b), max(a, b)
            rise -= _pair_cost(setting, out + back, design.frequency[a, b], design.riding[a, b])
            design.frequency[a, b] += change
            design.riding[a, b] += change * riding
            if design.frequency[a, b] < 1e-9:  # what rounding leaves of the last route
                design.frequency[a, b] = design.riding[a, b] = 0.0
            rise += _pair_cost(setting, out + back, design.frequency[a, b], design.riding[a, b])
    design.status.objective += rise


@hot
def assign(setting: Setting, design: Design, slot: int) -> float:
    """Fill in a route's loads from its share of each pair's frequency. Returns the peak."""
    frequency, loads = route_frequency(setting, design, slot), design.loads
    route = route_at(design.routes, slot)
    for position in range(len(route)):
        loads[slot, 0, position] = loads[slot, 1, position] = 0.0
    for second in range(len(route)):
        for first in range(second):
            a, b = route[first], route[second]
            together = design.frequency[min(a, b), max(a, b)]
            share = frequency / together if together > 0 else 0.0
            for way, trips in enumerate((setting.trips[a, b], setting.trips[b, a])):
                loads[slot, way, first] += share * trips
                loads[slot, way, second] -= share * trips
    peak = 0.0
    for way in range(2):
        load = 0.0
        for position in range(len(route)):
            load += loads[slot, way, position]
            loads[slot, way, position] = load
            peak = max(peak, load)
    return peak


@inlined
def least_buses(setting: Setting, design: Design, slot: int) -> int:
    """What the longest headway allowed takes; none for an empty slot."""
    if not design.routes.lengths[slot]:
        return 0
    return fewest_buses(design.cycles[slot], setting.max_headway, setting.clock_face)


@hot
def gaps(setting: Setting, design: Design) -> float:
    """How far the routes are from the rules that the paper lacks; 0 where they meet them.

    It adds required stops left out, separate parts of a benchmark's network, points of coverage short, and
    buses beyond the fleet that the longest headway would take.
    """
    buses = 0
    for slot in range(len(design.buses)):
        buses += least_buses(setting, design, slot)
    excess = float(max(0, buses - setting.fleet))
    if not setting.on_streets:
        return excess + count_gaps(setting.graph, design.routes, design.parts)
    uncovered = setting.coverage - design.cover.totals.covered
    return excess + design.cover.totals.required_unserved + (uncovered if uncovered > 1e-7 else 0.0)

"""Builds a city's search from its problem and the lines that it starts from."""

from collections.abc import Sequence

import numpy as np

from geotrans.algorithms.anneal.city.hub_counts import HubNeeds, hub_counts_of
from geotrans.algorithms.anneal.city.loop import DRAFTS
from geotrans.algorithms.anneal.city.shape import shapes_of
from geotrans.algorithms.anneal.city.state import (
    City,
    Design,
    Existing,
    Tally,
    Weights,
    cycle_minutes,
    enough_buses,
    replace_line,
)
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.temperature import TemperatureScale
from geotrans.core.assignment.assign import assign
from geotrans.core.compiled.random import seeded
from geotrans.core.compiled.records import new_record
from geotrans.core.estimate.city_saving import city_saving_tables_of
from geotrans.core.estimate.city_sweep import Weighting, city_sweep_of
from geotrans.core.estimate.merged_zones import busy_stops
from geotrans.core.frequency.allotment import buses_in_service
from geotrans.core.graph.quickest_paths import paths_of
from geotrans.core.graph.route_arrays import count_routes, pack
from geotrans.core.graph.stop_graph import bounds_of, graph_of, new_marks
from geotrans.core.moves.stop_moves import draft_width
from geotrans.core.moves.stretch_moves import follow
from geotrans.core.rules.coverage_counts import cover_of
from geotrans.core.rules.duplicates import is_duplicate
from geotrans.core.rules.feasibility import PENALTIES, is_valid
from geotrans.core.rules.rule import service_of
from geotrans.errors import InputError
from geotrans.model import Ints, Line, Problem

_MAX_STOPS = 100  # where the rules name none; the shape charge keeps routes far shorter
_TOLERATED_MINUTES = 3.0  # a smaller loss is within the error of the sweep
_HUB_MINUTES = 1.0  # on the mean trip, for a hub that has none of the departures that it needs
_STOPS_A_LINE = 5  # a network with more lines than one for every so many stops is not worth the room


def split_start(problem: Problem, start: Sequence[Line]) -> tuple[list[Line], list[list[Line]], list[Line]]:
    """The lines that are kept; those that may be retired, grouped by name; and those free to change."""
    rules = problem.rules
    kept = [line for line in start if line.name in rules.keep]
    others = [line for line in start if line.name not in rules.keep]
    for line in kept if rules.max_changes is None else start:
        if line.headway_minutes is None:
            raise InputError(
                f'Line "{line.name}" is to stay as it is, but has no headway. '
                "Start from a GeoPackage or a GTFS feed, which hold headways."
            )
    if rules.max_changes is None:
        return kept, [], others
    names = dict.fromkeys(line.name for line in others)
    return kept, [[line for line in others if line.name == name] for name in names], []


def buses_of(problem: Problem, lines: Sequence[Line]) -> float:
    layover = problem.assumptions.layover_share
    return sum(buses_in_service(line, layover) for line in lines)


def city_of(
    problem: Problem,
    parameters: Parameters,
    seed: int,
    kept: list[Line],
    existing: list[list[Line]],
    needs: HubNeeds | None,
) -> City:
    """The search with no new line yet. Its tally lacks the riders' minutes."""
    rules, network, graph = problem.rules, problem.network, graph_of(problem.network)
    assert rules.fleet is not None
    bounds = bounds_of(problem, min(rules.fleet, max(20, len(network.stops) // _STOPS_A_LINE)), _MAX_STOPS)
    slots = bounds.max_routes if rules.max_changes is None else min(bounds.max_routes, rules.max_changes)
    steady = [*problem.fixed_lines, *kept]
    given = [*steady, *(line for group in existing for line in group)]
    zones = parameters.search_zones
    weighting = _weighting(problem, parameters)
    sweep = city_sweep_of(
        problem, slots, bounds.max_stops, given, origins=zones, destinations=2 * zones, weights=weighting
    )
    felt = (1 + weighting.walk) / 2  # about what a minute of the mean trip costs
    bus_lines = given[len(problem.fixed_lines) :]
    cover = cover_of(problem, bus_lines)
    cover.totals.buses, cover.totals.routes = buses_of(problem, bus_lines), len(bus_lines)
    uncovered = parameters.coverage_weight if rules.coverage is None else 0.0
    hubs = hub_counts_of(needs, len(network.stops))
    first_row = 2 * slots + sum(len(line.patterns) for line in steady)

    def design() -> Design:
        return Design(
            pack([], slots, bounds.max_stops), np.zeros(slots, np.int32), np.ones(len(existing), np.int32)
        )

    return City(
        graph=graph,
        bounds=bounds,
        paths=paths_of(network),
        shapes=shapes_of(network, graph),
        service=service_of(problem),
        # The larger the fleet, the less a minute of running time adds to the mean wait.
        weights=Weights(
            shape=felt * parameters.shape_weight / rules.fleet,
            uncovered=float(felt * uncovered),
            hub=felt * _HUB_MINUTES,
        ),
        existing=_existing(problem, existing, first_row, sweep.patterns.lengths.copy()),
        busy_stops=busy_stops(problem, np.flatnonzero(np.diff(hubs.starts))),
        sweep=sweep,
        tables=city_saving_tables_of(sweep),
        cover=cover,
        hubs=hubs,
        now=design(),
        best=design(),
        tally=new_record(Tally, hubs_lacking=len(hubs.needed), bus_price=8 / rules.fleet, best_cost=np.inf),
        prices=np.array([penalty.first_price for penalty in PENALTIES]),
        scale=new_record(TemperatureScale),
        drafts=pack([], DRAFTS, draft_width(bounds)),
        elapsed=np.zeros(bounds.max_stops),
        marks=new_marks(graph),
        random=seeded(seed),
    )


def _weighting(problem: Problem, parameters: Parameters) -> Weighting:
    """The sweep's riders wait for one line. Real ones take the first that will do, and so wait less."""
    assumed, todays_minutes = problem.assumptions, None
    if problem.today and not problem.rules.blank_sheet and parameters.loss_weight > 1:
        flows, todays_minutes = assign(problem, problem.today), np.full(problem.demand.trips.shape, np.inf)
        todays_minutes[:, flows.destinations] = flows.minutes + _TOLERATED_MINUTES
    return Weighting(assumed.walk_weight, assumed.wait_weight * parameters.wait_weight, todays_minutes)


def _existing(problem: Problem, groups: list[list[Line]], first_row: int, lengths: Ints) -> Existing:
    rows = [sum(len(line.patterns) for line in group) for group in groups]
    return Existing(
        starts=np.cumsum([first_row, *rows]).astype(np.int32),
        lengths=lengths,
        buses=np.array([buses_of(problem, group) for group in groups], np.float64),
        branches=np.array([len(group) for group in groups], np.int32),
        route_minutes=np.array([sum(line.route_minutes for line in group) for group in groups], np.float64),
        max_retired=problem.rules.max_changes or 0,
    )


def adopt(problem: Problem, city: City, lines: Sequence[Line]) -> int:
    """Put lines into the search, redrawn along its links where need be. Counts those left out."""
    graph, bounds, routes, out, left_out = city.graph, city.bounds, city.now.routes, city.drafts.stops[0], 0
    for line in sorted(lines, key=lambda line: -buses_of(problem, [line])):
        route, slot = line.stops, count_routes(routes)
        if not is_valid(graph, bounds, city.marks, route):
            route = out[: follow(graph, bounds, city.paths, city.random, city.marks, line.stops, out)]
        is_full = slot == len(routes.lengths)
        if is_full or not is_valid(graph, bounds, city.marks, route) or is_duplicate(routes, slot, route):
            left_out += 1
            continue
        buses = enough_buses(city.service, cycle_minutes(city, route), round(buses_of(problem, [line])))
        replace_line(city, slot, route, buses)
    return left_out

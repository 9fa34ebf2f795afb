"""Assign a problem's trips to lines: who rides what, and what each trip costs."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from geotrans.core.assignment.response import Response, ordinary_response, response_about
from geotrans.core.assignment.sampling import sample_destinations
from geotrans.core.assignment.strategies import Riders, Strategies, Volumes, load_strategies
from geotrans.core.assignment.transit import Cost, Supply, blocks_of, build_supply
from geotrans.model import Demand, Flags, Floats, Ints, Line, Problem
from geotrans.processors import usable_cores


class ZoneTotals(NamedTuple):
    trips: Floats  # from each origin, of those that can be made
    minutes: Floats


@dataclass(frozen=True, eq=False)
class Assignment:
    """The flows of an hour. Lines are those given, followed by the problem's fixed lines."""

    destinations: Ints  # the zones that were solved for: all of them, or a sample
    weights: Floats  # (destinations,) how many zones each stands for
    bus_minutes: Floats  # (zones, destinations) the cost of a trip by bus; inf where there is none
    on_foot: Floats  # (zones, destinations)
    trips: Floats  # (zones, destinations) the demand's, weighted, before any response
    bus_trips: float  # made on this network; on today's, the whole demand
    trips_by_transfers: Floats  # the trips loaded with no transfer, with one, with two...
    loads: tuple[tuple[Floats, ...], ...]  # by line, pattern and hop
    boardings: tuple[tuple[Floats, ...], ...]  # by line, pattern and stop
    wait_minutes: Floats  # (lines,) in all: what a small change of the line's headway changes in proportion
    ride_minutes: float  # in all

    @cached_property
    def minutes(self) -> Floats:
        """(zones, destinations) the cost of a trip; inf where it cannot be made at all."""
        return np.minimum(self.bus_minutes, self.on_foot)

    @property
    def by_bus(self) -> Flags:
        return self.bus_minutes < self.on_foot

    @property
    def transfers(self) -> float:
        return float(self.trips_by_transfers @ np.arange(len(self.trips_by_transfers)))

    @property
    def zone_totals(self) -> ZoneTotals:
        possible = np.isfinite(self.minutes)
        minutes = self.trips * np.where(possible, self.minutes, 0)
        return ZoneTotals((self.trips * possible).sum(axis=1), minutes.sum(axis=1))

    @property
    def peak_loads(self) -> Floats:
        return np.array([max(hops.max() for hops in line) for line in self.loads])


class _Today(NamedTuple):
    key: tuple[object, ...]  # all that it depends on beside the demand
    flows: Assignment | None
    response: Response


_TODAYS: WeakKeyDictionary[Demand, _Today] = WeakKeyDictionary()


def assign(
    problem: Problem, lines: Sequence[Line], *, cost: Cost = "generalised", workers: int | None = None
) -> Assignment:
    """Assign by optimal strategies or, with "no waiting", to the cheapest paths as the literature does.

    Under the generalised cost, a city's riders grow or shrink in number as their trips get cheaper or dearer
    than on today's network. Blocks of destinations are added up in order, so the result does not depend on
    the number of workers.
    """
    if cost != "generalised" or not (problem.is_city and (problem.today or problem.demand.modelled)):
        return _assign(build_supply(problem, lines, cost), None, workers)
    today = _todays(problem, workers)
    if today.flows and tuple(lines) == problem.today:
        return today.flows
    return _assign(build_supply(problem, lines), today.response, workers)


def todays_response(problem: Problem) -> Response:
    return _todays(problem, None).response


def _todays(problem: Problem, workers: int | None) -> _Today:
    """Today's assignment, which is kept since every other one starts from it."""
    key = problem.today, problem.fixed_lines, problem.transfers, problem.assumptions
    if (known := _TODAYS.get(problem.demand)) and known.key == key:
        return known
    supply = build_supply(problem, problem.today)
    if problem.today:
        flows = _assign(supply, None, workers)
        waits = float(flows.wait_minutes @ [line.mode == "bus" for line in supply.lines])
        today = _Today(
            key, flows, response_about(problem, flows.bus_minutes, flows.on_foot, flows.trips, waits)
        )
    else:
        destinations, weights = sample_destinations(problem.demand)
        trips = problem.demand.trips[:, destinations] * weights
        today = _Today(
            key, None, ordinary_response(problem, destinations, supply.on_foot(destinations), trips)
        )
    _TODAYS[problem.demand] = today
    return today


def _assign(supply: Supply, response: Response | None, workers: int | None) -> Assignment:
    problem = supply.problem
    destinations, weights = sample_destinations(problem.demand)
    trips = problem.demand.trips[:, destinations] * weights
    answering = None if problem.assumptions.service_elasticity == 0 else response
    with ThreadPoolExecutor(workers or usable_cores()) as pool:
        solve = partial(_assign_block, supply, answering, destinations, trips)
        minutes, volumes = zip(*pool.map(solve, blocks_of(len(destinations))), strict=True)
    total = Volumes._make(map(sum, zip(*volumes, strict=True)))
    bus_minutes, on_foot = np.hstack(minutes), supply.on_foot(destinations)
    bus_trips = float(total.arrivals.sum())
    if problem.is_city and problem.today:
        # The trips that neither network carries in the model are taken to change as the others do.
        by_bus = bus_minutes < on_foot
        explained = float(trips[by_bus | response.by_bus if response else by_bus].sum())
        bus_trips *= float(trips.sum()) / (explained or 1)
    return Assignment(
        destinations=destinations,
        weights=weights,
        bus_minutes=bus_minutes,
        on_foot=on_foot,
        trips=trips,
        bus_trips=bus_trips,
        trips_by_transfers=total.arrivals,
        loads=tuple(tuple(row[:-1] for row in line) for line in supply.by_line(total.loads)),
        boardings=supply.by_line(total.boardings),
        wait_minutes=np.array([sum(map(np.sum, line)) for line in supply.by_line(total.waits)]),
        ride_minutes=float((total.loads * supply.transit.minutes).sum()),
    )


def _assign_block(
    supply: Supply, response: Response | None, destinations: Ints, trips: Floats, block: slice
) -> tuple[Floats, Volumes]:
    """The cost by bus of each trip to a block of destinations, and the volumes that they make."""
    best, on_foot = supply.solve(destinations[block]), supply.on_foot(destinations[block])
    riding = np.where(best.origin < on_foot, trips[:, block], 0.0)
    if response:
        riding *= response.growth(block, best.origin, on_foot)
    return best.origin, load(supply, best, riding)[1]


def load(supply: Supply, best: Strategies, trips: Floats) -> tuple[Riders, Volumes]:
    """Send trips by bus along their strategies."""
    at_stops, in_queues = np.zeros((2, *best.alighted.shape)), np.zeros((2, *best.waiting.shape))
    riders = Riders._make([np.array(trips, order="C"), *at_stops, *in_queues, np.zeros(trips.shape[1])])
    # No strategy waits at the same stop twice, which bounds the number of rides.
    volumes = Volumes._make([*np.zeros((3, len(best.onward))), np.zeros(len(best.alighted) + 3)])
    load_strategies(supply.transit, best, riders, volumes)
    return riders, volumes

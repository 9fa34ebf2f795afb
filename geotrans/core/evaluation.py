"""The exact evaluation behind every reported figure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geotrans.core.assignment.assign import Assignment, assign
from geotrans.core.assignment.transit import TIE_MINUTES
from geotrans.core.frequency.allotment import buses_in_service
from geotrans.core.frequency.capacity import fleet_needed
from geotrans.core.rules.capacity import is_overloaded
from geotrans.core.rules.coverage import coverage, frequent_stops, resident_shares, served_stops
from geotrans.core.rules.feasibility import find_faults
from geotrans.model import Evaluation, Floats, Line, LineLoad, Metrics, Problem

_JOB_MINUTES = 45
_LOSS_MINUTES = 5

Figures = dict[str, Any]


def evaluate_lines(
    problem: Problem, lines: Sequence[Line], today: Evaluation | None = None, *, start: Sequence[Line] = ()
) -> Evaluation:
    """Score lines, together with the problem's fixed lines, and name the rules that they break.

    On a city every line needs a headway. Its times are those of the quickest journeys, and its loads those
    of the cheapest in generalised minutes. On a benchmark the costs and transfers are the literature's, with
    no waiting; where the lines have headways, the loads are those of optimal strategies.
    `start` holds the lines that changes are counted from, if not today's.
    """
    timed = problem.is_city or (bool(lines) and all(line.headway_minutes for line in lines))
    paths = assign(problem, lines, cost="clock" if problem.is_city else "no waiting")
    flows = assign(problem, lines) if timed else paths
    loads = _line_loads(problem, lines, flows)
    bus_loads = loads[: len(lines)]
    trips, minutes = paths.zone_totals
    zone_minutes = np.divide(minutes, trips, out=np.full(len(trips), np.nan), where=trips > 0)
    metrics = Metrics(
        **_route_figures(problem, lines, paths),
        **(_service_figures(problem, lines, bus_loads) if timed else {}),
        **(_trip_figures(problem, paths) if problem.is_city else {}),
        **(_rider_figures(flows) if problem.is_city else {}),
        **(_resident_figures(problem, lines, paths, zone_minutes, today) if problem.is_city else {}),
    )
    if metrics.over_capacity:
        metrics = replace(metrics, fleet_needed=fleet_needed(problem, lines))
    faults = find_faults(
        problem,
        lines,
        metrics,
        load_factors=[load.load_factor for load in bus_loads],
        stranded=100 * float(paths.trips[np.isinf(paths.minutes)].sum() / paths.trips.sum()),
        start=start,
    )
    return Evaluation(
        metrics=replace(metrics, faults=faults),
        line_loads=bus_loads,
        fixed_line_loads=loads[len(lines) :],
        stop_boardings=_stop_boardings(problem, lines, flows),
        zone_minutes=zone_minutes,
    )


def _line_loads(problem: Problem, lines: Sequence[Line], flows: Assignment) -> tuple[LineLoad, ...]:
    capacity, peaks, loads = problem.rules.capacity, flows.peak_loads, []
    for index, line in enumerate((*lines, *problem.fixed_lines)):
        factor = None
        if capacity and line.headway_minutes and index < len(lines):  # a train's capacity is not known
            factor = float(peaks[index] * line.headway_minutes / (60 * capacity))
        cycle_minutes = line.cycle_minutes(problem.assumptions.layover_share)
        loads.append(LineLoad(flows.loads[index], flows.boardings[index], cycle_minutes, factor))
    return tuple(loads)


def _stop_boardings(problem: Problem, lines: Sequence[Line], flows: Assignment) -> Floats:
    total = np.zeros(len(problem.network.stops))
    for line, boardings in zip((*lines, *problem.fixed_lines), flows.boardings, strict=True):
        for pattern, riders in zip(line.patterns, boardings, strict=True):
            np.add.at(total, pattern.stops, riders)
    return total


def _route_figures(problem: Problem, lines: Sequence[Line], paths: Assignment) -> Figures:
    by_bus = float(paths.trips_by_transfers.sum())
    minutes = paths.ride_minutes + problem.assumptions.transfer_minutes * paths.transfers
    d0, d1, d2 = (_percent(trips, paths) for trips in paths.trips_by_transfers[:3])
    return {
        "att": minutes / by_bus if by_bus else None,
        "d0": d0,
        "d1": d1,
        "d2": d2,
        "dun": _percent(paths.trips.sum() - paths.trips_by_transfers[:3].sum(), paths),
        "total_route_time": float(sum(line.route_minutes for line in lines)),
        "routes": problem.count_routes(lines),
    }


def _percent(trips: float, paths: Assignment) -> float:
    """A share of all trips, rid of the rounding that would turn none into 1e-14 or -0.0."""
    return abs(round(100 * float(trips / paths.trips.sum()), 10))


def _service_figures(problem: Problem, lines: Sequence[Line], loads: Sequence[LineLoad]) -> Figures:
    layover = problem.assumptions.layover_share
    frequencies = np.array([1 / (line.headway_minutes or np.inf) for line in lines])
    in_service = frequencies * [load.cycle_minutes for load in loads]
    factors = [load.load_factor for load in loads if load.load_factor is not None]
    metres = [sum(p.metres.sum() for p in line.patterns if p.metres is not None) for line in lines]
    return {
        "fleet": float(sum(buses_in_service(line, layover) for line in lines)),
        "bus_hours": float(in_service.sum()) / (1 + layover),
        "bus_km": float(60 * frequencies @ metres) / 1000 if problem.is_city else None,
        "max_load_factor": max(factors, default=None),
        "over_capacity": any(map(is_overloaded, factors)),
    }


def _trip_figures(problem: Problem, paths: Assignment) -> Figures:
    trips, by_bus = float(paths.trips.sum()), float(paths.trips_by_transfers.sum())
    total = float(paths.zone_totals.minutes.sum()) - TIE_MINUTES * paths.transfers
    wait, penalty = float(paths.wait_minutes.sum()), problem.assumptions.transfer_minutes * paths.transfers
    return {
        "door_to_door_minutes": total / trips,
        "walk_minutes": max(0.0, total - wait - paths.ride_minutes - penalty) / trips,
        "wait_minutes": wait / trips,
        "ride_minutes": paths.ride_minutes / trips,
        "transfer_penalty_minutes": penalty / trips,
        "transfers": paths.transfers / by_bus if by_bus else None,
        "unserved": _percent(trips - by_bus, paths),
    }


def _rider_figures(flows: Assignment) -> Figures:
    # Every network is weighed by the same trips, so that winning or losing riders cannot move the mean.
    minutes = float(flows.zone_totals.minutes.sum() / flows.trips.sum())
    return {"generalised_minutes": minutes, "bus_trips": flows.bus_trips}


def _resident_figures(
    problem: Problem, lines: Sequence[Line], paths: Assignment, zone_minutes: Floats, today: Evaluation | None
) -> Figures:
    residents = resident_shares(problem)
    losing = None if today is None else zone_minutes - today.zone_minutes > _LOSS_MINUTES
    return {
        "coverage": coverage(problem, served_stops(problem, lines)),
        "frequent_coverage": coverage(problem, frequent_stops(problem, lines)),
        "jobs_within_45_minutes": _jobs_in_reach(problem, paths, residents),
        "residents_losing_5_minutes": None if losing is None else float(residents[losing].sum()),
    }


def _jobs_in_reach(problem: Problem, paths: Assignment, residents: Floats) -> float | None:
    jobs = problem.demand.zones.jobs
    if not jobs.any():
        return None
    # A trip that costs the cap may take any time at all, so it is never in reach.
    in_reach = (paths.minutes <= _JOB_MINUTES) & (paths.minutes < problem.assumptions.max_trip_minutes)
    in_reach[paths.destinations, np.arange(len(paths.destinations))] = True
    sampled = jobs[paths.destinations] * paths.weights
    return float(residents @ in_reach @ sampled / 100 * jobs.sum() / (sampled.sum() or 1))

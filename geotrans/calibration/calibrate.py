"""Settle a city's demand on what is known of its riders: today's service, counts and total ridership."""

from dataclasses import replace

import numpy as np

from geotrans.calibration.boardings import TodaysCalls
from geotrans.calibration.from_service import LEANS_ON_SERVICE, follow_service, service_notes
from geotrans.city.demand.time_of_day import busyness, share_of_riders
from geotrans.core.assignment.rides import trace_rides
from geotrans.core.assignment.transit import build_supply
from geotrans.errors import InputError
from geotrans.model import Problem
from geotrans.model.counts import Counts
from geotrans.model.inputs import period_minutes
from geotrans.wording import Caution

_BOARDINGS_A_TRIP = 1.25  # where there is no network to tell
_AGREEING = 1.15  # counts and a total that differ by less than this factor


def calibrate(
    problem: Problem, *, from_service: bool, counts: Counts | None, ridership: float | None
) -> Problem:
    """`from_service` is for an estimate from land use alone. `ridership` is a weekday's bus boardings."""
    notes = list(problem.provenance.notes)
    warnings, boardings = problem.provenance.warnings, 0.0
    if problem.timetable and (problem.today or problem.fixed_lines):
        calls = TodaysCalls.of(problem)
        zones = np.arange(len(problem.demand.zones), dtype=np.int32)
        rides = trace_rides(build_supply(problem, problem.today), zones)
        if from_service:
            problem = replace(problem, demand=follow_service(problem, rides, calls))
            notes += service_notes(problem.demand, calls, rides, levelled=not (counts or ridership))
        if counts:
            from geotrans.calibration.from_counts import fit_counts  # SciPy's statistics are slow to import

            problem = replace(problem, demand=fit_counts(problem, counts, rides, calls, notes))
            warnings = tuple(warning for warning in warnings if warning != LEANS_ON_SERVICE)
            notes = [note for note in notes if note != LEANS_ON_SERVICE]
        boardings = float(rides.boardings(problem.demand.trips) @ calls.is_bus) if ridership else 0.0
    elif counts:
        raise InputError(
            f"No bus runs in {problem.provenance.period} to fit {counts.label} to. Check --period."
        )
    if ridership:
        problem = _scaled(
            problem, ridership, boardings or _BOARDINGS_A_TRIP * problem.demand.trips.sum(), notes
        )
    return replace(problem, provenance=replace(problem.provenance, notes=tuple(notes), warnings=warnings))


def _scaled(problem: Problem, ridership: float, boardings: float, notes: list[str]) -> Problem:
    demand, modelled = problem.demand, boardings / hourly_share(problem)
    trips = demand.trips * (ridership / modelled)
    notes.append(
        f"Demand was scaled to {ridership:,.0f} boardings a weekday: {trips.sum():,.0f} bus trips an hour."
    )
    if (demand.validation or not demand.modelled) and not 1 / _AGREEING < ridership / modelled < _AGREEING:
        notes.append(
            Caution(
                f"--ridership is {ridership:,.0f}, but {'--counts' if demand.validation else '--od'} implies "
                f"about {modelled:,.0f} boardings a weekday in the study area. --ridership was followed: "
                "leave it out if it is of another year or a wider area."
            )
        )
    return replace(problem, demand=replace(demand, trips=trips))


def hourly_share(problem: Problem) -> float:
    """The share of a day's bus boardings in the study area that fall in an hour of the design period."""
    start, end = period_minutes(problem.provenance.period)
    share = share_of_riders(start, end)
    if problem.timetable:
        day = problem.timetable.on(problem.day)
        is_bus = np.array([route.mode == "bus" for route in day.routes])[day.trips.route[day.calls.trip]]
        times = day.calls.departure[is_bus & (day.platforms.in_network[day.calls.platform] >= 0)]
        riders = busyness(times)
        # A feed that holds only part of the day says nothing about the rest.
        if len(times) and share_of_riders(int(times.min()), int(times.max()) + 1) > 0.7:
            share = float(riders @ ((start <= times) & (times < end)) / riders.sum()) or share
    return share * 60 / (end - start)

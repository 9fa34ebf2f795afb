"""The figures that the page shows for a network: what each is, and its value in a scored plan."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from geotrans.core.rules import fleet_size
from geotrans.exporters.names import stop_name
from geotrans.exporters.summary import plain
from geotrans.model import Evaluation, Floats, Plan, Problem
from geotrans.model.cost import YearOfService


class Figure(NamedTuple):
    key: str
    label: str
    help: str
    unit: str = ""
    decimals: int = 0
    better: int = 0  # 1 where more is better, -1 where less is, 0 where that is a matter of opinion
    relative: bool = False  # whether a change is given in percent
    note: str | None = None  # what stands in place of the change, for a figure that is one already


class Reading(NamedTuple):
    """One network by one method."""

    values: dict[str, float | None]  # by the keys of the figures
    zone_minutes: Floats


def figure_list(problem: Problem) -> list[Figure]:
    metres, rates = f"{problem.assumptions.coverage_metres:g} m", problem.operation
    cost = Figure(
        "cost", "Bus-hours a year", "Driven with riders aboard, over the whole week.", relative=True
    )
    if any(rate is not None for rate in (rates.cost_per_hour, rates.cost_per_km, rates.cost_per_vehicle)):
        cost = cost._replace(label="Cost a year", help="At the plan's rates.", unit=rates.currency)
    figures = [
        Figure("buses", "Buses", "The most that the timetable needs at once. Routes may share buses."),
        cost,
        Figure("riders", "Riders an hour", "Bus trips in the design period.", "", 0, 1, relative=True),
        Figure(
            "minutes", "Trip, as felt", "The mean, with walking and waiting weighted as riders feel them.",
            "min", 1, -1, relative=True,
        ),
        Figure("coverage", "Coverage", f"Residents within {metres} of a served stop.", "%", 1, 1),
    ]  # fmt: skip
    losers = [
        Figure(
            "losing_trips", "Trips 5 min slower", "Today's bus trips that take over 5 minutes longer.",
            "%", 1, -1, note="of today's bus trips",
        ),
        Figure(
            "losing_stop", "Lose their stop", f"Of the residents within {metres} of a bus stop today.",
            "%", 1, -1, note="of residents",
        ),
    ]  # fmt: skip
    return figures + losers * bool(problem.today)


def quick_reading(evaluation: Evaluation, buses: float | None, cost: float | None) -> Reading:
    metrics = evaluation.metrics
    values = {
        "riders": metrics.bus_trips,
        "minutes": metrics.generalised_minutes,
        "coverage": metrics.coverage,
    }
    return Reading(values | {"buses": buses, "cost": cost}, evaluation.zone_minutes)


def timetable_readings(plan: Plan) -> tuple[Reading, Reading | None]:
    """Of a completed plan, and of today's network by the same method."""
    assert plan.cost and plan.appraisal

    def reading(evaluation: Evaluation, year: YearOfService, zone_minutes: Floats) -> Reading:
        cost = year.bus_hours if year.money is None else year.money
        values = quick_reading(evaluation, evaluation.metrics.peak_vehicles, cost).values
        return Reading(values | {"minutes": evaluation.metrics.timetable_generalised_minutes}, zone_minutes)

    own = reading(plan.evaluation, plan.cost.plan, plan.appraisal.plan.minutes)
    if changes := plan.appraisal.changes:
        own.values.update(
            losing_trips=changes.trips_losing_5_minutes, losing_stop=changes.residents_losing_stop
        )
    if plan.today and plan.cost.today and plan.appraisal.today:
        return own, reading(plan.today, plan.cost.today, plan.appraisal.today.minutes)
    return own, None


def against(reading: Reading, before: Reading | None) -> dict[str, Any]:
    """The values, with those to compare them with and the minutes that each zone gains."""
    gains = (
        None if before is None else plain((before.zone_minutes - reading.zone_minutes).astype(float).round(1))
    )
    return {"values": plain(reading.values), "before": before and plain(before.values), "gains": gains}


def line_figures(plan: Plan) -> list[dict[str, Any]]:
    """Each line's riders and, once there is a timetable, its headway in each period."""
    rows = []
    for position, load in enumerate(plan.evaluation.line_loads):
        periods = plan.cost.periods[::-1] if plan.cost else ()
        week = {f"{each.day_type} {each.name}": each.headways[position] for each in periods}
        rows.append(
            {
                "boardings": round(load.boardings, 1),
                "load_factor": load.load_factor,
                "stopBoardings": [np.round(riders, 1).tolist() for riders in load.stop_boardings],
                "week": plain(week) or None,
            }
        )
    return rows


def broken_rules(plan: Plan, buses: float | None, bus_hours: float | None) -> list[str]:
    """The plan's faults. Those of the budget are worded for a page, which has no flags to pass."""
    rules, faults = plan.problem.rules, plan.metrics.faults
    over = fleet_size.timetable_faults(rules, math.ceil(buses or 0), bus_hours or 0)
    budget = [
        f"Too many bus-hours: {bus_hours:.1f} in each hour, where the limit is {rules.bus_hours:.1f}."
        if fault.startswith(fleet_size.FAULTS[1])
        else f"Too many buses: {buses:,.0f}, where the fleet is {rules.fleet:,}."
        for fault in over
    ]
    others = (_for_the_page(plan, each) for each in faults if not each.startswith(fleet_size.FAULTS))
    return budget + [f"{each[0].upper()}{each[1:]}." for each in others]


def _for_the_page(plan: Plan, fault: str) -> str:
    """A page shows no ids, and no stop is called a terminal there."""
    network, fault = plan.problem.network, fault.replace("off a terminal", "where a bus cannot turn")

    def named(found: re.Match[str]) -> str:
        stop = network.stops.index.get(found[1])
        return found[0] if stop is None else f"({stop_name(network, stop)})"

    return re.sub(r"\(stop ([^)]+)\)", named, fault)

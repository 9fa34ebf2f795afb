"""Put a range on each of a plan's gains, by scoring it and today under other demands and weights.

The cases are scored on a sample of destinations. What each adds to the gain there is added to the exact gain.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from geotrans.calibration.other_demands import BY_LAND_USE, other_demands, other_weights
from geotrans.core.assignment.assign import todays_response
from geotrans.core.assignment.response import Response
from geotrans.core.assignment.sampling import sample_destinations
from geotrans.core.assignment.transit import Cost, blocks_of, build_supply
from geotrans.model import Assumptions, Floats, Ints, Line, Plan, Problem
from geotrans.model.ranges import GainRange

DESTINATIONS = 64
SERVED = "served_generalised_minutes"
_NO_GAIN = 0.05  # percent
_WARNED_OF = {"timetable_generalised_minutes": "generalised cost", "timetable_minutes": "travel time"}

# Two (zones, destinations) tables for a figure. Its gain is the fall from the sum of the first over the
# trips to that of the second, as a share of the first.
Tables = tuple[np.ndarray, np.ndarray]


class ByTimetable(Protocol):
    """Routes today's timetable and the plan's to the sample, and gives the tables of its figures."""

    def __call__(self, assumptions: Assumptions, /) -> Mapping[str, Tables]: ...


class _Costs(NamedTuple):
    by_bus: Floats
    on_foot: Floats

    @property
    def least(self) -> Floats:
        return np.minimum(self.by_bus, self.on_foot)


def with_ranges(plan: Plan, by_timetable: ByTimetable) -> Plan:
    """The plan with its ranges, and a warning where one that matters includes no gain."""
    if not (exact := _exact_gains(plan)):
        return plan
    unchanged = plan.lines == plan.problem.today and not any(exact.values())
    cases = (
        {figure: [(0.0, "any assumptions")] for figure in exact} if unchanged else _cases(plan, by_timetable)
    )
    ranges = tuple(_range(figure, gain, cases[figure]) for figure, gain in exact.items())
    return replace(plan, ranges=ranges, warnings=(*_warnings(ranges), *plan.warnings))


def _cases(plan: Plan, by_timetable: ByTimetable) -> Mapping[str, list[tuple[float, str]]]:
    """For each figure, its gain in each case and the words for that. The stated case comes first."""
    problem, cases = plan.problem, defaultdict(list)
    destinations, weights = sample_destinations(problem.demand, DESTINATIONS)
    stated = problem.demand.trips[:, destinations] * weights
    demands = list(other_demands(problem, destinations, stated))
    for weighing, assumptions in other_weights(problem.assumptions).items():
        tables, growth = _by_headways(plan, assumptions, destinations)
        by_half = "riders won and lost counted by half", stated * (1 + growth) / 2
        for figure, (before, after) in {**tables, **by_timetable(assumptions)}.items():
            saved = before - after
            for words, trips in (*demands, by_half):
                # Both of those already hold some of the riders that the response would add.
                if figure != "bus_trips" or words not in (BY_LAND_USE, by_half[0]):
                    gain = 100 * float(np.vdot(trips, saved) / (abs(np.vdot(trips, before)) or 1))
                    cases[figure].append((gain, f"{words}, and {weighing}"))
    return cases


def _exact_gains(plan: Plan) -> dict[str, float]:
    if plan.today is None or not plan.problem.today:
        return {}
    gains = {}
    for figure in (*_WARNED_OF, "generalised_minutes", "door_to_door_minutes", "bus_trips"):
        before, after = getattr(plan.today.metrics, figure), getattr(plan.metrics, figure)
        if before and after is not None:
            gains[figure] = 100 * (after - before if figure == "bus_trips" else before - after) / before
    if plan.appraisal and plan.appraisal.changes:
        gains[SERVED] = plan.appraisal.changes.served_generalised_gain
    return gains


def _by_headways(
    plan: Plan, assumptions: Assumptions, destinations: Ints
) -> tuple[dict[str, Tables], Floats]:
    """The tables of the assignment's figures, and how many trips each of today's becomes."""
    problem = replace(plan.problem, assumptions=assumptions)

    def both(cost: Cost) -> list[_Costs]:
        return [_costs(problem, lines, cost, destinations) for lines in (problem.today, plan.lines)]

    (today, new), clock = both("generalised"), both("clock")
    response = _response(todays_response(plan.problem), today, assumptions)
    growth = response.growth(slice(None), new.by_bus, new.on_foot) if response else np.ones(new.by_bus.shape)
    carried = new.by_bus < new.on_foot
    explained = carried | (today.by_bus < today.on_foot)
    return {
        "generalised_minutes": (today.least, new.least),
        "door_to_door_minutes": (clock[0].least, clock[1].least),
        "bus_trips": (-1.0 * explained, -growth * carried),  # more is better
    }, growth


def _costs(problem: Problem, lines: tuple[Line, ...], cost: Cost, destinations: Ints) -> _Costs:
    supply = build_supply(problem, lines, cost)
    by_bus = np.hstack([supply.solve(destinations[block]).origin for block in blocks_of(len(destinations))])
    return _Costs(by_bus, supply.on_foot(destinations))


def _response(stated: Response, today: _Costs, assumptions: Assumptions) -> Response | None:
    if assumptions.service_elasticity == 0:
        return None
    keenness = stated.keenness * (assumptions.service_elasticity or stated.elasticity) / stated.elasticity
    return stated._replace(bus_minutes=today.by_bus, keenness=keenness)


def _range(figure: str, gain: float, cases: list[tuple[float, str]]) -> GainRange:
    shift = gain - cases[0][0]
    (low, low_case), (high, high_case) = (end(cases, key=lambda case: case[0]) for end in (min, max))
    return GainRange(figure, gain, min(low + shift, gain), max(high + shift, gain), low_case, high_case)


def _warnings(ranges: tuple[GainRange, ...]) -> list[str]:
    return [
        f"The gain in {_WARNED_OF[each.figure]} may be none: it is {each.gain:.1f}%, but runs from "
        f"{each.low:.1f}% to {each.high:.1f}% under other plausible assumptions. "
        f"It is least with {each.low_case}."
        for each in ranges
        if each.figure in _WARNED_OF and each.low <= _NO_GAIN < each.gain
    ]

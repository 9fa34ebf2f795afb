"""Share a fleet among fixed routes: room for every rider first, then the least travel time."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from geotrans.core.frequency.allotment import Allotments, Buses, Trial, buses_in_service
from geotrans.core.frequency.capacity import carrying_allotment
from geotrans.core.frequency.forecast import Forecast
from geotrans.core.graph.stop_graph import two_way_minutes
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Line, Problem, limits

_CURVATURES = (0.3, 1.0)  # bold steps first, then careful ones
_BOARDINGS_A_TRIP = 1.3
_WAITING_HOURS_WORTH_A_BUS_HOUR = 8.0
_BASIC_HEADWAY_MINUTES = 30.0
_MEAN_OCCUPANCY = 0.4  # of a bus that is full on its busiest hop


def allot_buses(
    problem: Problem, lines: Sequence[Line], held: Collection[int] = (), *, at_least: bool = False
) -> tuple[Line, ...]:
    """The lines with whole buses and headways within the problem's rules.

    Lines at the `held` positions keep their service. Buses that the others have are the starting point,
    and where those meet the rules the result is no worse. A fleet that is too small is refused, unless the
    lines are to get `at_least` the buses that the rules ask for.
    """
    allotments = Allotments.of(problem, lines, held)
    if not allotments.free:
        return tuple(lines)
    fleet = _free_fleet(allotments, at_least)
    best = _improve(allotments, _first_guess(allotments, fleet), fleet)
    if best.crowding and (carrying := carrying_allotment(allotments)) and sum(carrying) <= fleet:
        best = _improve(allotments, carrying, fleet)
    return allotments.served(best.buses)


def _free_fleet(allotments: Allotments, at_least: bool) -> int:
    """The buses left for the lines that are not held, if the rules can be met with them."""
    rules = allotments.problem.rules
    if rules.fleet is None:
        raise InputError("Frequencies need a number of buses. Give --fleet.")
    longest = max(ladder.headway(ladder.lowest) for ladder in allotments.ladders)
    if rules.max_headway and longest > rules.max_headway + 1e-6:
        raise InfeasibleError(
            f"No clock-face headway lies between {rules.min_headway or 0:g} and {rules.max_headway:g} "
            "minutes. Change --min-headway or --max-headway."
        )
    least = sum(allotments.lowest) + allotments.held_buses
    if least > rules.fleet and at_least:
        return sum(allotments.lowest)
    if least > rules.fleet:
        service = f"a bus every {rules.max_headway:g} minutes" if rules.max_headway else "one bus"
        kept = f", and the lines kept as they are take {allotments.held_buses}" * bool(allotments.held_buses)
        raise InfeasibleError(
            f"A fleet of {rules.fleet} is too small: giving each of {len(allotments.free)} routes {service} "
            f"takes {sum(allotments.lowest)} buses{kept}. Give --fleet {least} or more, or fewer routes"
            f"{', or a longer --max-headway' * bool(rules.max_headway)}."
        )
    return rules.fleet - allotments.held_buses


def _first_guess(allotments: Allotments, fleet: int) -> Buses:
    """The buses that lines have, and for the others their share at one headway for all."""
    layover = allotments.problem.assumptions.layover_share
    buses_a_minute = fleet / (sum(ladder.cycle_minutes for ladder in allotments.ladders) or 1)
    return tuple(
        ladder.rung(
            round(buses_in_service(allotments.lines[k], layover) or ladder.cycle_minutes * buses_a_minute)
        )
        for k, ladder in zip(allotments.free, allotments.ladders, strict=True)
    )


def _improve(allotments: Allotments, start: Buses, fleet: int) -> Trial:
    """Reallot the whole fleet by forecast until that repeats itself, then try exchanges between lines."""
    budget = allotments.affordable_trials
    last_trial = len(allotments.trials) + budget
    best = allotments.trial(start)
    for curvature in _CURVATURES:
        current, seen = best, {best.buses}
        for _ in range(min(12, budget // 3)):
            current = allotments.trial(Forecast(allotments.ladders, current, fleet, curvature).best())
            if current.rank < best.rank or sum(best.buses) > fleet:
                best = current
            if current.buses in seen:
                break
            seen.add(current.buses)
    while better := _better_exchange(allotments, best, fleet, last_trial):
        best = better
    return best


def _better_exchange(allotments: Allotments, best: Trial, fleet: int, last_trial: int) -> Trial | None:
    for buses in Forecast(allotments.ladders, best, fleet, _CURVATURES[0]).exchanges():
        if len(allotments.trials) >= last_trial:
            break
        if allotments.trial(buses).rank < best.rank:
            return allotments.trial(buses)
    return None


def suggest_fleet(problem: Problem) -> int:
    """A fleet that suits the demand, for a network about as long as the shortest that joins every stop.

    It is the fleet at which one more bus costs as much as the waiting it saves (the square-root rule), but
    at least enough for a basic headway everywhere, for the fewest routes allowed, and for a seat or a
    standing place for everyone.
    """
    rules, assumptions = problem.rules, problem.assumptions
    tree_minutes = float(minimum_spanning_tree(two_way_minutes(problem.network)).sum())
    cycle_minutes = 2 * (1 + assumptions.layover_share) * tree_minutes
    boardings = _BOARDINGS_A_TRIP * problem.demand.trips.sum()
    waiting_hours_with_one_bus = boardings * assumptions.wait_share * cycle_minutes / 60
    balanced = math.sqrt(waiting_hours_with_one_bus / _WAITING_HOURS_WORTH_A_BUS_HOUR)
    # Each route may need one bus more than its share, as buses are whole.
    basic = cycle_minutes / (rules.max_headway or _BASIC_HEADWAY_MINUTES) + (rules.min_routes or 1)
    carrying = _riding_hours(problem) / (_MEAN_OCCUPANCY * rules.capacity) if rules.capacity else 0
    return min(limits.BUSES, math.ceil(max(balanced, basic, carrying)))


def _riding_hours(problem: Problem) -> float:
    """The hours that an hour's trips would ride, at the pace at which links cover straight distance."""
    links, stop_xy, zone_xy = problem.network.links, problem.network.stops.xy, problem.demand.zones.xy
    length = np.hypot(*(stop_xy[links.ends[:, 0]] - stop_xy[links.ends[:, 1]]).T).sum()
    rows = zip(zone_xy, problem.demand.trips, strict=True)
    distance = sum(trips @ np.hypot(*(zone_xy - origin).T) for origin, trips in rows)
    return float(distance * links.minutes.sum() / (length or 1)) / 60

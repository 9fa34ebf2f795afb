"""Turns lines into a plan, with names, buses and exact figures, and picks the Pareto front of many plans."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from geotrans.algorithms.base import Solution
from geotrans.api.completing import with_todays_blocks
from geotrans.api.progress import Watch
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.frequency.fleet import allot_buses
from geotrans.model import Evaluation, Line, Plan, Problem, Rules
from geotrans.service.changes import Changes
from geotrans.service.retiming import retime
from geotrans.service.timetabler import Timetabler


@dataclass(frozen=True, eq=False)
class Setup:
    """A problem under its settled rules, with what its plans start from and are compared with."""

    problem: Problem
    start: tuple[Line, ...] = ()
    today: Evaluation | None = None

    def under(self, rules: Rules) -> "Setup":
        return replace(self, problem=replace(self.problem, rules=rules))


def evaluate_today(problem: Problem) -> Evaluation | None:
    """Today's network by the same method as any plan. It answers to none of the plan's rules."""
    if not problem.today:
        return None
    today = evaluate_lines(replace(problem, rules=Rules(capacity=problem.rules.capacity)), problem.today)
    return with_todays_blocks(problem, today)


def number_lines(problem: Problem, lines: Sequence[Line]) -> tuple[Line, ...]:
    """The lines, the unnamed ones given the lowest numbers that are free."""
    taken = {line.name for line in (*lines, *problem.fixed_lines)}
    free = (name for name in map(str, count(1)) if name not in taken)
    return tuple(line if line.name else replace(line, name=next(free)) for line in lines)


def finish(setup: Setup, lines: Sequence[Line], *, hurried: bool = False) -> Plan:
    """Share out the fleet, if there is one, and evaluate the lines. In a hurry, the buses they have stand."""
    problem, today = setup.problem, setup.today
    held = [position for position, line in enumerate(lines) if _keeps_its_service(line, problem.rules)]
    lines = number_lines(problem, lines)
    if problem.rules.fleet is not None and not (hurried and all(line.buses for line in lines)):
        lines = (
            _with_city_buses(problem, lines, held) if problem.is_city else allot_buses(problem, lines, held)
        )
    return Plan(problem, lines, evaluate_lines(problem, lines, today, start=setup.start), today)


def _with_city_buses(problem: Problem, lines: Sequence[Line], held: Sequence[int]) -> tuple[Line, ...]:
    """Today's lines start from their own service, and others from whole buses: no fewer than they need."""
    timetabler = Timetabler.of(problem)
    timed = all(line.headway_minutes for line in lines)
    if not (timed and Changes(timetabler.today, lines, problem.rules).unchanged):
        lines = [line if k in held else replace(line, departures=()) for k, line in enumerate(lines)]
        lines = allot_buses(problem, lines, held, at_least=True)
    return retime(timetabler, lines, held)


def _keeps_its_service(line: Line, rules: Rules) -> bool:
    """Under max_changes, a search leaves their names only on the lines that it did not change."""
    kept = line.name in rules.keep or (rules.max_changes is not None and line.name != "")
    return kept and line.headway_minutes is not None


def warm_up(setup: Setup) -> None:
    """Finish a plan of one short line. That compiles now what must be quick after Ctrl-C."""
    network, rules = setup.problem.network, setup.problem.rules
    link = next((ends for ends in network.links.index if ends[::-1] in network.links.index), None)
    if link:
        problem = replace(setup.problem, rules=Rules(fleet=rules.fleet and 2))
        lines = allot_buses(problem, [network.line(link)]) if rules.fleet else [network.line(link)]
        evaluate_lines(problem, lines, setup.today)


def finish_front(setup: Setup, solutions: Sequence[Solution], watch: Watch) -> list[Plan]:
    """The solutions that no other beats on both exact figures, the quickest trips first."""
    plans: list[Plan] = []
    for solution in _coarse_to_fine(_distinct(solutions)):
        plans.append(finish(setup, solution.lines))
        if (left := watch.seconds_left()) is not None and left < 0.8:
            break
    return non_dominated([plan for plan in plans if not plan.metrics.faults] or plans)


def trip_minutes(plan: Plan) -> float:
    """The figure by which riders judge a plan."""
    minutes = plan.metrics.door_to_door_minutes if plan.problem.is_city else plan.metrics.att
    return math.inf if minutes is None else minutes


def non_dominated(plans: Iterable[Plan]) -> list[Plan]:
    """The front of trip time against total route time, with one plan for each point."""
    front: list[Plan] = []
    for plan in sorted(plans, key=_figures):
        if not front or _figures(plan)[1] < _figures(front[-1])[1]:
            front.append(plan)
    return front


def _figures(plan: Plan) -> tuple[float, float]:
    # Rounded, since the same times summed in another order differ in their last bits.
    return round(trip_minutes(plan), 9), round(plan.metrics.total_route_time or 0.0, 9)


def _distinct(solutions: Sequence[Solution]) -> list[Solution]:
    by_routes = {frozenset(line.stops.tobytes() for line in each.lines): each for each in solutions}
    return sorted(by_routes.values(), key=lambda each: sum(line.route_minutes for line in each.lines))


def _coarse_to_fine(solutions: list[Solution]) -> list[Solution]:
    """Both ends, then ever finer steps between them, so that a front cut short still spans the range."""
    last = len(solutions) - 1
    order = sorted(range(last + 1), key=lambda place: (0 < place < last, -(place & -place)))
    return [solutions[place] for place in order]

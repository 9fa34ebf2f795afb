"""Liu, Zhang, Xu and Chen (2022): routes and frequencies from a changing demand matrix, under capacity.

"A Heuristic Algorithm Based on Travel Demand for Transit Network Design", Sustainability 14, 11097.

Departures, explained in docs/algorithms/demand-heuristic.md:
- Every rule of the problem holds, so a benchmark's stops are all served. The paper may leave some out.
- A stop whose removal does not help is also tried in exchange for another.
- The paper's capacity rule counts direct riders only. A design must also have room for those who transfer.
- Where no design could carry the demand, the search leaves capacity aside and the shortfall is reported.
- On a city, routes follow drivable paths and serve every stop on them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from geotrans.algorithms.base import Algorithm, Outcome, Run, Solution
from geotrans.algorithms.published.demand_heuristic.design import assign, direct_share, empty_design
from geotrans.algorithms.published.demand_heuristic.parameters import Parameters
from geotrans.algorithms.published.demand_heuristic.search import Search, compile_kernels
from geotrans.algorithms.published.demand_heuristic.setting import Setting, least_rider_hours, setting_of
from geotrans.algorithms.published.demand_heuristic.vehicles import vehicle_differences
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.frequency.fleet import suggest_fleet
from geotrans.core.graph.route_arrays import Routes, cloned, unpack
from geotrans.core.moves.construction import check_reach, feasible_routes
from geotrans.core.moves.repair import drivable, repair_routes, unmet_rule
from geotrans.core.moves.workspace import Workspace, sized_workspace
from geotrans.errors import InfeasibleError
from geotrans.model import Evaluation, Problem

_MARGIN = 0.005  # of capacity, kept free for riders who transfer; each new attempt keeps this much more
_REGULATIONS = 4  # rounds of moving buses toward the loads of the full assignment
_HOPELESS = 1.25  # a design that needs this multiple of the fleet will not be put right by another attempt
_FAIR_TRIAL = 4  # attempts, all of which must be hopeless


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    """Design routes and share out the fleet."""
    setting, notes = _prepare(problem, parameters, run)
    compile_kernels(problem, setting)
    run.begin()
    heuristic = Search(problem, parameters, setting, run, empty_design(setting, run.seed))
    _design(heuristic)
    if setting.capacity < math.inf and not problem.is_city:
        solution, figures, *_ = _with_room_for_transfers(heuristic)
    else:
        solution = heuristic.solution()
        exact = (
            evaluate_lines(problem, solution.lines) if problem.rules.fleet and not problem.is_city else None
        )
        figures = _figures(heuristic, exact)
    return Outcome((solution,), heuristic.evaluations, (*notes, figures))


def _prepare(problem: Problem, parameters: Parameters, run: Run) -> tuple[Setting, list[str]]:
    rules, notes = problem.rules, []
    fleet = rules.fleet or max(suggest_fleet(problem), rules.max_routes or 0)
    setting = setting_of(problem, parameters, fleet, run.start)
    if not problem.is_city:
        check_reach(problem, setting.bounds)
    if fleet < setting.bounds.min_routes:
        raise InfeasibleError(
            f"{fleet} buses cannot run {setting.bounds.min_routes} routes. Raise --fleet or lower --routes."
        )
    if rules.fleet is None:
        notes.append(
            f"demand-heuristic weighed waiting as if there were {fleet} buses. Set that with --fleet."
        )
    needed, offered = least_rider_hours(setting), fleet * setting.capacity / (1 + setting.layover_share)
    if needed > offered:
        notes.append(
            f"Carrying everyone takes at least {needed:,.0f} passenger-hours an hour, and {fleet} buses of "
            f"{setting.capacity:g} offer {offered:,.0f}: {needed - offered:,.0f} too few. "
            "The routes were designed without regard to capacity."
        )
        setting = setting._replace(capacity=math.inf)
    return setting, notes


def _design(heuristic: Search) -> None:
    """Generate routes, bring them within the rules, and improve them."""
    problem, run = heuristic.problem, heuristic.run
    space, _ = sized_workspace(problem, run.seed, run.start)
    start = [line.stops.tolist() for line in run.start]
    heuristic.generate(unpack(drivable(problem, space, run.start)) if start and problem.is_city else start)
    heuristic.repair()
    if not heuristic.is_feasible:
        heuristic.generate(unpack(_repaired(heuristic, space)))
        heuristic.repair()
    if not heuristic.is_feasible:
        raise InfeasibleError(
            f"demand-heuristic found no valid routes that {heuristic.setting.fleet} buses can run. "
            "Raise --fleet or --max-headway, or lower --routes."
        )
    heuristic.improve()


def _repaired(heuristic: Search, space: Workspace) -> Routes:
    """Feasible routes from the core, for rules so tight that the demand is no guide."""
    problem, bounds, interrupted = heuristic.problem, space.bounds, heuristic.run.interrupted
    if not problem.is_city:
        bounds = bounds._replace(max_routes=heuristic.setting.route_count)
        return feasible_routes(problem, bounds, heuristic.design.random, (), interrupted)
    routes = cloned(heuristic.design.routes)
    if not repair_routes(problem, space, routes, 3, interrupted):
        raise KeyboardInterrupt if interrupted() else unmet_rule(problem, space, routes)
    return routes


class _Attempt(NamedTuple):
    solution: Solution
    figures: str
    has_room: bool
    is_hopeless: bool


def _with_room_for_transfers(heuristic: Search) -> _Attempt:
    """Design again, each time with a wider margin, until the exact assignment overloads no line."""
    setting, attempts = heuristic.setting, [_judge(heuristic, heuristic.setting)]
    while not (attempts[-1].has_room or heuristic.is_over or len(attempts) >= heuristic.parameters.attempts):
        # Chasing a capacity that is out of reach only sheds direct service, so the last attempt ignores it.
        gives_up = len(attempts) >= _FAIR_TRIAL and all(attempt.is_hopeless for attempt in attempts)
        capacity = math.inf if gives_up else setting.capacity * (1 - _MARGIN) ** len(attempts)
        heuristic.setting = setting._replace(capacity=capacity)
        try:
            _design(heuristic)
        except (InfeasibleError, KeyboardInterrupt):  # the earlier attempts still stand
            break
        attempts.append(_judge(heuristic, setting))
        if gives_up:
            break
    return min(attempts, key=lambda attempt: attempt.solution.cost)


def _judge(heuristic: Search, setting: Setting) -> _Attempt:
    """Make room in a design for all its riders if its fleet allows, and check both measures of capacity."""
    exact = evaluate_lines(heuristic.problem, heuristic.solution().lines)
    for _ in range(_REGULATIONS if heuristic.setting.capacity < math.inf else 0):
        if not exact.metrics.over_capacity:
            break
        heuristic.make_room([load.peak_load for load in exact.line_loads])
        exact = evaluate_lines(heuristic.problem, heuristic.solution().lines)
    heuristic.design.allowances[:] = 0
    solution, metrics = heuristic.solution(), exact.metrics
    # Overloads count before the objective, also when the workers' results are ranked.
    overloads = 2 if metrics.over_capacity else int(vehicle_differences(setting, heuristic.design) > 0)
    hopeless = metrics.over_capacity and (metrics.fleet_needed or math.inf) > _HOPELESS * setting.fleet
    solution = replace(solution, cost=solution.cost * (1 + overloads))
    return _Attempt(solution, _figures(heuristic, exact), not overloads, hopeless)


def _figures(heuristic: Search, exact: Evaluation | None) -> str:
    """The paper's measures, and each route's peak load by its assignment and by the full one."""
    setting, design = heuristic.setting, heuristic.design
    text = (
        f"By demand-heuristic's own measures, {direct_share(setting, design):.2f}% of trips have a direct "
        f"service, and the objective is {heuristic.objective:,.0f}."
    )
    if exact is None:
        return text
    peaks = ", ".join(
        f"{assign(setting, design, slot):,.0f} ({load.peak_load:,.0f})"
        for slot, load in enumerate(exact.line_loads)
    )
    return f"{text} The routes' peak loads of direct riders (and by the full assignment) are {peaks}."


ALGORITHM = Algorithm(search, Parameters)

"""The search on a city: routes, their number and their buses together, within the fleet."""

from dataclasses import replace

import numpy as np

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.city_loop import anneal_city
from geotrans.algorithms.anneal.city_setup import adopt, buses_of, city_of, split_start
from geotrans.algorithms.anneal.city_state import (
    BEST_COST,
    BUSES,
    CHARGES,
    COVER_PRICE,
    GAP_PRICE,
    MINUTES,
    ROUTE_PRICE,
    breaches,
)
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.thermometer import Cooling
from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.coverage import coverage, served_stops
from geotrans.core.graph import graph_of
from geotrans.core.headways import headway_of
from geotrans.core.routes import unpack
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Line, Problem

_COOLING = Cooling(0.1, 0.015)
_FIRST_TURNS = 60  # at least, or the first line would keep every bus
_NOVELTY = 0.06  # the share of turns that try a new line
_PATIENCE = 4000  # turns without a network within the rules, after which the search gives up
_FRONT_STAGES = 12


class CitySearch:
    """One worker's search."""

    def __init__(self, problem: Problem, parameters: Parameters, run: Run) -> None:
        self.problem, self.parameters, self.budget = problem, parameters, Budget(run)
        self.kept, self.existing, free = split_start(problem, run.start)
        self._check_rules()
        self.city = city_of(problem, parameters, run.seed, self.kept, self.existing)
        left_out = adopt(problem, self.city, free) if free else 0
        self.notes = (f"{left_out} of the starting lines break the rules and were left out.",) * (
            left_out > 0
        )

    def solve(self) -> Outcome:
        budget = self.budget
        self._score()
        budget.start(min(45.0, max(10.0, len(self.problem.network.stops) / 10)))
        if not len(self.city.now.buses):
            return Outcome((self._feasible_best(),), 1, self.notes)
        self._construct()
        solutions = []
        prices = self._route_prices()
        for stage, price in enumerate(prices, 1):
            self._set_route_price(price)
            for progress in budget.until(stage / len(prices)):
                self._slice(_COOLING.heat(progress), _NOVELTY, 1.0)
            self._reach_rules()
            solutions.append(self._feasible_best())
        return Outcome(tuple(solutions), budget.evaluations, self.notes)

    def _check_rules(self) -> None:
        """Refuse rules that no network can meet, where that is plain without a search."""
        problem, rules, graph = self.problem, self.problem.rules, graph_of(self.problem.network)
        stops, linked = problem.network.stops, np.diff(graph.starts) > 0
        if self.budget.run.objective == "operator" and not (rules.coverage or stops.required.any()):
            raise InputError("The operator's cheapest network has no lines. Set a floor with --coverage.")
        if (linked & stops.terminal).sum() < 2:
            raise InfeasibleError(
                "A route needs two terminals on two-way links. Mark more stops as terminals."
            )
        given = [*self.kept, *(line for group in self.existing for line in group)]
        servable = linked | served_stops(problem, given)
        if len(stranded := np.flatnonzero(stops.required & ~servable)):
            raise InfeasibleError(
                f"Stop {stops.ids[stranded[0]]} must be served, but no two-way route can reach it. Unmark it."
            )
        if (most := coverage(problem, servable)) < (rules.coverage or 0) - 1e-9:
            raise InfeasibleError(
                f"Serving every stop would cover {most:.1f}% of residents. Lower --coverage, or add stops."
            )
        if (needed := buses_of(problem, self.kept)) > (rules.fleet or 0) + 1e-9:
            raise InfeasibleError(
                f"The kept lines alone need {needed:.1f} buses. Raise --fleet, or keep fewer."
            )
        if (rules.min_routes or 1) - len(given) > (rules.fleet or 0):
            raise InfeasibleError(
                f"{rules.min_routes} routes need as many buses. Raise --fleet or lower --routes."
            )

    def _score(self) -> None:
        """Score the network as it stands, which also compiles the loop."""
        anneal_city(self.city, 0.0, 0.0, 0.0, 0)

    def _slice(self, heat: float, novelty: float, price_step: float) -> int:
        turns = self.budget.turns(min(20, 5_000_000 // self.city.sweep.ready.size), 50)
        heat *= self.parameters.heat
        self.budget.evaluations += anneal_city(self.city, heat, novelty, price_step, turns)
        if np.isfinite(self.city.tally[BEST_COST]):
            self.budget.report(self.city.tally[BEST_COST], self._best)
        return turns

    def _construct(self) -> None:
        """Add lines until the fleet is in use, however short the run."""
        city, turns = self.city, 0
        while turns < _FIRST_TURNS or (
            turns < 5 * len(city.now.buses) and city.tally[BUSES] < city.service.fleet - 1
        ):
            if self.budget.run.interrupted():
                return
            turns += self._slice(0.0, 0.8, 1.0)

    def _reach_rules(self) -> None:
        """Go on, past the budget if need be, until some network has met every rule."""
        turns = 0
        while (
            np.isinf(self.city.tally[BEST_COST]) and turns < _PATIENCE and not self.budget.run.interrupted()
        ):
            turns += self._slice(_COOLING.last, 3 * _NOVELTY, 3.0)

    def _route_time(self) -> float:
        city = self.city
        new = sum(self.problem.network.pattern(route).minutes.sum() for route in unpack(city.now.routes))
        return float(new + city.existing.route_minutes @ city.now.running)

    def _route_prices(self) -> list[float]:
        """For each stage, the minutes of the mean trip that a minute of route time is worth."""
        objective = self.budget.run.objective
        # At this price all the routes together cost as much as the mean trip takes.
        dear = self.city.tally[MINUTES] / max(1.0, self._route_time())
        if objective == "pareto":
            return [0.0, *np.geomspace(dear / 50, dear, _FRONT_STAGES - 1).tolist()]
        return [10 * dear if objective == "operator" else 0.0]

    def _set_route_price(self, price: float) -> None:
        tally = self.city.tally
        if price != tally[ROUTE_PRICE]:
            tally[CHARGES] += (price - tally[ROUTE_PRICE]) * self._route_time()
            # The rules must stay dearer than the routes that meet them, or every line would go at once.
            tally[COVER_PRICE] = max(tally[COVER_PRICE], price * self._route_time() / 50)
            tally[GAP_PRICE] = max(tally[GAP_PRICE], price * self._route_time() / 2)
            tally[[ROUTE_PRICE, BEST_COST]] = price, np.inf
            self._score()

    def _feasible_best(self) -> Solution:
        if np.isfinite(self.city.tally[BEST_COST]):
            return self._best()
        if self.budget.run.interrupted():
            raise KeyboardInterrupt
        raise InfeasibleError(self._shortfall())

    def _best(self) -> Solution:
        best = self.city.best
        lines = [*self.kept]
        lines += [
            line for group, runs in zip(self.existing, best.running, strict=True) if runs for line in group
        ]
        lines += [self._line(slot) for slot in np.argsort(-best.buses, kind="stable") if best.buses[slot]]
        if self.budget.run.objective == "operator":
            return Solution(tuple(lines), sum(line.route_minutes for line in lines))
        return Solution(tuple(lines), float(self.city.tally[BEST_COST]))

    def _line(self, slot: int) -> Line:
        service, routes, buses = self.city.service, self.city.best.routes, int(self.city.best.buses[slot])
        line = self.problem.network.line(routes.stops[slot, : routes.lengths[slot]])
        cycle = line.cycle_minutes(service.layover_share)
        return replace(
            line,
            buses=buses,
            headway_minutes=headway_of(cycle, buses, service.min_headway, service.clock_face),
        )

    def _shortfall(self) -> str:
        """Which rules the last network broke."""
        service, unserved = self.city.service, round(self.city.cover.totals[1])
        over, short, gaps = breaches(self.city)
        causes = {
            f"needed {service.fleet + over:.1f} buses": over > 1e-9,
            f"covered {service.coverage - short:.1f}% of residents, not {service.coverage:.1f}%": short > 0,
            f"left {unserved} required stops unserved": unserved > 0,
            "had too few or too many routes within the bounds on stops, duration and detour": gaps > unserved,
        }
        return (
            f"No network was found for {service.fleet:.0f} buses: the last one tried "
            f"{' and '.join(cause for cause, holds in causes.items() if holds)}. "
            "Raise --fleet or --max-headway, or loosen the rule named."
        )

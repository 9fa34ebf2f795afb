"""The search on a city: routes, their number and their buses together, within the fleet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.city.infeasibility import check_rules, shortfall
from geotrans.algorithms.anneal.city.loop import anneal_city
from geotrans.algorithms.anneal.city.setup import adopt, city_of, split_start
from geotrans.algorithms.anneal.city.state import (
    BEST_COST,
    BUSES,
    CHARGES,
    COVER_PRICE,
    GAP_PRICE,
    MINUTES,
    ROUTE_PRICE,
)
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.frequency.capacity import fleet_needed
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.rules.headways import headway_of
from geotrans.errors import InfeasibleError
from geotrans.model import Line, Problem

_COOLING = Cooling(0.1, 0.015)
_REHEATING = Cooling(0.04, 0.015)
_FIRST_TURNS = 60  # at least, or the first line would keep every bus
_NOVELTY = 0.06  # the share of turns that try a new line
_PATIENCE = 4000  # turns without a network within the rules, after which the search gives up
_FRONT_STAGES, _ROOM_STAGES = 12, 5


class CitySearch:
    """One worker's search."""

    def __init__(self, problem: Problem, parameters: Parameters, run: Run) -> None:
        self.problem, self.parameters, self.budget = problem, parameters, Budget(run)
        self.kept, self.existing, free = split_start(problem, run.start)
        check_rules(problem, run.objective, self.kept, self.existing)
        self.city = city_of(problem, parameters, run.seed, self.kept, self.existing)
        left_out = adopt(problem, self.city, free) if free else 0
        note = f"{left_out} of the starting lines break the rules and were left out."
        self.notes = (note,) if left_out else ()

    def solve(self) -> Outcome:
        budget = self.budget
        self._score()
        budget.start(min(45.0, max(10.0, len(self.problem.network.stops) / 10)))
        if not len(self.city.now.buses):
            return Outcome((self._feasible_best(),), 1, self.notes)
        self._construct()
        if self.problem.rules.capacity and budget.run.objective == "passenger":
            solutions = [self._roomiest()]
        else:
            solutions = list(self._stages(self._route_prices()))
        return Outcome(tuple(solutions), budget.evaluations, self.notes)

    def _stages(self, prices: Sequence[float], cooling: Cooling = _COOLING) -> Iterator[Solution]:
        """Share what is left of the run among coolings at these route prices, and give the best of each."""
        for done, price in enumerate(prices):
            yield self._cool(
                price, cooling, self.budget.spent + (1 - self.budget.spent) / (len(prices) - done)
            )

    def _cool(self, price: float, cooling: Cooling, share: float) -> Solution:
        self._set_route_price(price)
        for progress in self.budget.until(share):
            self._slice(cooling.heat(progress), _NOVELTY, 1.0)
        self._reach_rules()
        return self._feasible_best()

    def _roomiest(self) -> Solution:
        """The quickest network that the fleet can carry, or else the quickest of all.

        The sweep knows no loads. But where buses are too few, shorter routes turn them round sooner, so
        route time is priced ever higher until the exact assignment finds room for everyone.
        """
        quickest = self._cool(0.0, _COOLING, 0.6)
        fits = self._has_room(quickest)
        prices = [0.0] if fits else np.geomspace(self._dear() / 20, self._dear(), _ROOM_STAGES).tolist()
        for solution in self._stages(prices, _REHEATING):
            if self._has_room(solution):
                return solution
        # A cost beyond any trip's, so that another worker's network with room wins over this one.
        return quickest if fits else replace(quickest, cost=quickest.cost + 1e4)

    def _has_room(self, solution: Solution) -> bool:
        if self.budget.run.interrupted():
            return False
        return (fleet_needed(self.problem, solution.lines) or np.inf) <= self.city.service.fleet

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

    def _dear(self) -> float:
        """The route price at which all the routes together cost as much as the mean trip takes."""
        return float(self.city.tally[MINUTES]) / max(1.0, self._route_time())

    def _route_prices(self) -> list[float]:
        """For each stage, the minutes of the mean trip that a minute of route time is worth."""
        objective, dear = self.budget.run.objective, self._dear()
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
        raise InfeasibleError(shortfall(self.city))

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

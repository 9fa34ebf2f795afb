"""The search on a city's headways: routes, their number and their buses together, within the fleet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.city.hub_counts import HubNeeds
from geotrans.algorithms.anneal.city.infeasibility import check_rules
from geotrans.algorithms.anneal.city.loop import anneal_city
from geotrans.algorithms.anneal.city.setup import adopt, city_of, split_start
from geotrans.algorithms.anneal.city.state import City, Design
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.graph.route_arrays import unpack
from geotrans.core.rules.feasibility import PENALTIES, unmet_rules
from geotrans.core.rules.headways import headway_of
from geotrans.errors import InfeasibleError
from geotrans.model import Line, Problem

_COOLING = Cooling(0.1, 0.015)
_FIRST_TURNS = 60  # at least, or the first line would keep every bus
_NOVELTY = 0.06  # the share of turns that try a new line
_PATIENCE = 4000  # turns without a network within the rules, after which the search gives up
_FRONT_STAGES = 12


def search_route_time(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    """For the operator, or for a front."""
    search = CitySearch.of(problem, parameters, Budget(run), run.start)
    search.budget.start(default_seconds(problem))
    return Outcome(search.trade_route_time(), max(1, search.budget.evaluations), search.notes)


def default_seconds(problem: Problem) -> float:
    return min(45.0, max(10.0, len(problem.network.stops) / 10))


@dataclass
class CitySearch:
    """One worker's search."""

    problem: Problem
    parameters: Parameters
    budget: Budget
    city: City
    kept: list[Line]
    existing: list[list[Line]]
    notes: tuple[str, ...]
    reports: bool = True  # whether its networks could stand as the plan

    @classmethod
    def of(
        cls,
        problem: Problem,
        parameters: Parameters,
        budget: Budget,
        start: Sequence[Line],
        hubs: HubNeeds | None = None,
    ) -> "CitySearch":
        """Ready to run, with its loop compiled."""
        kept, existing, free = split_start(problem, start)
        check_rules(problem, budget.run.objective, kept, existing)
        city = city_of(problem, parameters, budget.run.seed, kept, existing, hubs)
        left_out = adopt(problem, city, free)
        notes = (f"{left_out} of the starting lines break the rules and were left out.",) if left_out else ()
        search = cls(problem, parameters, budget, city, kept, existing, notes)
        search._score()
        return search

    def trade_route_time(self) -> tuple[Solution, ...]:
        if not len(self.city.now.buses):
            return (self._feasible_best(),)
        self._construct()
        return tuple(self._stages(self._route_prices()))

    def sketch(self, share: float, *, insist: bool) -> Solution:
        """The riders' best network by this share of the run, or else one that breaks a rule.

        Where one insists, it goes on for a while until the rules are met.
        """
        self._construct()
        for progress in self.budget.until(share):
            self._slice(_COOLING.heat(progress), novelty=_NOVELTY)
        if insist:
            self._reach_rules()
        return self._solution(self.city.best if np.isfinite(self.city.tally.best_cost) else self.city.now)

    def _stages(self, prices: Sequence[float]) -> Iterator[Solution]:
        """Share what is left of the run among coolings at these route prices, and give the best of each."""
        for done, price in enumerate(prices):
            spent = self.budget.spent
            yield self._cool(price, spent + (1 - spent) / (len(prices) - done))

    def _cool(self, price: float, share: float) -> Solution:
        self._set_route_price(price)
        for progress in self.budget.until(share):
            self._slice(_COOLING.heat(progress), novelty=_NOVELTY)
        self._reach_rules()
        return self._feasible_best()

    def _score(self) -> None:
        """Score the network as it stands, which also compiles the loop."""
        anneal_city(self.city, heat=0.0, novelty=0.0, price_step=0.0, turns=0)

    def _slice(self, heat: float, *, novelty: float, price_step: float = 1.0) -> int:
        turns = self.budget.turns(min(20, 5_000_000 // self.city.sweep.ready.size), 50)
        heat *= self.parameters.heat
        self.budget.evaluations += anneal_city(self.city, heat, novelty, price_step, turns)
        if not self.reports:
            self.budget.report(np.inf, None)
        elif np.isfinite(self.city.tally.best_cost):
            self.budget.report(self.city.tally.best_cost, self._best)
        return turns

    def _construct(self) -> None:
        """Add lines until the fleet is in use, however short the run."""
        city, turns = self.city, 0
        while turns < _FIRST_TURNS or (
            turns < 5 * len(city.now.buses) and city.cover.totals.buses < city.service.fleet - 1
        ):
            if self.budget.run.interrupted():
                return
            turns += self._slice(0.0, novelty=0.8)

    def _reach_rules(self) -> None:
        """Go on, past the budget if need be, until some network has met every rule."""
        turns, tally = 0, self.city.tally
        while np.isinf(tally.best_cost) and turns < _PATIENCE and not self.budget.run.interrupted():
            turns += self._slice(_COOLING.last, novelty=3 * _NOVELTY, price_step=3.0)

    def _route_time(self) -> float:
        city = self.city
        new = sum(self.problem.network.pattern(route).minutes.sum() for route in unpack(city.now.routes))
        return float(new + city.existing.route_minutes @ city.now.running)

    def _highest_route_price(self) -> float:
        """The route price at which all the routes together cost as much as the mean trip takes."""
        return float(self.city.tally.rider_minutes) / max(1.0, self._route_time())

    def _route_prices(self) -> list[float]:
        """For each stage, the minutes of the mean trip that a minute of route time is worth."""
        objective, highest = self.budget.run.objective, self._highest_route_price()
        if objective == "pareto":
            return [0.0, *np.geomspace(highest / 50, highest, _FRONT_STAGES - 1).tolist()]
        return [10 * highest]

    def _set_route_price(self, price: float) -> None:
        tally = self.city.tally
        if price != tally.route_price:
            tally.charges += (price - tally.route_price) * self._route_time()
            # The rules must stay dearer than the routes that meet them, or every line would go at once.
            floors = [price * self._route_time() / penalty.worth_all_routes for penalty in PENALTIES]
            np.maximum(self.city.prices, floors, out=self.city.prices)
            tally.route_price, tally.best_cost = price, np.inf
            self._score()

    def _feasible_best(self) -> Solution:
        if np.isfinite(self.city.tally.best_cost):
            return self._best()
        if self.budget.run.interrupted():
            raise KeyboardInterrupt
        causes = unmet_rules(self.problem, self.city.service, self.city.cover)
        raise InfeasibleError(f"No network was found for {self.city.service.fleet} buses: {causes}")

    def _best(self) -> Solution:
        return self._solution(self.city.best)

    def _solution(self, best: Design) -> Solution:
        lines = [*self.kept, *chain.from_iterable(compress(self.existing, best.running))]
        lines += [
            self._line(best, slot) for slot in np.argsort(-best.buses, kind="stable") if best.buses[slot]
        ]
        if self.budget.run.objective == "operator":
            return Solution(tuple(lines), sum(line.route_minutes for line in lines))
        return Solution(tuple(lines), float(self.city.tally.best_cost))

    def _line(self, design: Design, slot: int) -> Line:
        service, routes, buses = self.city.service, design.routes, int(design.buses[slot])
        line = self.problem.network.line(routes.stops[slot, : routes.lengths[slot]])
        cycle = self.problem.cycle_minutes(line)
        headway = headway_of(cycle, buses, service.min_headway, service.clock_face)
        return replace(line, buses=buses, headway_minutes=headway)

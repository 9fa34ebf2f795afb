"""The least average travel time: one long cooling, or with time to spare a population of shorter ones."""

from geotrans.algorithms.anneal.benchmark import COOLING, Benchmark
from geotrans.algorithms.anneal.population import Population, RouteLists
from geotrans.algorithms.anneal.reworking import Goal
from geotrans.algorithms.anneal.thermometer import Cooling
from geotrans.algorithms.base import Solution
from geotrans.core.routes import copy_routes, pack, unpack

_PROBE = 0.01  # of the run, to learn how many turns it has
_FOUNDER_TURNS = 2.0  # for each route and pair of stops; a cooling gains little from more
_CHILD_TURNS = 1.5  # for each route and stop
_FEWEST_FOUNDERS, _MOST_FOUNDERS = 8, 40
_CHILD_COOLING = Cooling(0.04, 0.015)  # mild, or a child would melt and forget its parents
_LEAST_SLICES = 12


class PassengerSearch(Benchmark):
    """One worker's search."""

    def _find(self) -> list[Solution]:
        self._kept = self._best()
        probed = sum(self._slice(Goal(), COOLING.first) for _ in self.budget.until(_PROBE))
        size = self.bounds.max_routes * len(self.graph.terminal)
        founder_turns = _FOUNDER_TURNS * size * len(self.graph.terminal)
        founders = min(_MOST_FOUNDERS, int(probed / _PROBE / 2 / founder_turns))
        if founders >= _FEWEST_FOUNDERS:
            self._evolve(founders, founder_turns, _CHILD_TURNS * size)
        else:
            for progress in self.budget.until(1):
                self._slice(Goal(), COOLING.heat(progress))
        return [self._best_so_far()]

    def _evolve(self, founders: int, founder_turns: float, child_turns: float) -> None:
        population = Population(self.search.sweep, self.random)
        for _ in range(founders):
            population.found(*self._cool(unpack(self.search.routes), COOLING, founder_turns))
        for progress in self.budget.until(1):
            population.offer(*self._cool(population.child(), _CHILD_COOLING, child_turns), progress)

    def _cool(self, routes: RouteLists, cooling: Cooling, turns: float) -> tuple[float, RouteLists]:
        """The best route set of one cooling from these routes, and its travel time."""
        search, done = self.search, 0
        self._kept, search.best_cost[0] = self._best_so_far(), float("inf")
        copy_routes(pack(routes, *search.routes.stops.shape), search.routes)
        while done < turns and not self.budget.run.over(self.budget.evaluations):
            done += self._slice(Goal(), cooling.heat(done / turns), most_turns=int(turns / _LEAST_SLICES) + 1)
        return float(search.best_cost[0]), unpack(search.best)

    def _best(self) -> Solution:
        return self._solution(self.search.best, self.search.best_cost[0])

    def _best_so_far(self) -> Solution:
        return self._best() if self.search.best_cost[0] < self._kept.cost else self._kept

    def _report(self) -> None:
        self.budget.report(min(self.search.best_cost[0], self._kept.cost), self._best_so_far)

"""The three searches under the literature's rules: for riders, for the operator, and for the front between."""

import numpy as np

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.front import front_of, routes_in, steps, thinned
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.reworking import Goal, anneal, search_of
from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.connection import connect, connection_of
from geotrans.core.construction import feasible_routes
from geotrans.core.graph import bounds_of, graph_of, total_minutes
from geotrans.core.random import seeded, uniform
from geotrans.core.routes import Routes, as_lines, copy_routes, count_routes, pack, unpack
from geotrans.core.sweep import sweep_of, travel_minutes
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Problem

DEFAULT_SECONDS = 10.0
TUNE = dict(t0=0.12, t1=0.03, step=0.02)


class BenchmarkSearch:
    """One worker's search."""

    def __init__(self, problem: Problem, parameters: Parameters, run: Run) -> None:
        if problem.rules.keep or problem.rules.max_changes is not None:
            raise InputError("--keep and --max-changes apply to cities. On a benchmark, use --start alone.")
        self.problem, self.parameters, self.budget = problem, parameters, Budget(run)
        self.graph, self.bounds = graph_of(problem.network), bounds_of(problem, max_routes=1)
        self.random = seeded(run.seed)

    def solve(self) -> Outcome:
        run, problem = self.budget.run, self.problem
        start = [line.stops for line in run.start]
        self._prepare(feasible_routes(problem, self.bounds, self.random, start, run.interrupted))
        self.budget.start(DEFAULT_SECONDS)
        solutions = {"passenger": self._passenger, "operator": self._operator, "pareto": self._pareto}[
            run.objective
        ]()
        return Outcome(tuple(solutions), self.budget.evaluations)

    def _prepare(self, routes: Routes) -> None:
        """Set up the loop at these routes, in wide lanes if they overflow the narrow ones, and compile it."""
        sweep = sweep_of(self.problem)
        if np.isinf(travel_minutes(sweep, routes)):
            sweep = sweep_of(self.problem, wide=True)
        front = front_of(self.graph, self.bounds, kept=self.budget.run.objective != "passenger")
        self.search = search_of(self.graph, self.bounds, sweep, self.random, routes, front)
        anneal(self.search, Goal(ceiling=total_minutes(self.graph, routes) + 1e-9), 0.0, 1)

    def _solution(self, routes: Routes, cost: float) -> Solution:
        return Solution(as_lines(self.problem.network, routes), float(cost))

    def _best(self) -> Solution:
        return self._solution(self.search.best, self.search.best_cost[0])

    def _slice(self, goal: Goal, heat: float) -> None:
        turns = self.budget.turns(2_000_000 // self.search.sweep.ready.size, 100)
        self.budget.evaluations += anneal(self.search, goal, heat, min(turns, 100))

    def _passenger(self) -> list[Solution]:
        for progress in self.budget.until(1):
            self._slice(Goal(), self.parameters.heat(progress))
            self.budget.report(self.search.best_cost[0], self._best)
        return [self._best()]

    def _shortest(self, share: float) -> Routes:
        """The connected routes of least total time that this share of the run finds."""
        graph, bounds, budget = self.graph, self.bounds, self.budget
        routes = self._fewest_routes()
        search = connection_of(graph, bounds, pack(unpack(routes), count_routes(routes), bounds.max_stops))
        search.best_minutes[0], link_minutes = total_minutes(graph, routes), float(graph.minutes.mean())
        for progress in budget.until(share):
            temperature = link_minutes * TUNE["t0"] * (TUNE["t1"] / TUNE["t0"]) ** progress
            pairs = budget.turns(500, 50)
            budget.evaluations += connect(
                graph, bounds, search, self.random, temperature, TUNE["step"] * link_minutes, pairs
            )
            if budget.run.objective == "operator":
                budget.report(
                    search.best_minutes[0], lambda: self._solution(search.best, search.best_minutes[0])
                )
        return pack(unpack(search.best), bounds.max_routes, bounds.max_stops)

    def _fewest_routes(self) -> Routes:
        """Feasible routes, as few as are allowed and can be found, since every route adds time."""
        for count in range(self.bounds.min_routes, count_routes(self.search.routes)):
            try:
                return feasible_routes(self.problem, self.bounds._replace(max_routes=count), self.random)
            except InfeasibleError:
                continue
        return self.search.routes

    def _operator(self) -> list[Solution]:
        self._prepare(self._shortest(0.95))
        goal = Goal(ceiling=total_minutes(self.graph, self.search.routes) + 1e-9)
        for progress in self.budget.until(1):
            self._slice(goal, self.parameters.heat(progress))
            self.budget.report(goal.ceiling, self._least_route_time)
        return [self._least_route_time()]

    def _least_route_time(self) -> Solution:
        front = self.search.front
        step = steps(front)[0]
        routes = routes_in(front, step)
        # Travel time is too small a part of this cost to show. It only settles ties between workers.
        return self._solution(routes, total_minutes(self.graph, routes) + 1e-9 * front.envelope[step])

    def _pareto(self) -> list[Solution]:
        budget, shortest = self.budget, self._shortest(0.1)
        self._prepare(shortest)
        search, front = self.search, self.search.front
        for progress in budget.until(0.2):
            self._slice(Goal(), self.parameters.heat(progress))
            budget.report(front.envelope[-1], self._quickest)
        while budget.spent < 1 and not budget.run.interrupted():
            self._refine()
        return [
            self._solution(routes_in(front, step), front.envelope[step])
            for step in thinned(front, self.parameters.front_points)
        ]

    def _quickest(self) -> Solution:
        front = self.search.front
        return self._solution(routes_in(front, steps(front)[-1]), front.envelope[-1])

    def _refine(self) -> None:
        """Reheat one point of the front, at the price that the front's slope there suggests, and cool it."""
        search, front, budget = self.search, self.search.front, self.budget
        known = steps(front)
        low, high = known[0] + 1, known[-1] + 1
        aim = low * (high / low) ** uniform(self.random) ** 1.5 - 1
        copy_routes(routes_in(front, known[np.searchsorted(known, aim + 1e-6) - 1]), search.routes)
        left, right = max(known[0], int(0.95 * aim) - 1), min(len(front.envelope) - 1, int(1.05 * aim) + 1)
        price = (front.envelope[left] - front.envelope[right]) / ((right - left) * front.bin_minutes)
        search.thermometer[1] = min(search.thermometer[1], 1)
        for progress in budget.until(budget.spent + 0.8 / 100):
            self._slice(Goal(price), self.parameters.heat(progress))
            budget.report(front.envelope[-1], self._quickest)

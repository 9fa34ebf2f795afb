"""What the three searches under the literature's rules share."""

from abc import ABC, abstractmethod
from functools import cache, partial

import numpy as np

from geotrans.algorithms.anneal.benchmark.front import front_of
from geotrans.algorithms.anneal.benchmark.route_loop import Goal, anneal, search_of
from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.compiled.random import seeded
from geotrans.core.estimate.sweep import Sweep, sweep_of, travel_minutes
from geotrans.core.graph.route_arrays import Routes, pack, unpack
from geotrans.core.graph.stop_graph import bounds_of, graph_of, total_minutes
from geotrans.core.moves.construction import feasible_routes
from geotrans.errors import InputError
from geotrans.model import Problem

COOLING = Cooling(0.2, 0.03)
_DEFAULT_SECONDS = 10.0
_SLICE_WORK = 5_000_000  # table entries times turns: some tens of milliseconds


class Benchmark(ABC):
    """One worker's search."""

    def __init__(self, problem: Problem, parameters: Parameters, run: Run) -> None:
        if problem.rules.keep or problem.rules.max_changes is not None:
            raise InputError("--keep and --max-changes apply to cities. On a benchmark, use --start alone.")
        self.problem, self.parameters, self.budget = problem, parameters, Budget(run)
        self.graph, self.bounds = graph_of(problem.network), bounds_of(problem, max_routes=1)
        self.random = seeded(run.seed)
        self._line = cache(problem.network.line)  # the points of a front share routes
        self._sweep = cache(partial(sweep_of, problem))
        if run.handover is None:
            start = [line.stops for line in run.start]
            self._prepare(feasible_routes(problem, self.bounds, self.random, start, run.interrupted))
        else:
            self._prepare(pack(run.handover.start, self.bounds.max_routes, self.bounds.max_stops))
            self.search.thermometer[:] = run.handover.thermometer

    def solve(self) -> Outcome:
        self.budget.start(_DEFAULT_SECONDS)
        return self._find()

    @abstractmethod
    def _find(self) -> Outcome:
        """Spend the budget, or the part of it up to the next pause."""

    @abstractmethod
    def _report(self) -> None:
        """Tell the budget of the best solution so far."""

    def _prepare(self, routes: Routes) -> None:
        """Set up the loop at these routes, and compile it."""
        sweep = self._sweep_for(routes)
        front = front_of(self.graph, self.bounds, kept=self.budget.run.objective != "passenger")
        self.search = search_of(self.graph, self.bounds, sweep, self.random, routes, front)
        anneal(self.search, Goal(ceiling=total_minutes(self.graph, routes) + 1e-9), 0.0, 1)

    def _sweep_for(self, routes: Routes) -> Sweep:
        """In wide lanes, which are slower, only if these routes overflow the narrow ones."""
        narrow = self._sweep(wide=False)
        return self._sweep(wide=True) if np.isinf(travel_minutes(narrow, routes)) else narrow

    def _slice(self, goal: Goal, heat: float, most_turns: int = 400) -> int:
        """Anneal for a moment. Returns the number of turns."""
        turns = self.budget.turns(min(most_turns, _SLICE_WORK // self.search.sweep.ready.size), 50)
        self.budget.evaluations += anneal(self.search, goal, self.parameters.heat * heat, turns)
        self._report()
        return turns

    def _solution(self, routes: Routes, cost: float) -> Solution:
        return Solution(tuple(self._line(tuple(route)) for route in unpack(routes)), float(cost))

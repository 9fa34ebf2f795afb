"""Set up one worker's annealing on a benchmark, for any of the three objectives."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Self

import numpy as np

from geotrans.algorithms.anneal.benchmark.front import front_of
from geotrans.algorithms.anneal.benchmark.route_loop import Goal, Search, Status, anneal
from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.temperature import Cooling, TemperatureScale
from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.compiled.random import Random, seeded
from geotrans.core.compiled.records import new_record
from geotrans.core.estimate.route_saving import saving_tables_of
from geotrans.core.estimate.sweep import Sweep, sweep_of, travel_minutes
from geotrans.core.graph.route_arrays import Routes, cloned, pack, unpack
from geotrans.core.graph.stop_graph import bounds_of, graph_of, new_marks, total_minutes
from geotrans.core.moves.construction import feasible_routes
from geotrans.core.moves.stop_moves import draft_width
from geotrans.errors import InputError
from geotrans.model import Line, Problem

COOLING = Cooling(0.2, 0.03)
_DEFAULT_SECONDS = 10.0
_SLICE_WORK = 5_000_000  # table entries times turns: some tens of milliseconds


def fitting_sweep(sweeps: Callable[..., Sweep], routes: Routes) -> Sweep:
    """In wide lanes, which are slower, only if these routes overflow the narrow ones."""
    return sweeps(wide=bool(np.isinf(travel_minutes(sweeps(wide=False), routes))))


def search_from(problem: Problem, run: Run, sweep: Sweep, random: Random, routes: Routes) -> Search:
    """The loop's state at these routes, after one turn that compiles it."""
    graph, bounds = graph_of(problem.network), bounds_of(problem, max_routes=1)
    search = Search(
        graph=graph,
        bounds=bounds,
        sweep=sweep,
        tables=saving_tables_of(sweep),
        random=random,
        marks=new_marks(graph),
        temperature_scale=new_record(TemperatureScale),
        routes=routes,
        drafts=pack([], 4, draft_width(bounds)),
        best=cloned(routes),
        status=new_record(Status, best_cost=np.inf),
        front=front_of(graph, bounds, kept=run.objective != "passenger"),
    )
    anneal(search, Goal(ceiling=total_minutes(graph, routes) + 1e-9), heat=0.0, turns=1)
    return search


@dataclass(eq=False)
class Benchmark(ABC):
    """One worker's search."""

    problem: Problem
    parameters: Parameters
    budget: Budget
    search: Search
    sweeps: Callable[..., Sweep]  # this and the next remember their results
    line: Callable[..., Line]

    @classmethod
    def prepare(cls, problem: Problem, parameters: Parameters, run: Run) -> Self:
        """Start from feasible routes, or from those that the workers pooled."""
        if problem.rules.keep or problem.rules.max_changes is not None:
            raise InputError("--keep and --max-changes apply to cities. On a benchmark, use --start alone.")
        bounds, random, pooled = bounds_of(problem, max_routes=1), seeded(run.seed), run.handover
        if pooled is None:
            start = [line.stops for line in run.start]
            routes = feasible_routes(problem, bounds, random, start, run.interrupted)
        else:
            routes = pack(pooled.start, bounds.max_routes, bounds.max_stops)
        sweeps = cache(partial(sweep_of, problem))
        search = search_from(problem, run, fitting_sweep(sweeps, routes), random, routes)
        if pooled is not None:
            scale, known = search.temperature_scale, pooled.temperature_scale
            scale.median_rise, scale.samples = known.median_rise, known.samples
        return cls(problem, parameters, Budget(run), search, sweeps, cache(problem.network.line))

    def solve(self) -> Outcome:
        self.budget.start(_DEFAULT_SECONDS)
        return self._find()

    @abstractmethod
    def _find(self) -> Outcome:
        """Spend the budget, or the part of it up to the next pause."""

    @abstractmethod
    def _report(self) -> None:
        """Tell the budget of the best solution so far."""

    def _slice(self, goal: Goal, heat: float, most_turns: int = 400) -> int:
        """Anneal for a moment. Returns the number of turns."""
        turns = self.budget.turns(min(most_turns, _SLICE_WORK // self.search.sweep.ready.size), 50)
        self.budget.evaluations += anneal(self.search, goal, self.parameters.heat * heat, turns)
        self._report()
        return turns

    def _solution(self, routes: Routes, cost: float) -> Solution:
        return Solution(tuple(self.line(tuple(route)) for route in unpack(routes)), float(cost))

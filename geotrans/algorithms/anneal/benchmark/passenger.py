"""Minimise average travel time on a benchmark: by one long cooling or, given time, a shared population.

The first leg measures the workers' speed. In the second, each makes the long cooling, or cools many walkers
whose best families found the population. Each later leg breeds from that.
"""

from collections.abc import Callable

import numpy as np

from geotrans.algorithms.anneal.benchmark.handovers import Offspring, Probe
from geotrans.algorithms.anneal.benchmark.population import (
    Member,
    Population,
    RouteLists,
    Walker,
    member_of,
    resampled,
)
from geotrans.algorithms.anneal.benchmark.route_loop import Goal
from geotrans.algorithms.anneal.benchmark.setup import COOLING, Benchmark
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Solution
from geotrans.core.estimate.sweep import travel_minutes
from geotrans.core.graph.route_arrays import copy_routes, pack, unpack

_PROBED, _FOUNDED = 0.01, 0.7  # shares of the run at which the first two legs end
_LEG_SHARE = 0.025  # of the run, between two poolings of the children
_LEAST_SLICES = 6  # of an epoch

_WALKER_TURNS = 0.15  # at least, for each call that the routes may make and each pair of stops
_FEWEST_WALKERS, _MOST_WALKERS = 32, 400  # of one worker
_WALKER_EPOCHS = 60
_WALKER_COOLING = Cooling(0.1, 0.03)

_FOUNDERS = 32  # of all workers together
_CHILD_TURNS = 0.7  # for each route and stop
_CHILD_COOLING = Cooling(0.025, 0.015)  # mild, or a child would melt and forget its parents


class PassengerSearch(Benchmark):
    """One worker's search."""

    _kept = Solution((), np.inf)  # the best of earlier epochs

    def _find(self) -> Outcome:
        taken = self.budget.run.handover
        handover: Probe | Offspring | None
        if taken is None:
            handover = self._probe()
        elif isinstance(taken, Probe):
            handover = self._found(taken)
        else:
            handover = self._breed(taken.pooled())
        handover = None if self.budget.over else handover
        return Outcome((self._best_so_far(),), self.budget.evaluations, handover=handover)

    def _probe(self) -> Probe:
        turns = sum(self._slice(Goal(), COOLING.first) for _ in self.budget.until(_PROBED))
        search = self.search
        return Probe(unpack(search.best), search.status.best_cost, search.temperature_scale, turns)

    def _found(self, probe: Probe) -> Offspring | None:
        """This worker's founders. With too few walkers, one cooling takes all the time."""
        bounds = self.search.bounds
        calls, pairs = bounds.max_routes * bounds.max_stops, len(self.search.graph.terminal) ** 2
        turns = probe.turns * _FOUNDED / _PROBED
        walkers = min(_MOST_WALKERS, int(turns / (_WALKER_TURNS * calls * pairs)))
        if walkers < _FEWEST_WALKERS:
            for progress in self.budget.until(1):
                self._slice(Goal(), COOLING.heat(progress))
            return None
        start = self._member()  # which --start may have made better than anything that the walkers find
        families = [start, *self._cool_walkers(walkers, turns / walkers / _WALKER_EPOCHS)]
        families.sort(key=lambda member: member.minutes)
        founders = [self._annealed(best.routes) for best in families[: max(2, _FOUNDERS // probe.workers)]]
        return Offspring(None, tuple(founders), 0.0, self.search.temperature_scale)

    def _cool_walkers(self, count: int, epoch_turns: float) -> list[Member]:
        """The best route set that each family of walkers has met."""
        search, bests = self.search, dict[int, Member]()

        def walk(family: int, routes: RouteLists, heat: float) -> Walker:
            minutes = self._epoch(routes, epoch_turns, lambda _: heat)
            if family not in bests or search.status.best_cost < bests[family].minutes:
                bests[family] = self._member()
            return Walker(family, unpack(search.routes), minutes)

        walkers = [walk(family, unpack(search.routes), COOLING.first) for family in range(count)]
        heat = _WALKER_COOLING.first
        for progress in self.budget.until(_FOUNDED):
            before, heat = heat, _WALKER_COOLING.unquenched(progress)
            scale = self.parameters.heat * search.temperature_scale.median_rise
            walkers = resampled(walkers, scale * before, scale * heat, self.search.random)
            walkers = [walk(walker.family, walker.routes, heat) for walker in walkers]
        return list(bests.values())

    def _breed(self, shared: Population) -> Offspring:
        budget, population, progress = self.budget, shared, 0.0
        for _ in budget.until(budget.spent + _LEG_SHARE):
            progress = (budget.spent - _FOUNDED) / (1 - _FOUNDED)
            child = self._annealed(population.child(self.search.sweep, self.search.random))
            population = population.offered(child, progress)
        children = tuple(new for new in population.members if all(new is not old for old in shared.members))
        return Offspring(shared, children, progress, self.search.temperature_scale)

    def _annealed(self, child: RouteLists) -> Member:
        turns = _CHILD_TURNS * self.search.bounds.max_routes * len(self.search.graph.terminal)
        self._epoch(child, turns, _CHILD_COOLING.heat)
        return self._member()

    def _epoch(self, routes: RouteLists, turns: float, heat: Callable[[float], float]) -> float:
        """Anneal from these routes, the best so far set aside. Returns the mean travel time once settled."""
        search, done = self.search, 0
        self._kept, search.status.best_cost = self._best_so_far(), np.inf
        copy_routes(pack(routes, *search.routes.stops.shape), search.routes)
        samples = [travel_minutes(search.sweep, search.routes)]
        while done < turns and not self.budget.over:
            done += self._slice(Goal(), heat(done / turns), most_turns=int(turns / _LEAST_SLICES) + 1)
            samples.append(travel_minutes(search.sweep, search.routes))
        return float(np.mean(samples[len(samples) // 3 :]))

    def _member(self) -> Member:
        """The best route set of the last epoch."""
        search = self.search
        return member_of(float(search.status.best_cost), unpack(search.best), len(search.graph.terminal))

    def _best_so_far(self) -> Solution:
        cost = self.search.status.best_cost
        is_kept = self._kept.lines and self._kept.cost <= cost
        return self._kept if is_kept else self._solution(self.search.best, cost)

    def _report(self) -> None:
        self.budget.report(min(self.search.status.best_cost, self._kept.cost), self._best_so_far)

"""The least average travel time: one long cooling, or with time to spare a population that workers share.

The first leg measures the workers' speed. In the second, each makes the long cooling, or cools a herd whose
best families found the population. Each later leg breeds from that.
"""

from collections.abc import Callable

import numpy as np

from geotrans.algorithms.anneal.benchmark.elites import Member, Population, RouteLists, member_of
from geotrans.algorithms.anneal.benchmark.handovers import Brood, Probe
from geotrans.algorithms.anneal.benchmark.population import Walker, resampled
from geotrans.algorithms.anneal.benchmark.route_loop import Goal
from geotrans.algorithms.anneal.benchmark.setup import COOLING, Benchmark
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Solution
from geotrans.core.estimate.sweep import travel_minutes
from geotrans.core.graph.route_arrays import copy_routes, pack, unpack

_PROBED, _FOUNDED = 0.01, 0.7  # shares of the run at which the first two legs end
_LEG_SHARE = 0.025  # of the run, between two poolings of the children
_LEAST_SLICES = 6  # of a spell

_WALKER_TURNS = 0.15  # at least, for each call that the routes may make and each pair of stops
_FEWEST_WALKERS, _MOST_WALKERS = 32, 400  # of one worker
_WALKER_SPELLS = 60
_HERD_COOLING = Cooling(0.1, 0.03)

_FOUNDERS = 32  # of all workers together
_CHILD_TURNS = 0.7  # for each route and stop
_CHILD_COOLING = Cooling(0.025, 0.015)  # mild, or a child would melt and forget its parents


class PassengerSearch(Benchmark):
    """One worker's search."""

    def _find(self) -> Outcome:
        self._kept, taken = self._best(), self.budget.run.handover
        handover: Probe | Brood | None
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
        return Probe(unpack(self.search.best), self.search.best_cost[0], self.search.thermometer, turns)

    def _found(self, probe: Probe) -> Brood | None:
        """This worker's founders. If its herd would be too small, one cooling takes all the time."""
        calls, pairs = self.bounds.max_routes * self.bounds.max_stops, len(self.graph.terminal) ** 2
        turns = probe.turns * _FOUNDED / _PROBED
        walkers = min(_MOST_WALKERS, int(turns / (_WALKER_TURNS * calls * pairs)))
        if walkers < _FEWEST_WALKERS:
            for progress in self.budget.until(1):
                self._slice(Goal(), COOLING.heat(progress))
            return None
        start = self._member()  # which --start may have made better than anything that the herd finds
        families = [start, *self._cool_herd(walkers, turns / walkers / _WALKER_SPELLS)]
        families.sort(key=lambda member: member.minutes)
        founders = [self._raise(best.routes) for best in families[: max(2, _FOUNDERS // probe.workers)]]
        return Brood(None, tuple(founders), 0.0, self.search.thermometer)

    def _cool_herd(self, walkers: int, spell_turns: float) -> list[Member]:
        """The best route set that each family of walkers has met."""
        search, bests = self.search, dict[int, Member]()

        def walk(family: int, routes: RouteLists, heat: float) -> Walker:
            minutes = self._spell(routes, spell_turns, lambda _: heat)
            if family not in bests or search.best_cost[0] < bests[family].minutes:
                bests[family] = self._member()
            return Walker(family, unpack(search.routes), minutes)

        herd = [walk(family, unpack(search.routes), COOLING.first) for family in range(walkers)]
        heat = _HERD_COOLING.first
        for progress in self.budget.until(_FOUNDED):
            before, heat = heat, _HERD_COOLING.unquenched(progress)
            scale = self.parameters.heat * search.thermometer[0]
            herd = resampled(herd, scale * before, scale * heat, self.random)
            herd = [walk(walker.family, walker.routes, heat) for walker in herd]
        return list(bests.values())

    def _breed(self, shared: Population) -> Brood:
        budget, population, progress = self.budget, shared, 0.0
        for _ in budget.until(budget.spent + _LEG_SHARE):
            progress = (budget.spent - _FOUNDED) / (1 - _FOUNDED)
            child = self._raise(population.child(self.search.sweep, self.random))
            population = population.offered(child, progress)
        children = tuple(new for new in population.members if all(new is not old for old in shared.members))
        return Brood(shared, children, progress, self.search.thermometer)

    def _raise(self, child: RouteLists) -> Member:
        turns = _CHILD_TURNS * self.bounds.max_routes * len(self.graph.terminal)
        self._spell(child, turns, _CHILD_COOLING.heat)
        return self._member()

    def _spell(self, routes: RouteLists, turns: float, heat: Callable[[float], float]) -> float:
        """Anneal from these routes, the best so far set aside. Returns the mean travel time once settled."""
        search, done = self.search, 0
        self._kept, search.best_cost[0] = self._best_so_far(), np.inf
        copy_routes(pack(routes, *search.routes.stops.shape), search.routes)
        samples = [travel_minutes(search.sweep, search.routes)]
        while done < turns and not self.budget.over:
            done += self._slice(Goal(), heat(done / turns), most_turns=int(turns / _LEAST_SLICES) + 1)
            samples.append(travel_minutes(search.sweep, search.routes))
        return float(np.mean(samples[len(samples) // 3 :]))

    def _member(self) -> Member:
        """The best route set of the last spell."""
        return member_of(float(self.search.best_cost[0]), unpack(self.search.best), len(self.graph.terminal))

    def _best(self) -> Solution:
        return self._solution(self.search.best, self.search.best_cost[0])

    def _best_so_far(self) -> Solution:
        return self._best() if self.search.best_cost[0] < self._kept.cost else self._kept

    def _report(self) -> None:
        self.budget.report(min(self.search.best_cost[0], self._kept.cost), self._best_so_far)

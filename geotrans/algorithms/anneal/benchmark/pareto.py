"""Trace the Pareto front of travel time against total route time: both ends, then the points between."""

import numpy as np

from geotrans.algorithms.anneal.benchmark.front import points_of, restore, routes_in, steps, thinned
from geotrans.algorithms.anneal.benchmark.operator import OperatorSearch
from geotrans.algorithms.anneal.benchmark.reheating import Reheat
from geotrans.algorithms.anneal.benchmark.route_loop import Goal
from geotrans.algorithms.anneal.benchmark.setup import COOLING
from geotrans.algorithms.base import Outcome, Solution
from geotrans.core.compiled.random import below, uniform
from geotrans.core.graph.route_arrays import Routes

_END_SHARE = 0.08  # of the run, for each end
_REHEAT = Reheat(heat=COOLING.first, mildest=0.25, turns=1, share=1 / 80)
_LEG_SHARE = 0.08  # of the run, between two poolings of the workers' fronts


class ParetoSearch(OperatorSearch):
    """One worker's search. Every route set that is costed exactly is offered to the front."""

    def _find(self) -> Outcome:
        budget, closing = self.budget, self.budget.over  # a last, idle leg thins the pooled front
        if budget.run.handover is None:
            self._shorten(_END_SHARE)
            for progress in budget.until(2 * _END_SHARE):
                self._fit_lanes()
                self._slice(Goal(), COOLING.heat(progress))
        else:
            restore(self.search.front, budget.run.handover)
            for _ in budget.until(budget.spent + _LEG_SHARE):
                self._refine()
        front = self.search.front
        if closing or budget.run.interrupted():
            kept = thinned(front, self.parameters.front_points)
            return Outcome(tuple(map(self._point, kept)), budget.evaluations)
        handover = points_of(front, self.search.temperature_scale)
        return Outcome((self._point(steps(front)[-1]),), budget.evaluations, handover=handover)

    def _refine(self) -> None:
        """Reheat one point of the front, at the price that the front's slope there suggests, and cool it."""
        front, random = self.search.front, self.search.random
        known = steps(front)
        low, high = known[0] + 1, known[-1] + 1
        aim = int(low * (high / low) ** uniform(random) ** 1.5) - 1
        left, right = max(known[0], int(0.95 * aim) - 1), min(len(front.envelope) - 1, int(1.05 * aim) + 1)
        price = (front.envelope[left] - front.envelope[right]) / (max(1, right - left) * front.bin_minutes)
        # A price alone reaches only the convex part of the front. A ceiling fills the dents.
        ceiling = float((aim + 1) * front.bin_minutes - 1e-6)
        goal = Goal(float(price)) if below(random, 2) else Goal(float(price) * uniform(random), ceiling)
        self._reheat(known[np.searchsorted(known, aim, "right") - 1], goal, _REHEAT)

    def _point(self, step: int) -> Solution:
        return self._solution(routes_in(self.search.front, step), self.search.front.envelope[step])

    def _report_shortening(self, routes: Routes, minutes: float) -> None:
        self._report()

    def _report(self) -> None:
        front = self.search.front
        self.budget.report(front.envelope[-1], lambda: self._point(steps(front)[-1]))

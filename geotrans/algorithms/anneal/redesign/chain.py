"""Run an annealer against the clock, and keep the best of its networks that the router has checked.

What a check finds also corrects the quick scan's figures, so that the search aims at the true limits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.redesign.annealing import Annealer
from geotrans.algorithms.anneal.redesign.checking import Checked, check, peak_loads
from geotrans.algorithms.anneal.redesign.limits import Standing
from geotrans.algorithms.anneal.redesign.scoring import Scored
from geotrans.algorithms.anneal.redesign.setup import Setup
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Solution
from geotrans.model import Line

ITERATIONS_A_CANDIDATE = 100  # a timetable costs about so many of the sweep's estimates
_SLICE = 8  # candidates
_CHECKS = (0.35, 0.65, 0.85, 1.0)  # when, in a cooling
_CHECKS_WITH_LOADS = (0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.92, 1.0)
_SETTLING = 0.85  # from here on, the search goes on from its best
_PATIENCE = 800  # candidates beyond the budget, while no network has met the rules
_REPAIRS, _REPAIR_CANDIDATES = 3, 120


@dataclass(eq=False)
class Chain:
    """One worker's."""

    setup: Setup
    budget: Budget
    heat: float  # multiplies every temperature
    routes: bool = True  # whether a check routes the riders, or only builds the timetable
    checked: list[tuple[Standing, Checked]] = field(default_factory=list)
    candidates: int = 0
    _last: Scored | None = None

    @property
    def best(self) -> tuple[Standing, Checked]:
        return min(self.checked, key=lambda pair: pair[0])

    def anneal(
        self, annealer: Annealer, cooling: Cooling, stretch: tuple[float, float], share: float
    ) -> None:
        """Go through a stretch of a cooling, which runs from 0 to 1, by this share of the run."""
        first, last = stretch
        annealer.limits.progress = first
        for progress in self.budget.until(share):
            reached = first + progress * (last - first)
            self._slice(annealer, cooling.heat(reached), reached - annealer.limits.progress)
            annealer.limits.progress = reached

    def cool(
        self, annealer: Annealer, cooling: Cooling, share: float, checks: Sequence[float] = _CHECKS
    ) -> None:
        """A whole cooling with its checks. It goes on a little while a rule or a limit is broken."""
        first, limits = self.budget.spent, annealer.limits
        for done, due in pairwise(
            (0.0, *(_CHECKS_WITH_LOADS if self.setup.problem.rules.capacity else checks))
        ):
            if done >= _SETTLING:
                annealer.now = annealer.best
            self.anneal(annealer, cooling, (done, due), first + due * (share - first))
            self.check(annealer)
        for _ in range(_PATIENCE // _SLICE):
            if not annealer.standing(annealer.best).breach or self.budget.run.interrupted():
                break
            self._slice(annealer, cooling.first, _SLICE / _PATIENCE)
        self.check(annealer)
        for _ in range(_REPAIRS):
            if self.budget.run.interrupted() or self.checked[-1][0].is_within:
                return
            annealer.now, limits.progress = annealer.best, 1.0
            for _ in range(_REPAIR_CANDIDATES // _SLICE):
                self._slice(annealer, cooling.heat(1), 0.01)
                if annealer.standing(annealer.best).is_within:
                    break
            self.check(annealer)

    def check(self, annealer: Annealer) -> None:
        """Check the annealer's best network, unless it is the one checked last."""
        setup, scored = self.setup, annealer.best
        if scored is self._last or self.budget.run.interrupted():
            return
        if setup.problem.rules.capacity:
            annealer.now = self._with_loads(annealer.now)
            scored = annealer.best = self._with_loads(scored)
        checked = check(setup.baseline, setup.problem.rules, setup.lines(scored), scored, routes=self.routes)
        annealer.limits.gaps, self._last = checked.figures - scored.figures, scored
        self.keep(annealer, checked)

    def keep(self, annealer: Annealer, checked: Checked) -> None:
        limits = annealer.limits
        self.checked.append((limits.standing(checked.cost, checked.figures - limits.bounds), checked))

    def solution(self, standing: Standing, lines: tuple[Line, ...]) -> Solution:
        """Its cost is in generalised minutes, and beyond any trip's where it breaks a limit."""
        minutes = standing.cost * self.setup.baseline.minutes / 100
        broken = 1e4 * (1 + standing.breach) if standing.breach else 1e3 * standing.gives_way
        return Solution(lines, minutes + broken, keeps_frequencies=True)

    def _slice(self, annealer: Annealer, heat: float, price_share: float) -> None:
        annealer.run(self.heat * heat, _SLICE)
        annealer.limits.adapt(annealer.now.figures, price_share)
        self.candidates += _SLICE
        self.budget.evaluations += ITERATIONS_A_CANDIDATE * _SLICE
        best = annealer.best
        standing = annealer.standing(best)
        if standing.breach:
            self.budget.report(float("inf"), None)
        else:
            self.budget.report(
                self.solution(standing, ()).cost, lambda: self.solution(standing, self.setup.lines(best))
            )

    def _with_loads(self, scored: Scored) -> Scored:
        """The same network, each of its lines with the riders that optimal strategies give it."""
        setup, lines = self.setup, scored.design.lines
        for line, load in zip(lines, peak_loads(setup.baseline, lines, setup.drawing.graph), strict=True):
            line.load = load
        return setup.scorer.whole(scored.design)

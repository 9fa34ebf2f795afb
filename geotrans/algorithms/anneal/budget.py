"""Deals a run's time or iterations out to the stages of a search, in short slices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from geotrans.algorithms.base import Run, Solution

_SLICES = 200  # at least, in a run limited by iterations, so that its temperature falls smoothly
_REPORT_SECONDS = 0.05


@dataclass(eq=False)
class Budget:
    """An iteration is one candidate evaluated. The size of a slice never depends on the clock."""

    run: Run
    evaluations: int = 0
    _reported: float = -1.0

    def start(self, default_seconds: float) -> None:
        if self.run.time_limit is None and self.run.iterations is None:
            self.run.time_limit = default_seconds
        self.run.begin()

    @property
    def spent(self) -> float:
        return self.run.spent(self.evaluations)

    @property
    def over(self) -> bool:
        return self.run.over(self.evaluations)

    def turns(self, usual: int, candidates_a_turn: int) -> int:
        """The turns in one slice: as many as usual, or fewer in a short run."""
        if self.run.iterations is None:
            return max(1, usual)
        return max(1, min(usual, self.run.iterations // (_SLICES * candidates_a_turn)))

    def until(self, share: float) -> Iterator[float]:
        """The progress through a stage, from 0 to 1, before each slice. It ends at this share of the run."""
        first = self.spent
        while (spent := self.spent) < min(share, 1) and not self.run.interrupted():
            yield (spent - first) / (min(share, 1) - first)

    def report(self, cost: float, best: Callable[[], Solution] | None) -> None:
        if self.run.seconds >= self._reported + _REPORT_SECONDS or self.over:
            self._reported = self.run.seconds
            self.run.report(self.spent, cost, best)

"""What an algorithm is: a function from a problem to solutions, run once by each worker."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from geotrans.model import Line, Problem
from geotrans.model.options import check_ranges


@dataclass(frozen=True, eq=False)
class Solution:
    """Lines that meet the rules. Those without a headway get their buses afterwards."""

    lines: tuple[Line, ...]
    cost: float  # the algorithm's own objective, by which the workers' results are ranked; lower is better
    keeps_frequencies: bool = False  # the lines' buses and headways are final, and not just a starting point


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one search found: its best solution, or every point of a front."""

    solutions: tuple[Solution, ...]
    evaluations: int
    notes: tuple[str, ...] = ()
    handover: Any = None  # to pause and pool with the other workers: the search is then called again


@dataclass(eq=False)
class Run:
    """One search's seed and budget, and its line to whoever is waiting.

    A search compiles its kernels, calls `begin`, and then works in slices of a tenth of a second or so,
    calling `report` after each and ending once `over` says so. Its result must not depend on the slices.
    """

    seed: int
    objective: str = "passenger"
    time_limit: float | None = None  # seconds from `begin`
    iterations: int | None = None  # with neither limit, the algorithm's own stopping rule holds alone
    start: tuple[Line, ...] = ()  # lines to continue from
    handover: Any = None  # after a pause, all the workers' handovers as the algorithm merged them
    interrupted: Callable[[], bool] = lambda: False
    listener: Callable[[float, float, Callable[[], Solution] | None], None] | None = None
    _began: float = field(default_factory=time.perf_counter, init=False)
    _earlier_seconds: float = field(default=0.0, repr=False)  # this and the next: used up before a pause
    _earlier_iterations: int = field(default=0, repr=False)

    def begin(self) -> None:
        """Start the clock."""
        self._began = time.perf_counter()

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """For compiling what a search finds that it needs after `begin`."""
        stopped = time.perf_counter()
        yield
        self._began += time.perf_counter() - stopped

    @property
    def seconds(self) -> float:
        return self._earlier_seconds + time.perf_counter() - self._began

    def spent(self, iterations: int) -> float:
        """The share of the budget used, after this many iterations since `begin`."""
        iterations += self._earlier_iterations
        by_time = self.seconds / self.time_limit if self.time_limit else 0.0
        return min(1.0, max(by_time, iterations / self.iterations if self.iterations else 0.0))

    def over(self, iterations: int) -> bool:
        return self.spent(iterations) >= 1 or self.interrupted()

    def report(self, share: float, cost: float, best: Callable[[], Solution] | None = None) -> None:
        """Tell the share of the work done and the best cost so far.

        `best` builds that solution. It is called only before this returns, and only when one is to be saved.
        """
        if self.listener:
            self.listener(share, cost, best)


class CheckedParameters:
    """A base for dataclasses whose fields are options with ranges."""

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass(frozen=True)
class Algorithm:
    """What a `geotrans.algorithms` entry point names."""

    search: Callable[[Problem, Any, Run], Outcome]  # given the problem, its parameters and the run
    parameters: type  # a frozen dataclass with defaults; `--param` sets its fields
    objectives: tuple[str, ...] = ("passenger",)  # the first is its default
    keeps_lines: bool = False  # whether it honours the rules `keep` and `max_changes`
    merge: Callable[[Sequence[Any]], Any] = tuple  # makes one handover of the workers', in their order

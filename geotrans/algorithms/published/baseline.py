"""What the published methods share: their tables, feasible starting solutions, and work in slices."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from geotrans.algorithms.base import Outcome, Run, Solution
from geotrans.core.compiled.random import seeded
from geotrans.core.graph.route_arrays import Routes, as_lines, cloned, count_routes, pack, route_at, unpack
from geotrans.core.moves.construction import feasible_routes
from geotrans.core.moves.repair import drivable, repair_routes, unmet_rule
from geotrans.core.moves.workspace import Workspace, no_routes, shortfall, sized_workspace
from geotrans.errors import InfeasibleError
from geotrans.model import Problem

_SLICE_SECONDS = 0.05
STARTING_SHARE = 0.3  # of a time limit, after which a search makes do with the starting solutions it has
_ATTEMPTS = 100  # of a method's own construction on a benchmark, before the last is repaired


@dataclass(eq=False)
class Baseline:
    """One run of a published method."""

    problem: Problem
    run: Run
    space: Workspace
    route_count: int  # for a starting solution
    reserve: Routes  # on a benchmark, any feasible route set
    notes: list[str] = field(default_factory=list)

    @classmethod
    def prepare(cls, problem: Problem, run: Run) -> "Baseline":
        """Refuse rules that cannot be met, as far as is quickly seen, and compile the repair."""
        space, route_count = sized_workspace(problem, run.seed, run.start)
        reserve = no_routes(space)
        if not problem.is_city:
            reserve = feasible_routes(problem, space.bounds, seeded(run.seed), (), run.interrupted)
            route_count = count_routes(reserve)
        else:
            repair_routes(problem, space, reserve, 0, run.interrupted)
        return cls(problem, run, space, route_count, reserve)

    def repaired(self, routes: Routes, *, needed: bool = True) -> Routes | None:
        """A feasible route set near this one. Only if it is not `needed` may the answer be None."""
        problem, space, interrupted = self.problem, self.space, self.run.interrupted
        if not problem.is_city:
            start = [route_at(routes, slot) for slot in range(count_routes(routes))]
            bounds = space.bounds._replace(max_routes=max(len(start), self.route_count))
            with suppress(InfeasibleError, KeyboardInterrupt):
                found = feasible_routes(problem, bounds, space.random, start, interrupted)
                return pack(unpack(found), space.bounds.max_routes, space.bounds.max_stops)
            return cloned(self.reserve)
        routes = cloned(routes)
        if repair_routes(problem, space, routes, 3 if needed else 1, interrupted):
            return routes
        if not needed:
            return None
        raise KeyboardInterrupt if interrupted() else unmet_rule(problem, space, routes)

    def given_start(self) -> list[Routes]:
        """The lines to continue from, if any, as a feasible route set."""
        if not self.run.start:
            return []
        routes = drivable(self.problem, self.space, self.run.start)
        if shortfall(self.space, routes):
            self.note("The routes of --start did not meet the rules, and were repaired first.")
            return [self.repaired(routes) or routes]
        return [routes]

    def starting_solutions(self, wanted: int, construct: Callable[[Routes], object]) -> Iterator[Routes]:
        """Feasible route sets: the given start, and others that `construct` writes into empty slots."""
        given, attempts = self.given_start(), 1 if self.problem.is_city else _ATTEMPTS
        yield from given
        for index in range(len(given), wanted):
            if index and self.is_late(STARTING_SHARE):
                self.note("There was time for fewer starting solutions than the method asks for.")
                return
            self.run.report(self.run.spent(0), math.inf)
            for _ in range(attempts):
                construct(routes := no_routes(self.space))
                if count_routes(routes) >= self.route_count and not shortfall(self.space, routes):
                    yield routes
                    break
            else:
                attempts = max(1, attempts // 2)  # it is likely to fail again
                self.note_repair()
                yield from filter(None, [self.repaired(routes, needed=not index)])

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def note_repair(self) -> None:
        self.note("Starting solutions that the method's own construction left infeasible were repaired.")

    def is_late(self, share: float = 1.0) -> bool:
        """Whether this share of the time limit is used up, or the run interrupted."""
        return self.run.spent(0) >= share or self.run.interrupted()

    def work(
        self,
        steps: int,
        advance: Callable[[int, int], int],
        best: Callable[[], tuple[Routes, float]],
        shares: tuple[float, float] = (0.0, 1.0),
    ) -> None:
        """Take steps in short slices, reporting after each, until they or the time are used up.

        `advance(first, last)` takes the steps in that range and returns the one that it got to: short of
        `last` once the method's own rule ends it. `shares` is the part of the run that these steps make up.
        """
        done, size = 0, 1
        while True:
            share = max(shares[0] + (shares[1] - shares[0]) * done / max(steps, 1), self.run.spent(0))
            self.run.report(share, best()[1], lambda: self.solution(*best()))
            if done >= steps or size == 0 or self.is_late(shares[1]):
                return
            began, last = time.perf_counter(), min(steps, done + size)
            done = advance(done, last)
            pace = _SLICE_SECONDS / max(time.perf_counter() - began, 1e-6)
            size = math.ceil(size * min(pace, 4)) if done == last else 0

    def solution(self, routes: Routes, cost: float) -> Solution:
        return Solution(as_lines(self.problem.network, routes), float(cost))

    def outcome(self, routes: Routes, cost: float, evaluations: int) -> Outcome:
        return Outcome((self.solution(routes, cost),), int(evaluations), tuple(self.notes))

"""Runs searches side by side, follows their progress, pools their handovers and gathers what they find."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from dataclasses import dataclass, field

from geotrans.algorithms.base import Outcome, Solution
from geotrans.algorithms.running.pool import Channel, Pool, Update
from geotrans.algorithms.running.task import Leg, Task, perform
from geotrans.errors import InfeasibleError

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.5  # for stopped searches to hand in their results, before their last snapshots stand in

Search = Future[tuple[Outcome, float]]


@dataclass(eq=False)
class Standing:
    """How the searches stand, while they run and after."""

    shares: list[float]  # of each worker's work
    cost: float = math.inf
    seconds: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)  # (seconds, best cost by then)
    solutions: list[Solution] = field(default_factory=list)  # the cheapest first
    evaluations: int = 0
    notes: tuple[str, ...] = ()  # of the search that found the cheapest
    begun: bool = False  # until then the searches are compiling
    interrupted: bool = False

    @property
    def share(self) -> float:
        return sum(self.shares) / len(self.shares)

    def take(self, update: Update) -> None:
        """Take in a worker's news."""
        self.begun = True
        self.shares[update.worker] = update.share
        self.seconds = max(self.seconds, update.seconds)
        if update.cost < self.cost:
            self.cost = update.cost
            self.history.append((self.seconds, update.cost))
        if update.solution and (not self.solutions or update.solution.cost < self.solutions[0].cost):
            self.solutions = [update.solution]


def run_searches(
    task: Task, pool: Pool, workers: int, watch: Callable[[Standing], None], stopped: Callable[[], bool]
) -> Standing:
    """Run one search for each worker, calling `watch` in this thread as they go.

    Ctrl-C or `stopped` ends them early. KeyboardInterrupt is raised only if they have found nothing yet.
    """
    channel, standing = pool.open_channel(), Standing([0.0] * workers)
    legs = [Leg(worker) for worker in range(workers)]
    latest: dict[int, Search] = {}
    try:
        while legs:
            latest |= {leg.worker: pool.executor.submit(perform, task, leg, channel) for leg in legs}
            _follow(list(latest.values()), channel, standing, watch, stopped)
            legs = _next_legs(task, legs[0].number + 1, latest)
    except KeyboardInterrupt:
        standing.interrupted = True
    finally:
        channel.stop()
    searches = list(latest.values())
    if standing.interrupted:
        wait(searches, GRACE_SECONDS)
    for update in channel.receive():
        standing.take(update)
    _gather(searches, standing)
    return standing


def _follow(
    searches: list[Search],
    channel: Channel,
    standing: Standing,
    watch: Callable[[Standing], None],
    stopped: Callable[[], bool],
) -> None:
    pending = set(searches)
    while pending:
        if stopped():
            raise KeyboardInterrupt
        for update in channel.receive():
            standing.take(update)
        watch(standing)
        done, pending = wait(pending, POLL_SECONDS, FIRST_EXCEPTION)
        for search in done:
            # One seed may find no feasible plan where another does. Any other failure ends them all.
            if not isinstance(search.exception(), InfeasibleError):
                search.result()


def _next_legs(task: Task, number: int, latest: dict[int, Search]) -> list[Leg]:
    """A further leg for each search that has paused, all from the same merged handover."""
    ended = {worker: search.result() for worker, search in latest.items() if not search.exception()}
    paused = {worker: result for worker, result in ended.items() if result[0].handover is not None}
    if not paused:
        return []
    merged = task.algorithm.merge([outcome.handover for outcome, _ in paused.values()])
    return [
        Leg(worker, number, seconds, outcome.evaluations, merged)
        for worker, (outcome, seconds) in paused.items()
    ]


def _gather(searches: list[Search], standing: Standing) -> None:
    """Collect the results in the workers' order, so that ties do not depend on who finished first."""
    finished = [search for search in searches if search.done()]
    found: list[Solution] = []
    least = math.inf
    for worker, search in enumerate(searches):
        if search in finished and not search.exception():
            outcome, seconds = search.result()
            found += outcome.solutions
            standing.evaluations += outcome.evaluations
            cost = min((solution.cost for solution in outcome.solutions), default=math.inf)
            if cost < least:
                least, standing.notes = cost, outcome.notes
            share = standing.shares[worker] if standing.interrupted else 1.0
            standing.take(Update(worker, seconds, share, cost, None))
    snapshots = standing.solutions if standing.interrupted else []
    standing.solutions = sorted(found + snapshots, key=lambda solution: solution.cost)
    if standing.solutions:
        return
    if standing.interrupted:
        raise KeyboardInterrupt
    for search in finished:
        search.result()
    raise InfeasibleError("The search found no plan that meets the rules. Loosen them, or give it more time.")

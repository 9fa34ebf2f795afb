"""Runs every seed of every case on one pool, and hands back each case as it is completed."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

from geotrans.algorithms.running.pool import Pool
from geotrans.algorithms.running.runner import POLL_SECONDS
from geotrans.api.progress import Progress, Watch
from geotrans.api.searching import Searcher
from geotrans.benchmarking.cases import Case
from geotrans.errors import InfeasibleError
from geotrans.model import Plan


@dataclass(eq=False)
class _Attempt:
    case: Case
    seed: int
    progress: Progress = field(default_factory=lambda: Progress("waiting"))

    def run(self, pool: Pool, outer: Watch) -> Plan | str | None:
        """The plan; or why there is no feasible one; or None if it was cut short, and so does not count."""
        method = replace(self.case.method, options=replace(self.case.method.options, seed=self.seed))
        watch = Watch(lambda progress: setattr(self, "progress", progress), outer.stopped)
        try:
            plan = None if watch.stopped() else Searcher(pool, watch).search(self.case.setup, method)
        except InfeasibleError as error:
            return f"seed {self.seed}: {error}"
        except KeyboardInterrupt:
            return None
        if plan is None or watch.stopped():
            return None
        return f"seed {self.seed}: {'; '.join(plan.metrics.faults)}" if plan.metrics.faults else plan


def run_trials(
    cases: list[Case], seeds: range, pool: Pool, at_once: int, watch: Watch
) -> Iterator[tuple[Case, list[Plan], list[str]]]:
    """Each case with its feasible plans and its failures. After an interruption, those that had finished."""
    with ThreadPoolExecutor(at_once) as drivers:
        attempts = [[_Attempt(case, seed) for seed in seeds] for case in cases]
        futures = [[drivers.submit(attempt.run, pool, watch) for attempt in row] for row in attempts]
        try:
            for place, case in enumerate(cases):
                results = []
                for number, attempt in enumerate(attempts[place]):
                    watch.enter(
                        f"{case.label}, seed {attempt.seed}",
                        place * len(seeds) + number,
                        len(cases) * len(seeds),
                    )
                    results.append(_await(attempt, futures[place].pop(0), watch))
                if any(results):
                    failures = [result for result in results if isinstance(result, str)]
                    yield case, [result for result in results if isinstance(result, Plan)], failures
        except BaseException:
            watch.interrupt()  # or leaving this block would wait for all the trials to come
            raise
    watch.enter("", 0, 1)


def _await(attempt: _Attempt, future: Future[Plan | str | None], watch: Watch) -> Plan | str | None:
    while not future.done():
        try:
            watch.tell("searching", attempt.progress.share or 0.0, attempt.progress.best)
            wait([future], POLL_SECONDS)
        except KeyboardInterrupt:
            watch.interrupt()
    return future.result()

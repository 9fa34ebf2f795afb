"""One worker's search, packed so that it can run on a thread or travel to another machine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geotrans.algorithms.base import Algorithm, Outcome, Run, Solution
from geotrans.algorithms.pool import Channel, Update
from geotrans.model import Problem

SNAPSHOT_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class Task:
    """What every worker is asked to do. They differ only in their seeds."""

    algorithm: Algorithm
    problem: Problem
    parameters: Any
    run: Run


def worker_seed(seed: int, worker: int) -> int:
    """A seed that fits 31 bits. Hashing keeps worker 1 of one seed from repeating worker 0 of the next."""
    return int(np.random.SeedSequence(seed, spawn_key=(worker,)).generate_state(1)[0]) >> 1


def perform(task: Task, worker: int, channel: Channel) -> tuple[Outcome, float]:
    """Run one search. Returns what it found and the seconds it took, without compilation."""
    run = replace(task.run, seed=worker_seed(task.run.seed, worker), interrupted=channel.stopped)
    run.listener = _Reporter(run, worker, channel)
    return task.algorithm.search(task.problem, task.parameters, run), run.seconds


@dataclass(eq=False)
class _Reporter:
    """Passes on a search's reports, with its best solution at the start, now and then, and when stopped."""

    run: Run
    worker: int
    channel: Channel
    sent_cost: float = math.inf
    sent_seconds: float = -math.inf

    def __call__(self, share: float, cost: float, best: Callable[[], Solution] | None) -> None:
        seconds, solution = self.run.seconds, None
        due = seconds - self.sent_seconds >= SNAPSHOT_SECONDS or self.channel.stopped()
        if best and due and cost < self.sent_cost:
            solution, self.sent_cost, self.sent_seconds = best(), cost, seconds
        self.channel.send(Update(self.worker, seconds, share, cost, solution))

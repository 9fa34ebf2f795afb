"""One worker's search, packed so that it can run on a thread or travel to another machine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from geotrans.algorithms.base import Algorithm, Outcome, Run, Solution
from geotrans.algorithms.running.pool import Channel, Update
from geotrans.model import Problem

SNAPSHOT_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class Task:
    """What every worker is asked to do. They differ only in their seeds."""

    algorithm: Algorithm
    problem: Problem
    parameters: Any
    run: Run


class Leg(NamedTuple):
    """One call of a search, from the start or a pause. It depends on nothing else, so it can be rerun."""

    worker: int
    number: int = 0
    seconds: float = 0.0  # this and the next: of the worker's earlier legs
    evaluations: int = 0
    handover: Any = None


def worker_seed(seed: int, worker: int, leg: int = 0) -> int:
    """A seed that fits 31 bits. Hashing keeps worker 1 of one seed from repeating worker 0 of the next."""
    return int(np.random.SeedSequence(seed, spawn_key=(worker,)).generate_state(leg + 1)[leg]) >> 1


def perform(task: Task, leg: Leg, channel: Channel) -> tuple[Outcome, float]:
    """Run one leg. Returns what it found, with the evaluations and seconds of the worker's legs so far."""
    run = replace(
        task.run,
        seed=worker_seed(task.run.seed, leg.worker, leg.number),
        handover=leg.handover,
        interrupted=channel.stopped,
        _earlier_seconds=leg.seconds,
        _earlier_iterations=leg.evaluations,
    )
    run.listener = _Reporter(run, leg.worker, channel)
    outcome = task.algorithm.search(task.problem, task.parameters, run)
    run.listener = None  # the two refer to each other, which would keep every leg's handover in memory
    return replace(outcome, evaluations=leg.evaluations + outcome.evaluations), run.seconds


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

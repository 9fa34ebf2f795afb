"""Chain one day's trips into vehicle blocks, with interlining and empty running.

A least-cost assignment gives each trip its successor: the fewest buses first, then the least empty running.
On a large network each trip first takes a bus that has just come to its terminus, and the assignment joins
those chains.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from geotrans.city.streets.geometry import Indices
from geotrans.model import Floats, Ints

EmptyMinutes = Callable[[Ints, Ints], Floats]

_TURN_MINUTES = 4.0  # the longest empty run that is only a move within a terminus
_IDLE_MINUTES = 20.0  # a bus with longer to spare may be of more use elsewhere
_EMPTY_WEIGHT, _OTHER_ROUTE, _BUS = 3.0, 5.0, 1e6  # the costs of a minute empty, of interlining and of a bus
_QUICKLY_EXACT, _EXACT = 150, 1500  # trips
_ROUNDING = 1e-6


class Tasks(NamedTuple):
    """Trips as the work that they give a bus."""

    leave: Floats
    arrive: Floats
    ready: Floats  # after the layover
    origin: Ints
    destination: Ints
    route: Ints
    metres: Floats
    successor: Ints  # the next trip of today's block, which the bus keeps to; -1 where that is open

    def take(self, rows: Any) -> "Tasks":
        """These trips, given as positions or flags. A successor that is left out becomes open."""
        rows = np.arange(len(self.leave))[rows]
        position = np.full(len(self.leave) + 1, -1, np.int32)
        position[rows] = np.arange(len(rows))
        return Tasks._make(column[rows] for column in self)._replace(successor=position[self.successor[rows]])

    def between(self, start: float, end: float) -> "Tasks":
        """Those that are under way at any moment between two times."""
        return self.take((self.leave < end) & (self.arrive > start))

    @staticmethod
    def joined(parts: Sequence["Tasks"]) -> "Tasks":
        """One after another. Only the first part may have successors."""
        return Tasks._make(map(np.concatenate, zip(*parts, strict=True)))

    def most_at_once(self, start: float = 0.0, end: float = math.inf) -> int:
        """The most that are under way or resting at any moment between two times."""
        until = np.where(self.successor >= 0, self.leave[self.successor], self.ready)
        within = (self.leave < end) & (until > start)
        begun, done = np.sort(self.leave[within]), np.sort(until[within])
        return int((np.arange(1, len(begun) + 1) - np.searchsorted(done, begun, "right")).max(initial=0))


@dataclass(frozen=True, eq=False)
class Blocks:
    """Which trip each bus runs next."""

    tasks: Tasks
    successor: Ints  # -1 after a block's last trip
    empty_minutes: Floats  # from each trip to its successor

    @property
    def vehicles(self) -> int:
        return int((self.successor < 0).sum())

    @cached_property
    def numbers(self) -> Ints:
        """The block of each trip, counted from 0 in the order in which they start."""
        numbers, successor = [-1] * len(self.successor), self.successor.tolist()
        firsts = np.setdiff1d(np.arange(len(successor)), self.successor)
        for number, trip in enumerate(firsts[np.argsort(self.tasks.leave[firsts], kind="stable")].tolist()):
            while trip >= 0:
                numbers[trip], trip = number, successor[trip]
        return np.array(numbers, np.int32)


def chain(tasks: Tasks, empty_minutes: EmptyMinutes, fleet: float = math.inf) -> Blocks:
    """Blocks that run every trip with few buses. To fit a fleet it tries harder, and breaks today's up."""
    blocks = _chain(tasks, empty_minutes, _QUICKLY_EXACT)
    if (
        blocks.vehicles
        > fleet
        >= (loose := tasks._replace(successor=np.full_like(tasks.successor, -1))).most_at_once()
    ):
        return min(blocks, _chain(loose, empty_minutes, _EXACT), key=lambda each: each.vehicles)
    return blocks


def chain_well(tasks: Tasks, empty_minutes: EmptyMinutes) -> Blocks:
    """The blocks with the fewest buses that keep today's whole, unless there are very many trips."""
    return _chain(tasks, empty_minutes, _EXACT)


def _chain(tasks: Tasks, empty_minutes: EmptyMinutes, most_for_exact: int) -> Blocks:
    sources, source = np.unique(tasks.destination, return_inverse=True)
    targets, target = np.unique(tasks.origin, return_inverse=True)
    empty = empty_minutes(sources, targets)
    is_large = (tasks.successor < 0).sum() > most_for_exact
    successor = _chain_at_termini(tasks, empty, source, target) if is_large else tasks.successor.copy()
    lasts = np.flatnonzero(successor < 0)
    firsts = np.setdiff1d(np.arange(len(successor)), successor)
    between = empty[np.ix_(source[lasts], target[firsts])]
    spare = tasks.leave[firsts] - tasks.ready[lasts, None] - between
    possible = (spare > -_ROUNDING) & (tasks.leave[firsts] > tasks.leave[lasts, None])
    other_route = tasks.route[firsts] != tasks.route[lasts, None]
    # The root favours short waits, which leaves a bus that is not needed one long break.
    cost = np.sqrt(spare.clip(min=0)) + _EMPTY_WEIGHT * between + _OTHER_ROUTE * other_route
    rows, columns = linear_sum_assignment(np.where(possible, cost, _BUS))
    joined = possible[rows, columns]
    successor[lasts[rows[joined]]] = firsts[columns[joined]]
    gap = np.where(successor >= 0, tasks.leave[successor] - tasks.arrive, 0.0)
    return Blocks(tasks, successor, empty[source, target[successor]].clip(max=gap.clip(min=0)))


def _chain_at_termini(tasks: Tasks, empty: Floats, source: Indices, target: Indices) -> Ints:
    """Each trip in turn takes a bus that is ready there: one of its own route, and the last to come."""
    successor = tasks.successor.copy()
    open_ends = np.flatnonzero(successor < 0)
    waiting: list[list[int]] = [[] for _ in empty]
    for trip in open_ends[np.argsort(tasks.ready[open_ends], kind="stable")].tolist():
        waiting[source[trip]].append(trip)
    near = [
        [(int(s), float(column[s])) for s in np.flatnonzero(column <= _TURN_MINUTES)] for column in empty.T
    ]
    leave, ready, route = tasks.leave.tolist(), tasks.ready.tolist(), tasks.route.tolist()
    open_starts = np.setdiff1d(np.arange(len(successor)), successor)
    for trip in open_starts[np.argsort(tasks.leave[open_starts], kind="stable")].tolist():
        choices = []
        for place, minutes in near[target[trip]]:
            queue, latest = waiting[place], leave[trip] - minutes + _ROUNDING
            first = bisect_left(queue, latest - _IDLE_MINUTES, key=ready.__getitem__)
            choices += [
                (route[bus] != route[trip], minutes, -ready[bus], bus, place)
                for bus in queue[first : bisect_right(queue, latest, key=ready.__getitem__)]
                if leave[bus] < leave[trip]
            ]
        if choices:
            *_, bus, place = min(choices)
            successor[bus] = trip
            waiting[place].remove(bus)
    return successor

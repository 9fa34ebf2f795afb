"""Whether a growing graph already joins two nodes cheaply enough."""

import heapq
from collections import defaultdict
from dataclasses import dataclass, field
from math import inf

_Costs = dict[int, dict[int, float]]


def _no_costs() -> _Costs:
    return defaultdict(dict)


@dataclass(frozen=True, eq=False)
class Ways:
    """A directed graph that only gains steps. A way once found therefore stays, and is remembered."""

    steps: _Costs = field(default_factory=_no_costs)  # by tail and head
    _steps_into: _Costs = field(default_factory=_no_costs)
    _found: _Costs = field(default_factory=_no_costs)  # the cost of some way, by its ends

    def add(self, tail: int, head: int, cost: float) -> None:
        self.steps[tail][head] = self._steps_into[head][tail] = self._found[tail][head] = cost

    def is_known(self, tail: int, head: int, limit: float) -> bool:
        """Whether a remembered way, with one more step at either end, keeps within the limit."""
        found, from_tail = self._found, self._found[tail]
        if from_tail.get(head, inf) <= limit:
            return True
        costs = [
            from_tail[before] + step for before, step in self._steps_into[head].items() if before in from_tail
        ]
        costs += [
            step + found[after][head] for after, step in self.steps[tail].items() if head in found[after]
        ]
        if costs and (best := min(costs)) <= limit:
            from_tail[head] = best
            return True
        return False

    def leads(self, tail: int, head: int, limit: float) -> bool:
        """Whether any way keeps within the limit."""
        if self.is_known(tail, head, limit):
            return True
        queue, best = [(0.0, tail)], {tail: 0.0}
        while queue and head not in best:
            cost, node = heapq.heappop(queue)
            if cost > best[node]:
                continue
            for neighbour, step in self.steps[node].items():
                if cost + step <= limit and cost + step < best.get(neighbour, inf):
                    best[neighbour] = cost + step
                    heapq.heappush(queue, (cost + step, neighbour))
        if head in best:
            self._found[tail][head] = best[head]
        return head in best

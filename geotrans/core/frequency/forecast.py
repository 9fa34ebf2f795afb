"""Forecast the crowding and waiting under other allotments of buses, from one assignment."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from geotrans.core.frequency.allotment import Buses, Ladder, Trial, crowding


class Worth(NamedTuple):
    crowding: float  # relieved by each bus, which counts first
    minutes: float  # saved by each


@dataclass(frozen=True, eq=False)
class Forecast:
    """Peak loads stay as in the trial, and a line's waiting grows as its headway to the power `curvature`.

    A curvature of 1 is exact where riders have no other line. Where they have, the truth is flatter.
    """

    ladders: list[Ladder]
    trial: Trial
    fleet: int
    curvature: float = 1.0

    def best(self) -> Buses:
        """The allotment that this forecast likes most."""
        return self._fill([ladder.lowest for ladder in self.ladders])

    def exchanges(self) -> Iterator[Buses]:
        """The trial's allotment with one line a rung higher at another's expense, likeliest gain first."""
        buses = self.trial.buses
        gains = {line: self._gain(line, count) for line, count in enumerate(buses)}
        losses = {line: self._loss(line, count) for line, count in enumerate(buses)}
        changes = sorted(
            (loss.crowding - gain.crowding, loss.minutes - gain.minutes, taker, giver)
            for taker, gain in gains.items()
            for giver, loss in losses.items()
            if gain and loss and taker != giver
        )
        for *_, taker, giver in changes:
            if exchanged := self._exchange(taker, giver):
                yield exchanged

    def _exchange(self, taker: int, giver: int) -> Buses | None:
        buses = list(self.trial.buses)
        buses[taker] = self.ladders[taker].above(buses[taker])
        buses[giver] = self.ladders[giver].rung(buses[giver] - 1)
        while sum(buses) > self.fleet:  # a clock-face rung may take several buses
            others = (line for line in range(len(buses)) if line != taker)
            losses = [(loss, line) for line in others if (loss := self._loss(line, buses[line]))]
            if not losses:
                return None
            _, giver = min(losses)
            buses[giver] = self.ladders[giver].rung(buses[giver] - 1)
        return self._fill(buses)

    def _fill(self, buses: list[int]) -> Buses:
        """Give out the spare buses rung by rung, always to the line where each is worth most."""
        spare = self.fleet - sum(buses)
        queue: list[tuple[float, float, int]] = []

        def offer(line: int) -> None:
            if gain := self._gain(line, buses[line]):
                heapq.heappush(queue, (-gain.crowding, -gain.minutes, line))

        for line in range(len(buses) if spare else 0):
            offer(line)
        while queue and spare:
            *_, line = heapq.heappop(queue)
            extra = self.ladders[line].above(buses[line]) - buses[line]
            if extra <= spare:
                buses[line] += extra
                spare -= extra
                offer(line)
        return tuple(buses)

    def _gain(self, line: int, buses: int) -> Worth | None:
        return self._worth(line, buses, self.ladders[line].above(buses))

    def _loss(self, line: int, buses: int) -> Worth | None:
        return self._worth(line, self.ladders[line].rung(buses - 1), buses)

    def _worth(self, line: int, fewer: int, more: int) -> Worth | None:
        if fewer == more:
            return None
        ladder, peak, power = self.ladders[line], self.trial.peak_loads[line], self.curvature
        headway, waits = ladder.headway(self.trial.buses[line]), self.trial.wait_minutes[line]
        crowded, relieved = (crowding(peak, ladder.places(n), ladder.cycle_minutes) for n in (fewer, more))
        longer, shorter = (waits * (ladder.headway(n) / headway) ** power / power for n in (fewer, more))
        return Worth((crowded - relieved) / (more - fewer), (longer - shorter) / (more - fewer))

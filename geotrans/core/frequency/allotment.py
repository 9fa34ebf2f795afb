"""The numbers of buses that each line may have, and the loads and travel time that an allotment gives."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geotrans.core.assignment.assign import assign
from geotrans.core.assignment.sampling import MOST_DESTINATIONS
from geotrans.core.frequency.ladder import allowed_headways
from geotrans.core.rules.headways import fewest_buses, headway_of
from geotrans.model import Floats, Line, Problem, Rules

Buses = tuple[int, ...]  # for each line that is not held

_ROUNDING = 1e-9
_WORK = 2.5e8  # calls and walks times destinations, over all the trials of one search
_FEWEST_TRIALS, _MOST_TRIALS = 8, 300


@dataclass(frozen=True)
class Ladder:
    """The numbers of buses worth giving a line: each rung is the fewest that run a shorter headway."""

    cycle_minutes: float
    rules: Rules
    headways: Sequence[float] = ()  # on a city, the only ones allowed, in rising order

    def headway(self, buses: int) -> float:
        rules = self.rules
        if (rung := bisect_left(self.headways, self.cycle_minutes / buses - _ROUNDING)) < len(self.headways):
            return self.headways[rung]
        return headway_of(self.cycle_minutes, buses, float(rules.min_headway or 0), bool(rules.clock_face))

    def places(self, buses: int) -> float:
        """The riders that they carry past a stop in an hour."""
        return 60 * (self.rules.capacity or math.inf) / self.headway(buses)

    def rung(self, buses: int) -> int:
        """The rung at or below this many buses, or else the lowest."""
        return max(self.lowest, min(buses, self._buses_for(self.headway(max(1, buses)))))

    @property
    def lowest(self) -> int:
        return self._buses_for(self.rules.max_headway or math.inf)

    def above(self, buses: int) -> int:
        """The next rung up, or this one at the top."""
        more = self._buses_for(self.headway(buses) * (1 - 1e-7))
        return more if self.headway(more) < self.headway(buses) else buses

    def carrying(self, peak_load: float) -> int:
        """The lowest rung with room for this load, or else the top one."""
        headway = 60 * (self.rules.capacity or math.inf) / peak_load if peak_load else math.inf
        return self.rung(self._buses_for(headway))

    def _buses_for(self, headway: float) -> int:
        if self.headways and headway < math.inf:
            headway = self.headways[max(0, bisect_right(self.headways, headway + _ROUNDING) - 1)]
        return fewest_buses(self.cycle_minutes, float(headway), bool(self.rules.clock_face))


@dataclass(frozen=True, eq=False)
class Trial:
    """An allotment, assigned by optimal strategies."""

    buses: Buses
    crowding: float  # 0 where every line has room
    minutes: float  # of all trips
    wait_minutes: Floats  # this and the next for each line that is not held
    peak_loads: Floats

    @property
    def rank(self) -> tuple[float, float]:
        return self.crowding, self.minutes


def crowding(peak_load: float, places: float, cycle_minutes: float) -> float:
    """How badly a line is overloaded. Summed over lines, it is least where their load factors are equal."""
    excess = peak_load / places - 1
    return cycle_minutes * peak_load * excess if excess > 1e-9 else 0.0


def buses_in_service(line: Line, layover_share: float) -> float:
    """The buses that a line has, or that its headway needs; 0 where it has neither."""
    return line.buses or line.cycle_minutes(layover_share) / (line.headway_minutes or math.inf)


@dataclass(frozen=True, eq=False)
class Allotments:
    """The allotments open to a set of lines. Each is assigned once, however often it is tried."""

    problem: Problem
    lines: tuple[Line, ...]
    free: list[int]  # the positions of the lines that are not held
    ladders: list[Ladder]  # of those
    held_buses: int
    trials: dict[Buses, Trial] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, lines: Sequence[Line], held: Collection[int]) -> "Allotments":
        layover = problem.assumptions.layover_share
        free = [k for k, line in enumerate(lines) if k not in held or line.headway_minutes is None]
        headways = allowed_headways(problem).tolist() if problem.is_city else []
        ladders = [Ladder(problem.cycle_minutes(lines[k]), problem.rules, headways) for k in free]
        held_buses = sum(buses_in_service(lines[k], layover) for k in set(held) - set(free))
        return cls(problem, tuple(lines), free, ladders, math.ceil(held_buses - 1e-6))

    @property
    def lowest(self) -> Buses:
        return tuple(ladder.lowest for ladder in self.ladders)

    @property
    def affordable_trials(self) -> int:
        """How many trials take a few seconds. It is reckoned from sizes, so that results do not vary."""
        demand = self.problem.demand
        calls = sum(len(pattern.stops) for line in self.lines for pattern in line.patterns)
        rows = calls + len(self.problem.transfers.minutes) + len(demand.connectors.minutes) / 10
        work = (1 + rows) * min(len(demand.zones), MOST_DESTINATIONS)
        return int(np.clip(_WORK / work, _FEWEST_TRIALS, _MOST_TRIALS))

    def served(self, buses: Buses) -> tuple[Line, ...]:
        """All the lines, with these buses and their headways."""
        lines = list(self.lines)
        for k, ladder, count in zip(self.free, self.ladders, buses, strict=True):
            lines[k] = replace(lines[k], buses=count, headway_minutes=ladder.headway(count))
        return tuple(lines)

    def trial(self, buses: Buses) -> Trial:
        if buses not in self.trials:
            lines = self.served(buses)
            flows = assign(self.problem, lines)
            peaks, capacity = flows.peak_loads[: len(lines)], self.problem.rules.capacity or math.inf
            places = (60 * capacity / (line.headway_minutes or 1) for line in lines)
            cycles = map(self.problem.cycle_minutes, lines)
            self.trials[buses] = Trial(
                buses=buses,
                crowding=sum(map(crowding, peaks, places, cycles)),
                minutes=float(flows.zone_totals.minutes.sum()),
                wait_minutes=flows.wait_minutes[self.free],
                peak_loads=peaks[self.free],
            )
        return self.trials[buses]

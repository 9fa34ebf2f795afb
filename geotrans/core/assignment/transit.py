"""Lay lines and walks out as the assignment's arrays, priced by the clock or as riders feel them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from geotrans.core.assignment.strategies import Footpaths, Strategies, Transit, find_strategies
from geotrans.errors import InputError
from geotrans.model import Flags, Floats, Ints, Line, Pattern, Problem
from geotrans.model.assumptions import WaitCost

# Added to each transfer, so that of two paths that cost the same the one with fewer transfers wins. It is
# far above the rounding error of a sum of times, and far below the precision to which times are given.
TIE_MINUTES = 1e-8
_BLOCK = 32  # destinations solved together; a city's rows then stay in the processor's cache

# "generalised" weights walking and waiting; "clock" does not; "no waiting" is the literature's.
Cost = Literal["generalised", "clock", "no waiting"]


class Supply(NamedTuple):
    """A network ready to be solved, and the way back from its arrays to its lines."""

    problem: Problem
    lines: tuple[Line, ...]  # those given, then the problem's fixed lines
    transit: Transit
    own_call: Ints  # for each of the transit's calls, its position among the lines' calls
    walk_weight: float

    def on_foot(self, destinations: Ints) -> Floats:
        """(zones, destinations) the cost of walking all the way; inf on a benchmark."""
        minutes = self.problem.demand.walk_minutes
        if minutes is None:
            return np.full((len(self.problem.demand.zones), len(destinations)), np.inf)
        return self.walk_weight * minutes[:, destinations]

    def solve(self, destinations: Ints) -> Strategies:
        """The optimal strategies to a block of destinations."""
        transit, zones, lanes = self.transit, len(self.problem.demand.zones), len(destinations)
        queues = len(transit.joining.minutes)
        stops = queues // len(transit.wait_shares)
        egress = _egress_minutes(transit.access, zones, stops, destinations)
        unreached = (np.full((rows, lanes), np.inf) for rows in (stops, queues, len(transit.stops), zones))
        best = Strategies(egress, egress.copy(), *unreached, *np.zeros((2, queues, lanes)))
        find_strategies(transit, best)
        return best

    def by_line(self, by_call: Floats) -> tuple[tuple[Floats, ...], ...]:
        """Amounts on the transit's calls, added up by line, pattern and stop."""
        sizes = [len(pattern.stops) for line in self.lines for pattern in line.patterns]
        totals = np.bincount(self.own_call, by_call, sum(sizes)).astype(np.float64)
        rows = iter(np.split(totals, np.cumsum(sizes)[:-1]))
        return tuple(tuple(next(rows) for _ in line.patterns) for line in self.lines)


def blocks_of(count: int) -> list[slice]:
    """The destinations that are solved together."""
    return [slice(first, first + _BLOCK) for first in range(0, count, _BLOCK)]


def build_supply(problem: Problem, lines: Sequence[Line], cost: Cost = "generalised") -> Supply:
    """These lines and the problem's fixed ones. A benchmark has no weights."""
    problem.check_lines(lines)
    lines, assumed = (*lines, *problem.fixed_lines), problem.assumptions
    felt, waiting = cost == "generalised" and problem.is_city, cost != "no waiting"
    walk_weight = assumed.walk_weight if felt else 1.0
    ways = assumed.first_wait_curve if felt else (WaitCost(0.0, assumed.wait_share * waiting),)
    patterns = [pattern for line in lines for pattern in line.patterns]
    starts, own_call, calls = _lay_out(patterns)
    served, stops = np.unique(calls.stops, return_inverse=True)
    number = np.full(len(problem.network.stops), -1, np.int32)
    number[served] = own = np.arange(len(served), dtype=np.int32)
    connectors, transfers = problem.demand.connectors, problem.transfers
    access = np.column_stack([connectors.ends[:, 0], number[connectors.ends[:, 1]]])
    useful, joined = access[:, 1] >= 0, (number[transfers.ends] >= 0).all(axis=1)
    queues = np.arange(len(ways) * len(served), dtype=np.int32)
    transit = Transit(
        starts=starts,
        stops=stops.astype(np.int32),
        minutes=calls.minutes,
        may_board=calls.may_board,
        alighting_minutes=np.where(calls.may_alight, 0.0, np.inf),
        frequencies=np.array([_frequency(line) if waiting else 1.0 for line in lines for _ in line.patterns]),
        wait_shares=np.array([way.per_headway_minute for way in ways], float),
        access=Footpaths(access[useful], walk_weight * connectors.minutes[useful]),
        joining=Footpaths(
            np.column_stack([np.tile(own, len(ways)), queues]),
            np.repeat([float(way.minutes) for way in ways], len(served)),
        ),
        changes=Footpaths(
            np.concatenate([np.column_stack([own, own]), number[transfers.ends[joined]]]),
            (assumed.transfer_minutes + TIE_MINUTES)
            + np.concatenate([np.zeros(len(own)), walk_weight * transfers.minutes[joined]]),
        ),
    )
    return Supply(problem, lines, transit, own_call, walk_weight)


class _Calls(NamedTuple):
    stops: Ints
    minutes: Floats
    may_board: Flags
    may_alight: Flags


def _lay_out(patterns: Sequence[Pattern]) -> tuple[Ints, Ints, _Calls]:
    """Each pattern's first call, each call's position among the patterns' own, and the calls.

    A pattern whose vehicles run on as another is followed by a copy of that one, where nobody may board.
    """
    firsts = np.cumsum([0, *(len(pattern.stops) for pattern in patterns)])
    by_id = {pattern.id: row for row, pattern in enumerate(patterns) if pattern.id}
    parts = [_Calls(np.empty(0, np.int32), np.empty(0), np.empty(0, np.bool_), np.empty(0, np.bool_))]
    own, starts = [np.empty(0, np.int32)], [0]
    for row, pattern in enumerate(patterns):
        run = [row, *([by_id[pattern.continues_as]] if pattern.continues_as in by_id else [])]
        parts.append(_calls_of(pattern, pattern.stand_minutes * (len(run) - 1)))
        for onward in (_calls_of(patterns[other], 0.0) for other in run[1:]):
            parts.append(onward._replace(may_board=np.zeros_like(onward.may_board)))
        own += [np.arange(firsts[each], firsts[each + 1], dtype=np.int32) for each in run]
        starts.append(starts[-1] + sum(len(patterns[each].stops) for each in run))
    calls = _Calls._make(map(np.concatenate, zip(*parts, strict=True)))
    return np.array(starts, np.int32), np.concatenate(own), calls


def _calls_of(pattern: Pattern, stand_minutes: float) -> _Calls:
    everywhere = np.ones(len(pattern.stops), np.bool_)
    may_board = everywhere if pattern.may_board is None else pattern.may_board
    return _Calls(
        pattern.stops,
        np.append(pattern.minutes, stand_minutes),
        np.append(may_board[:-1], False),
        everywhere if pattern.may_alight is None else pattern.may_alight,
    )


def _frequency(line: Line) -> float:
    if line.headway_minutes is None:
        raise InputError(f'Line "{line.name}" has no headway. Give it one, or give --fleet.')
    return 1 / line.headway_minutes


def _egress_minutes(access: Footpaths, zones: int, stops: int, destinations: Ints) -> Floats:
    lane_of = np.full(zones, -1)
    lane_of[destinations] = np.arange(len(destinations))
    lanes = lane_of[access.ends[:, 0]]
    near = lanes >= 0
    egress = np.full((stops, len(destinations)), np.inf)
    np.minimum.at(egress, (access.ends[near, 1], lanes[near]), access.minutes[near])
    return egress

"""Find whose times matter to whom: riders who change, lines that share a street, and today's habits."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.city.walking import CIRCUITY
from geotrans.core.assignment.assign import assign
from geotrans.core.assignment.rides import find_transfers
from geotrans.model import Floats, Line, Problem
from geotrans.service.offsets import CLOCK, Meetings
from geotrans.service.rotations import Fleetwork, Rotation
from geotrans.service.today import Today

_MOST_MEETINGS = 1500  # of each kind
_MOST_EVENTS = 4  # of a service whose times are fixed
_SHORTEST_MODULUS = 4  # a lag that repeats sooner is not worth timing
_FEWEST_SHARED_HOPS = 3
_HABIT = 0.02  # riders: enough to keep today's minutes where nothing else is at stake
_NEEDED = 1e4  # riders: enough to keep them whatever is

Row = tuple[int, int, float, float, float, float, float]  # the fields of Meetings


class Call(NamedTuple):
    line: int  # among the plan's, and then the fixed ones
    pattern: int
    position: int


class Events(NamedTuple):
    """When a line calls: so long after a direction leaves, or at these times of day."""

    direction: int
    minutes: Floats
    headway: float


@dataclass(frozen=True, eq=False)
class TodaysCalls:
    """When today's routes make each hop in the design period."""

    today: Today

    @cached_property
    def _hops(self) -> dict[tuple[str, int, int], list[tuple[float, float]]]:
        """(departure, arrival) by route and the stops at the hop's ends."""
        table, design = self.today.timetable, self.today.design
        calls, stops = table.calls, self.today.ground.stop_of[table.calls.platform]
        now = table.trips.days[calls.trip, self.today.problem.day] & (stops >= 0)
        rows = np.flatnonzero(now & (calls.departure >= design.start) & (calls.departure < design.end + 60))
        tail, head = (part[np.diff(calls.trip[rows]) == 0] for part in (rows[:-1], rows[1:]))
        routes = np.array([route.id for route in table.routes], object)[table.trips.route[calls.trip[tail]]]
        keys = zip(routes, stops[tail].tolist(), stops[head].tolist(), strict=True)
        hops = defaultdict(list)
        for key, times in zip(
            keys, np.column_stack([calls.departure[tail], calls.arrival[head]]).tolist(), strict=True
        ):
            hops[key].append(tuple(times))
        return dict(hops)

    def times(self, line: Line, pattern: int, position: int, *, arriving: bool) -> Floats:
        hop = line.patterns[pattern].stops[position - arriving : position - arriving + 2].tolist()
        found = self._hops.get((line.route, hop[0], hop[-1]), []) if hop else []
        return np.array(sorted(times[arriving] for times in found)[:_MOST_EVENTS])


@dataclass(frozen=True, eq=False)
class MeetingFinder:
    """Turns the assignment of a plan's lines into the meetings of its new directions."""

    problem: Problem
    lines: Sequence[Line]
    work: Fleetwork
    todays: TodaysCalls

    def riders(self) -> Iterator[Row]:
        yield from self.transfers()
        yield from self._shared_streets()

    def transfers(self) -> Iterator[Row]:
        flows = find_transfers(self.problem, self.lines)
        is_new = np.isin(np.column_stack([flows.leaving[:, 0], flows.joining[:, 0]]), list(self._new_lines))
        rows = np.flatnonzero(is_new.any(axis=1) & (flows.leaving[:, 0] != flows.joining[:, 0]))
        worth = flows.riders[rows] * self._headways[flows.joining[rows, 0]]
        for row in rows[np.argsort(-worth, kind="stable")[:_MOST_MEETINGS]]:
            leaving, joining = Call(*flows.leaving[row].tolist()), Call(*flows.joining[row].tolist())
            first, second = self._events(leaving, arriving=True), self._events(joining, arriving=False)
            first = first._replace(minutes=first.minutes + self._walk_minutes(leaving, joining))
            yield from _pairs(first, second, changing=float(flows.riders[row]))

    def _shared_streets(self) -> Iterator[Row]:
        """Of those who board along a shared stretch, as many can take either bus as it is of the pattern."""
        owners = [(k, side) for k, line in enumerate(self.lines) for side in range(len(line.patterns))]
        stops = [self.lines[k].patterns[side].stops.astype(np.int64) for k, side in owners]
        hops = [each[:-1] * len(self.problem.network.stops) + each[1:] for each in stops]
        boardings, lengths = assign(self.problem, self.lines).boardings, np.array(list(map(len, hops)))
        cells = (
            np.repeat(np.arange(len(hops)), lengths),
            np.unique(np.concatenate(hops), return_inverse=True)[1],
        )
        runs = csr_array((np.ones(lengths.sum()), cells))
        board = csr_array((np.concatenate([boardings[k][side][:-1] for k, side in owners]), cells))
        shared = (runs @ runs.T).toarray()
        riders = (board @ runs.T).toarray() * shared / lengths[:, None]
        line = np.array([k for k, _ in owners])
        is_new, headway = np.isin(line, list(self._new_lines)), self._headways[line]
        open_pairs = (shared >= _FEWEST_SHARED_HOPS) & (line[:, None] < line) & (is_new[:, None] | is_new)
        riders, (a, b) = riders + riders.T, np.nonzero(open_pairs)
        for k in np.argsort(-riders[a, b] * np.minimum(headway[a], headway[b]))[:_MOST_MEETINGS].tolist():
            _, *positions = np.intersect1d(hops[a[k]], hops[b[k]], return_indices=True)
            middle = np.argsort(positions[0])[len(positions[0]) // 2]
            calls = (
                Call._make((*owners[row], int(at[middle])))
                for row, at in zip((a[k], b[k]), positions, strict=True)
            )
            first, second = (self._events(call, arriving=False) for call in calls)
            yield from _pairs(first, second, spacing=float(riders[a[k], b[k]]))

    def habits(self, rotations: Sequence[Rotation]) -> Iterator[Row]:
        """A route's new trips lean toward the minutes at which it passes today."""
        for rotation in rotations:
            weight = _NEEDED if self.work.is_open_ended(rotation) else _HABIT
            for direction in rotation:
                each = self.work.directions[direction]
                for position in range(len(each.line.patterns[each.number].minutes) if each.line.route else 0):
                    if len(times := self.todays.times(each.line, each.number, position, arriving=False)):
                        own = self._events(Call(each.position, each.number, position), arriving=False)
                        yield CLOCK, direction, times[0], own.minutes[0], each.headway, 0.0, -weight
                        break

    @cached_property
    def _all_lines(self) -> tuple[Line, ...]:
        return (*self.lines, *self.problem.fixed_lines)

    @cached_property
    def _headways(self) -> Floats:
        return np.array([line.headway_minutes for line in self._all_lines], float)

    @cached_property
    def _new_lines(self) -> dict[int, int]:
        """The first direction of each."""
        return {each.position: k for k, each in enumerate(self.work.directions) if each.number == 0}

    def _events(self, call: Call, *, arriving: bool) -> Events:
        line, headway = self._all_lines[call.line], float(self._headways[call.line])
        if call.line not in self._new_lines:
            line = replace(line, route=line.route or line.name)
            return Events(
                CLOCK, self.todays.times(line, call.pattern, call.position, arriving=arriving), headway
            )
        direction, hops = self._new_lines[call.line] + call.pattern, line.patterns[call.pattern].minutes
        share = hops[: call.position].sum() / (hops.sum() or 1)
        run = self.work.directions[direction].run
        return Events(direction, np.array([run.lead_minutes + share * run.inside_minutes]), headway)

    def _walk_minutes(self, leaving: Call, joining: Call) -> float:
        network, points = self.problem.network, []
        for call in (leaving, joining):
            pattern = self._all_lines[call.line].patterns[call.pattern]
            if network.platforms and pattern.platforms is not None:
                points.append(network.platforms.xy[pattern.platforms[call.position]])
            else:
                points.append(network.stops.xy[pattern.stops[call.position]])
        return CIRCUITY * math.dist(*points) * 0.06 / self.problem.assumptions.walk_kmh


def meetings_of(rows: Sequence[Row]) -> Meetings:
    first, second, *amounts = np.array(rows, float).reshape(-1, 7).T
    return Meetings(first.astype(np.int32), second.astype(np.int32), *amounts)


def _pairs(first: Events, second: Events, *, changing: float = 0.0, spacing: float = 0.0) -> Iterator[Row]:
    """Two regular services meet with a lag that repeats at the greatest common divisor of their headways."""
    own, other = (first, second) if first.direction != CLOCK else (second, first)
    modulus = math.gcd(round(60 * own.headway), round(60 * other.headway)) / 60
    if other.direction == CLOCK and other.headway >= own.headway:
        modulus = own.headway  # so rare a service is met trip by trip
    times = list(product(first.minutes.tolist(), second.minutes.tolist()))
    spacing *= modulus**2 / (first.headway * second.headway)
    for pair in times if modulus >= _SHORTEST_MODULUS else ():
        yield first.direction, second.direction, *pair, modulus, changing / len(times), spacing / len(times)

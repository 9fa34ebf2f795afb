"""The places where trips call, and the time that buses take between them, with riders or empty."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.city.running_times.times import RunningTimes
from geotrans.city.walking import CIRCUITY
from geotrans.model import (
    Calls,
    Flags,
    Floats,
    Ints,
    Line,
    Pattern,
    Period,
    Problem,
    Timetable,
    TimetablePlatforms,
    Trips,
)
from geotrans.model.timetable import stacked
from geotrans.service.outside import NO_STRETCH, Edge, Outside, Stretch
from geotrans.service.periods import DESIGN, design_period

SAME_TERMINUS_METRES = 200.0
EMPTY_METRES_A_MINUTE = 40_000 / 60  # in a straight line: no bus gets anywhere sooner
_SAME_RUNNING_TIME = 0.04  # a period's times that differ by less are within the error of the fit


class Run(NamedTuple):
    """A pattern as a bus runs it in one period."""

    places: Ints
    minutes: Floats  # at each call, since the first, in whole seconds
    metres: float
    shape: Floats
    lead_minutes: float  # that it runs outside the study area before the pattern's first stop
    inside_minutes: float

    @property
    def running_minutes(self) -> float:
        return float(self.minutes[-1])


@dataclass(frozen=True, eq=False)
class Ground:
    """Places are the platforms of today's timetable, and after them the network's others."""

    problem: Problem
    _runs: dict[tuple[object, ...], Run] = field(default_factory=dict)
    _empty_rows: dict[int, Floats] = field(default_factory=dict)

    @cached_property
    def places(self) -> TimetablePlatforms:
        network, today = self.problem.network, self.problem.timetable
        source = network.platforms or network.stops
        known = today.platforms.in_network if today and network.platforms else np.empty(0, np.int32)
        rows = np.setdiff1d(np.arange(len(source.ids)), known)
        stop_of = network.platforms.stop if network.platforms else np.arange(len(network.stops))
        others = TimetablePlatforms(
            ids=tuple(source.ids[row] for row in rows),
            names=tuple(source.names[row].strip() or network.stops.names[stop_of[row]] for row in rows),
            codes=("",) * len(rows),
            xy=source.xy[rows],
            in_network=rows if network.platforms else np.full(len(rows), -1),
        )
        return stacked([today.platforms, others]) if today else others

    @cached_property
    def stop_of(self) -> Ints:
        """The planning stop of each place; -1 outside the study area."""
        network, inside = self.problem.network, self.places.in_network
        if network.platforms is None:
            return (np.arange(len(inside)) % len(network.stops)).astype(np.int32)
        return np.where(inside >= 0, network.platforms.stop[inside], -1).astype(np.int32)

    @cached_property
    def timetable(self) -> Timetable:
        """Today's. Where there is none, it has no trips."""
        none: Any = np.empty(0)
        nowhere = TimetablePlatforms((), (), (), none, none)
        return self.problem.timetable or Timetable(
            (), nowhere, Trips((), (), (), *[none] * 4), Calls(*[none] * 7)
        )

    @cached_property
    def outside(self) -> Outside:
        return Outside(self.timetable, self.stop_of)

    @cached_property
    def stretches(self) -> dict[Edge, Stretch]:
        return self.outside.stretches(self.problem.day, design_period(self.problem))

    def run(self, line: Line, direction: int, period: Period | None = None) -> Run:
        """A line keeps its design times, unless the streets are clearly slower or quicker in the period."""
        pattern, period = line.patterns[direction], None if period and period.name == DESIGN else period
        where = pattern.stops if pattern.platforms is None else pattern.platforms
        key = (where.tobytes(), pattern.minutes.tobytes(), line.route, period)
        if key not in self._runs:
            run = self._timed(line, pattern, period)
            if period:
                usual = self.run(line, direction)
                change = abs(run.running_minutes - usual.running_minutes)
                run = usual if change <= _SAME_RUNNING_TIME * usual.running_minutes else run
            self._runs[key] = run
        return self._runs[key]

    def empty_minutes(self, sources: Ints, targets: Ints) -> Floats:
        """(sources, targets) from setting down at one place to being ready at another, turning included."""
        xy, inside = self.places.xy, self.places.in_network
        metres = cdist(xy[sources], xy[targets])
        minutes = CIRCUITY * metres / EMPTY_METRES_A_MINUTE
        rows, columns = np.flatnonzero(inside[sources] >= 0), np.flatnonzero(inside[targets] >= 0)
        if self._times and len(rows):
            driven = self._driven(inside[sources[rows]])[:, inside[targets[columns]]]
            guessed = minutes[np.ix_(rows, columns)]
            least = guessed / CIRCUITY
            minutes[np.ix_(rows, columns)] = np.where(np.isfinite(driven), np.maximum(driven, least), guessed)
        # Where today's buses end, moving between stands is part of the layover.
        terminus = np.outer(self._is_todays_end[sources], self._is_todays_end[targets])
        minutes[(metres <= SAME_TERMINUS_METRES) & terminus | (sources[:, None] == targets)] = 0.0
        return np.ceil(60 * minutes - 1e-6) / 60

    def turn_shape(self, source: int, target: int) -> Floats:
        """The way that a bus takes from the end of one trip to the start of the next."""
        ends = self.places.in_network[[source, target]]
        if self._times is None or source == target or ends.min() < 0:
            return np.empty((0, 2))
        turn = self._times.turn(*ends.tolist())
        return turn.shape if turn.mapped else np.empty((0, 2))

    @cached_property
    def _times(self) -> RunningTimes | None:
        network = self.problem.network
        return RunningTimes(self.problem) if network.streets and network.platforms else None

    @cached_property
    def _place_of(self) -> Ints:
        """The place of each of the network's platforms, or of each stop where it has none."""
        network, places = self.problem.network, self.places
        if network.platforms is None:
            return np.arange(len(network.stops), dtype=np.int32)
        rows = np.flatnonzero(places.in_network >= 0)
        gap = np.hypot(*(places.xy[rows] - network.platforms.xy[places.in_network[rows]]).T)
        rows = rows[np.argsort(-gap, kind="stable")]  # of several, the nearest is written last
        found = np.zeros(len(network.platforms.ids), np.int32)
        found[places.in_network[rows]] = rows
        return found

    @cached_property
    def _is_todays_end(self) -> Flags:
        ends = np.zeros(len(self.places), bool)
        if today := self.problem.timetable:
            ends[today.calls.platform[np.append(today.starts[:-1], today.starts[1:] - 1)]] = True
        for pattern in (pattern for line in self.problem.today for pattern in line.patterns):
            ends[self._places_along(pattern)[[0, -1]]] = True
        return ends

    def _driven(self, platforms: Ints) -> Floats:
        assert self._times and self.problem.network.platforms
        if new := sorted(set(platforms.tolist()) - self._empty_rows.keys()):
            everywhere = np.arange(len(self.problem.network.platforms.ids))
            self._empty_rows.update(
                zip(new, self._times.empty_minutes(np.array(new), everywhere), strict=True)
            )
        return np.array([self._empty_rows[platform] for platform in platforms.tolist()])

    def _timed(self, line: Line, pattern: Pattern, period: Period | None) -> Run:
        if self._times and line.mode == "bus" and pattern.platforms is not None:
            calls = self._times.calls(pattern, period, line.route)
            places, minutes, metres, shape = self._place_of[calls.platforms], *calls[1:]
        else:
            places, minutes = self._places_along(pattern), np.append(0.0, pattern.minutes.cumsum())
            shape = self.places.xy[places] if pattern.shapes is None else pattern.shapes.values
            metres = np.hypot(*np.diff(shape, axis=0).T).cumsum()
        minutes = np.round(60 * minutes) / 60
        return self._extended(
            Run(places, minutes, float(metres[-1]), shape, 0.0, float(minutes[-1])), line, pattern
        )

    def _extended(self, run: Run, line: Line, pattern: Pattern) -> Run:
        """With what the line's route runs today beyond the pattern's ends."""
        before = self.stretches.get(Edge(line.route, int(pattern.stops[0]), leaving=False), NO_STRETCH)
        after = self.stretches.get(Edge(line.route, int(pattern.stops[-1]), leaving=True), NO_STRETCH)
        if before is after:
            return run
        lead, xy = float(np.ceil(before.minutes.max(initial=0))), self.places.xy
        first = np.append(lead, before.minutes[-2::-1])[: len(before.places)]
        minutes = lead + np.concatenate([-first, run.minutes, run.inside_minutes + after.minutes])
        shape = np.concatenate([xy[before.places[::-1]], run.shape, xy[after.places]])
        metres = float(np.hypot(*np.diff(shape, axis=0).T).sum())
        places = np.concatenate([before.places[::-1], run.places, after.places])
        return Run(places, np.round(60 * minutes) / 60, metres, shape, lead, run.inside_minutes)

    def _places_along(self, pattern: Pattern) -> Ints:
        platforms = self.problem.network.platforms
        if platforms is None:
            return pattern.stops
        if pattern.platforms is None:
            return self._place_of[(platforms.stop == pattern.stops[:, None]).argmax(axis=1)]
        return self._place_of[pattern.platforms]

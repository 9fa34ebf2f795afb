"""A network during the search, with its cost and the figures that the limits bound."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.redesign import limits as figure
from geotrans.algorithms.anneal.redesign.baseline import Baseline
from geotrans.algorithms.anneal.redesign.catchments import Counts
from geotrans.algorithms.anneal.redesign.courses import Course
from geotrans.algorithms.anneal.redesign.riders import Scanner
from geotrans.algorithms.anneal.redesign.timed_lines import (
    CALLS,
    CHANGED_HOURS,
    CHARGE,
    FEEDERS,
    HOURS,
    HUBS,
    NEW_CALLS,
    TimedLine,
)
from geotrans.algorithms.anneal.redesign.trips import BUS_MARGIN_MINUTES, bus_minutes
from geotrans.appraisal.travellers import LOSS_MINUTES
from geotrans.core.estimate.city_sweep import UNREACHED
from geotrans.core.estimate.peak_buses import peak_buses
from geotrans.core.estimate.sweep import Table
from geotrans.core.estimate.timetable_scan import excess
from geotrans.model import Floats, Ints, Rules

_LOSS_SPREAD = 2.0  # minutes either side of the threshold over which the trips of two merged zones spread
_CHARGE_SCALE = 1.0  # percent of the cost, times the fleet, for a minute of charge at a shape weight of 1


class Change(NamedTuple):
    removed: Sequence[TimedLine]
    added: Sequence[TimedLine]


class Design(NamedTuple):
    """Lines, with their counts and totals and those of the kept services."""

    lines: tuple[TimedLine, ...]
    places: Counts
    totals: Floats

    @property
    def rider_margin(self) -> float:
        return figure.rider_margin(self.totals[CHANGED_HOURS] / max(1e-9, self.totals[HOURS]))

    def changed(self, change: Change) -> "Design":
        places, totals, lines = self.places, self.totals, list(self.lines)
        for line in change.removed:
            places, totals = places - line.places, totals - line.totals
            lines.remove(line)
        for line in change.added:
            places, totals = places + line.places, totals + line.totals
        return Design((*lines, *change.added), places, totals)


class Scored(NamedTuple):
    design: Design
    cost: float  # in percent of today's trips' cost: the riders', their losses once more in part, and charges
    figures: Floats


@dataclass(frozen=True, eq=False)
class Scorer:
    """One thread's. `score` leaves out the figure that needs a second scan, and `losing_time` adds it."""

    baseline: Baseline
    rules: Rules
    start: Collection[TimedLine]  # what changes are counted from
    misfits: frozenset[TimedLine | Course]  # of the start, that break the user's rules for a line
    loss_weight: float
    shape_weight: float

    def design(self, lines: Sequence[TimedLine]) -> Design:
        kept, feeders = self.baseline.kept, sum(self.baseline.feeder_buses.values())
        totals = np.concatenate([[kept.hours, 0, 0, 0, 0, feeders], kept.hub_departures])
        return Design((), kept.places, totals).changed(Change((), lines))

    def whole(self, design: Design) -> Scored:
        scored = self.score(design, self.figures(design))
        scored.figures[figure.LOSING_TIME] = self.losing_time()
        return scored

    def score(self, design: Design, figures: Floats) -> Scored:
        baseline, today, shares = self.baseline, self.baseline.reference, self.baseline.riders.shares
        self._scanner.load([baseline.kept.part, *(part for line in design.lines for part in line.parts)])
        totals = self._scanner.totals(baseline.riders.generalised)
        lost, won = (
            excess(totals, today.generalised, UNREACHED, shares),
            excess(today.generalised, totals, UNREACHED, shares),
        )
        served_cost = excess(totals, self._zeros, UNREACHED, today.served)
        all_trips, served_trips = self._todays_costs
        served_loss = 100 * (served_cost / served_trips - 1) if served_trips else -100.0
        figures[figure.RIDER_LOSS] = served_loss + design.rider_margin
        charge = _CHARGE_SCALE * self.shape_weight / (self.rules.fleet or 1) * design.totals.item(CHARGE)
        return Scored(design, 100 + 100 * (self.loss_weight * lost - won) / all_trips + charge, figures)

    def losing_time(self) -> float:
        """Of the design last scored: the percent of today's bus trips that take much longer."""
        riders = self.baseline.riders
        spread = round(2 * _LOSS_SPREAD * riders.units_a_minute)
        totals = self._scanner.totals(riders.clock)
        return 100 * excess(totals, self._loss_floor, spread, self.baseline.reference.served) / spread

    def changes_over(self, lines: Sequence[TimedLine]) -> int:
        """By how many the routes that changed, or the lines that are not as they were, are too many."""
        if self.rules.max_changes is None:
            return 0
        present = set(lines)
        gone = {line.name for each in self.start if each not in present for line in each.lines}
        new = sum(len(each.lines) or 1 for each in lines if not each.untouched)
        return max(0, max(len(gone), new) - self.rules.max_changes)

    def figures(self, design: Design) -> Floats:
        """Those that need no scan."""
        baseline, rules, totals, figures = self.baseline, self.rules, design.totals, np.zeros(figure.FIGURES)
        missed = baseline.catchments.weights @ (design.places == 0).astype(float)
        figures[[figure.LOSING_STOP, figure.UNCOVERED, figure.UNSERVED]] = missed
        figures[figure.UNCOVERED] -= 100
        trips = np.concatenate([baseline.kept.part.trips, *(line.trips for line in design.lines)])
        window = baseline.riders.window
        first, last = BUS_MARGIN_MINUTES, BUS_MARGIN_MINUTES + int(window.end - window.start)
        figures[figure.BUSES] = peak_buses(trips, *self._deficits, first, last) + math.ceil(
            totals[FEEDERS] - 1e-6
        )
        figures[figure.HOURS], figures[figure.CHANGES] = totals[HOURS], self.changes_over(design.lines)
        figures[figure.NEW_STOPS] = 100 * totals[NEW_CALLS] / max(1e-3, totals[CALLS])
        figures[figure.HUB_CUT] = figure.hub_cut(100 * totals[HUBS:] / baseline.hubs.departures, rules)
        if rules.min_routes or rules.max_routes:
            count = _count_routes(design.lines)
            figures[figure.ROUTES] = max(
                0, (rules.min_routes or 0) - count, count - (rules.max_routes or count)
            )
        if misfits := self.misfits:
            figures[figure.ROUTES] += sum(line in misfits or line.course in misfits for line in design.lines)
        if rules.capacity:
            figures[figure.OVERLOAD] = sum(missing_buses(line, rules.capacity) for line in design.lines)
        return figures

    @cached_property
    def _scanner(self) -> Scanner:
        return self.baseline.scanner()

    @cached_property
    def _deficits(self) -> tuple[Ints, Ints]:
        minutes = bus_minutes(self.baseline.riders)
        return np.zeros((self.baseline.termini.max() + 1, minutes), np.int32), np.zeros(
            (2, minutes), np.int32
        )

    @cached_property
    def _zeros(self) -> Table:
        return np.zeros_like(self.baseline.reference.clock)

    @cached_property
    def _loss_floor(self) -> Table:
        least = round((LOSS_MINUTES - _LOSS_SPREAD) * self.baseline.riders.units_a_minute)
        return self.baseline.reference.clock + np.uint16(least)

    @cached_property
    def _todays_costs(self) -> tuple[float, float]:
        """Of all trips, and of those that are served."""
        today = self.baseline.reference
        every, served = (
            excess(today.generalised, self._zeros, UNREACHED, w)
            for w in (self.baseline.riders.shares, today.served)
        )
        return every or 1.0, served


def _count_routes(lines: Sequence[TimedLine]) -> int:
    """As riders do: the branches of one of today's routes count once."""
    own = [line for timed in lines for line in timed.lines]
    return len({line.route or line for line in own}) + sum(not timed.lines for timed in lines)


def missing_buses(line: TimedLine, capacity: float) -> float:
    """Those that its last known load needs beyond the ones it has."""
    return max(0.0, line.load / (60 * capacity) - 1 / line.headway) * line.course.cycle_minutes

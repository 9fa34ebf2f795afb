"""The trips that one rotation runs in a day, given its headway in each period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from geotrans.model import Floats, Period
from geotrans.service.blocks import Tasks
from geotrans.service.departures import Beat, lay_out
from geotrans.service.edges import cut_to, stretch
from geotrans.service.ground import Run
from geotrans.service.headways import Claim
from geotrans.service.rotations import Direction, Fleetwork, Rotation, buses_for
from geotrans.service.spans import Span

_AFTER_DESIGN_MINUTES = 30.0  # the design period's riders are still changing buses
_BEYOND_MINUTES = 240.0  # departures are laid out so far past a span, and then cut to it
_ROUNDING = 1e-6


class NewTrips(NamedTuple):
    """The trips of one direction that take the same times."""

    direction: Direction
    run: Run
    tasks: Tasks


@dataclass(frozen=True, eq=False)
class RotationDay:
    """A rotation whose first direction keeps its minutes all day, as do the others if they can."""

    work: Fleetwork
    rotation: Rotation
    periods: Sequence[Period]
    spans: Sequence[Span | None]  # for each of its directions
    design: Period
    _trips: dict[tuple[tuple[float, ...], float], list[NewTrips]] = field(default_factory=dict)

    def claim(self, k: int) -> Claim:
        """What it asks of the period at position `k`."""
        period, first = self.periods[k], self._directions[0]
        effort = longest = 0.0
        for place, span in self._spans.items():
            if span.served[k]:
                run = self.work.run(self.rotation[place], period)
                running = run.running_minutes
                begin = max(period.start, span.first + (running - first.headway) / 2)
                minutes = max(1.0, min(period.end, span.last + (running + first.headway) / 2) - begin)
                effort, longest = effort + run.inside_minutes * minutes / 60, max(longest, minutes)
        if not effort:
            return Claim(first.headway, 0.0, 0.0, 0.0, math.inf)
        setting = self.work.ground.problem.operation.headway(first.line, period)
        fixed = first.headway if period == self.design else setting[1] if setting else None
        return Claim(first.headway, effort, sum(self._needs[k]), longest, fixed)

    def trips(self, headways: tuple[float, ...], reach: float) -> list[NewTrips]:
        """A first or last trip moves by up to `reach` minutes, and half a headway, to spare another."""
        if (headways, reach) not in self._trips:
            anchors = np.array([self._anchors(k, headway) for k, headway in enumerate(headways)])
            found = {place: self._departures(place, headways, anchors[:, place]) for place in self._spans}
            times = {place: own for place, own in found.items() if len(own)}
            if reach and times and not any(span.exact for span in self._spans.values()):
                times = self._stretched(times, reach)
            trips = (each for place, own in times.items() for each in self._timed(place, own[own >= 0]))
            self._trips[headways, reach] = list(trips)
        return self._trips[headways, reach]

    @cached_property
    def _directions(self) -> list[Direction]:
        return [self.work.directions[direction] for direction in self.rotation]

    @cached_property
    def _design_at(self) -> int | None:
        return self.periods.index(self.design) if self.design in self.periods else None

    @cached_property
    def _spans(self) -> dict[int, Span]:
        """Of the directions that run. They hold the design period on its days, and no period outside them."""
        is_design, spans = np.arange(len(self.periods)) == self._design_at, {}
        starts, ends = np.array([(period.start, period.end) for period in self.periods]).T
        for place, (span, each) in enumerate(zip(self.spans, self._directions, strict=True)):
            if is_design.any():
                beat = Beat(self.design.start, self.design.end, each.headway, each.departure)
                first = beat.next_from(beat.start)
                last = max(first, beat.next_from(beat.end) - each.headway)
                span = span or Span(first, last, is_design)
                span = span._replace(first=min(span.first, first), last=max(span.last, last))
            if span:
                served = span.served & (ends > span.first) & (starts <= span.last)
                spans[place] = span._replace(served=served | is_design)
        return spans

    @cached_property
    def _design_needs(self) -> list[float]:
        return self.work.gaps(self.rotation)

    @cached_property
    def _needs(self) -> list[list[float]]:
        """By period: the least minutes from each departure to the next."""
        runs = (any(span.served[k] for span in self._spans.values()) for k in range(len(self.periods)))
        pairs = zip(self.periods, runs, strict=True)
        return [self.work.gaps(self.rotation, period) if on else self._design_needs for period, on in pairs]

    @cached_property
    def _gaps(self) -> list[float]:
        """In the design period: the minutes from each departure but the last to its bus's next."""
        times, headway = [each.departure for each in self._directions], self._directions[0].headway
        pairs = zip(times, times[1:], self._design_needs, strict=False)
        return [need + (after - time - need + _ROUNDING) % headway - _ROUNDING for time, after, need in pairs]

    def _anchors(self, k: int, headway: float) -> list[float]:
        """A departure of each direction. They lie as in the design period, unless that takes another bus."""
        gaps, needs, first = self._gaps, self._needs[k], self._directions[0]
        if headway < math.inf and (headway, needs) != (first.headway, self._design_needs):
            spare, gaps = buses_for(sum(needs), headway) * headway - sum(needs), []
            for wanted, need in zip(self._gaps, needs, strict=False):
                gap = min(max(wanted, math.ceil(need - _ROUNDING)), need + spare)
                gaps.append(gap if gap == wanted or math.floor(gap) < need else math.floor(gap))
                spare -= gaps[-1] - need
        return list(accumulate(gaps, initial=first.departure))

    def _departures(self, place: int, headways: Sequence[float], anchors: Floats) -> Floats:
        span, bounds = self._spans[place], self._bounds[place].copy()
        wanted = np.flatnonzero(span.served).tolist()
        if not (served := [k for k in wanted if headways[k] < math.inf]):
            return np.empty(0)
        if served[0] == wanted[0]:
            bounds[: served[0] + 1] = min(span.first, bounds[served[0] + 1]) - _BEYOND_MINUTES
        if served[-1] == wanted[-1]:
            bounds[served[-1] + 1 :] = max(span.last, bounds[served[-1]]) + _BEYOND_MINUTES
        beats = [
            Beat(bounds[k], bounds[k + 1], headway if k in served else math.inf, anchors[k])
            for k, headway in enumerate(headways)
        ]
        times = lay_out(beats, served[0] if self._design_at is None else self._design_at)
        return cut_to(times, span, self._directions[place].headway)

    @cached_property
    def _bounds(self) -> list[Floats]:
        """For each direction, the departure times between which its trips belong to each period.

        That goes by the middle of a trip, but all that are under way in the design period belong to it.
        """
        found, times = [], np.array([*(period.start for period in self.periods), self.periods[-1].end])
        for each in self._directions:
            bounds, k = times - each.run.running_minutes / 2, self._design_at
            if k is not None:
                begin, end = (
                    self.design.start - each.run.running_minutes,
                    self.design.end + _AFTER_DESIGN_MINUTES,
                )
                bounds = np.concatenate(
                    [bounds[:k].clip(max=begin), [begin, end], bounds[k + 2 :].clip(min=end)]
                )
            found.append(bounds)
        return found

    def _stretched(self, times: dict[int, Floats], reach: float) -> dict[int, Floats]:
        """The trips of the design period stay as they are."""
        k, spans = self._design_at, self._spans
        begin = math.inf if k is None else min(self._bounds[place][k] for place in times)
        end = -math.inf if k is None else max(self._bounds[place][k + 1] for place in times)
        times = stretch(times, {place: span.first for place, span in spans.items()}, begin, reach)
        backwards = {place: -own[::-1] for place, own in times.items()}
        backwards = stretch(backwards, {place: -span.last for place, span in spans.items()}, -end, reach)
        return {place: -own[::-1] for place, own in backwards.items()}

    def _timed(self, place: int, leave: Floats) -> Iterator[NewTrips]:
        each, served = self._directions[place], np.flatnonzero(self._spans[place].served)
        period = served[(np.searchsorted(self._bounds[place][served], leave, "right") - 1).clip(min=0)]
        runs = {k: self.work.run(self.rotation[place], self.periods[k]) for k in set(period.tolist())}
        kind = np.array([id(runs[k]) for k in period.tolist()])
        for run in {id(run): run for _, run in sorted(runs.items())}.values():
            own = leave[kind == id(run)]
            arrive, each_trip = own + run.running_minutes, np.ones(len(own), np.int32)
            tasks = Tasks(
                leave=own,
                arrive=arrive,
                ready=arrive + self.work.ground.problem.assumptions.layover_minutes(run.running_minutes),
                origin=run.places[0] * each_trip,
                destination=run.places[-1] * each_trip,
                route=(-1 - each.position) * each_trip,
                metres=np.full(len(own), run.metres),
                successor=-each_trip,
            )
            yield NewTrips(each, run, tasks)

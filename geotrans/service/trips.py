"""The trips that one rotation runs in a day, given its headway in each period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from geotrans.model import Floats, Period
from geotrans.service.blocks import Tasks
from geotrans.service.departures import Beat, lay_out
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

    def claim(self, k: int) -> Claim:
        """What it asks of the period at position `k`."""
        period, first = self.periods[k], self._directions[0]
        effort = 0.0
        for direction, span in zip(self.rotation, self._spans, strict=True):
            if span and span.served[k]:
                running = self.work.run(direction, period).running_minutes
                begin, end = (
                    span.first + (running - first.headway) / 2,
                    span.last + (running + first.headway) / 2,
                )
                effort += running * max(1.0, min(end, period.end) - max(begin, period.start)) / 60
        if not effort:
            return Claim(first.headway, 0.0, 0.0, math.inf)
        setting = self.work.ground.problem.operation.headway(first.line, period)
        fixed = first.headway if period == self.design else setting[1] if setting else None
        return Claim(first.headway, effort, sum(self._needs[k]), fixed)

    def trips(self, headways: Sequence[float], stretched: bool) -> Iterator[NewTrips]:
        """If `stretched`, a first or last trip moves by up to half a headway to spare another."""
        anchors = [self._anchors(k, headway) for k, headway in enumerate(headways)]
        times = {
            place: self._departures(place, span, headways, [each[place] for each in anchors])
            for place, span in enumerate(self._spans)
            if span
        }
        times = {place: own for place, own in times.items() if len(own)}
        if stretched and times:
            times = self._stretched(self._stretched(times, 1), -1)
        for place, own in times.items():
            yield from self._timed(place, own[own >= 0])

    @cached_property
    def _directions(self) -> list[Direction]:
        return [self.work.directions[direction] for direction in self.rotation]

    @cached_property
    def _spans(self) -> list[Span | None]:
        """The spans, which hold the design period on its days, and no period that lies outside them."""
        spans: list[Span | None] = []
        is_design = np.array([period == self.design for period in self.periods])
        starts, ends = np.array([(period.start, period.end) for period in self.periods]).T
        for span, each in zip(self.spans, self._directions, strict=True):
            if is_design.any():
                first = self.design.start + (each.departure - self.design.start) % each.headway
                last = first + each.headway * max(
                    0, math.ceil((self.design.end - first) / each.headway - _ROUNDING) - 1
                )
                span = span or Span(first, last, is_design)
                span = Span(min(span.first, first), max(span.last, last), span.served | is_design, span.exact)
            within = span and ((ends > span.first) & (starts <= span.last)) | is_design
            spans.append(span and span._replace(served=span.served & within))
        return spans

    @cached_property
    def _needs(self) -> list[list[float]]:
        """By period: the least minutes from each departure to the next."""
        served = np.any([span.served for span in self._spans if span], axis=0) | np.zeros(
            len(self.periods), bool
        )
        return [
            self.work.gaps(self.rotation, p if on else None)
            for p, on in zip(self.periods, served, strict=True)
        ]

    @cached_property
    def _gaps(self) -> list[float]:
        """In the design period: the minutes from each departure to the one that its bus runs next."""
        times, headway = [each.departure for each in self._directions], self._directions[0].headway
        pairs = zip(times, times[1:] + times[:1], self.work.gaps(self.rotation), strict=True)
        return [need + (after - time - need + _ROUNDING) % headway - _ROUNDING for time, after, need in pairs]

    def _anchors(self, k: int, headway: float) -> list[float]:
        """A departure of each direction. They lie as in the design period, unless that takes another bus."""
        gaps, needs = self._gaps, self._needs[k]
        as_designed = headway == self._directions[0].headway and needs == self.work.gaps(self.rotation)
        if not as_designed and headway < math.inf:
            gaps = [max(gap, need) for gap, need in zip(gaps[:-1], needs, strict=False)] + needs[-1:]
            excess = sum(gaps) - buses_for(sum(needs), headway) * headway
            for place in reversed(range(len(gaps) - 1)):
                cut = min(max(0.0, excess), gaps[place] - needs[place])
                whole = math.floor(gaps[place] - cut + _ROUNDING)
                whole = (
                    whole
                    if whole >= needs[place]
                    else math.ceil(whole + 1 - _ROUNDING)
                    if excess <= -1
                    else gaps[place] - cut
                )
                excess, gaps[place] = excess - gaps[place] + whole, whole
        return list(accumulate(gaps[:-1], initial=self._directions[0].departure))

    def _departures(
        self, place: int, span: Span, headways: Sequence[float], anchors: Sequence[float]
    ) -> Floats:
        served = [k for k, headway in enumerate(headways) if span.served[k] and headway < math.inf]
        if not served:
            return np.empty(0)
        bounds, wanted = self._bounds[place].copy(), np.flatnonzero(span.served)
        if served[0] == wanted[0]:
            bounds[: served[0] + 1] = min(span.first, bounds[served[0] + 1]) - _BEYOND_MINUTES
        if served[-1] == wanted[-1]:
            bounds[served[-1] + 1 :] = max(span.last, bounds[served[-1]]) + _BEYOND_MINUTES
        beats = [
            Beat(bounds[k], bounds[k + 1], headways[k] if k in served else math.inf, anchors[k])
            for k in range(len(headways))
        ]
        times = lay_out(beats, self.periods.index(self.design) if self.design in self.periods else served[0])
        if span.exact:
            return times[(times >= span.first - _ROUNDING) & (times <= span.last + _ROUNDING)]
        begin = np.searchsorted(times, span.first + _ROUNDING) - 1
        return times[max(0, begin) : np.searchsorted(times, span.last - _ROUNDING) + 1]

    @cached_property
    def _bounds(self) -> list[Floats]:
        """For each direction, the departure times between which its trips belong to each period.

        That goes by the middle of a trip, but all that are under way in the design period belong to it.
        """
        found, times = [], np.array([*(period.start for period in self.periods), self.periods[-1].end])
        for each in self._directions:
            bounds = times - each.run.running_minutes / 2
            if self.design in self.periods:
                k = self.periods.index(self.design)
                bounds[k : k + 2] = (
                    self.design.start - each.run.running_minutes,
                    self.design.end + _AFTER_DESIGN_MINUTES,
                )
                bounds[:k], bounds[k + 2 :] = (
                    bounds[:k].clip(max=bounds[k]),
                    bounds[k + 2 :].clip(min=bounds[k + 1]),
                )
            found.append(bounds)
        return found

    def _stretched(self, times: dict[int, Floats], sign: int) -> dict[int, Floats]:
        """The first trips, or with a sign of -1 the last, move together, so that buses still meet them."""
        kept, shift = {}, 0.0
        for place, own in times.items():
            own, span = (sign * own)[::sign], self._spans[place]
            assert span
            needed = span.first if sign > 0 else -span.last
            if len(own) > 2 and not span.exact and 0 < own[1] - needed <= (own[1] - own[0]) / 2:
                own, shift = own[1:], max(shift, math.ceil(own[1] - needed))
            kept[place] = own
        until = max(own[0] for own in kept.values())
        if self.design in self.periods:
            k = self.periods.index(self.design)
            if until >= min(sign * self._bounds[place][k + (sign < 0)] for place in kept):
                return times
        return {place: (sign * (own - shift * (own <= until)))[::sign] for place, own in kept.items()}

    def _timed(self, place: int, leave: Floats) -> Iterator[NewTrips]:
        each, span = self._directions[place], self._spans[place]
        assert span
        served = np.flatnonzero(span.served)
        period = served[(np.searchsorted(self._bounds[place][served], leave, "right") - 1).clip(min=0)]
        runs = {k: self.work.run(self.rotation[place], self.periods[k]) for k in np.unique(period).tolist()}
        for run in {id(run): run for run in runs.values()}.values():
            own = leave[np.isin(period, [k for k, other in runs.items() if other is run])]
            arrive, each_trip = own + run.running_minutes, np.ones(len(own), np.int32)
            tasks = Tasks(
                leave=own,
                arrive=arrive,
                ready=arrive + self.work.ground.problem.assumptions.layover_minutes(run.running_minutes),
                origin=run.places[0] * each_trip,
                destination=run.places[-1] * each_trip,
                route=(-1 - each.position) * each_trip,
                metres=run.metres * each_trip,
                successor=-each_trip,
            )
            yield NewTrips(each, run, tasks)

"""When each new pattern must run on a day, so that no stop's first or last bus is worse than today's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.model import Flags, Floats, Ints, Period, Ragged
from geotrans.service.headways import HOURLY
from geotrans.service.rotations import Direction
from geotrans.service.thinning import Candidate, affordable
from geotrans.service.today import Day, Today

# Without a timetable: the hours of the first and last departures.
USUAL_SPANS = {"weekday": (6, 23), "saturday": (7, 23), "sunday": (8, 21)}
_FAMILIAR = 0.25  # the share of a pattern's platforms at which today's trips must call, to stand for it
_THINNING_SLACK = 1.1  # times its hours: up to this, all lines run in a period
_MOSTLY_ADDED = 0.5


class Span(NamedTuple):
    """A pattern leaves by `first` and until `last`, in the periods that are `served`."""

    first: float
    last: float
    served: Flags
    exact: bool = False  # no trip may leave outside it


class _Service(NamedTuple):
    """When riders can board some trips at each place."""

    first: Floats  # inf where they never can
    last: Floats
    served: Flags  # (places, periods)


@dataclass(frozen=True, eq=False)
class SpanFinder:
    """Hands the hours of the trips that a plan replaces to the new patterns that call where they did."""

    today: Today
    day: Day
    periods: Sequence[Period]
    retained: Flags  # among the day's trips
    unchanged: Sequence[int]  # today's lines that stay
    added: float  # the share of the new lines' hours that replace none of today's

    def spans(self, directions: Sequence[Direction]) -> list[Span | None]:
        """None for a pattern that does not run on this day."""
        if not self.today.redesignable.any():
            first, last = USUAL_SPANS[self.day.type]
            found = [
                Span(60.0 * first, 60.0 * last, np.ones(len(self.periods), bool), True) for _ in directions
            ]
            return [self._as_set(each, span) for each, span in zip(directions, found, strict=True)]
        usual = [self._usual(each) for each in directions]
        if not any(usual) and not self.retained.any():
            usual = [self._of_the_network() for _ in directions]
        for a, each in enumerate(directions):  # a bus that goes out comes back
            if each.number == 1:
                usual[a - 1 : a + 1] = _together(*usual[a - 1 : a + 1])
        spans = self._covering(directions, self._thinned(directions, usual))
        return [self._as_set(each, span) for each, span in zip(directions, spans, strict=True)]

    def _usual(self, each: Direction) -> Span | None:
        """The median over its platforms. Where it takes over from no line, that of the network."""
        places, minutes, service = each.run.places[:-1], each.run.minutes[:-1], self._replaced
        known = np.isfinite(service.first[places])
        if known.mean() < _FAMILIAR:
            return None if self._ever_replaced[places].mean() >= _FAMILIAR else self._of_the_network()
        places, minutes = places[known], minutes[known]
        first, last = (float(np.median(times[places] - minutes)) for times in (service.first, service.last))
        return Span(first, last, service.served[places].mean(axis=0) >= _FAMILIAR)

    def _of_the_network(self) -> Span | None:
        _, tasks = self.today.trips(self.day)
        if not len(tasks.leave):
            return None
        by_route = [tasks.leave[tasks.route == route] for route in np.unique(tasks.route)]
        first, last = np.median([(times.min(), times.max()) for times in by_route], axis=0).tolist()
        return Span(first, last, np.isin(np.arange(len(self.periods)), self._period_at(tasks.leave)))

    def _thinned(self, directions: Sequence[Direction], spans: list[Span | None]) -> list[Span | None]:
        """The spans without the periods that their lines cannot afford. Lines on new streets keep theirs."""
        today, lines = self.today, defaultdict(list)
        for k, each in enumerate(directions):
            if spans[k] and self._ever_replaced[each.run.places].mean() >= _FAMILIAR:
                lines[each.position].append(k)
        served = {k: span.served.copy() for k, span in enumerate(spans) if span}
        replaced, needy = today.trips(self.day)[0][~self.retained], self._replaced.served & ~self._kept.served
        for p, period in enumerate(self.periods):
            # The design period's own trips begin in the one before, which must not depend on them.
            added = 0.0 if period.end == today.design.start else self.added
            running = [own for own in lines.values() if served[own[0]][p]]
            if period == today.design or added > _MOSTLY_ADDED:
                continue
            candidates = [
                _candidate([(directions[k], spans[k]) for k in own], period, needy[:, p]) for own in running
            ]
            hours = _THINNING_SLACK * today.hours(period)[replaced].sum() / (1 - added)
            for own, runs in zip(running, affordable(candidates, hours), strict=True):
                for k in own:
                    served[k][p] = runs
        return [span and self._cut(span, served[k]) for k, span in enumerate(spans)]

    def _cut(self, span: Span, served: Flags) -> Span | None:
        periods = [period for period, runs in zip(self.periods, served, strict=True) if runs]
        if not periods:
            return None
        first, last = np.clip(span[:2], periods[0].start, periods[-1].end - 1).tolist()
        return Span(first, last, served)

    def _covering(self, directions: Sequence[Direction], spans: list[Span | None]) -> list[Span | None]:
        """Each platform's first and last bus falls to the pattern that must stretch least for it."""
        running = [k for k, span in enumerate(spans) if span]
        if not running:
            return spans
        owner = np.repeat(np.arange(len(running)), [len(directions[k].run.places) - 1 for k in running])
        places = np.concatenate([directions[k].run.places[:-1] for k in running])
        minutes = np.concatenate([directions[k].run.minutes[:-1] for k in running])
        replaced, kept = self._replaced, self._kept
        ends = np.array([span[:2] for span in spans if span])
        # The last bus is the first with time running backwards.
        for end, sign in enumerate((1, -1)):
            needed = np.where(sign * replaced[end] < sign * kept[end], sign * replaced[end], np.inf)
            limit, own = needed[places] - sign * minutes, sign * ends[:, end]
            order = np.lexsort((own[owner] - limit, places))
            easiest = order[np.unique(places[order], return_index=True)[1]]
            np.minimum.at(own, owner[easiest], limit[easiest])
            leave = sign * self.today.trips(self.day)[1].leave
            if len(leave) and not self.retained[leave.argmin()]:  # the first of all, wherever it ran
                own[own.argmin()] = min(own.min(), leave.min())
            ends[:, end] = sign * own
        for k, span, (first, last) in zip(running, filter(None, spans), ends.tolist(), strict=True):
            served = span.served.copy()
            served[self._period_at(np.array([first, last]))] = True
            spans[k] = Span(first, last, served)
        return spans

    def _as_set(self, each: Direction, span: Span | None) -> Span | None:
        """The span with the user's hours, and with any day or period that the user names for a headway."""
        operation, line = self.today.problem.operation, each.line
        if hours := operation.span(line.name, self.day.type):
            return Span(*hours, np.ones(len(self.periods), bool), exact=True)
        settings = {period: found for period in self.periods if (found := operation.headway(line, period))}
        asked = [
            period
            for period, (scope, minutes) in settings.items()
            if minutes < np.inf and (scope.period if span else scope.day_type)
        ]
        if not asked:
            return span
        first, last = (60.0 * hour for hour in USUAL_SPANS[self.day.type])
        span = span or Span(np.inf, -np.inf, np.zeros(len(self.periods), bool), exact=True)
        served = span.served | [period in asked for period in self.periods]
        if span.first >= asked[0].end:
            span = span._replace(first=max(first, asked[0].start))
        if span.last <= asked[-1].start:
            span = span._replace(last=min(last, asked[-1].end))
        return span._replace(served=served)

    @cached_property
    def _replaced(self) -> _Service:
        return self._service(~self.retained)

    @cached_property
    def _kept(self) -> _Service:
        return self._service(self.retained)

    @cached_property
    def _ever_replaced(self) -> Flags:
        """The places at which the lines that this plan replaces call, on any day."""
        today = self.today
        calls, lines = today.timetable.calls, today.line_of
        gone = (lines >= 0) & ~np.isin(lines, self.unchanged)
        return np.isin(np.arange(len(today.ground.places)), calls.platform[gone[calls.trip]])

    def _service(self, chosen: Flags) -> _Service:
        table, count = self.today.timetable, len(self.today.ground.places)
        trips = self.today.trips(self.day)[0][chosen]
        calls = Ragged(np.arange(len(table.calls)), table.starts.astype(np.int64)).take(trips)
        rows = np.delete(calls.values, calls.starts[1:] - 1)
        rows = rows[table.calls.may_board[rows]]
        places, times = table.calls.platform[rows], table.calls.departure[rows]
        service = _Service(
            np.full(count, np.inf), np.full(count, -np.inf), np.zeros((count, len(self.periods)), bool)
        )
        np.minimum.at(service.first, places, times)
        np.maximum.at(service.last, places, times)
        service.served[places, self._period_at(times)] = True
        return service

    def _period_at(self, times: Floats) -> Ints:
        starts = [period.start for period in self.periods]
        return (np.searchsorted(starts, times, "right") - 1).clip(min=0).astype(np.int32)


def _candidate(line: Sequence[tuple[Direction, Span | None]], period: Period, needy: Flags) -> Candidate:
    hours, platforms = 0.0, set[int]()
    for each, span in line:
        headway = max(HOURLY, each.headway)
        minutes = min(period.end, span.last) - max(period.start, span.first) if span else 0.0
        hours += each.run.inside_minutes / 60 * max(1.0, minutes / headway)
        platforms.update(each.run.places[needy[each.run.places]].tolist())
    return Candidate(hours, frozenset(platforms))


def _together(out: Span | None, back: Span | None) -> list[Span | None]:
    if out and back:
        return [span._replace(served=out.served | back.served) for span in (out, back)]
    return [out or back] * 2

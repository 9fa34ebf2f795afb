"""Choose a headway and departures for a changed line, so that it keeps the connections that it had."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np

from geotrans.algorithms.anneal.redesign.baseline import Baseline
from geotrans.algorithms.anneal.redesign.courses import Course, Leg
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine

_REST_AT_BUSIER_END = 0.85  # the chance that a line's spare minutes are spent there


@dataclass(frozen=True, eq=False)
class Timer:
    baseline: Baseline
    headways: list[float]  # those allowed, in rising order
    random: Random

    def allowed(self, headway: float) -> float:
        """One of the allowed headways either side of this one, the nearer the likelier."""
        above = bisect_left(self.headways, headway - 1e-6)
        if above in (0, len(self.headways)):
            return self.headways[min(above, len(self.headways) - 1)]
        shorter, longer = self.headways[above - 1 : above + 1]
        return longer if self.random.uniform(1 / longer, 1 / shorter) > 1 / headway - 1e-9 else shorter

    def stepped(self, headway: float, steps: int) -> float | None:
        """So many allowed headways longer, or shorter. None if there is none."""
        place = (
            bisect_left(self.headways, headway + 1e-6) - 1
            if steps > 0
            else bisect_left(self.headways, headway - 1e-6)
        )
        return self.headways[place + steps] if 0 <= place + steps < len(self.headways) else None

    def timed(self, course: Course, headway: float, like: Sequence[TimedLine]) -> TimedLine:
        """It passes some stretch that it shares with one of these lines when that one does."""
        random, legs, load = self.random, course.legs, max((line.load for line in like), default=0.0)
        anchors = [self._anchor(leg, like) for leg in legs]
        known = [side for side, time in enumerate(anchors) if time is not None]
        if len(known) == len(legs) and (len(legs) == 1 or random.random() < 0.6):
            line = TimedLine(
                self.baseline, course, headway, tuple(time or 0.0 for time in anchors), load=load
            )
            if line.buses <= math.ceil(course.cycle_minutes / headway):
                return line
        side = random.choice(known or range(len(legs)))
        time = anchors[side] if known else self.baseline.riders.window.start + random.randrange(60)
        return self.tight(course, headway, side, time or 0.0, load)

    def tight(self, course: Course, headway: float, side: int, time: float, load: float) -> TimedLine:
        """One leg leaves at this time, and the bus rests no longer than it must at one end."""
        legs, times = course.legs, [time] * len(course.legs)
        if len(legs) == 2:
            busier = self._starts[legs[side].terminus] >= self._starts[legs[1 - side].terminus]
            follows = busier == (self.random.random() < _REST_AT_BUSIER_END)
            exact = time + legs[side].busy_minutes if follows else time - legs[1 - side].busy_minutes
            whole = math.ceil(exact) if follows else math.floor(exact)
            spare = -course.cycle_minutes % headway
            to_seconds = (math.ceil(60 * exact) if follows else math.floor(60 * exact)) / 60
            times[1 - side] = whole if abs(whole - exact) <= spare else to_seconds
        return TimedLine(self.baseline, course, headway, tuple(times), load=load)

    def _anchor(self, leg: Leg, like: Sequence[TimedLine]) -> float | None:
        forward = self.random.random() < 0.5
        for position in range(len(leg.hops)) if forward else reversed(range(len(leg.hops))):
            for line in like:
                if (time := line.passing_times.get(leg.hops[position])) is not None:
                    return float(round(time - leg.minutes.item(position)))
        return None

    @cached_property
    def _starts(self) -> list[int]:
        """By terminus, today's trips that start there."""
        termini = np.concatenate(
            [line.part.trips[:, 0] for line in (self.baseline.kept, *self.baseline.lines)]
        )
        return np.bincount(termini, minlength=self.baseline.termini.max() + 1).tolist()

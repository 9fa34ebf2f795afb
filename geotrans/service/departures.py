"""Lay out one pattern's departures through a day whose headway changes from period to period."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.model import Floats

_ROUNDING = 1e-6
_MOST_EXTRA_TRIPS = 2  # at the old headway, while waiting to fall in with the new one


class Beat(NamedTuple):
    """From `start` until `end`, trips leave every `headway` minutes, in step with one at `anchor`."""

    start: float
    end: float
    headway: float  # inf for no service
    anchor: float

    def next_from(self, time: float) -> float:
        return self.anchor + self.headway * math.ceil((time - self.anchor) / self.headway - _ROUNDING)

    def backwards(self) -> "Beat":
        return Beat(-self.end, -self.start, self.headway, -self.anchor)


def lay_out(beats: Sequence[Beat], main: int) -> Floats:
    """The departures. The `main` beat has exactly its own, and the others fall in with it."""
    beat = beats[main]
    own = np.arange(beat.next_from(beat.start), beat.end - _ROUNDING, beat.headway)
    own = own if len(own) else np.array([beat.next_from(beat.start)])
    later = _continue(float(own[-1]), beat.headway, beats[main + 1 :])
    earlier = _continue(-float(own[0]), beat.headway, [each.backwards() for each in beats[:main][::-1]])
    return np.round(60 * np.concatenate([-np.array(earlier[::-1]), own, later])) / 60


def _continue(last: float, headway: float, beats: Sequence[Beat]) -> list[float]:
    """Where the headway changes, the gap lies between the old one and the new, if it can."""
    times: list[float] = []
    for beat in beats:
        if beat.headway == math.inf:
            headway = math.inf
            continue
        if headway == math.inf:
            first = beat.next_from(max(beat.start, last + beat.headway))
        else:
            shorter, longer = sorted((headway, beat.headway))
            for _ in range(_MOST_EXTRA_TRIPS):
                if beat.next_from(last + shorter) > last + longer + _ROUNDING and headway < beat.headway:
                    times.append(last := last + headway)
            first = beat.next_from(last + shorter)
        if own := np.arange(first, beat.end - _ROUNDING, beat.headway).tolist():
            times += own
            last, headway = own[-1], beat.headway
    return times

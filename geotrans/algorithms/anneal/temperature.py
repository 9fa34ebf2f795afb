"""Temperatures from the instance: multiples of the median rise in cost that a move causes."""

from typing import NamedTuple

import numpy as np

from geotrans.jit import inlined

_QUENCH = 0.05  # the last share of a cooling, in which the heat falls tenfold more


class Cooling(NamedTuple):
    """Heat, which is temperature over the median rise, falls geometrically between these."""

    first: float
    last: float

    def heat(self, progress: float) -> float:
        quenched = max(0.0, progress - 1 + _QUENCH) / _QUENCH
        return self.unquenched(min(1.0, progress / (1 - _QUENCH))) * 0.1**quenched

    def unquenched(self, progress: float) -> float:
        return self.first * (self.last / self.first) ** progress


class TemperatureScale:
    """A record, made by `new_record`, of the rises in cost seen so far."""

    median_rise: float
    samples: int


def forget(scale: TemperatureScale) -> None:
    """Let the median move quickly again, after a change of objective."""
    scale.samples = min(scale.samples, 1)


@inlined
def observe(scale: TemperatureScale, rise: float) -> None:
    """Nudge the median toward a sampled rise, by steps that shrink as samples add up."""
    if not 1e-9 < rise < np.inf:
        return
    scale.samples += 1
    step = 1 + max(0.002, 3 / scale.samples)
    if scale.samples == 1:
        scale.median_rise = rise
    else:
        scale.median_rise *= step if rise > scale.median_rise else 1 / step

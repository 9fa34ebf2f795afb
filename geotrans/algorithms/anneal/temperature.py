"""Temperatures from the instance: multiples of the median rise in cost that a move causes."""

from typing import NamedTuple

import numpy as np

from geotrans.jit import inlined
from geotrans.model import Floats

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


def new_thermometer() -> Floats:
    """The running median of the rises seen, and their number."""
    return np.zeros(2)


def forget(thermometer: Floats) -> None:
    """Let the median move quickly again, after a change of objective."""
    thermometer[1] = min(thermometer[1], 1)


@inlined
def observe(thermometer: Floats, rise: float) -> None:
    """Nudge the median toward a sampled rise, by steps that shrink as samples add up."""
    if not 1e-9 < rise < np.inf:
        return
    thermometer[1] += 1
    step = 1 + max(0.002, 3 / thermometer[1])
    if thermometer[1] == 1:
        thermometer[0] = rise
    else:
        thermometer[0] *= step if rise > thermometer[0] else 1 / step

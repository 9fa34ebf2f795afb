"""Derives temperatures from the instance: they are multiples of the median rise in cost that a move causes."""

import numpy as np

from geotrans.jit import inlined
from geotrans.model import Floats


def new_thermometer() -> Floats:
    """The running median of the rises seen, and their number."""
    return np.zeros(2)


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

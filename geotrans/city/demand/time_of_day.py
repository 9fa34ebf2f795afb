"""How an ordinary weekday's bus travel is spread over its hours."""

import numpy as np
from numpy.typing import ArrayLike

from geotrans.model import Floats
from geotrans.model.periods import DAY_MINUTES

# From midnight, each hour's percentage of the day's boardings, and the share of its trips that end at home.
_RIDERS = np.array(
    [0.3, 0.1, 0.1, 0.1, 0.3, 1.5, 4.8, 9.0, 8.2, 5.5, 5.0, 5.3,
     5.7, 5.9, 6.8, 8.6, 8.8, 8.0, 5.4, 3.5, 2.6, 2.1, 1.5, 0.9]
)  # fmt: skip
_HOMEWARD = np.interp(np.arange(24), [0, 4, 8, 13, 17, 23], [0.75, 0.25, 0.25, 0.5, 0.75, 0.75])


def _hours(minutes: ArrayLike) -> np.ndarray:
    return (np.asarray(minutes) % DAY_MINUTES // 60).astype(int)


def share_of_riders(start: int, end: int) -> float:
    """The share of a day's boardings that fall between these minutes."""
    return float(_RIDERS[_hours(np.arange(start, end))].sum() / 60 / _RIDERS.sum())


def homeward_share(start: int, end: int) -> float:
    hours = _hours(np.arange(start, end))
    return float(np.average(_HOMEWARD[hours], weights=_RIDERS[hours]))


def busyness(minutes: ArrayLike) -> Floats:
    """The riders of a bus at these times, against the day's mean bus.

    Service follows demand only in part, and is taken to go with its square root.
    """
    service = np.sqrt(_RIDERS)
    return service[_hours(minutes)] * service.sum() / _RIDERS.sum()

"""How fast a bus runs between stops, where no timetable says."""

import numpy as np
from numpy.typing import ArrayLike

from geotrans.model import Floats

TOP_KMH = 80.0
# By RoadClass. Junctions, signals and traffic leave a bus only a share of the posted limit. With a stop every
# 400 m these give commercial speeds of 16 to 22 km/h on town streets.
_USUAL_LIMIT_KMH = np.array([90.0, 50.0, 45.0, 40.0, 25.0, 15.0])
_SHARE_OF_LIMIT = np.array([0.8, 0.6, 0.58, 0.5, 0.45, 0.6])
_SLOWEST_KMH = 6.0


def bus_kmh(road_class: ArrayLike, limit_kmh: ArrayLike) -> Floats:
    """The running speed without dwell on roads of these classes. A limit of 0 or NaN is unknown."""
    classes, limits = np.asarray(road_class, np.intp), np.asarray(limit_kmh, np.float64)
    known = np.where(limits > 0, limits, _USUAL_LIMIT_KMH[classes])
    return np.clip(known * _SHARE_OF_LIMIT[classes], np.minimum(known, _SLOWEST_KMH), TOP_KMH)

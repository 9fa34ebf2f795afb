"""Where people live and work, as weighted points."""

from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import StreetMap, sum_within
from geotrans.model import Floats, RoadClass

# By RoadClass, for each metre of street whose buildings are not known.
_RESIDENTS_PER_METRE = np.array([0.0, 0.05, 0.12, 0.25, 0.0, 0.0])
_JOBS_PER_METRE = np.array([0.0, 0.25, 0.15, 0.03, 0.0, 0.0])
_SAMPLE_METRES = 50.0
_SETBACKS_METRES = (40, -130, 240, -40, 130, -240)
_SIDE_STREETS_PER_ROAD = 2.0
_BUILT_UP_METRES = 200.0
_BUILT_UP_STREET_METRES = 1500.0  # within that radius: 12 km of street to the square kilometre


class LandUse(NamedTuple):
    xy: Floats
    residents: Floats
    jobs: Floats

    def take(self, rows: np.ndarray) -> "LandUse":
        return LandUse(self.xy[rows], self.residents[rows], self.jobs[rows])

    def people_within(self, xy: Floats, metres: float) -> Floats:
        return sum_within(self.xy, self.residents + self.jobs, xy, metres)


def join_land_use(*parts: LandUse) -> LandUse:
    return LandUse(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def along_streets(city: StreetMap) -> LandUse:
    """An estimate from the streets alone. A lone road through open country counts for little."""
    # A service road with a name of its own is a lane where people live.
    named = np.array([bool(name) for name in city.streets.names])
    classes = city.streets.road_class
    classes = np.where(named & (classes == RoadClass.SERVICE), RoadClass.LOCAL, classes)
    spots, metres = city.sample(classes <= RoadClass.LOCAL, _SAMPLE_METRES)
    xy, classes = city.xy(spots), classes[spots.arc >> 1]
    if city.has_side_streets:
        metres *= np.minimum(sum_within(xy, metres, xy, _BUILT_UP_METRES) / _BUILT_UP_STREET_METRES, 1) ** 2
    else:  # people live on the missing side streets, some way back from the roads that are known
        sideways = city.heading(spots) @ np.array([[0, 1], [-1, 0]])
        xy = xy + np.resize(_SETBACKS_METRES, len(xy))[:, None] * sideways
        classes = np.where(classes == RoadClass.MOTORWAY, classes, RoadClass.COLLECTOR)
        metres = metres * _SIDE_STREETS_PER_ROAD
    return LandUse(xy, metres * _RESIDENTS_PER_METRE[classes], metres * _JOBS_PER_METRE[classes])

"""Where people live and work, as weighted points."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.geometry import StreetMap
from geotrans.model import Floats, RoadClass

# By RoadClass, for each metre of street whose buildings are not known.
RESIDENTS_PER_METRE = np.array([0.0, 0.05, 0.12, 0.25, 0.0, 0.0])
JOBS_PER_METRE = np.array([0.0, 0.25, 0.15, 0.03, 0.0, 0.0])
_SAMPLE_METRES = 50.0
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
    spots, metres = city.sample(city.streets.road_class <= RoadClass.LOCAL, _SAMPLE_METRES)
    xy, classes = city.xy(spots), city.streets.road_class[spots.arc >> 1]
    built_up = np.minimum(sum_within(xy, metres, xy, _BUILT_UP_METRES) / _BUILT_UP_STREET_METRES, 1) ** 2
    return LandUse(
        xy, built_up * metres * RESIDENTS_PER_METRE[classes], built_up * metres * JOBS_PER_METRE[classes]
    )


def sum_within(points: Floats, amounts: Floats, centres: Floats, metres: float) -> Floats:
    """Roughly the amount near each centre. Points are pooled on a grid first, since a city has millions."""
    cell_metres = metres / 3
    cells, cell_of = np.unique(np.round(points / cell_metres) @ np.array([1, 1j]), return_inverse=True)
    pooled = KDTree(np.column_stack([cells.real, cells.imag]) * cell_metres)
    near = KDTree(centres).sparse_distance_matrix(pooled, metres, output_type="ndarray")
    return np.bincount(near["i"], np.bincount(cell_of, amounts)[near["j"]], len(centres)).astype(np.float64)

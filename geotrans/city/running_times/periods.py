"""How much slower or quicker than in the design period buses run at other times, kerb by kerb."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.city.running_times.observed import ObservedHops, driving_window, made_during, observe
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, StreetMap, dots
from geotrans.model import Floats, Period, Platforms, Timetable
from geotrans.model.periods import DAY_TYPES

_REACH_METRES = 600.0
_CROSS_STREET_WEIGHT = 0.1
_CITY_WEIGHT_MINUTES = 1.0  # the whole city's ratio counts as a hop this long at every kerb
_RATIOS = (0.4, 2.5)


@dataclass(frozen=True, eq=False)
class PeriodRatios:
    """Compares each hop's timetabled time in a period with its time in the design period."""

    city: StreetMap
    platforms: Platforms
    timetable: Timetable
    day: int  # with `minutes`, the design period
    minutes: tuple[float, float]

    def of(self, period: Period) -> Floats:
        """For each platform, the factor on the time of a hop that leaves it."""
        days = DAY_TYPES[period.day_type]
        by_pair = self._mean_minutes(
            self.day if self.day in days else days[len(days) // 2], period.start, period.end
        )
        both, count = np.isfinite(by_pair + self._design), len(self.platforms.ids)
        tails = self._pairs[0][both] // count
        then, design = (np.bincount(tails, minutes[both], count) for minutes in (by_pair, self._design))
        if not design.any():
            return np.ones(count)
        pooled = self._neighbours @ then + _CITY_WEIGHT_MINUTES * then.sum() / design.sum()
        return np.clip(pooled / (self._neighbours @ design + _CITY_WEIGHT_MINUTES), *_RATIOS)

    @cached_property
    def _hops(self) -> ObservedHops:
        return observe(self.timetable)

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        """The distinct pairs of platforms, and which of them each hop joins."""
        return np.unique(self._hops.keys(len(self.platforms.ids)), return_inverse=True)

    @cached_property
    def _design(self) -> Floats:
        return self._mean_minutes(self.day, *self.minutes)

    def _mean_minutes(self, day: int, start: float, end: float) -> Floats:
        """For each pair of platforms; NaN where no bus joins them then."""
        during = made_during(self._hops, self.timetable, day, driving_window(start, end))
        pair, pairs = self._pairs[1][during], len(self._pairs[0])
        trips = np.bincount(pair, minlength=pairs)
        return np.bincount(pair, self._hops.minutes[during], pairs) / np.where(trips, trips, np.nan)

    @cached_property
    def _neighbours(self) -> csr_array:
        """What each kerb's times say about another's: most when it is near and faces the same way."""
        index, heading = KDTree(self.platforms.xy), self.city.heading(platform_spots(self.platforms))
        near = index.sparse_distance_matrix(index, _REACH_METRES, output_type="ndarray")
        alike = np.maximum(dots(heading[near["i"]], heading[near["j"]]), 0) ** 2
        weights = (1 - near["v"] / _REACH_METRES) * np.maximum(alike, _CROSS_STREET_WEIGHT)
        return csr_array((weights, (near["i"], near["j"])), shape=(index.n, index.n))

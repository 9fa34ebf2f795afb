"""The pace to expect of any street: that of today's buses on streets of its class, and on those nearby."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.sparse import csr_array

from geotrans.city.streets.geometry import Indices
from geotrans.city.streets.router import Router
from geotrans.model import Floats, Platforms, RoadClass

# Beyond these multiples of the usual times, the timetable is likelier to be wrong than the street.
FACTORS = (0.4, 3.0)
_BOARDING_MINUTES = 0.2  # at each platform
_CELL_METRES = 250.0
_MOST_CELLS = 400  # along either side
# A class or a place is believed once the buses' streets there take about this many minutes to drive.
_CLASS_DOUBT_MINUTES = 100.0
_PLACE_DOUBT_MINUTES = 10.0
_REACHES_METRES = (1500.0, 500.0)


@dataclass(frozen=True, eq=False)
class Surroundings:
    router: Router  # at the usual speeds
    platforms: Platforms

    def minutes(self, shares: csr_array, minutes: Floats) -> Floats:
        """The time of each arc, given hops that drive these `shares` of the arcs in these `minutes`."""
        usual, classes = self._usual_minutes, np.repeat(self.router.streets.road_class, 2)
        if not len(minutes):
            return self.router.arc_minutes
        factors = np.full(len(usual), minutes.sum() / max((shares @ usual).sum(), 1e-9))
        passes = shares.T @ np.ones(len(minutes))
        once = usual / np.maximum(passes, 1)  # a street counts once, however many hops run along it

        def evidence() -> tuple[Floats, Floats]:
            """For each arc, the minutes that it takes and those expected so far."""
            excess = np.maximum(minutes, 0) / np.maximum(shares @ (usual * factors), 1e-9)
            return once * factors * (shares.T @ excess), once * factors * passes

        taken, expected = (np.bincount(classes, each, len(RoadClass)) for each in evidence())
        factors = factors * ((taken + _CLASS_DOUBT_MINUTES) / (expected + _CLASS_DOUBT_MINUTES))[classes]
        in_town = classes != RoadClass.MOTORWAY
        for reach in _REACHES_METRES:
            doubt = _PLACE_DOUBT_MINUTES * reach / _REACHES_METRES[-1]
            taken_near, expected_near = (self._sum_near(each * in_town, reach) for each in evidence())
            factors = factors * np.where(in_town, (taken_near + doubt) / (expected_near + doubt), 1)
        return usual * np.clip(factors, *FACTORS)

    @cached_property
    def _usual_minutes(self) -> Floats:
        """With boarding time: at today's platforms, and as much by the metre on other town streets."""
        city, platforms, served = self.router.city, self.platforms, self.router.streets.served.ravel()
        calls = np.bincount(
            platforms.arc[(platforms.departures > 0) & (platforms.arc >= 0)], minlength=len(served)
        )
        in_town = city.drivable & (np.repeat(city.streets.road_class, 2) != RoadClass.MOTORWAY)
        per_metre = calls[served].sum() / max(city.arc_metres[served].sum(), 1)
        return self.router.arc_minutes + _BOARDING_MINUTES * np.where(
            served, calls, per_metre * city.arc_metres * in_town
        )

    def _sum_near(self, by_arc: Floats, reach_metres: float) -> Floats:
        """For each arc, the sum over all arcs, each weighed by a bell curve of its distance."""
        cell, shape, cell_metres = self._grid
        sigma = reach_metres / cell_metres
        grid = np.bincount(cell, by_arc, shape[0] * shape[1]).reshape(shape)
        return gaussian_filter(grid, sigma, mode="constant").ravel()[cell] * max(2 * np.pi * sigma**2, 1)

    @cached_property
    def _grid(self) -> tuple[Indices, tuple[int, int], float]:
        """The cell of each arc, the grid's shape and the width of a cell."""
        middles = self.router.streets.xy[self.router.streets.ends].mean(axis=1)
        cell_metres = max(_CELL_METRES, float(np.ptp(middles, axis=0).max()) / _MOST_CELLS)
        x, y = ((middles - middles.min(axis=0)) // cell_metres).astype(int).T
        return np.repeat(x * (y.max() + 1) + y, 2), (x.max() + 1, y.max() + 1), cell_metres

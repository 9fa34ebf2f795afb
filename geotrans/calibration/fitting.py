"""Fit trips to boardings by changing them as little as will do.

Each trip is multiplied by a factor for each of its ends, and one for each route that it boards. The factors
minimise the Poisson deviance of the boardings, plus the sum of their squared logarithms. This is maximum
entropy matrix estimation (Van Zuylen and Willumsen, 1980) with counts that may be wrong.

Two cheats are barred. Trips are scaled back to their share of each band of distance, which may itself move
only a little. And trips that have no bus today, of which counts say nothing, keep their share of all trips.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array, vstack
from scipy.spatial.distance import cdist

from geotrans.calibration.boardings import TodaysCalls, districts, grouping
from geotrans.core.assignment.rides import Rides
from geotrans.model import Demand, Floats, Ints

_BANDS = 8
_FEWEST_ZONES = 300  # a smaller city is sampled as if it had so many
_MOST_DEVIATIONS = 4.0
_SMALLEST_ROUTE = 0.05  # of the mean one
_FLOOR = 0.005  # of a mean target, added to both sides so that a place with no modelled riders is no pole


class Target(NamedTuple):
    """Boardings an hour on some sets of calls."""

    calls: csr_array  # (sets, calls)
    boardings: Floats
    trust: Floats  # 1 / the squared relative error of a set of mean size
    both_ways: bool = False  # compare with each trip and its return in equal parts, as a whole day has them

    @classmethod
    def of_routes(cls, calls: csr_array, boardings: Floats, error: float) -> "Target":
        """A small route's total is known about as well, in proportion, as a large one's."""
        sizes = boardings / (boardings.sum() / len(boardings) if boardings.any() else 1)
        return cls(calls, boardings, error**-2 / np.clip(sizes, _SMALLEST_ROUTE, 1))


class Freedom(NamedTuple):
    """The standard deviations of the factors' logarithms, and how hard to work."""

    zone: float
    district: float
    route: float
    band: float
    pairs_a_zone: int  # sampled
    steps: int


class Factors(NamedTuple):
    """Logarithms."""

    zone: Floats
    route: Floats
    band: Floats
    total: float


class _Sample(NamedTuple):
    origin: Ints
    destination: Ints
    band: Ints
    trips: tuple[Floats, Floats]  # one way and both ways, weighted to stand for all
    boards: csr_array  # (pairs, calls)
    routes: csr_array  # (pairs, routes)


@dataclass(frozen=True, eq=False)
class Fitter:
    """Trips and their rides on today's network, ready to be fitted to any targets."""

    demand: Demand
    rides: Rides
    calls: TodaysCalls
    freedom: Freedom

    @cached_property
    def metres(self) -> Floats:
        return cdist(self.demand.zones.xy, self.demand.zones.xy).astype(np.float32)

    @cached_property
    def unfitted_boardings(self) -> Floats:
        return self.rides.boardings(self.demand.trips)

    @cached_property
    def _bands(self) -> Ints:
        """Bands of distance with about equal numbers of trips, and a last one for the trips with no bus."""
        served, steps = self.rides.first >= 0, np.minimum(self.metres / 100, 1000).astype(np.int16)
        trips = np.bincount(steps[served], self.demand.trips[served], 1001)
        band_of_step = np.minimum(_BANDS * (trips.cumsum() - trips / 2) // trips.sum(), _BANDS - 1)
        return np.where(served, band_of_step.astype(np.int8)[steps], np.int8(_BANDS))

    @cached_property
    def _districts(self) -> csr_array:
        return districts(self.demand.zones.xy)

    @cached_property
    def _sample(self) -> _Sample:
        """A systematic sample of the pairs that have a bus, with chances in proportion to their trips."""
        trips, both = self.demand.trips, there_and_back(self.demand.trips)
        sizes = np.where(self.rides.first >= 0, both, 0).ravel()
        pairs = self.freedom.pairs_a_zone * max(len(trips), _FEWEST_ZONES)
        chances = np.minimum(sizes * pairs / sizes.sum(), 1)
        if np.count_nonzero(chances) <= pairs:
            chances = np.ceil(chances)
        drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
        origin, destination = (ends.astype(np.int32) for ends in np.divmod(drawn, len(trips)))
        boards = self.rides.calls_boarded(origin, destination)
        return _Sample(
            origin,
            destination,
            self._bands[origin, destination].astype(np.int32),
            (trips[origin, destination] / chances[drawn], both[origin, destination] / chances[drawn]),
            boards,
            boards @ grouping(self.calls.route).T,
        )

    def fit(self, targets: Sequence[Target]) -> Factors:
        """The factors that best meet these targets."""
        targets = [target for target in targets if target.boardings.any()]
        size = 2 * len(self.demand.zones) + self._sample.routes.shape[1] + _BANDS + 1
        if not targets:
            return self._factors(np.zeros(size))
        parts = [_Deviance.of(targets, self._sample, both_ways) for both_ways in (False, True)]
        start, modelled = np.zeros(size), self._sample.boards.T @ self._sample.trips[0]
        level = sum(each.boardings.sum() for each in targets) / (
            sum((each.calls @ modelled).sum() for each in targets) or 1
        )
        start[-1] = np.log(level) / self.freedom.band
        found = minimize(
            self._objective,
            start,
            args=([part for part in parts if part],),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)] * (size - 1) + [(None, None)],
            options={"maxiter": self.freedom.steps, "maxcor": 30},
        )
        return self._factors(found.x)

    def apply(self, factors: Factors, trips: Floats) -> Floats:
        """These trips, all of them, times the factors."""
        ridden = self.rides.along(factors.route[self.calls.route])
        changed = trips * np.exp(factors.zone[:, None] + factors.zone + ridden)
        before, after = (
            np.bincount(self._bands.ravel(), each.ravel(), _BANDS + 1) for each in (trips, changed)
        )
        wanted = before[:-1] * np.exp(factors.band + factors.total)
        scale = np.append(wanted / np.maximum(after[:-1], 1e-300), 0.0)
        unserved = trips * (wanted.sum() / before[:-1].sum())
        return np.where(self._bands == _BANDS, unserved, changed * scale[self._bands])

    def _factors(self, deviations: Floats) -> Factors:
        zones, free = len(self.demand.zones), self.freedom
        own, shared, route, band, total = np.split(deviations, [zones, 2 * zones, -_BANDS - 1, -1])
        zone = free.zone * own + free.district * (self._districts @ shared)
        return Factors(zone, free.route * route, free.band * band, free.band * float(total[0]))

    def _objective(self, deviations: Floats, parts: Sequence["_Deviance"]) -> tuple[float, Floats]:
        sample, factors, free = self._sample, self._factors(deviations), self.freedom
        factor = np.exp(
            factors.zone[sample.origin] + factors.zone[sample.destination] + sample.routes @ factors.route
        )
        loss, by_pair, by_band = (
            float(deviations[:-1] @ deviations[:-1]) / 2,
            np.zeros(len(factor)),
            np.zeros(_BANDS),
        )
        for part in parts:
            shares = part.trips * factor
            shares /= np.maximum(np.bincount(sample.band, shares, _BANDS), 1e-300)[sample.band]
            trips = shares * (part.band_trips * np.exp(factors.band + factors.total))[sample.band]
            deviance, slope = part.at(trips)
            of_band = np.bincount(sample.band, trips * slope, _BANDS)
            loss += deviance
            by_pair += trips * slope - shares * of_band[sample.band]
            by_band += of_band
        by_zone = sum(
            np.bincount(end, by_pair, len(factors.zone)) for end in (sample.origin, sample.destination)
        )
        slopes = (
            free.zone * by_zone,
            free.district * (self._districts.T @ by_zone),
            free.route * (sample.routes.T @ by_pair),
            free.band * np.append(by_band, by_band.sum()),
        )
        return loss, np.concatenate(slopes) + np.append(deviations[:-1], 0)


class _Deviance(NamedTuple):
    """How far the sample's boardings are from the targets that load the same trips."""

    trips: Floats
    band_trips: Floats
    boards: csr_array  # (pairs, calls)
    sets: csr_array  # (sets, calls)
    floor: Floats
    wanted: Floats  # with the floor
    weights: Floats

    @classmethod
    def of(cls, targets: Sequence[Target], sample: _Sample, both_ways: bool) -> "_Deviance | None":
        if not (alike := [target for target in targets if target.both_ways == both_ways]):
            return None
        means = np.concatenate([np.full(len(each.boardings), each.boardings.mean()) for each in alike])
        trips = sample.trips[both_ways]
        return cls(
            trips=trips,
            band_trips=np.bincount(sample.band, trips, _BANDS).astype(np.float64),
            boards=sample.boards,
            sets=vstack([each.calls for each in alike], format="csr"),
            floor=_FLOOR * means,
            wanted=_FLOOR * means + np.concatenate([each.boardings for each in alike]),
            weights=np.concatenate([each.trust for each in alike]) / means,
        )

    def at(self, trips: Floats) -> tuple[float, Floats]:
        """The deviance, and its slope in each pair's trips."""
        modelled = self.floor + self.sets @ (self.boards.T @ trips)
        deviance = self.weights @ (modelled - self.wanted - self.wanted * np.log(modelled / self.wanted))
        return float(deviance), self.boards @ (self.sets.T @ (self.weights * (1 - self.wanted / modelled)))


def there_and_back(trips: Floats) -> Floats:
    return (trips + trips.T) / 2

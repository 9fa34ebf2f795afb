"""Bus trips estimated from residents and jobs, where none were observed."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.city.demand.time_of_day import homeward_share, share_of_riders
from geotrans.model import Floats, Zones

TRIPS_PER_RESIDENT = 0.025  # by bus in an hour of the morning peak
_MORNING_PEAK = (7 * 60, 9 * 60)
_VISITS_SHARE = 0.2  # of trips go to where others live, the rest to jobs
_WALKED_METRES = 1200.0  # few take a bus for less
_DECAY_METRES = 6000.0
_NEARBY_METRES = 800.0
_DENSITY_POWER = 0.3
_NO_CAR_TIMES = 4.0  # as many bus trips are made from a household with no car


class Clues(NamedTuple):
    """What is known of the zones beside their residents and jobs."""

    no_car: Floats | None = None  # the share of households
    visitors: Floats | None = None  # students, patients and shoppers whom the jobs leave out

    def take(self, rows: np.ndarray, share: Floats) -> "Clues":
        """For new zones, each of which is this share of an old one."""
        no_car, visitors = (None if values is None else values[rows] for values in self)
        return Clues(no_car, None if visitors is None else visitors * share)


NO_CLUES = Clues()


def gravity_trips(zones: Zones, clues: Clues = NO_CLUES, period: tuple[int, int] = _MORNING_PEAK) -> Floats:
    """Trips an hour, as (origins, destinations). Residents share out their trips by pull and distance.

    Dense places make and draw more than their share: fewer there have a car, or somewhere to park it.
    """
    no_car, visitors = clues
    residents = zones.population if zones.population.any() else zones.jobs
    jobs = (zones.jobs if zones.jobs.any() else residents) + (0 if visitors is None else visitors)
    metres = cdist(zones.xy, zones.xy)
    nearby = metres < _NEARBY_METRES
    riders = residents * (
        (nearby @ residents) ** _DENSITY_POWER if no_car is None else 1 + (_NO_CAR_TIMES - 1) * no_car
    )
    draws = jobs * (nearby @ jobs) ** _DENSITY_POWER
    pull = (1 - _VISITS_SHARE) * draws / draws.sum() + _VISITS_SHARE * residents / residents.sum()
    trips = -np.expm1(-((metres / _WALKED_METRES) ** 3)) * np.exp(-metres / _DECAY_METRES) * pull
    total = TRIPS_PER_RESIDENT * residents.sum() * _hourly_share(period) / _hourly_share(_MORNING_PEAK)
    trips *= (total * riders / riders.sum() / np.maximum(trips.sum(axis=1), 1e-300))[:, None]
    homeward = homeward_share(*period)
    return rounded((1 - homeward) * trips + homeward * trips.T)


def rounded(trips: Floats) -> Floats:
    """An estimate needs no more digits, and a saved problem is half the size without them."""
    return trips.astype(np.float32).astype(np.float64)


def _hourly_share(period: tuple[int, int]) -> float:
    return 60 * share_of_riders(*period) / (period[1] - period[0])

"""Bus trips estimated from residents and jobs, where none were observed."""

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.model import Floats, Zones

TRIPS_PER_RESIDENT = 0.025  # by bus in a busy hour
_HOMEWARD_SHARE = 0.25
_VISITS_SHARE = 0.2  # of trips go to where others live, the rest to jobs
_WALKED_METRES = 1200.0  # few take a bus for less
_DECAY_METRES = 6000.0


def gravity_trips(zones: Zones) -> Floats:
    """Trips an hour, as (origins, destinations). Residents share out their trips by pull and distance."""
    residents = zones.population if zones.population.any() else zones.jobs
    jobs = zones.jobs if zones.jobs.any() else residents
    pull = (1 - _VISITS_SHARE) * jobs / jobs.sum() + _VISITS_SHARE * residents / residents.sum()
    metres = cdist(zones.xy, zones.xy)
    trips = -np.expm1(-((metres / _WALKED_METRES) ** 3)) * np.exp(-metres / _DECAY_METRES) * pull
    trips *= (TRIPS_PER_RESIDENT * residents / np.maximum(trips.sum(axis=1), 1e-300))[:, None]
    trips = (1 - _HOMEWARD_SHARE) * trips + _HOMEWARD_SHARE * trips.T
    # An estimate needs no more digits, and a saved problem is half the size without them.
    return trips.astype(np.float32).astype(np.float64)

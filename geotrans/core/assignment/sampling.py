"""Which destinations the exact evaluator solves for, where there are too many zones to take them all."""

import numpy as np

from geotrans.model import Demand, Floats, Ints

MOST_DESTINATIONS = 3000


def sample_destinations(demand: Demand, most: int = MOST_DESTINATIONS) -> tuple[Ints, Floats]:
    """Destinations, and how many zones each stands for.

    The sample is systematic, with chances in proportion to the trips and jobs that a zone draws. It depends
    on the demand alone, so every network of a problem is judged on the same trips.
    """
    count = len(demand.zones)
    if count <= most:
        return np.arange(count, dtype=np.int32), np.ones(count)
    arriving, jobs = demand.trips.sum(axis=0), demand.zones.jobs
    chances = _chances(arriving / arriving.sum() + jobs / (jobs.sum() or 1), most)
    uncertain = np.where(chances < 1, chances, 0)
    drawn = np.diff(np.floor(np.cumsum(uncertain) + 0.5), prepend=0) > 0
    chosen = np.flatnonzero(drawn | (chances == 1)).astype(np.int32)
    weights = 1 / chances[chosen]
    # Scaled so that the sample makes as many trips as the whole.
    return chosen, weights * arriving.sum() / (weights @ arriving[chosen])


def _chances(sizes: Floats, draws: int) -> Floats:
    """Chances in proportion to size that add up to `draws`, except that none passes 1."""
    certain = np.zeros(len(sizes), np.bool_)
    while rest := sizes[~certain].sum():
        chances = np.where(certain, 1.0, sizes * (draws - certain.sum()) / rest)
        if chances.max() <= 1:
            return chances
        certain |= chances >= 1
    return certain.astype(np.float64)

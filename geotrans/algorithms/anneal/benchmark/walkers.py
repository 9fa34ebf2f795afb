"""Population annealing: route sets (walkers) cool side by side, and the quicker ones are copied."""

from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.benchmark.elites import RouteLists
from geotrans.core.compiled.random import Random, uniform


class Walker(NamedTuple):
    """One route set, as its last epoch of annealing left it."""

    family: int  # the first walker that it descends from
    routes: RouteLists
    minutes: float  # the mean travel time over that epoch, which is steadier than the last


def resampled(walkers: list[Walker], before: float, after: float, random: Random) -> list[Walker]:
    """As many walkers, each copied by how much likelier it is once the temperature has fallen to `after`."""
    minutes = np.array([walker.minutes for walker in walkers])
    if not 0 < after < before or np.isinf(minutes.min()):
        return walkers
    weights = np.cumsum(np.exp((minutes.min() - minutes) * (1 / after - 1 / before)))
    # One draw places them all, so that a walker of average weight is never lost by chance.
    places = (np.arange(len(walkers)) + uniform(random)) * weights[-1] / len(walkers)
    return [walkers[place] for place in np.searchsorted(weights[:-1], places, "right")]

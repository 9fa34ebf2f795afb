"""Many route sets cooled side by side, of which the quicker multiply: population annealing."""

from typing import NamedTuple

import numpy as np

from geotrans.algorithms.anneal.benchmark.elites import RouteLists
from geotrans.core.compiled.random import Random, uniform


class Walker(NamedTuple):
    """One route set of the herd, as its last spell of annealing left it."""

    family: int  # the first walker that it descends from
    routes: RouteLists
    minutes: float  # the mean travel time over that spell, which is steadier than the last


def resampled(herd: list[Walker], before: float, after: float, random: Random) -> list[Walker]:
    """As many walkers, each copied by how much likelier it is once the temperature has fallen to `after`."""
    minutes = np.array([walker.minutes for walker in herd])
    if not 0 < after < before or np.isinf(minutes.min()):
        return herd
    weights = np.cumsum(np.exp((minutes.min() - minutes) * (1 / after - 1 / before)))
    # One draw places them all, so that a walker of average weight is never lost by chance.
    places = (np.arange(len(herd)) + uniform(random)) * weights[-1] / len(herd)
    return [herd[place] for place in np.searchsorted(weights[:-1], places, "right")]

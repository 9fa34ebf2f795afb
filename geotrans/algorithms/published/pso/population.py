"""Many route sets of one shape, in two arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.core.graph.route_arrays import Routes
from geotrans.jit import viewing
from geotrans.model import Ints


class Population(NamedTuple):
    stops: Ints  # (members, slots, width)
    lengths: Ints  # (members, slots)


def population_of(members: Sequence[Routes]) -> Population:
    return Population(
        np.stack([each.stops for each in members]), np.stack([each.lengths for each in members])
    )


@viewing
def member(population: Population, index: int) -> Routes:
    """A view of one route set."""
    return Routes(population.stops[index], population.lengths[index])

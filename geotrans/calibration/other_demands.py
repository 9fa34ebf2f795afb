"""Demands and weights that are as plausible as the stated ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.calibration.boardings import districts
from geotrans.city.demand.gravity import gravity_trips
from geotrans.model import Assumptions, Floats, Ints, Problem
from geotrans.model.inputs import period_minutes

BY_LAND_USE = "demand nearer to land use alone"
_LENGTH_POWER = 0.5
_DISTRICT_ERROR = 0.3  # of the logarithm of the trips to and from a district
_DRAWS = 3


def other_weights(stated: Assumptions) -> dict[str, Assumptions]:
    """The stated ones, and then the two ends of what appraisal guidance allows."""
    elasticities = (0.0, 0.0) if stated.service_elasticity == 0 else (0.3, 0.7)
    light = replace(stated, walk_weight=1.5, wait_weight=1.5, service_elasticity=elasticities[0])
    heavy = replace(stated, walk_weight=2.0, wait_weight=2.5, service_elasticity=elasticities[1])
    return {
        "the stated weights": stated,
        "light weights on walking and waiting": light,
        "heavy weights on waiting and transfers": replace(
            heavy, transfer_minutes=min(2 * stated.transfer_minutes, 600)
        ),
    }


def other_demands(problem: Problem, destinations: Ints, trips: Floats) -> Iterator[tuple[str, Floats]]:
    """Other trips to the destinations of these, in proportion only. The first are these themselves."""
    zones = problem.demand.zones
    lengths = (cdist(zones.xy, zones.xy[destinations]) + 1) ** _LENGTH_POWER
    yield "the stated demand", trips
    yield "shorter trips", trips / lengths
    yield "longer trips", trips * lengths
    shared, rng = districts(zones.xy), np.random.default_rng(0)
    for _ in range(_DRAWS):
        errors = _DISTRICT_ERROR * (shared @ rng.standard_normal(len(zones)))
        for sign in (1, -1):
            factors = np.exp(sign * errors)
            yield "other districts busier", trips * factors[:, None] * factors[destinations]
    if problem.demand.modelled:
        by_land_use = gravity_trips(zones, period=period_minutes(problem.provenance.period))[:, destinations]
        stated = problem.demand.trips[:, destinations]
        ratio = np.divide(by_land_use, stated, out=np.zeros(stated.shape), where=stated > 0)
        yield BY_LAND_USE, trips * np.sqrt(ratio)

"""The headways that a city's lines may have."""

import math

import numpy as np

from geotrans.core.rules.rule import SLACK
from geotrans.model import Floats, Problem

CLOCK_FACE_MINUTES = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240)
REGULAR_HEADWAY_MINUTES = 60.0  # anything rarer is a special trip, and no standard of service
_LONGEST_MINUTES = 120.0  # unless the rules allow more


def allowed_headways(problem: Problem) -> Floats:
    """In rising order: half minutes up to `clock_face_from`, and from there on those that riders remember.

    The longest headway that the rules allow is always one, unless they ask for `clock_face` throughout.
    """
    rules = problem.rules
    least, most = rules.min_headway or 0.0, rules.max_headway or max(_LONGEST_MINUTES, rules.min_headway or 0)
    headways = np.array(CLOCK_FACE_MINUTES, float)
    if not rules.clock_face:
        free = np.append(np.arange(0.5, 10, 0.5), np.arange(10, math.ceil(min(most, rules.clock_face_from))))
        headways = np.unique([*headways, *free[free < rules.clock_face_from], most])
    return headways[(headways >= least - SLACK) & (headways <= most + SLACK)]

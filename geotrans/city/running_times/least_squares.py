"""Sparse least squares with a prior for each unknown, and a bound below it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack
from scipy.sparse.linalg import splu

from geotrans.city.streets.geometry import Indices
from geotrans.model import Floats

_ROUNDS = 3


class Unknowns(NamedTuple):
    expected: Floats
    variances: Floats
    least: Floats


class Equations(NamedTuple):
    """`terms @ unknowns` should be `minutes`."""

    terms: csr_array
    minutes: Floats
    variances: Floats

    def take(self, rows: Indices) -> "Equations":
        return Equations(self.terms[rows], self.minutes[rows], self.variances[rows])


def solve(unknowns: Unknowns, equations: Sequence[Equations]) -> Floats:
    """The likeliest values. The system has a row for each equation, as those are far fewer than the streets.

    A value that comes out under its bound is held there, and the others are solved for again.
    """
    terms = vstack([each.terms for each in equations], format="csr")
    wanted = np.concatenate([each.minutes for each in equations])
    noise = diags_array(np.concatenate([each.variances for each in equations]))
    held = np.zeros(len(unknowns.expected), bool)
    for _ in range(_ROUNDS):
        start, variances = np.where(held, unknowns.least, unknowns.expected), unknowns.variances * ~held
        covariance = (terms @ diags_array(variances) @ terms.T + noise).tocsc()
        factors = splu(covariance, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        values = start + variances * (terms.T @ factors.solve(wanted - terms @ start))
        if (values >= unknowns.least).all():
            break
        held |= values < unknowns.least
    return np.maximum(values, unknowns.least)

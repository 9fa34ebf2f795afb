"""Random numbers for kernels: SplitMix64, with its state passed explicitly."""

import math

import numpy as np
from numpy.typing import NDArray

from geotrans.jit import inlined

Random = NDArray[np.uint64]


def seeded(seed: int) -> Random:
    # Only the first word is the state; the rest keep it off any cache line that another thread writes.
    return np.random.SeedSequence(seed).generate_state(16, np.uint64).astype(np.uint64)


@inlined
def _bits(random: Random) -> np.uint64:
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def below(random: Random, count: int) -> int:
    """One of 0, 1, ... count - 1."""
    return int(np.int64(_bits(random) >> np.uint64(33))) * count >> 31


@inlined
def uniform(random: Random) -> float:
    """A number from 0 up to, but not including, 1."""
    return int(np.int64(_bits(random) >> np.uint64(11))) * 2.0**-53


@inlined
def accepts(random: Random, rise: float, temperature: float) -> bool:
    """The Metropolis rule: take every fall in cost, and a rise with chance exp(-rise / temperature)."""
    return rise <= 0 or (rise < 16 * temperature and uniform(random) < math.exp(-rise / temperature))


@inlined
def tolerance(random: Random, temperature: float) -> float:
    """The largest rise that the Metropolis rule takes this time, drawn before the rise is known."""
    return -temperature * math.log(1 - uniform(random))

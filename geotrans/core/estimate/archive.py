"""The route sets seen so far with their values: a hash table of 64-bit fingerprints."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.graph.route_arrays import Routes
from geotrans.jit import hot, inlined
from geotrans.model import Floats

_PROBES = 16


class Archive(NamedTuple):
    """Once it is nearly full, a new entry may push out an old one."""

    keys: NDArray[np.uint64]  # 0 where free
    values: Floats


def new_archive(bits: int = 20) -> Archive:
    return Archive(np.zeros(2**bits, np.uint64), np.zeros(2**bits))


@hot
def fingerprint(routes: Routes) -> np.uint64:
    """The key of a route set, whatever the order and direction of its routes."""
    key = np.uint64(0)
    for slot in range(len(routes.lengths)):
        last, bits = routes.lengths[slot] - 1, np.uint64(0)
        backwards = last > 0 and routes.stops[slot, 0] > routes.stops[slot, last]
        for position in range(last + 1):
            stop = routes.stops[slot, last - position if backwards else position]
            bits = (bits + np.uint64(stop + 1)) * np.uint64(0x9E3779B97F4A7C15)
            bits ^= bits >> np.uint64(29)
        bits *= np.uint64(0xBF58476D1CE4E5B9)
        key += bits ^ (bits >> np.uint64(32))
    return max(key, np.uint64(1))


@inlined
def _entry(archive: Archive, key: np.uint64) -> int:
    """Where the key lies, or else where it would go."""
    mask, home = len(archive.keys) - 1, int(np.int64(key >> np.uint64(16)))
    for probe in range(_PROBES):
        entry = (home + probe) & mask
        if archive.keys[entry] == key or not archive.keys[entry]:
            return entry
    return home & mask


@inlined
def recall(archive: Archive, key: np.uint64) -> float:
    """The value kept under a key, or nan."""
    entry = _entry(archive, key)
    return archive.values[entry] if archive.keys[entry] == key else math.nan


@inlined
def remember(archive: Archive, key: np.uint64, value: float) -> None:
    entry = _entry(archive, key)
    archive.keys[entry], archive.values[entry] = key, value

"""Shrink a two-way graph to fewer nodes with the same distances between them, for quicker searches."""

import numpy as np
from scipy.sparse import csr_array

from geotrans.city.streets.geometry import Indices, cheapest, ranks
from geotrans.model import Floats

_MOST_NEIGHBOURS = 5  # past this, the shortcuts round a node cost more than it does
_ROUNDS = 12


def contracted(ends: Indices, metres: Floats, kept: int) -> csr_array:
    """The graph of these edges, (2, edges) and each given both ways. The first `kept` nodes stay first.

    Each round takes out nodes that do not touch each other, and joins the neighbours of each directly.
    """
    size = max(int(ends.max(initial=0)) + 1, kept)
    luck = np.random.default_rng(0).random(size)  # in numbered order, a chain would lose one node a round
    (tail, head), metres = _shortest(ends, metres, size)
    for _ in range(_ROUNDS):
        degree = np.bincount(tail, minlength=size)
        rank = np.where((np.arange(size) >= kept) & (degree <= _MOST_NEIGHBOURS), degree + luck, np.inf)
        leaves = np.isfinite(rank)
        leaves[tail[rank[head] < rank[tail]]] = False
        out = np.flatnonzero(leaves[tail])
        counts = degree[tail[out]]
        one, other = (
            np.repeat(out, counts),
            np.repeat((np.cumsum(degree) - degree)[tail[out]], counts) + ranks(counts),
        )
        stays = ~(leaves[tail] | leaves[head])
        ends = np.hstack([[tail[stays], head[stays]], [head[one], head[other]]])
        (tail, head), metres = _shortest(ends, np.append(metres[stays], metres[one] + metres[other]), size)
    nodes = np.union1d(np.arange(kept), tail)
    return csr_array((metres, np.searchsorted(nodes, [tail, head]).astype(np.int32)), shape=(len(nodes),) * 2)


def _shortest(ends: Indices, metres: Floats, size: int) -> tuple[Indices, Floats]:
    """One edge for each pair of different nodes, ordered by the first. csr_array would add up several."""
    rows = cheapest(ends[0].astype(np.int64) * size + ends[1], metres)
    rows = rows[ends[0, rows] != ends[1, rows]]
    return ends[:, rows], metres[rows]

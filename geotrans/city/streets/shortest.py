"""Shortest-path trees from many sources, on all cores. SciPy's hold the interpreter lock, and so use one."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.city.streets.geometry import Indices
from geotrans.jit import hot
from geotrans.model import Floats, Ints
from geotrans.processors import usable_cores

_CELLS_A_THREAD = 50_000  # with fewer, starting one takes longer than it saves


class Forest(NamedTuple):
    """Both are (sources, nodes)."""

    costs: Floats  # inf beyond the limit
    parents: Ints  # -1 at the root and where not reached


class _Edges(NamedTuple):
    starts: Ints
    heads: Ints
    costs: Floats


class _Heap(NamedTuple):
    """The children of place k are at 2k and 2k + 1. A node may stand in it several times."""

    costs: Floats
    nodes: Ints


def shortest_trees(graph: csr_array, sources: Indices, limit: float) -> Forest:
    """By Dijkstra's method, as far as this cost."""
    edges = _Edges(graph.indptr.astype(np.int32), graph.indices.astype(np.int32), graph.data.astype(float))
    roots, shape = sources.astype(np.int32), (len(sources), graph.shape[0])
    forest = Forest(np.empty(shape), np.empty(shape, np.int32))

    def grow(rows: slice) -> None:
        heap = _Heap(np.empty(graph.nnz + 2), np.empty(graph.nnz + 2, np.int32))
        _grow(edges, roots[rows], float(limit), heap, forest.costs[rows], forest.parents[rows])

    threads = min(usable_cores(), len(roots), forest.costs.size // _CELLS_A_THREAD)
    if threads <= 1:
        grow(slice(None))
        return forest
    bounds = np.linspace(0, len(roots), threads + 1).astype(int).tolist()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(grow, (slice(*ends) for ends in pairwise(bounds))))
    return forest


@hot
def _grow(edges: _Edges, roots: Ints, limit: float, heap: _Heap, costs: Floats, parents: Ints) -> None:
    keys, nodes = heap.costs, heap.nodes
    for tree in range(len(roots)):
        for node in range(costs.shape[1]):
            costs[tree, node], parents[tree, node] = np.inf, -1
        costs[tree, roots[tree]] = keys[1] = 0.0
        nodes[1], size = roots[tree], 1
        while size:
            cost, node, last, place = keys[1], nodes[1], size, 1
            size -= 1
            while 2 * place <= size:
                child = 2 * place + (keys[2 * place + 1] < keys[2 * place])
                if keys[child] >= keys[last]:
                    break
                keys[place], nodes[place], place = keys[child], nodes[child], child
            keys[place], nodes[place] = keys[last], nodes[last]
            if cost > costs[tree, node]:
                continue
            for edge in range(edges.starts[node], edges.starts[node + 1]):
                head, further = edges.heads[edge], cost + edges.costs[edge]
                if further <= limit and further < costs[tree, head]:
                    costs[tree, head], parents[tree, head] = further, node
                    place = size = size + 1
                    while place > 1 and keys[place >> 1] > further:
                        keys[place], nodes[place], place = keys[place >> 1], nodes[place >> 1], place >> 1
                    keys[place], nodes[place] = further, head

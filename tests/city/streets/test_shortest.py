import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geotrans.city.streets.shortest import shortest_trees


@pytest.mark.parametrize("seed", range(12))
def test_trees_have_scipys_costs_and_parents_that_explain_them(seed):
    rng = np.random.default_rng(seed)
    nodes, limit = (1, 7, 60, 500)[seed % 4], (np.inf, 6.0, 0.0)[seed % 3]
    ends = np.unique(rng.integers(nodes, size=(3 * nodes, 2)), axis=0)
    graph = csr_array((rng.integers(1, 5, len(ends)).astype(float), tuple(ends.T)), shape=(nodes, nodes))
    sources = rng.integers(nodes, size=nodes)
    costs, parents = shortest_trees(graph, sources, limit)
    assert np.array_equal(costs, dijkstra(graph, indices=sources, limit=limit))
    assert np.array_equal(parents >= 0, np.isfinite(costs) & (costs > 0))
    tree, node = np.nonzero(parents >= 0)
    above = parents[tree, node]
    assert np.array_equal(costs[tree, node], costs[tree, above] + graph.toarray()[above, node])

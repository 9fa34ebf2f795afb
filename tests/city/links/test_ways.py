import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from geotrans.city.links.ways import Ways


@pytest.mark.parametrize("seed", range(4))
def test_remembered_ways_agree_with_a_fresh_search_as_the_graph_grows(seed):
    random, ways, costs = np.random.default_rng(seed), Ways(), np.zeros((12, 12))
    for _ in range(300):
        tail, head = random.choice(12, 2, replace=False).tolist()
        limit = random.uniform(0, 3)
        assert ways.leads(tail, head, limit) == (dijkstra(costs, indices=tail)[head] <= limit)
        if not costs[tail, head] and random.random() < 0.15:
            costs[tail, head] = random.uniform(0.2, 2)
            ways.add(tail, head, costs[tail, head])

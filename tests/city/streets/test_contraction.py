import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from geotrans.city.streets.contraction import contracted


@pytest.mark.parametrize("seed", range(6))
def test_the_kept_nodes_stay_as_far_apart_in_a_smaller_graph(seed):
    random = np.random.default_rng(seed)
    ends, metres = random.integers(80, size=(2, 110)), random.uniform(1, 100, 110)
    ends, metres, whole = np.hstack([ends, ends[::-1]]), np.tile(metres, 2), np.full((80, 80), np.inf)
    np.minimum.at(whole, tuple(ends), metres)
    graph = contracted(ends, metres, 10)
    assert graph.shape[0] < 40
    assert dijkstra(graph)[:10, :10] == pytest.approx(dijkstra(whole)[:10, :10])

import numpy as np
import pytest

from geotrans.benchmarking.sweep_speed import floyd_warshall
from geotrans.core.graph.route_arrays import pack
from geotrans.core.graph.stop_graph import graph_of
from tests.core.route_sets import average_minutes, random_benchmark, random_routes


@pytest.mark.parametrize("seed", range(4))
def test_the_baseline_scores_as_dijkstra_does(seed):
    problem = random_benchmark(seed, 20, whole=False, symmetric=False)
    routes, trips = random_routes(problem, seed, complete=True), problem.demand.trips
    shares, scratch = (trips / trips.sum()).astype(np.float32), np.zeros((21, 32), np.float32)
    minutes = floyd_warshall(graph_of(problem.network), pack(routes, len(routes), 16), 5.0, shares, scratch)
    assert minutes == pytest.approx(average_minutes(problem, routes), rel=1e-5)

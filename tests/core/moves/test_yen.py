from dataclasses import replace
from itertools import islice

import networkx as nx
import numpy as np
import pytest

from geotrans.core.graph.route_arrays import pack, unpack
from geotrans.core.graph.stop_graph import graph_of
from geotrans.core.moves.yen import quickest_paths
from tests.algorithms.published.worked import ladder
from tests.core.timetables import benchmark


def paths_between(network, source, target, count):
    paths, minutes = pack([], count, len(network.stops)), np.zeros(count)
    found = quickest_paths(graph_of(network), source, target, paths, minutes)
    return unpack(paths), minutes[:found].tolist()


@pytest.mark.parametrize("seed", range(25))
def test_the_paths_are_as_quick_as_networkx_finds(seed):
    roads, rng = (
        nx.connected_watts_strogatz_graph(9, 2 + seed % 3, 0.5, seed=seed),
        np.random.default_rng(seed),
    )
    links = {ends: float(rng.integers(1, 5)) for ends in roads.edges}
    nx.set_edge_attributes(roads, links, "minutes")
    paths, minutes = paths_between(benchmark(links, {(0, 5): 1}).network, 0, 5, 7)
    expected = islice(nx.shortest_simple_paths(roads, 0, 5, "minutes"), 7)
    assert minutes == [nx.path_weight(roads, path, "minutes") for path in expected]
    assert minutes == [nx.path_weight(roads, path, "minutes") for path in paths]
    assert len(set(map(tuple, paths))) == len(paths) and all(nx.is_simple_path(roads, path) for path in paths)


def test_no_path_takes_a_banned_turn():
    network = replace(ladder().network, banned_turns=np.array([[1, 2, 5]], np.int32))
    assert sorted(paths_between(network, 0, 5, 2)[0]) == [[0, 1, 4, 2, 5], [0, 1, 4, 5]]

import math
from itertools import permutations

import numpy as np

from geotrans.core.estimate.archive import fingerprint, new_archive, recall, remember
from geotrans.core.graph.route_arrays import pack


def key(*routes):
    return np.uint64(fingerprint(pack(routes, 3, 6)))


def test_a_key_ignores_the_order_and_direction_of_routes():
    assert key([0, 1, 2], [2, 3]) == key([3, 2], [0, 1, 2]) != key([0, 1], [1, 2, 3])


def test_different_route_sets_get_different_keys():
    sets = [(order[:2], order[2:]) for order in permutations(range(6))]
    assert len({key(*routes) for routes in sets}) == len(sets) // 4


def test_a_full_archive_forgets_but_never_lies():
    archive = new_archive(bits=6)
    keys = [key(order) for order in permutations(range(6)) if order[0] < order[-1]]
    for value, each in enumerate(keys):
        assert math.isnan(recall(archive, each))
        remember(archive, each, float(value))
        assert recall(archive, each) == value
    kept = [value for value, each in enumerate(keys) if recall(archive, each) == value]
    assert len(kept) == 64 == sum(not math.isnan(recall(archive, each)) for each in keys)

"""Which platforms follow each other on the road."""

import numpy as np

from geotrans.city.streets.geometry import Indices, Spots, cheapest, ranks
from geotrans.city.streets.router import Router, Trees
from geotrans.model import RoadClass

_REACHES_MINUTES = (3.0, 5.0, 9.0, 18.0, 40.0)
_COUNTRY_STATES = 800  # a tree with fewer is out of town
_MOST_PASSED = 2
_MOST_NEIGHBOURS = 24


def find_neighbours(router: Router, spots: Spots) -> tuple[Indices, np.ndarray]:
    """Pairs of spots whose best path passes few others, as (pairs, 2), and the rough cost of each.

    The search widens for as long as some road has led to no stop, which finds trunk roads and bridges.
    """
    by_arc = np.lexsort((spots.offset_metres, spots.arc))
    counts = np.bincount(spots.arc, minlength=len(router.arc_costs))
    firsts = np.cumsum(counts) - counts
    place = np.empty(len(by_arc), int)  # among the spots of its arc
    place[by_arc] = np.arange(len(by_arc)) - firsts[spots.arc[by_arc]]
    ahead = counts[spots.arc] - place - 1

    follows = np.flatnonzero(ahead > 0)
    found = [(follows, by_arc[firsts[spots.arc[follows]] + place[follows] + 1], np.zeros(len(follows)))]
    waiting = np.flatnonzero(ahead <= _MOST_PASSED)
    trunk = np.repeat(router.city.streets.road_class <= RoadClass.ARTERIAL, 2)
    for reach in _REACHES_MINUTES:
        unfinished = [waiting[:0]]
        for trees in router.trees(spots.arc[waiting], reach):
            sources = waiting[trees.sources]
            spots_on = counts[router.graph.arcs[trees.states]]
            rows, columns, passed = _spots_passed(trees, spots_on, ahead[sources])
            states = trees.states[columns]
            arcs, costs = router.graph.arcs[states], trees.costs[rows, columns]
            unserved = (passed + counts[arcs] == 0) & (reach < _REACHES_MINUTES[-1])
            # In town some back street always avoids the stops, and following it is slow and of no use.
            unserved &= trunk[arcs] | (np.bincount(rows) < _COUNTRY_STATES)[rows]
            frontier = _leads_out(router, trees, rows[unserved], states[unserved], reach)
            is_open = np.bincount(rows[unserved][frontier], minlength=len(sources)) > 0
            unfinished.append(sources[is_open])
            hits = np.flatnonzero(
                (counts[arcs] > 0) & (passed <= _MOST_PASSED) & (costs > 0) & ~is_open[rows]
            )
            hits = hits[cheapest(rows[hits], costs[hits] + 1e3 * (passed[hits] > 0), _MOST_NEIGHBOURS)]
            # A long arc may hold many spots, of which only the first few come next.
            taken = np.minimum(counts[arcs[hits]], _MOST_PASSED + 1 - passed[hits])
            hits = np.repeat(hits, taken)
            found.append((sources[rows[hits]], by_arc[firsts[arcs[hits]] + ranks(taken)], costs[hits]))
        waiting = np.concatenate(unfinished)
    tails, heads, costs = map(np.concatenate, zip(*found, strict=True))
    return np.column_stack([tails, heads]), costs + router.arc_costs[spots.arc[tails]]


def _spots_passed(trees: Trees, spots_on: Indices, ahead: Indices) -> tuple[Indices, Indices, Indices]:
    """For each state that a tree reaches: (tree, column, the spots passed before its arc)."""
    cells = np.flatnonzero(np.isfinite(trees.costs))
    rows, columns = np.divmod(cells, trees.costs.shape[1])
    parents = trees.parents.ravel()[cells]
    is_root = parents < 0
    above = np.searchsorted(cells, np.where(is_root, cells, cells - columns + parents))
    own = np.where(is_root, 0, spots_on[columns])
    passed = own.copy()
    while not is_root[above].all():  # pointer jumping: each round doubles the stretch that is summed
        passed += passed[above]
        above = above[above]
    return rows, columns, passed - own + ahead[rows]


def _leads_out(router: Router, trees: Trees, rows: Indices, states: Indices, reach: float) -> np.ndarray:
    """Whether the limit of the search may have stopped it at these states."""
    graph = router.graph.costs
    near_limit = np.flatnonzero(trees.cost_to(rows, states) + router.graph.costliest_step[states] > reach)
    starts = graph.indptr[states[near_limit]]
    counts = graph.indptr[states[near_limit] + 1] - starts
    entry = np.repeat(near_limit, counts)
    unreached = np.isinf(trees.cost_to(rows[entry], graph.indices[np.repeat(starts, counts) + ranks(counts)]))
    return np.bincount(entry[unreached], minlength=len(states)) > 0

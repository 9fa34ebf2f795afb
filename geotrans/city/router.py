"""Legal bus paths between places on the streets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geotrans.city.geometry import Indices, Spots, StreetMap, norms
from geotrans.city.turns import build_turn_graph
from geotrans.model import Floats, Ragged, Streets

# By RoadClass: how much longer a minute seems to a planner, who keeps buses off back streets.
_RELUCTANCE = np.array([1.0, 1.0, 1.1, 1.6, 3.0, 3.0])
_BATCH_CELLS = 4_000_000
_FIRST_LIMIT_MINUTES = 2.0


class Trees(NamedTuple):
    """Shortest-path trees from the head of some arcs."""

    sources: Indices  # positions in the arcs that were asked for
    costs: Floats  # (sources, states) to the head of the state's arc
    parents: Indices  # (sources, states) negative at the root and where not reached


class Paths(NamedTuple):
    arcs: Ragged  # from the first spot's to the last one's; empty where there is no path
    costs: Floats  # minutes as weighed in the choice; inf where there is no path


class Router:
    """Finds paths that respect one-way streets and turn restrictions.

    For new lines it prefers main roads and never turns back. With `as_driven` it follows buses that already
    run: these take the quickest way, and turn round where they must.
    """

    def __init__(self, streets: Streets, *, as_driven: bool = False) -> None:
        self.city = StreetMap(streets)
        self.arc_minutes: Floats = np.where(self.city.drivable, streets.bus_minutes.ravel(), 0.0)
        reluctance = 1.0 if as_driven else np.repeat(_RELUCTANCE[streets.road_class], 2)
        self.arc_costs: Floats = self.arc_minutes * reluctance
        self.graph = build_turn_graph(self.city, self.arc_costs, u_turns=as_driven)
        self.dearest_step: Floats = self.graph.costs.max(axis=1).toarray().ravel()  # out of each state

    def trees(self, arcs: Indices, limit_minutes: float) -> Iterator[Trees]:
        """The trees from these drivable arcs, a batch at a time to bound the memory."""
        size = max(_BATCH_CELLS // len(self.graph.arcs), 1)
        for first in range(0, len(arcs), size):
            sources = np.arange(first, min(first + size, len(arcs)))
            roots = self.graph.states[arcs[sources], 0]
            found = dijkstra(self.graph.costs, indices=roots, limit=limit_minutes, return_predecessors=True)
            yield Trees(sources, *found)

    def paths(self, start: Spots, end: Spots, limit_minutes: float | Floats = np.inf) -> Paths:
        """The best path for each pair of spots. The search for one may be given up past its limit."""
        count = len(start.arc)
        costs, limits = np.full(count, np.inf), np.broadcast_to(limit_minutes, count)
        usable = (
            (start.arc >= 0) & (end.arc >= 0) & self.city.drivable[start.arc] & self.city.drivable[end.arc]
        )
        same = usable & (start.arc == end.arc)
        ahead = np.flatnonzero(same & (end.offset_metres >= start.offset_metres))
        costs[ahead] = 0.0
        steps = [(ahead, start.arc[ahead])]
        # Most paths are short, so look near first, and further only from the arcs that still lack one.
        waiting, reach = np.flatnonzero(usable & ~same), _FIRST_LIMIT_MINUTES
        while len(waiting):
            roots, root_of = np.unique(start.arc[waiting], return_inverse=True)
            for trees in self.trees(roots, reach):
                mine = (root_of >= trees.sources[0]) & (root_of <= trees.sources[-1])
                steps += self._trace(trees, root_of[mine] - trees.sources[0], waiting[mine], end.arc, costs)
            waiting = waiting[np.isinf(costs[waiting])]
            waiting = waiting[limits[waiting] + self.arc_costs[end.arc[waiting]] > reach]
            reach = 2.5 * reach if reach < 60 else np.inf
        pairs, arcs = (np.concatenate(column)[::-1] for column in zip(*steps, strict=True))
        starts = np.concatenate([[0], np.cumsum(np.bincount(pairs, minlength=count))])
        costs += (1 - self.city.share(start)) * self.arc_costs[start.arc]
        costs -= (1 - self.city.share(end)) * self.arc_costs[end.arc]
        return Paths(Ragged(arcs[np.argsort(pairs, kind="stable")].astype(np.int32), starts), costs)

    def minutes(self, arcs: Ragged, start: Spots, end: Spots) -> Floats:
        """The driving time of paths, without dwell."""
        return self.city.total(self.arc_minutes, arcs, start, end)

    def metres(self, arcs: Ragged, start: Spots, end: Spots) -> Floats:
        return self.city.total(self.city.arc_metres, arcs, start, end)

    def straight_metres(self, start: Spots, end: Spots) -> Floats:
        return norms(self.city.xy(end) - self.city.xy(start))

    def _trace(
        self, trees: Trees, rows: Indices, pairs: Indices, end_arcs: Indices, costs: Floats
    ) -> list[tuple[Indices, Indices]]:
        """Fill in the costs of these pairs, and climb their trees together: (pairs, arcs) for each step back."""
        choices = self.graph.states[end_arcs[pairs]]
        states = choices[np.arange(len(rows)), trees.costs[rows[:, None], choices].argmin(axis=1)]
        costs[pairs] = trees.costs[rows, states]
        steps, going = [], np.isfinite(costs[pairs])
        while going.any():
            rows, pairs, states = rows[going], pairs[going], states[going]
            steps.append((pairs, self.graph.arcs[states]))
            states = trees.parents[rows, states]
            going = states >= 0
        return steps

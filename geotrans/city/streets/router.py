"""Legal bus paths between places on the streets."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geotrans.city.streets.geometry import Indices, Spots, StreetMap, norms
from geotrans.city.streets.turns import TurnGraph, build_turn_graph
from geotrans.model import Floats, Ragged, Streets

# By RoadClass: how much longer a minute seems to a planner, who keeps buses off back streets.
_RELUCTANCE = np.array([1.0, 1.0, 1.1, 1.6, 3.0, 3.0])
_BUS_ROAD_WEIGHT = np.array([0.01, 1.0, 1.0, 0.1, 0.01, 0.01])  # in the usual speed of a bus
_BATCH_CELLS = 4_000_000
_FIRST_LIMIT_MINUTES = 1.5
_Steps = list[tuple[Indices, Indices]]


class Trees(NamedTuple):
    """Shortest-path trees from the head of some arcs."""

    sources: Indices  # positions in the arcs that were asked for
    costs: Floats  # (sources, states) to the head of the state's arc
    parents: Indices  # (sources, states) negative at the root and where not reached


class Paths(NamedTuple):
    arcs: Ragged  # from the first spot's to the last one's; empty where there is no path
    costs: Floats  # minutes as weighed in the choice; inf where there is no path


@dataclass(frozen=True, eq=False)
class Router:
    """Finds paths that respect one-way streets and turn restrictions, and prefer main roads and few turns."""

    streets: Streets
    u_turns: bool = False

    @cached_property
    def city(self) -> StreetMap:
        return StreetMap(self.streets)

    @cached_property
    def arc_minutes(self) -> Floats:
        return np.where(self.city.drivable, self.streets.bus_minutes.ravel(), 0.0)

    @cached_property
    def arc_costs(self) -> Floats:
        return self.arc_minutes * _RELUCTANCE[np.repeat(self.streets.road_class, 2)]

    @cached_property
    def graph(self) -> TurnGraph:
        return build_turn_graph(self.city, self.arc_costs, self.u_turns)

    @cached_property
    def usual_minutes_per_metre(self) -> float:
        weights = self.city.drivable * _BUS_ROAD_WEIGHT[np.repeat(self.streets.road_class, 2)]
        return float(weights @ self.arc_minutes / (weights @ self.city.arc_metres))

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
        steps: _Steps = []
        costs = self._search(start, end, limit_minutes, steps)
        pairs, arcs = (np.concatenate(column)[::-1] for column in zip(*steps, strict=True))
        starts = np.concatenate([[0], np.cumsum(np.bincount(pairs, minlength=len(costs)))])
        return Paths(Ragged(arcs[np.argsort(pairs, kind="stable")].astype(np.int32), starts), costs)

    def costs(self, start: Spots, end: Spots, limit_minutes: float | Floats = np.inf) -> Floats:
        """The costs of `paths`, found more quickly."""
        return self._search(start, end, limit_minutes, None)

    def minutes(self, arcs: Ragged, start: Spots, end: Spots) -> Floats:
        """The driving time of paths, without dwell."""
        return self.city.total(self.arc_minutes, arcs, start, end)

    def metres(self, arcs: Ragged, start: Spots, end: Spots) -> Floats:
        return self.city.total(self.city.arc_metres, arcs, start, end)

    def straight_metres(self, start: Spots, end: Spots) -> Floats:
        return norms(self.city.xy(end) - self.city.xy(start))

    def _search(
        self, start: Spots, end: Spots, limit_minutes: float | Floats, steps: _Steps | None
    ) -> Floats:
        """The cost for each pair. `steps` receives (pairs, arcs) for each step back along their paths."""
        drivable = np.append(self.city.drivable, False)  # arc -1 is off the streets
        usable, same = drivable[start.arc] & drivable[end.arc], start.arc == end.arc
        ahead = usable & same & (end.offset_metres >= start.offset_metres)
        if steps is not None:
            steps.append((np.flatnonzero(ahead), start.arc[ahead]))
        # The trees run from the head of one arc to the head of another.
        shift = (1 - self.city.share(start)) * self.arc_costs[start.arc]
        shift -= (1 - self.city.share(end)) * self.arc_costs[end.arc]
        costs, limits = np.where(ahead, 0.0, np.inf), limit_minutes - shift
        # Most paths are short, so look near first, and further only from the arcs that still lack one.
        waiting, reach = np.flatnonzero(usable & ~same), _FIRST_LIMIT_MINUTES
        while len(waiting):
            roots, root_of = np.unique(start.arc[waiting], return_inverse=True)
            for trees in self.trees(roots, reach):
                mine = (root_of >= trees.sources[0]) & (root_of <= trees.sources[-1])
                rows, pairs = root_of[mine] - trees.sources[0], waiting[mine]
                choices = self.graph.states[end.arc[pairs]]
                states = choices[np.arange(len(rows)), trees.costs[rows[:, None], choices].argmin(axis=1)]
                costs[pairs] = trees.costs[rows, states]
                if steps is not None:
                    found = np.isfinite(costs[pairs])
                    steps += self._climb(trees, rows[found], states[found], pairs[found])
            waiting = waiting[np.isinf(costs[waiting]) & (limits[waiting] > reach)]
            reach = 2 * reach if reach < 60 else np.inf
        return costs + shift

    def _climb(
        self, trees: Trees, rows: Indices, states: Indices, pairs: Indices
    ) -> Iterator[tuple[Indices, Indices]]:
        while len(rows):
            yield pairs, self.graph.arcs[states]
            states = trees.parents[rows, states]
            going = states >= 0
            rows, states, pairs = rows[going], states[going], pairs[going]

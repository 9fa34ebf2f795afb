"""Legal bus paths between places on the streets."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geotrans.city.streets.geometry import Indices, Spots, StreetMap, norms
from geotrans.city.streets.shortest import shortest_trees
from geotrans.city.streets.turns import TurnGraph, build_turn_graph
from geotrans.model import Floats, Ragged, Streets

# By RoadClass: how much longer a minute seems to a planner, who keeps buses off back streets.
_RELUCTANCE = np.array([1.0, 1.0, 1.1, 1.6, 3.0, 3.0])
_BUS_ROAD_WEIGHT = np.array([0.01, 1.0, 1.0, 0.1, 0.01, 0.01])  # in the usual speed of a bus
_BATCH_CELLS = 4_000_000
_TILE_METRES = 1500.0
_FEW_STATES = 3000
_FIRST_LIMIT_MINUTES = 1.5
_Steps = list[tuple[Indices, Indices]]


class Trees(NamedTuple):
    """Shortest-path trees from the head of some arcs, with a column for each state that one may reach."""

    sources: Indices  # positions in the arcs that were asked for
    costs: Floats  # (sources, columns) to the head of the state's arc
    parents: Indices  # (sources, columns) columns; negative at the root and where not reached
    states: Indices  # (columns,)
    columns: Indices  # (states,) -1 where no tree reaches

    def cost_to(self, rows: Indices, states: Indices) -> Floats:
        columns = self.columns[states]
        return np.where(columns >= 0, self.costs[rows, columns], np.inf)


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
        """A street with buses today suits them, and is not shunned for the time that they stand in it."""
        usual = np.minimum(self.arc_minutes, self.city.arc_metres * self.usual_minutes_per_metre)
        reluctance = _RELUCTANCE[np.repeat(self.streets.road_class, 2)]
        return np.where(self.streets.served.ravel(), usual, self.arc_minutes * reluctance)

    @cached_property
    def graph(self) -> TurnGraph:
        return build_turn_graph(self.city, self.arc_costs, self.u_turns)

    @cached_property
    def usual_minutes_per_metre(self) -> float:
        weights = self.city.drivable * _BUS_ROAD_WEIGHT[np.repeat(self.streets.road_class, 2)]
        return float(weights @ self.arc_minutes / (weights @ self.city.arc_metres))

    def trees(self, arcs: Indices, limit_minutes: float) -> Iterator[Trees]:
        """The trees from these drivable arcs, a batch at a time to bound the memory.

        A tree costs time for every state of its graph, so neighbouring trees grow on just the part in reach.
        """
        roots, count = self.graph.states[arcs, 0], len(self.graph.arcs)
        is_local = count > _FEW_STATES and np.isfinite(limit_minutes)
        for tile in self._tiles(arcs) if is_local else [np.arange(len(arcs))]:
            graph, states, columns = self.graph.costs, np.arange(count), np.full(count, -1)
            if is_local and len(tile) > 4:
                reached = dijkstra(graph, indices=roots[tile], limit=limit_minutes, min_only=True)
                states = np.flatnonzero(np.isfinite(reached))
                graph = graph[states][:, states]
            columns[states] = np.arange(len(states))
            size = max(_BATCH_CELLS // len(states), 1)
            for sources in (tile[first : first + size] for first in range(0, len(tile), size)):
                costs, parents = shortest_trees(graph, columns[roots[sources]], limit_minutes)
                yield Trees(sources, costs, parents, states, columns)

    def _tiles(self, arcs: Indices) -> list[Indices]:
        """The positions of these arcs, in rising order within groups that lie close together."""
        tile = np.floor(self.streets.xy[self.streets.arc_heads[arcs]] / _TILE_METRES) @ [1, 1e6]
        order = np.argsort(tile, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(tile[order])) + 1)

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
                mine = np.isin(root_of, trees.sources)
                rows, pairs = np.searchsorted(trees.sources, root_of[mine]), waiting[mine]
                choices = self.graph.states[end.arc[pairs]]
                states = choices[np.arange(len(rows)), trees.cost_to(rows[:, None], choices).argmin(axis=1)]
                costs[pairs] = trees.cost_to(rows, states)
                if steps is not None:
                    found = np.isfinite(costs[pairs])
                    steps += self._climb(trees, rows[found], trees.columns[states[found]], pairs[found])
            waiting = waiting[np.isinf(costs[waiting]) & (limits[waiting] > reach)]
            reach = 2 * reach if reach < 60 else np.inf
        return costs + shift

    def _climb(
        self, trees: Trees, rows: Indices, columns: Indices, pairs: Indices
    ) -> Iterator[tuple[Indices, Indices]]:
        while len(rows):
            yield pairs, self.graph.arcs[trees.states[columns]]
            columns = trees.parents[rows, columns]
            going = columns >= 0
            rows, columns, pairs = rows[going], columns[going], pairs[going]

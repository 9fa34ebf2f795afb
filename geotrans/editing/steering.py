"""The best legal way for a bus through a series of choices: where to begin, what to pass, where to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from geotrans.city.streets.geometry import Indices, cheapest, norms
from geotrans.city.streets.router import Router
from geotrans.editing.errors import UnmatchedError
from geotrans.model import Floats

_SAMPLE_METRES = 15.0
_FURTHEST_METRES = 120.0  # from a pointer to the street that it means, unless the map is zoomed far out
_ON_STOP_METRES = 50.0
_MISSING_MINUTES = 1.5  # what it costs to pass at the edge of the pointer's slack, not through its tip
_OTHER_SIDE_METRES = 200.0  # how far away the other half of a one-way pair may be
_PARTING_MINUTES = 3.0  # what it costs for the way back to take another street when it need not
_FAVOUR = 0.5  # the share of its cost that a favoured arc keeps
_NEAR_MINUTES = 12.0  # most ways are short, so a search looks this far first


class Pointer(NamedTuple):
    """A place that a planner pointed at."""

    xy: Floats
    slack_metres: float  # how exact the pointing is, which depends on the map's scale

    @property
    def on_stop_metres(self) -> float:
        """How near a stop must be for the pointer to be on it."""
        return min(self.slack_metres / 2, _ON_STOP_METRES)


class Gate(NamedTuple):
    """Arcs of which a way must take one."""

    arcs: Indices
    minutes: Floats  # what choosing each adds to the cost of the way


class Way(NamedTuple):
    arcs: Indices
    choices: list[int]  # the position, in each gate, of the arc that it takes
    minutes: float


class BlockedError(UnmatchedError):
    """No legal way leads on. Its argument is the position of the gate that cannot be reached."""


class _Front(NamedTuple):
    """The states of the turn graph in which a bus can be at one gate."""

    states: Indices
    choices: Indices
    costs: Floats


@dataclass(frozen=True, eq=False)
class Steering:
    """Finds ways that respect one-way streets and turn restrictions, and do not turn round in the road."""

    router: Router  # whose graph has U-turns
    reversible: Indices  # the arcs at whose end a bus may turn round after all, as at a bus station's stands

    def prepare(self) -> None:
        _ = self._samples, self._legal

    def gate_at(self, pointer: Pointer) -> Gate:
        """The streets that a pointer may mean. A main road a little way off can beat an alley beneath it."""
        gap = self._samples[0].query(pointer.xy)[0]
        if gap > max(_FURTHEST_METRES, 1.5 * pointer.slack_metres):
            raise UnmatchedError(f"the nearest street that is open to buses is {gap:,.0f} m from that point")
        arcs, gaps = self._arcs_near(pointer.xy, gap + pointer.slack_metres)
        return Gate(arcs, _MISSING_MINUTES * (gaps - gap) / pointer.slack_metres)

    def gate_back(self, arc: int, xy: Floats) -> Gate:
        """For the way back past a point: the other side of this arc's street, or else a street near it."""
        gap = self._samples[0].query(xy)[0]
        arcs, gaps = self._arcs_near(xy, gap + _OTHER_SIDE_METRES)
        return Gate(arcs, np.where(arcs == arc ^ 1, 0.0, _PARTING_MINUTES + gaps / 100))

    def way(self, gates: Sequence[Gate], favoured: Indices | None = None) -> Way:
        """The cheapest way from the head of an arc of the first gate to the head of one of the last."""
        costs, fronts, trees = self._costs(favoured), [self._front(gates[0])], []
        for position, gate in enumerate(gates[1:], 1):
            parents, front = self._advance(costs, fronts[-1], self._front(gate))
            if not len(front.states):
                raise BlockedError(position)
            trees.append(parents)
            fronts.append(front)
        best = int(fronts[-1].costs.argmin())
        states, choices = [int(fronts[-1].states[best])], [int(fronts[-1].choices[best])]
        for parents, front in zip(trees[::-1], fronts[-2::-1], strict=True):
            while parents[states[-1]] < len(self.router.graph.arcs):
                states.append(int(parents[states[-1]]))
            choices.append(int(front.choices[front.states == states[-1]][0]))
        return Way(self.router.graph.arcs[states[::-1]], choices[::-1], float(fronts[-1].costs[best]))

    def _front(self, gate: Gate) -> _Front:
        table = self.router.graph.states[gate.arcs]
        states, choices = table.ravel(), np.repeat(np.arange(len(table)), table.shape[1])
        rows = cheapest(states, gate.minutes[choices])
        rows = rows[states[rows] >= 0]
        return _Front(states[rows], choices[rows], gate.minutes[choices[rows]])

    def _advance(self, costs: csr_array, here: _Front, there: _Front) -> tuple[Indices, _Front]:
        """A tree grown from one gate by way of an extra state that leads to each arc, and the next gate."""
        if not len(here.states) or not len(there.states):
            return np.empty(0, int), _Front(*(column[:0] for column in there))
        source, lowest = costs.shape[0], here.costs.min() - 1e-6
        data, heads = np.append(costs.data, here.costs - lowest), np.append(costs.indices, here.states)
        starts = np.append(costs.indptr, len(data))
        graph = csr_array((data, heads.astype(np.int32), starts.astype(np.int32)), shape=(source + 1,) * 2)
        for limit in (_NEAR_MINUTES, np.inf):
            reached, parents = dijkstra(graph, indices=source, limit=limit, return_predecessors=True)
            totals = reached[there.states] + there.costs
            if totals.min() + _PARTING_MINUTES < limit + there.costs.min():
                break
        found = np.isfinite(totals)
        return parents, _Front(there.states[found], there.choices[found], totals[found] + lowest)

    def _costs(self, favoured: Indices | None) -> csr_array:
        graph, legal = self.router.graph, self._legal
        if favoured is None:
            return legal
        shares = np.ones(len(graph.states))
        shares[favoured] = _FAVOUR
        data = legal.data * shares[graph.arcs][legal.indices]
        return csr_array((data, legal.indices, legal.indptr), shape=legal.shape)

    @cached_property
    def _legal(self) -> csr_array:
        arcs, turns = self.router.graph.arcs, self.router.graph.costs.tocoo()
        before, after = arcs[turns.row], arcs[turns.col]
        kept = (after != before ^ 1) | np.isin(before, self.reversible)
        return csr_array((turns.data[kept], (turns.row[kept], turns.col[kept])), shape=turns.shape)

    def _arcs_near(self, xy: Floats, metres: float) -> tuple[Indices, Floats]:
        tree, sampled = self._samples
        rows = np.array(tree.query_ball_point(xy, metres + 1e-6), int)
        gaps = norms(tree.data[rows] - xy)
        nearest = cheapest(sampled[rows], gaps)
        arcs = np.append(sampled[rows[nearest]], sampled[rows[nearest]] + 1)
        drivable = self.router.city.drivable[arcs]
        return arcs[drivable], np.tile(gaps[nearest], 2)[drivable]

    @cached_property
    def _samples(self) -> tuple[KDTree, Indices]:
        """Points along the streets that are open to buses, and the forward arc of each."""
        city = self.router.city
        spots = city.sample(city.roads, _SAMPLE_METRES)[0]
        return KDTree(city.xy(spots)), spots.arc

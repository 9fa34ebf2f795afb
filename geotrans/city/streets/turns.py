"""The graph of legal turns, on which buses are routed.

Its states are the drivable arcs. A restriction that runs through whole streets adds a state for each stage of
it, so that the graph itself remembers how a bus came.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.city.streets.geometry import Indices, Spots, StreetMap, dots, ranks
from geotrans.model import Floats, Streets

_RIGHT_ANGLE_MINUTES = 0.15
_STRAIGHT_ON_DEGREES = 30.0
_HAIRPIN_DEGREES = 150.0
_HAIRPIN_MINUTES = 1.0


class TurnGraph(NamedTuple):
    costs: csr_array  # from state to state: the turn and then the whole of the next arc
    arcs: Indices  # (states,)
    states: Indices  # (arcs, most states of one arc), padded with the first; -1 where barred
    costliest_step: Floats  # (states,) out of each


def build_turn_graph(city: StreetMap, arc_costs: Floats, u_turns: bool) -> TurnGraph:
    """Join each drivable arc to those that may follow it."""
    arcs = np.flatnonzero(city.drivable)
    before, after = _successions(city.streets, arcs, u_turns)
    costs = _turn_minutes(city, before, after) + arc_costs[after] + 1e-9
    state = np.full(len(city.drivable), -1)
    state[arcs] = np.arange(len(arcs))

    banned = {tuple(row.tolist()) for row in city.streets.banned_turns if city.drivable[row].all()}
    stages = sorted({row[:length] for row in banned for length in range(2, len(row))})
    stage_state = {stage: len(arcs) + position for position, stage in enumerate(stages)}
    watched = sorted({row[:1] for row in banned})
    plain = ~np.isin(before, [arc for (arc,) in watched])
    edges = []
    for history in watched + stages:
        for turn in range(*np.searchsorted(before, [history[-1], history[-1] + 1])):
            taken = (*history, int(after[turn]))
            endings = [taken[start:] for start in range(len(taken) - 1)]
            if banned.isdisjoint(endings):
                head = next((stage_state[end] for end in endings if end in stage_state), state[taken[-1]])
                edges.append((stage_state.get(history, state[history[-1]]), head, turn))
    tails, heads, turns = np.array(edges, int).reshape(-1, 3).T
    state_arcs = np.concatenate([arcs, [stage[-1] for stage in stages]]).astype(np.int32)
    ends = np.append(state[before[plain]], tails), np.append(state[after[plain]], heads)
    graph = csr_array(
        (np.append(costs[plain], costs[turns]), np.array(ends, np.int32)), shape=(len(state_arcs),) * 2
    )
    return TurnGraph(
        graph, state_arcs, _states_by_arc(state, state_arcs), graph.max(axis=1).toarray().ravel()
    )


def _successions(streets: Streets, arcs: Indices, u_turns: bool) -> tuple[Indices, Indices]:
    """Every pair of arcs of which the second leaves where the first arrives, ordered by the first."""
    leaving = arcs[np.argsort(streets.arc_tails[arcs], kind="stable")]
    starts = np.searchsorted(streets.arc_tails[leaving], np.arange(len(streets.xy) + 1))
    nodes = streets.arc_heads[arcs]
    counts = starts[nodes + 1] - starts[nodes]
    before, after = np.repeat(arcs, counts), leaving[np.repeat(starts[nodes], counts) + ranks(counts)]
    kept = u_turns | (after != before ^ 1)
    return before[kept], after[kept]


def _turn_minutes(city: StreetMap, before: Indices, after: Indices) -> Floats:
    """What a turn weighs in the choice of a path. A bend between junctions weighs nothing."""
    arriving = city.heading(Spots(before, city.arc_metres[before]))
    leaving = city.heading(Spots(after, np.zeros(len(after))))
    degrees = np.degrees(np.arccos(np.clip(dots(arriving, leaving), -1, 1)))
    sharpness = np.maximum(degrees - _STRAIGHT_ON_DEGREES, 0) / (90 - _STRAIGHT_ON_DEGREES)
    arms = np.bincount(city.streets.ends[city.roads].ravel(), minlength=len(city.streets.xy))
    turning = (arms[city.streets.arc_heads[before]] > 2) | (after == before ^ 1)
    return turning * (_RIGHT_ANGLE_MINUTES * sharpness + _HAIRPIN_MINUTES * (degrees > _HAIRPIN_DEGREES))


def _states_by_arc(plain_state: Indices, state_arcs: Indices) -> Indices:
    counts = np.bincount(state_arcs, minlength=len(plain_state))
    table = np.repeat(plain_state[:, None], counts.max(initial=1), axis=1)
    order = np.argsort(state_arcs, kind="stable")
    table[state_arcs[order], ranks(counts)] = order
    return table

"""The swarm's iterations, and the exhaustive last pass."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.published.pso.fitness import Judge, fitness
from geotrans.algorithms.published.pso.population import Population, member, population_of
from geotrans.algorithms.published.pso.replacement import CASES, approach, try_draft
from geotrans.core.estimate.scorer import Scorer
from geotrans.core.graph.route_arrays import (
    Routes,
    cloned,
    copy_routes,
    count_routes,
    position_of,
    put,
    route_at,
)
from geotrans.core.moves.splices import graft
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace
from geotrans.jit import hot, inlined
from geotrans.model import Floats, Ints

REFINEMENTS = 4  # a route and then a segment from the particle's own best, and the same from the swarm's


class Swarm(NamedTuple):
    positions: Population
    bests: Population  # each particle's own
    records: Floats  # (particles,) their fitness
    leader: Routes  # the swarm's best
    record: Floats  # the fitness of the leader, and of the choice
    choice: Routes  # the best replacement so far in one refinement of the last pass
    trial: Routes
    orders: Ints


def swarm_of(members: Sequence[Routes], values: Sequence[float]) -> Swarm:
    """A swarm at these positions, of which the first is the fittest."""
    leader, choice, trial = (cloned(members[0]) for _ in range(3))
    orders = np.zeros((3, max(CASES, len(leader.lengths))), np.int32)
    positions, bests, record = (
        population_of(members),
        population_of(members),
        np.array([values[0], -math.inf]),
    )
    return Swarm(positions, bests, np.array(values), leader, record, choice, trial, orders)


@inlined
def _arrive(swarm: Swarm, particle: int, value: float) -> None:
    """Update the bests with a particle's new position."""
    if value > swarm.records[particle]:
        swarm.records[particle] = value
        copy_routes(member(swarm.positions, particle), member(swarm.bests, particle))
    if value > swarm.record[0]:
        swarm.record[0] = value
        copy_routes(member(swarm.positions, particle), swarm.leader)


@hot
def fly(space: Workspace, scorer: Scorer, judge: Judge, swarm: Swarm, first: int, last: int) -> int:
    """Take these steps. In each, the next particle moves toward its own best and then toward the swarm's."""
    for step in range(first, last):
        particle = step % len(swarm.records)
        routes = member(swarm.positions, particle)
        for move in range(REFINEMENTS):
            guide = member(swarm.bests, particle) if move < 2 else swarm.leader
            if approach(space, routes, guide, move % 2 == 0, swarm.orders):
                _arrive(swarm, particle, fitness(space, scorer, judge, routes))
    return last


@inlined
def _try_all(
    space: Workspace,
    scorer: Scorer,
    judge: Judge,
    swarm: Swarm,
    route: Ints,
    slot: int,
    other: Ints,
    whole: bool,
) -> None:
    """Score every way in which a guide's route can replace that in a slot of `trial`, or a part of it."""
    for way in range(1 if whole else CASES * len(route)):
        if whole:
            length = append(space.draft, 0, other, 0, len(other), 1)
        else:
            there = position_of(other, route[way // CASES])
            length = graft(route, way // CASES, other, there, way % CASES, space.draft) if there >= 0 else 0
        if length and try_draft(space, swarm.trial, slot, length):
            value = fitness(space, scorer, judge, swarm.trial)
            if value > swarm.record[1]:
                swarm.record[1] = value
                copy_routes(swarm.trial, swarm.choice)
            put(swarm.trial, slot, route)


@hot
def refine(space: Workspace, scorer: Scorer, judge: Judge, swarm: Swarm, first: int, last: int) -> int:
    """Take these steps of the last pass, in which each move is the best of all. A step tries one slot."""
    slots = len(swarm.leader.lengths)
    for step in range(first, last):
        particle, move, slot = step // slots // REFINEMENTS, step // slots % REFINEMENTS, step % slots
        routes = member(swarm.positions, particle)
        guide = member(swarm.bests, particle) if move < 2 else swarm.leader
        copy_routes(routes, swarm.trial)
        for guide_slot in range(count_routes(guide) if routes.lengths[slot] else 0):
            other = route_at(guide, guide_slot)
            _try_all(space, scorer, judge, swarm, route_at(routes, slot), slot, other, move % 2 == 0)
        if slot == slots - 1 and swarm.record[1] > -math.inf:
            copy_routes(swarm.choice, routes)
            _arrive(swarm, particle, swarm.record[1])
            swarm.record[1] = -math.inf
    return last

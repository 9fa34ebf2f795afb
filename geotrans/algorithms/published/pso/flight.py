"""Move each particle's route set toward its own best and the swarm's, then try every replacement once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.algorithms.published.pso.fitness import Objective, fitness
from geotrans.algorithms.published.pso.replacement import CASES, approach, try_draft
from geotrans.core.compiled.records import new_record
from geotrans.core.graph.route_arrays import Routes, copy_routes, count_routes, position_of, put, route_at
from geotrans.core.moves.splices import splice_at
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace, no_routes
from geotrans.jit import hot, inlined, viewing
from geotrans.model import Floats, Ints

REFINEMENTS = 4  # a route and then a segment from the particle's own best, and the same from the swarm's


class Fittest:
    leader: float
    choice: float


class Swarm(NamedTuple):
    positions: Routes  # this and the next have the particles along a first axis
    bests: Routes  # each particle's own
    best_fitness: Floats  # (particles,) of those
    leader: Routes  # the swarm's best
    choice: Routes  # the best replacement so far in one refinement of the last pass
    fittest: Fittest  # the fitness of those two
    trial: Routes
    orders: Ints


def swarm_of(space: Workspace, members: Sequence[Routes], values: Sequence[float]) -> Swarm:
    """A swarm at these positions, of which the first is the fittest."""
    leader, choice, trial = (no_routes(space) for _ in range(3))
    leader.stops[:], leader.lengths[:] = members[0]
    positions, bests = (Routes(*map(np.stack, zip(*members, strict=True))) for _ in range(2))
    orders = np.zeros((3, max(CASES, len(leader.lengths))), np.int32)
    fittest = new_record(Fittest, leader=values[0], choice=-math.inf)
    return Swarm(positions, bests, np.array(values), leader, choice, fittest, trial, orders)


@viewing
def member(population: Routes, particle: int) -> Routes:
    """A view of one particle's route set."""
    return Routes(population.stops[particle], population.lengths[particle])


@inlined
def _arrive(swarm: Swarm, particle: int, value: float) -> None:
    """Update the bests with a particle's new position."""
    if value > swarm.best_fitness[particle]:
        swarm.best_fitness[particle] = value
        copy_routes(member(swarm.positions, particle), member(swarm.bests, particle))
    if value > swarm.fittest.leader:
        swarm.fittest.leader = value
        copy_routes(member(swarm.positions, particle), swarm.leader)


@hot
def fly(objective: Objective, swarm: Swarm, first: int, last: int) -> int:
    """Take these steps. In each, the next particle moves toward its own best and then toward the swarm's."""
    for step in range(first, last):
        particle = step % len(swarm.best_fitness)
        routes = member(swarm.positions, particle)
        for move in range(REFINEMENTS):
            guide = member(swarm.bests, particle) if move < 2 else swarm.leader
            if approach(objective.space, routes, guide, move % 2 == 0, swarm.orders):
                _arrive(swarm, particle, fitness(objective, routes))
    return last


@inlined
def _try_all(objective: Objective, swarm: Swarm, route: Ints, slot: int, other: Ints, whole: bool) -> None:
    """Try every way in which a guide's route can replace that in a slot of `trial`, or a part of it."""
    space = objective.space
    for way in range(1 if whole else CASES * len(route)):
        here, case = divmod(way, CASES)
        if whole:
            length = append(space.draft, 0, other, 0, len(other), 1)
        else:
            there = position_of(other, route[here])
            length = splice_at(route, here, other, there, case, space.draft) if there >= 0 else 0
        if length and try_draft(space, swarm.trial, slot, length):
            value = fitness(objective, swarm.trial)
            if value > swarm.fittest.choice:
                swarm.fittest.choice = value
                copy_routes(swarm.trial, swarm.choice)
            put(swarm.trial, slot, route)


@hot
def refine(objective: Objective, swarm: Swarm, first: int, last: int) -> int:
    """Take these steps of the last pass, in which each move is the best of all. A step tries one slot."""
    slots = len(swarm.leader.lengths)
    for step in range(first, last):
        particle, move, slot = step // slots // REFINEMENTS, step // slots % REFINEMENTS, step % slots
        routes = member(swarm.positions, particle)
        guide = member(swarm.bests, particle) if move < 2 else swarm.leader
        copy_routes(routes, swarm.trial)
        for guide_slot in range(count_routes(guide) if routes.lengths[slot] else 0):
            other = route_at(guide, guide_slot)
            _try_all(objective, swarm, route_at(routes, slot), slot, other=other, whole=move % 2 == 0)
        if slot == slots - 1 and swarm.fittest.choice > -math.inf:
            copy_routes(swarm.choice, routes)
            _arrive(swarm, particle, swarm.fittest.choice)
            swarm.fittest.choice = -math.inf
    return last

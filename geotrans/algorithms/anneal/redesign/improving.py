"""Improve given lines in a few seconds, for a planner who is waiting. Nothing comes out worse."""

from dataclasses import replace

import numpy as np

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.redesign.annealing import ONE_LINE_MOVES, Move
from geotrans.algorithms.anneal.redesign.chain import Chain
from geotrans.algorithms.anneal.redesign.limits import BUSES, HOURS
from geotrans.algorithms.anneal.redesign.setup import Setup
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Run
from geotrans.model import Problem

_COOLING = Cooling(0.03, 0.005)
_SECONDS = 3.0


def improve(moves: dict[Move, float], problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    """A limit that the starting lines break is loosened to what they reach. The riders are only scanned.

    The buses and their hours are not loosened where the whole network may change to meet them.
    """
    budget, setup = Budget(run), Setup.of(problem, parameters, run.seed, run.start, tolerant=True)
    annealer, chain = setup.annealer(setup.start, moves), Chain(setup, budget, parameters.heat, routes=False)
    setup.drawing.keeps_likeness = moves is ONE_LINE_MOVES
    budget.start(_SECONDS)
    chain.check(annealer)
    if chain.checked:
        start = chain.checked.pop()[1]
        loosened = np.maximum(annealer.limits.bounds, start.figures)
        if moves is not ONE_LINE_MOVES and problem.rules.max_changes is None:
            loosened[[BUSES, HOURS]] = annealer.limits.bounds[[BUSES, HOURS]]
        annealer.limits.bounds = loosened
        chain.keep(annealer, start)
        chain.cool(annealer, _COOLING, 1.0, checks=(0.6, 1.0))
    if run.interrupted() or not chain.checked:
        standing, lines = annealer.standing(annealer.best), setup.lines(annealer.best)
    else:
        standing, lines = chain.best[0], chain.best[1].lines
    solution = chain.solution(standing, lines)
    return Outcome(
        (replace(solution, lines=tuple(setup.originals.get(line, line) for line in lines)),), chain.candidates
    )

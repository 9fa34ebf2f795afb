"""Reduced variable neighbourhood search.

Iliopoulou, Tassopoulos and Beligiannis (2022), Applied Sciences 12, 10232. The text's pseudocode is lost:
docs/algorithms/rvns.md lists what was chosen in its place.
"""

from dataclasses import dataclass
from functools import partial

from geotrans.algorithms.base import Algorithm, CheckedParameters, Outcome, Run
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.rvns.construction import activity_of, construct
from geotrans.algorithms.published.rvns.generations import Schedule, advance, consider, new_state
from geotrans.core.estimate.estimator import estimator_of
from geotrans.model import Problem
from geotrans.model.options import option

GENERATIONS = 30_000


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    starting_solutions: int = option(20, "Route sets built, of which the best is kept.", least=1, most=10**4)
    on_best: int = option(5, "Generations in a row that change the best solution.", least=1, most=10**9)
    on_current: int = option(3, "Generations that then change the current one.", least=0, most=10**9)
    patience: int = option(5000, "Generations without gain that end the search.", least=1, most=10**18)


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    baseline = Baseline.prepare(problem, run)
    space, activity = baseline.space, activity_of(problem)
    state = new_state(space, estimator_of(problem, space))
    schedule = Schedule(parameters.on_best, parameters.on_current, run.iterations or parameters.patience)
    construct(space, activity, 0, state.trial)  # this and the next only compile
    advance(state, schedule, first=0, last=0)
    run.begin()
    build = partial(construct, space, activity, baseline.route_count)
    for routes in baseline.starting_solutions(parameters.starting_solutions, build):
        consider(state, routes)
    generations, progress = run.iterations or GENERATIONS, state.progress
    baseline.work(generations, partial(advance, state, schedule), lambda: (state.best, progress.best_cost))
    return baseline.outcome(state.best, progress.best_cost, progress.evaluations)


ALGORITHM = Algorithm(search, Parameters)

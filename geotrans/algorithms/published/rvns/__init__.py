"""Reduced variable neighbourhood search.

Iliopoulou, Tassopoulos and Beligiannis (2022), Applied Sciences 12, 10232. The text's pseudocode is lost:
docs/algorithms/rvns.md lists what was chosen in its place.
"""

from dataclasses import dataclass

from geotrans.algorithms.base import Algorithm, Outcome, Run
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.rvns.construction import activity_of, construct
from geotrans.algorithms.published.rvns.generations import Schedule, advance, consider, new_state
from geotrans.core.estimate.scorer import scorer_of
from geotrans.model import Problem
from geotrans.model.options import check_ranges, option

GENERATIONS = 30_000


@dataclass(frozen=True, kw_only=True)
class Parameters:
    starting_solutions: int = option(20, "Route sets built, of which the best is kept.", least=1, most=10**4)
    on_best: int = option(5, "Generations in a row that change the best solution.", least=1, most=10**9)
    on_current: int = option(3, "Generations that then change the current one.", least=0, most=10**9)
    patience: int = option(5000, "Generations without gain that end the search.", least=1, most=10**18)

    def __post_init__(self) -> None:
        check_ranges(self)


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    baseline = Baseline.prepare(problem, run)
    space, activity = baseline.space, activity_of(problem)
    scorer, generations = scorer_of(problem, space), run.iterations or GENERATIONS
    schedule = Schedule(parameters.on_best, parameters.on_current, run.iterations or parameters.patience)
    state = new_state(space)
    construct(space, activity, 0, state.trial)
    advance(space, scorer, schedule, state, 0, 0)
    run.begin()
    for routes in baseline.starting_solutions(
        parameters.starting_solutions, lambda routes: construct(space, activity, baseline.route_count, routes)
    ):
        consider(space, scorer, state, routes)
    baseline.work(
        generations,
        lambda first, last: advance(space, scorer, schedule, state, first, last),
        lambda: (state.best, state.least[0]),
    )
    return baseline.outcome(state.best, state.least[0], state.counts[0])


ALGORITHM = Algorithm(search, Parameters)

"""Variable neighbourhood search with annealing acceptance.

Alvarez, Martínez and Mauttone, Universidad de la República. The text gives neither the number of paths nor
that of neighbourhoods: docs/algorithms/vns-sa.md lists these and the other choices.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geotrans.algorithms.base import Algorithm, CheckedParameters, Outcome, Run
from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.vns_sa.iterations import Schedule, Weights, advance, new_state, settle_on
from geotrans.algorithms.published.vns_sa.savings import link_flows, savings_routes
from geotrans.core.estimate.estimator import estimator_of
from geotrans.core.moves.workspace import shortfall
from geotrans.model import Problem
from geotrans.model.options import option

ITERATIONS = 100_000


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    neighbourhood_type: Literal["1", "R"] = option("1", "1 changes k stops, and R any number up to k.")
    neighbourhoods: int = option(3, "The largest k.", least=1, most=10**4)
    direction: Literal["random", "fixed"] = option(
        "random", "Whether a route's start is drawn anew for each change, or fixed as in the paper."
    )
    paths: int = option(3, "Quickest paths over which each pair's demand is spread.", least=1, most=100)
    time_weight: float = option(0.1, "A, for each passenger-minute.", least=0)
    transfer_weight: float = option(0.5, "B, for each transfer made.", least=0)
    one_transfer_penalty: float = option(100.0, "p1, for each percent of the demand.", least=0)
    two_transfers_penalty: float = option(200.0, "p2, likewise.", least=0)
    more_transfers_penalty: float = option(300.0, "The same for three transfers or more.", least=0)
    unserved_penalty: float = option(10_000.0, "The same for demand without a path.", least=0)
    temperature_share: float = option(0.05, "First temperature over the first objective value.", least=0)
    stage_iterations: int = option(1000, "Iterations at each temperature.", least=1, most=10**18)


def weights_of(problem: Problem, parameters: Parameters) -> Weights:
    trips = float(problem.demand.trips.sum()) / 2  # the paper's sums take each pair of stops once
    return Weights(
        minute=parameters.time_weight * trips,
        transfer=parameters.transfer_weight * trips,
        d1=100.0 * parameters.one_transfer_penalty,
        d2=100.0 * parameters.two_transfers_penalty,
        d3=100.0 * parameters.more_transfers_penalty,
        unserved=100.0 * parameters.unserved_penalty,
    )


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    baseline = Baseline.prepare(problem, run)
    space, weights = baseline.space, weights_of(problem, parameters)
    estimator, iterations = estimator_of(problem, space, transfer_penalty=False), run.iterations or ITERATIONS
    state = new_state(space, estimator, weights)
    schedule = Schedule(
        temperature=0.0,
        stage_iterations=parameters.stage_iterations,
        stages=math.ceil(iterations / parameters.stage_iterations),
        neighbourhoods=parameters.neighbourhoods,
        up_to=parameters.neighbourhood_type == "R",
        may_stall=run.iterations is None,
        redraws_direction=parameters.direction == "random",
    )
    advance(state, schedule, first=0, last=0, hurry=0.0)  # this and the next two only compile
    savings_routes(space, np.zeros(len(space.graph.heads)), 1)
    link_flows(baseline, estimator, 1, most_pairs=0)
    run.begin()
    [start] = baseline.given_start() or [
        savings_routes(space, link_flows(baseline, estimator, parameters.paths), baseline.route_count)
    ]
    if shortfall(space, start):
        # The search may begin infeasible, but needs a solution to hand in whenever it is stopped.
        feasible = baseline.repaired(start) or start
        settle_on(state, feasible)
        if problem.is_city or not start.lengths[baseline.route_count - 1]:
            baseline.note_repair()
            start = feasible
    first_cost = settle_on(state, start)
    schedule = schedule._replace(temperature=parameters.temperature_share * first_cost)

    def take_steps(first: int, last: int) -> int:
        return advance(state, schedule, first, last, hurry=0.0 if run.iterations else run.spent(0))

    baseline.work(iterations, take_steps, lambda: (state.best, state.progress.best_cost))
    return baseline.outcome(state.best, state.progress.best_cost, state.progress.evaluations)


ALGORITHM = Algorithm(search, Parameters)

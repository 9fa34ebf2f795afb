"""An example plugin: hill climbing on the ends of a benchmark's routes, through the public API alone."""

import math
import random
from dataclasses import dataclass
from functools import partial

import geotrans
from geotrans import Algorithm, InfeasibleError, InputError, Outcome, Problem, Run, Solution

Route = list[int]
_ITERATIONS = 2000  # where the user sets no limit


@dataclass(frozen=True)
class Parameters:
    """`--param stops=4` sets this."""

    stops: int = 3  # the most that one change cuts from a route

    def __post_init__(self) -> None:
        if self.stops < 1:
            raise InputError(f"--param stops is {self.stops}. Give 1 or more.")


def search(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    if problem.is_city:
        raise InputError("hill-climb designs routes for benchmarks only. On a city, use --algorithm anneal.")
    if run.time_limit is None and run.iterations is None:
        run.iterations = _ITERATIONS
    rng, links = random.Random(run.seed), problem.network.links.index
    two_way = [list(ends) for ends in links if ends[::-1] in links]
    routes = [line.stops.tolist() for line in run.start]
    routes += [rng.choice(two_way) for _ in range(len(routes), problem.rules.max_routes or 1)]
    rank, iterations = _rank(problem, routes), 0  # the first evaluation compiles, so it comes before `begin`
    run.begin()
    while not run.over(iterations):
        slot, trial = rng.randrange(len(routes)), routes.copy()
        trial[slot] = _regrown(problem, rng, two_way, routes[slot], parameters.stops)
        if len(trial[slot]) > 1 and (trial_rank := _rank(problem, trial)) <= rank:
            routes, rank = trial, trial_rank
        iterations += 1
        run.report(run.spent(iterations), rank[-1], partial(_solution, problem, routes, rank[-1]))
    if math.isinf(rank[-1]):
        raise InfeasibleError("hill-climb found no routes that meet the rules. Give it more --iterations.")
    return Outcome((_solution(problem, routes, rank[-1]),), evaluations=iterations)


def _regrown(problem: Problem, rng: random.Random, links: list[Route], route: Route, most: int) -> Route:
    """Cut a few stops from one end, and wander on from either."""
    route = route[:: rng.choice((1, -1))][: max(1, len(route) - rng.randint(0, most))][:: rng.choice((1, -1))]
    for _ in range(rng.randint(0, most)):
        onward = [head for tail, head in links if tail == route[-1] and head not in route]
        route += rng.sample(onward, min(1, len(onward)))
    return route[: problem.rules.max_stops]


def _rank(problem: Problem, routes: list[Route]) -> tuple[float, ...]:
    """Lower is better: the stops unserved or lacking, the broken rules, and then the average travel time."""
    rules, lines = problem.rules, [problem.network.line(route) for route in routes]
    (scored,) = geotrans.evaluate(problem, lines, min_stops=rules.min_stops, max_stops=rules.max_stops)
    metrics = scored.metrics
    unserved = len(problem.network.stops) - len(set().union(*routes))
    lacking = sum(max(0, rules.min_stops - len(route)) for route in routes)
    return unserved + lacking, len(metrics.faults), math.inf if metrics.faults else metrics.att or math.inf


def _solution(problem: Problem, routes: list[Route], cost: float) -> Solution:
    return Solution(tuple(problem.network.line(route) for route in routes), cost)


ALGORITHM = Algorithm(search, Parameters)

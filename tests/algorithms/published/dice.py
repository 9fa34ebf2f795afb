"""A plugin algorithm for Mandl that compiles nothing and whose result follows from its seed alone."""

import random
import time
from dataclasses import dataclass

from geotrans import Algorithm, InfeasibleError, Outcome, Run, Solution

# Four routes that serve every stop of Mandl's network, by stop id.
BACKBONE = ([1, 2, 3, 6, 8, 10, 11, 13], [5, 4, 6, 8, 15, 7], [12, 4, 6, 15, 9], [13, 14, 10])


@dataclass(frozen=True)
class Parameters:
    pause_seconds: float = 0.0  # after each iteration
    deaf_seconds: float = 0.0  # at the end, heeding no interruption
    failing: str = ""  # "odd" seeds or "all"


def search(problem, parameters, run: Run):
    if parameters.failing == "all" or (parameters.failing == "odd" and run.seed % 2):
        raise InfeasibleError("The dice were unlucky.")
    rng, found, iterations = random.Random(run.seed), [], 0
    run.begin()
    while not found or not run.over(iterations):
        found.append(_throw(problem, rng))
        best = min(found, key=lambda solution: solution.cost)
        iterations += 1
        run.report(run.spent(iterations), best.cost, lambda best=best: best)
        time.sleep(parameters.pause_seconds)
    time.sleep(parameters.deaf_seconds)
    return Outcome(tuple(found) if run.objective == "pareto" else (best,), iterations, ("Thrown by dice.",))


def _throw(problem, rng):
    network = problem.network
    routes = [[network.stops.index[str(stop)] for stop in route] for route in BACKBONE]
    while len(routes) < problem.rules.max_routes:
        route = [rng.randrange(len(network.stops))]
        for _ in range(rng.randint(1, 7)):
            onward = [head for tail, head in network.links.index if tail == route[-1] and head not in route]
            route += [rng.choice(onward)] if onward else []
        if route not in routes and route[::-1] not in routes:
            routes.append(route)
    return Solution(tuple(network.line(route) for route in routes), rng.random())


ALGORITHM = Algorithm(search, Parameters, ("passenger", "pareto"))


def install(folder):
    """Register the algorithm as a package would. It is found once the folder is on the import path."""
    record = folder / "dice-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: dice\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(
        "[geotrans.algorithms]\n"
        "dice = tests.algorithms.published.dice:ALGORITHM\n"
        "absent = tests.algorithms.published.dice:ABSENT\n"
        "mistaken = tests.algorithms.published.dice:search\n"
    )

"""One search from end to end: the algorithm and its parameters, the workers, checkpoints and the result."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, fields, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from geotrans.algorithms.base import Algorithm, Run, Solution
from geotrans.algorithms.registry import find_algorithm
from geotrans.algorithms.running.pool import Pool, thread_pool
from geotrans.algorithms.running.runner import Standing, run_searches
from geotrans.algorithms.running.task import Task
from geotrans.api.finishing import Setup, finish, finish_front, number_lines
from geotrans.api.options import options_of
from geotrans.api.progress import PREPARING, Watch
from geotrans.api.settings import SearchOptions
from geotrans.core.rules.coverage import coverage, served_stops
from geotrans.core.rules.rule import course
from geotrans.errors import InputError, OutputError, suggest
from geotrans.memory import return_free_memory
from geotrans.model import Line, Plan, Problem, RouteSet, SearchReport

HISTORY_POINTS = 200
CHANGE = "change"  # the objective that gives a front from no change to a blank sheet
_CANDIDATES = 3


@dataclass(frozen=True)
class Method:
    """An algorithm with its checked parameters and objective."""

    options: SearchOptions
    algorithm: Algorithm
    parameters: Any
    objective: str

    @property
    def redesigns(self) -> bool:
        """Whether, on a city, it holds its plans to the limits on a redesign."""
        return self.options.algorithm == "anneal" and self.objective == "passenger"


def choose_method(options: SearchOptions) -> Method:
    """Find the algorithm, and refuse what it does not offer."""
    name, algorithm = options.algorithm, find_algorithm(options.algorithm)
    objective = options.objective or algorithm.objectives[0]
    if objective == CHANGE and name == "anneal":
        objective = "passenger"  # under each of several sets of limits
    if objective not in algorithm.objectives:
        raise InputError(
            f'--objective: {name} has no objective "{objective}". {suggest(objective, algorithm.objectives)}'
        )
    table, values = options_of(algorithm.parameters, name), {}
    for key, value in (options.param or {}).items():
        if key not in table:
            raise InputError(f'--param: {name} has no parameter "{key}". {suggest(key, table)}')
        values[key] = table[key].convert(value, f"--param {key}")
    return Method(options, algorithm, algorithm.parameters(**values), objective)


def open_pool(options: SearchOptions) -> AbstractContextManager[Pool]:
    """This machine's threads, or the cluster that the options name."""
    if options.scheduler is None:
        return thread_pool(options.workers)
    if not find_spec("distributed"):
        raise InputError('--scheduler needs Dask. Install it with: pip install "geotrans[dask]"')
    from geotrans.algorithms.running.cluster import cluster_pool

    return cluster_pool(options.scheduler)


@dataclass(eq=False)
class Searcher:
    """Runs searches on one pool, keeping the caller told and the best routes on disk."""

    pool: Pool
    watch: Watch
    directory: Path | None = None  # for checkpoints
    _saved: Solution | None = None

    def search(self, setup: Setup, method: Method) -> Plan:
        """The best plan of all the workers. For a front, that with the quickest trips, holding the rest."""
        return next(self.candidates(setup, method))

    def candidates(self, setup: Setup, method: Method) -> Iterator[Plan]:
        """That plan, then the next few, and last today's network if the search found it within the rules."""
        problem, options = setup.problem, method.options
        workers = options.workers or self.pool.slots
        run = Run(options.seed, method.objective, options.time_limit, options.iterations, setup.start)
        task = Task(method.algorithm, problem, method.parameters, run)
        standing = run_searches(
            task, self.pool, workers, lambda now: self._follow(problem, now), self.watch.stopped
        )
        if standing.interrupted:
            self.watch.interrupt()
        self._save(problem, standing.solutions[0])
        return_free_memory()
        self.watch.tell("evaluating", standing.share)
        shared: dict[str, Any] = {"search": _report(method, workers, standing), "notes": standing.notes}
        if method.objective == "pareto":
            front = [replace(plan, **shared) for plan in finish_front(setup, standing.solutions, self.watch)]
            yield replace(front[0], alternatives=tuple(front), alternatives_vary="total_route_time")
            return
        todays = [each for each in standing.solutions[_CANDIDATES:] if is_todays(problem, each.lines)]
        for each in (*standing.solutions[:_CANDIDATES], *todays[:1]):
            own = with_coverage_reached(setup, each.lines) if problem.is_city and method.redesigns else setup
            yield replace(
                finish(own, each.lines, hurried=standing.interrupted or each.keeps_frequencies), **shared
            )

    def _follow(self, problem: Problem, standing: Standing) -> None:
        if standing.solutions:
            self._save(problem, standing.solutions[0])
        if standing.begun:
            self.watch.tell(
                "searching", standing.share, standing.cost if math.isfinite(standing.cost) else None
            )
        else:
            self.watch.tell(PREPARING)

    def _save(self, problem: Problem, best: Solution) -> None:
        if self.directory is None or best is self._saved:
            return
        from geotrans.exporters.folder import write_checkpoint  # heavy, and needless without a folder

        self._saved = best
        routes = RouteSet(f"Checkpoint for {problem.name}", number_lines(problem, best.lines))
        with suppress(OutputError):  # a disk that is full now is no reason to end the search
            self.watch.checkpoint = write_checkpoint(problem, routes, self.directory)


def is_todays(problem: Problem, lines: Sequence[Line]) -> bool:
    """Whether they are today's lines, or the copies that a cluster hands back."""

    def services(network: Sequence[Line]) -> list[object]:
        return [(course(line), line.headway_minutes, line.departures) for line in network]

    return services(lines) == services(problem.today)


def with_coverage_reached(setup: Setup, lines: Sequence[Line]) -> Setup:
    """The floor at today's coverage is a default, which gives way. The search has warned of that."""
    problem, rules = setup.problem, setup.problem.rules
    if not (setup.today and rules.coverage and rules.coverage == setup.today.metrics.coverage):
        return setup
    return setup.under(
        replace(rules, coverage=min(rules.coverage, coverage(problem, served_stops(problem, lines))))
    )


def _report(method: Method, workers: int, standing: Standing) -> SearchReport:
    history = standing.history
    step = math.ceil(len(history) / HISTORY_POINTS) or 1
    return SearchReport(
        algorithm=method.options.algorithm,
        objective=method.objective,
        seed=method.options.seed,
        workers=workers,
        evaluations=int(standing.evaluations),
        seconds=standing.seconds,
        interrupted=standing.interrupted,
        parameters={each.name: getattr(method.parameters, each.name) for each in fields(method.parameters)},
        history=tuple(history[:-1:step] + history[-1:]),
    )

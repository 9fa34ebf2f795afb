"""`bench`: compare algorithms over seeds, and time the kernels and the whole job."""

from pathlib import Path
from typing import Any, Unpack

from geotrans.api.config import SOURCE, FilePath, gather
from geotrans.api.keywords import BenchKeywords
from geotrans.api.options import BENCH, LOAD, build
from geotrans.api.progress import Listener, Stop, Watch
from geotrans.api.searching import Searcher, choose_method, open_pool
from geotrans.api.settings import BenchOptions, OutputOptions, SearchOptions
from geotrans.api.signatures import with_keywords
from geotrans.benchmarking import evidence
from geotrans.benchmarking.cases import Case, choose_methods, load_instances, make_cases
from geotrans.benchmarking.kernels import kernel_speeds
from geotrans.benchmarking.results import Comparison, Job, KernelSpeed, Row
from geotrans.benchmarking.rows import best_plan, make_row
from geotrans.benchmarking.trials import run_trials
from geotrans.benchmarking.whole_job import time_job
from geotrans.errors import GeotransError, InfeasibleError, InputError
from geotrans.model import Problem

_KERNEL_SEARCH = SearchOptions(time_limit=2.0, workers=1)


@with_keywords(LOAD | BENCH)
def bench(
    *sources: Any,
    config: FilePath | None = None,
    progress: Listener | None = None,
    stop: Stop | None = None,
    **options: Unpack[BenchKeywords],
) -> Comparison:
    """Compare algorithms over seeds, beside the published figures, and time the kernels and a city's job.

    A source is a problem, anything that `load` takes, a folder of benchmark folders, or the name of a public
    instance to download, such as "mumford3". The default is "mandl". With `output=DIR`, the best route sets
    are kept, each as soon as it is known. After an interruption the result holds the finished trials.
    """
    values = gather(SOURCE | LOAD | BENCH, options, config, "progress", "stop")
    if len(values.get("fleet", ())) > 1:
        raise InputError("bench takes one --fleet. For several, use plan.")
    settings, output = build(BenchOptions, values), build(OutputOptions, values)
    methods, watch, notes = choose_methods(values, settings), Watch(progress, stop), list[str]()
    watch.tell("loading")
    loaded = [
        (source, problem)
        for source in sources or [values.get("source", "mandl")]
        for problem in load_instances([source], values, notes)
    ]
    cases = make_cases([problem for _, problem in loaded], methods, values, notes)
    directory = None if output.output is None else Path(output.output)
    if directory:
        evidence.check_folder(directory, cases, output.force)
    rows = _rows(cases, settings.seeds, directory, watch)
    kernels = _kernels(cases, watch, notes) if settings.kernels else []
    jobs = _jobs(loaded, cases[0], watch, notes) if settings.kernels else []
    comparison = Comparison(
        rows=tuple(rows), kernels=tuple(kernels), jobs=tuple(jobs), notes=tuple(dict.fromkeys(notes))
    )
    if directory:
        evidence.write_table(directory, comparison)
    return comparison


def _rows(cases: list[Case], seeds: int, directory: Path | None, watch: Watch) -> list[Row]:
    search, rows = cases[0].method.options, []
    with open_pool(search) as pool:
        # One machine runs one trial at a time, so that none is slowed by another.
        at_once = max(1, pool.slots // (search.workers or pool.slots)) if search.scheduler else 1
        for case, plans, failures in run_trials(
            cases, range(search.seed, search.seed + seeds), pool, at_once, watch
        ):
            rows.append(make_row(case, plans, failures))
            if directory and plans:
                evidence.write_best(directory, case, rows[-1], best_plan(case, plans))
            del plans  # large fronts would otherwise outlast the next case's search
    return rows


def _jobs(loaded: list[tuple[Any, Problem]], case: Case, watch: Watch, notes: list[str]) -> list[Job]:
    """Plan each city once more from its files, with the options of the first case."""
    jobs, values = [], case.values | {"algorithm": case.method.options.algorithm}
    for source, problem in loaded:
        if problem.is_city and isinstance(source, str | Path) and not watch.stopped():
            watch.tell(f"{problem.name}: timing the whole job")
            try:
                jobs.append(time_job(problem.name, source, values, watch.stopped))
            except (GeotransError, TypeError) as error:  # the latter: an open file among the inputs
                notes.append(f"The whole job was not timed on {problem.name}: {error}")
    return jobs


def _kernels(cases: list[Case], watch: Watch, notes: list[str]) -> list[KernelSpeed]:
    speeds: list[KernelSpeed] = []
    with open_pool(_KERNEL_SEARCH) as pool:
        for name, setup in {case.setup.problem.name: case.setup for case in cases}.items():
            if watch.stopped():
                break
            watch.tell(f"{name}: timing the kernels")
            try:
                speeds += kernel_speeds(Searcher(pool, Watch()).search(setup, choose_method(_KERNEL_SEARCH)))
            except InfeasibleError as error:  # the rows already measured still stand
                notes.append(f"The kernels were not timed on {name}: {error}")
    return speeds

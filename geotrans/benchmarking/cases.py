"""What to run: each instance, with each number of routes, by each algorithm."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geotrans.algorithms.registry import algorithm_names
from geotrans.api.finishing import Setup
from geotrans.api.loading import load
from geotrans.api.options import ASSUMPTIONS, BENCH, LOAD, RULES, Values, build, pick
from geotrans.api.planning import setup_for_search
from geotrans.api.searching import Method, choose_method
from geotrans.api.settings import BenchOptions, SearchOptions
from geotrans.benchmarking.download import fetch_instance, public_instances
from geotrans.loaders.benchmark.reader import is_benchmark
from geotrans.model import Problem, Rules


@dataclass(frozen=True, eq=False)
class Case:
    """One row of the table, before it is run."""

    setup: Setup
    own_rules: Rules  # those that the instance was loaded with
    method: Method
    values: Values  # the options as given

    @property
    def routes(self) -> str:
        rules = self.setup.problem.rules
        return "-".join(dict.fromkeys(str(count) for count in (rules.min_routes, rules.max_routes) if count))

    @property
    def label(self) -> str:
        routes = f"{self.routes} routes" if self.routes else ""
        return ", ".join(filter(None, [self.setup.problem.name, routes, self.method.options.algorithm]))

    def command(self, seed: int, workers: int) -> str:
        """The command that repeats one trial. The instance goes by its name, wherever it lay."""
        given = {name: self.values.get(name) for name in (*RULES, "time_limit", "iterations")}
        given |= {"routes": self.routes or None, "algorithm": self.method.options.algorithm}
        given |= {"objective": self.method.objective, "seed": seed, "seeds": 1, "workers": workers}
        words = ["geotrans", "bench", self.setup.problem.name]
        for name, value in given.items():
            words += [] if value is None or value is False else _words(BENCH[name].flag, value)
        for name, value in (self.method.options.param or {}).items():
            words += ["--param", f"{name}={value}"]
        assumed = ", ".join(f"{name} = {value}" for name, value in pick(self.values, ASSUMPTIONS).items())
        return shlex.join(words) + (f"  # and a --config with {assumed}" if assumed else "")


def choose_methods(values: Values, options: BenchOptions) -> list[Method]:
    """Each algorithm with the search options, checked before anything is loaded."""
    names = algorithm_names() if "all" in options.algorithm else list(options.algorithm)
    return [
        choose_method(build(SearchOptions, values | {"algorithm": name})) for name in dict.fromkeys(names)
    ]


def load_instances(sources: Sequence[Any], values: Values, notes: list[str]) -> list[Problem]:
    """The problems that the sources name. A folder of instances gives all that can be run."""
    problems: list[Problem] = []
    for source in sources:
        if isinstance(source, Problem):
            problems.append(source)
        elif members := _members(source):
            problems += _runnable([load(member, **pick(values, LOAD)) for member in members], values, notes)
        else:
            if str(source).casefold() in public_instances() and not Path(source).exists():
                source = fetch_instance(str(source).casefold(), values.get("mirror"), notes)
            problems.append(load(source, **pick(values, LOAD)))
    return problems


def make_cases(
    problems: list[Problem], methods: list[Method], values: Values, notes: list[str]
) -> list[Case]:
    """Every combination, with its rules settled."""
    rules = {name: value for name, value in values.items() if name != "routes"}
    variants = [rules | {"routes": routes} for routes in dict.fromkeys(values.get("routes", ()))] or [rules]
    return [
        Case(setup_for_search(problem, variant, method, notes), problem.rules, method, variant)
        for problem in problems
        for variant in variants
        for method in methods
    ]


def _members(source: Any) -> list[Path]:
    """The instances one level down in a folder that is not itself one."""
    if not isinstance(source, str | Path) or not Path(source).is_dir() or is_benchmark(source):
        return []
    return [folder for folder in sorted(Path(source).iterdir()) if any(folder.glob("*_links.*"))]


def _runnable(problems: list[Problem], values: Values, notes: list[str]) -> list[Problem]:
    unknown = [each for each in problems if each.rules.max_routes is None and "routes" not in values]
    if len(unknown) in (0, len(problems)):
        return problems
    notes.append(f"Left out {', '.join(each.name for each in unknown)}, which need --routes.")
    return [each for each in problems if each not in unknown]


def _words(flag: str, value: Any) -> list[str]:
    if value is True:
        return [flag]
    value = value[0] if isinstance(value, tuple) else value
    return [flag, f"{value:.15g}" if isinstance(value, float) else str(value)]

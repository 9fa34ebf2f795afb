"""The options that belong to a run, beside the model's inputs, rules and assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geotrans.api.values import Word
from geotrans.model.inputs import Source
from geotrans.model.options import check_ranges, option


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """How to search."""

    algorithm: str = option("anneal", "anneal, rvns, vns-sa, pso, nsga2, demand-heuristic or a plugin's.")
    objective: str | None = option(
        None, "passenger, operator, pareto, or change for a front of limits. Default: the algorithm's own."
    )
    time_limit: float | None = option(None, "Seconds for the search alone.", above=0)
    iterations: int | None = option(None, "Iterations for each worker.", least=1, most=10**18)
    seed: int = option(1, "The same seed, iterations and workers give the same plan.", least=0)
    workers: int | None = option(None, "Searches side by side. Default: one a core.", least=1, most=4096)
    param: Mapping[str, Any] | None = option(None, "A parameter of the algorithm. Repeat for several.")
    start: Source | None = option(None, "Routes to continue from: route text, a GeoPackage or a GTFS feed.")
    frequencies_only: bool = option(False, "Keep the routes of --start, or today's, and only allot buses.")
    scheduler: str | None = option(None, "Address of a Dask scheduler, to search on its cluster.")

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """Where to write, and what."""

    output: Source | None = option(None, "Where to write the results.")
    force: bool = option(False, "Overwrite even an input, or a plan that someone has edited.")
    format: tuple[Word, ...] = option((), "Also write any of geojson, shapefile, csv and png.")
    tiles: str | None = option(None, "Map tiles: a name such as OpenTopoMap, or a URL with {z}, {x} and {y}.")


@dataclass(frozen=True, kw_only=True)
class BenchOptions:
    """What to compare. The first two stand in for a plan's single values."""

    algorithm: tuple[Word, ...] = option(("anneal",), 'Algorithms to compare, such as anneal,pso, or "all".')
    routes: tuple[range, ...] = option((), "Numbers of routes, such as 4,6,7,8. Default: the published one.")
    seeds: int = option(10, "Runs of each, from --seed up. 0 only times the kernels.", least=0, most=10_000)
    kernels: bool = option(True, "Time the kernels beside their baselines, and a city's whole job.")
    mirror: str | None = option(None, "Address of a copy of the public instances, to download from.")

    def __post_init__(self) -> None:
        check_ranges(self)

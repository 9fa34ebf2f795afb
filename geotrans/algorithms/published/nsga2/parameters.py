"""The parameters of `nsga2`, which `--param` sets, with the paper's defaults."""

from dataclasses import dataclass

from geotrans.algorithms.base import CheckedParameters
from geotrans.model.options import option


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    population: int = option(20, "Route sets in a generation.", least=2, most=10**4)
    starting_routes: int | None = option(None, "Routes at first. Default: midway in --routes.", least=1)
    crossover_rate: float | None = option(None, "For each route. Default: 1 / routes.", least=0, most=1)
    sequence_rate: float | None = option(None, "Of the sequence mutation, likewise.", least=0, most=1)
    insert_rate: float = option(0.005, "Of the insert mutation, for each route.", least=0, most=1)
    delete_rate: float = option(0.005, "Of the delete mutation, for each route.", least=0, most=1)
    paths: int = option(5, "Quickest paths that the sequence mutation draws from.", least=1, most=100)
    resize_after: int = option(5, "Generations unimproved before a route is added or deleted.", least=1)
    patience: int = option(100, "Generations without a better front that end the search.", least=1)

"""The parameters of `anneal`, which `--param` sets."""

from dataclasses import dataclass

from geotrans.algorithms.base import CheckedParameters
from geotrans.model.options import option


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    """The defaults serve every instance and city alike."""

    heat: float = option(1.0, "Multiplies every temperature. Lower it to stay near --start.", above=0)
    front_points: int = option(400, "Most route sets that are kept of a Pareto front.", least=2)
    shape_weight: float = option(0.6, "On cities: how much detours and turns are charged.", least=0)
    coverage_weight: float = option(
        0.05, "On cities with no coverage floor: minutes a trip that a point of coverage is worth.", least=0
    )
    loss_weight: float = option(
        1.25, "On cities: how many minutes gained make up for a minute lost against today.", least=1, most=10
    )
    wait_weight: float = option(
        0.65, "On cities: the share of one line's wait that the search counts.", above=0, most=1
    )
    search_zones: int = option(256, "On cities: origin zones that the search merges down to.", least=1)

"""The parameters of `demand-heuristic`, which `--param` sets."""

from dataclasses import dataclass

from geotrans.algorithms.base import CheckedParameters
from geotrans.model.options import option


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    """The stopping rule is the paper's. It gives no weights and no single gamma."""

    w1: float = option(80.0, "Cost of a trip with no direct service.", least=0)
    w2: float = option(1.0, "Cost of a minute of waiting or riding on a direct trip.", least=0)
    gamma: float = option(
        2.0, "A ride longer than this multiple of the quickest leaves demand unmet.", least=1
    )
    generations: int = option(5000, "Most generations.", least=0)
    patience: int = option(10, "Stop when this many generations in a row gain under the tolerance.", least=1)
    tolerance: float = option(0.01, "Least gain in the objective that counts.", least=0)
    attempts: int = option(40, "Most designs to try for one with room for those who transfer.", least=1)

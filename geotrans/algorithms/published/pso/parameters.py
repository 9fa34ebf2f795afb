"""The parameters of `pso`, which `--param` sets."""

from dataclasses import dataclass

from geotrans.algorithms.base import CheckedParameters
from geotrans.model.options import option


@dataclass(frozen=True, kw_only=True)
class Parameters(CheckedParameters):
    particles: int = option(200, "Route sets in the swarm.", least=1, most=10**4)
    draws: int = option(3, "Route sets built for each particle; the best are kept.", least=1, most=100)
    time_weight: float = option(2.0, "omega 1, on F1.", least=0)
    transfer_weight: float = option(1.0, "omega 2, on F2.", least=0)
    unsatisfied_weight: float = option(1.0, "omega 3, on F3.", least=0)
    max_excess_minutes: float = option(20.0, "x m: a trip this much slower than by road scores 0.", above=0)
    k1: float = option(10.0, "The score of a trip as quick as by road.", above=0)
    beta1: float = option(-0.5, "Its change with each minute more.", most=0)
    beta2: float = option(10.0, "The factor of F2.", least=0)
    direct_weight: float = option(0.8, "a, on the share with no transfer.", least=0)
    one_transfer_weight: float = option(0.15, "b, on the share with one.", least=0)
    two_transfers_weight: float = option(0.05, "c, on the share with two.", least=0)
    k3: float = option(10.0, "F3 with all demand satisfied.", above=0)
    beta3: float = option(-1.0, "Its change with the share unsatisfied.", most=0)

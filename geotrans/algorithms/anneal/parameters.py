"""What `--param` sets for `anneal`."""

from dataclasses import dataclass

from geotrans.model.options import check_ranges, option


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Heat is temperature as a multiple of the median rise in cost that a move causes."""

    first_heat: float = option(0.2, "Heat at which cooling begins.", above=0)
    last_heat: float = option(0.04, "Heat at which it ends, before a last descent.", above=0)
    front_points: int = option(600, "Most route sets that a worker keeps of a Pareto front.", least=2)
    shape_weight: float = option(1.0, "On cities: how much detours and turns are charged.", least=0)
    search_zones: int = option(256, "On cities: origin zones that the search merges down to.", least=1)

    def __post_init__(self) -> None:
        check_ranges(self)

    def heat(self, progress: float) -> float:
        """Geometric cooling, with a quench in the last twentieth."""
        if progress > 0.95:
            return self.last_heat * 0.1 ** ((progress - 0.95) / 0.05)
        return self.first_heat * (self.last_heat / self.first_heat) ** (progress / 0.95)

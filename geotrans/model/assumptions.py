"""How riders and buses are taken to behave."""

from dataclasses import dataclass

from geotrans.model.options import check_ranges, option


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The modelling assumptions. The defaults are a city's."""

    transfer_minutes: float = option(5.0, "Penalty for each change of vehicle.", least=0, most=600)
    wait_share: float = option(0.5, "Share of the headway spent waiting at a boarding.", above=0, most=1)
    dwell_minutes: float = option(0.3, "Time a bus loses at each stop.", least=0, most=10)
    layover_share: float = option(0.1, "Rest at the ends, as a share of running time.", least=0, most=2)
    min_layover_minutes: float = option(2.0, "Shortest rest at the end of a trip.", least=0, most=60)
    walk_kmh: float = option(4.8, "Walking speed.", above=0, most=30)
    access_metres: float = option(800.0, "Riders consider every stop within this walk.", above=0, most=5000)
    access_stops: int = option(
        24, "Where fewer lie that near, they consider so many, up to 2.5 times as far.", least=1, most=200
    )
    transfer_metres: float = option(300.0, "Longest walk between two stops.", least=0, most=2000)
    max_trip_minutes: float = option(
        120.0, "Cap on the cost of a trip with no useful bus.", above=0, most=600
    )
    coverage_metres: float = option(400.0, "Residents this near a served stop are covered.", above=0)
    frequent_minutes: float = option(15.0, "Longest headway that counts as frequent service.", above=0)

    def __post_init__(self) -> None:
        check_ranges(self)

    def layover_minutes(self, running_minutes: float) -> float:
        """The rest that a bus takes after a trip this long."""
        return max(self.min_layover_minutes, self.layover_share * running_minutes)

    @classmethod
    def of_benchmarks(cls) -> "Assumptions":
        """The literature's: link times are all there is."""
        return cls(dwell_minutes=0.0, layover_share=0.0, min_layover_minutes=0.0)

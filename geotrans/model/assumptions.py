"""How riders and buses are taken to behave."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geotrans.model.arrays import Floats
from geotrans.model.options import check_ranges, option

# With a timetable, the time that riders take to board is fitted into the streets, since they board somewhere
# whatever the stops. A call costs only the braking and pulling out, on the trips that would have stopped.
FITTED_DWELL_MINUTES = 0.1


class WaitCost(NamedTuple):
    """Generalised minutes of waiting, as a straight line in the headway."""

    minutes: float
    per_headway_minute: float


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The modelling assumptions. The defaults are a city's."""

    transfer_minutes: float = option(5.0, "Penalty for each change of vehicle.", least=0, most=600)
    wait_share: float = option(0.5, "Share of the headway spent waiting at a boarding.", above=0, most=1)
    walk_weight: float = option(2.0, "Minutes of riding that a minute's walk feels like.", least=1, most=5)
    wait_weight: float = option(2.0, "Minutes of riding that a minute's wait feels like.", least=1, most=5)
    turn_up_minutes: float = option(
        15.0,
        "Longest headway at which riders come to their first stop without a timetable.",
        above=0,
        most=600,
    )
    service_elasticity: float | None = option(
        None,
        "Percent more riders for 1% more service; 0 holds demand fixed. Default: from 0.4 to 0.6.",
        least=0,
        most=1.5,
    )
    dwell_minutes: float = option(
        0.3,
        "Time a bus loses at each stop. With --gtfs, 0.1: boarding is fitted into the streets.",
        least=0,
        most=10,
    )
    stop_spacing: float | None = option(
        None,
        "Metres between the stops of new lines, which pass the rest. Default: they pass none served today.",
        above=0,
        most=5000,
    )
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
    disparity_points: float = option(
        5.0, "Gap in the change of people-trips, in points, that is disparate for a --group.", least=0
    )

    def __post_init__(self) -> None:
        check_ranges(self)

    def layover_minutes(self, running_minutes: float) -> float:
        """The rest that a bus takes after a trip this long."""
        return max(self.min_layover_minutes, self.layover_share * running_minutes)

    @property
    def first_wait_curve(self) -> tuple["WaitCost", "WaitCost"]:
        """What waiting costs those who just turn up, and those who time their arrival. Riders do the cheaper.

        Past `turn_up_minutes` the extra wait is spent at home, where a minute counts as one.
        """
        at_stop, at_home = self.wait_weight * self.wait_share, self.wait_share
        return WaitCost(0.0, at_stop), WaitCost((at_stop - at_home) * self.turn_up_minutes, at_home)

    def first_wait_cost(self, headway_minutes: ArrayLike) -> Floats:
        """The generalised minutes of waiting for a trip's first vehicle. At a transfer, all turn up."""
        headways = np.asarray(headway_minutes, float)
        turning_up, timing = (
            way.minutes + way.per_headway_minute * headways for way in self.first_wait_curve
        )
        return np.minimum(turning_up, timing)

    @classmethod
    def of_benchmarks(cls) -> "Assumptions":
        """The literature's: link times are all there is."""
        return cls(dwell_minutes=0.0, layover_share=0.0, min_layover_minutes=0.0)

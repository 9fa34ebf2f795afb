"""Where a timetable's buses call in the design period, and who lives near."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.city.streets.geometry import Indices
from geotrans.core.routing.connections import Connections, connections_of
from geotrans.core.rules.coverage import resident_shares
from geotrans.model import Flags, Floats, Problem, Timetable
from geotrans.model.inputs import period_minutes


class PeriodService(NamedTuple):
    """The hops that leave in the design period, between the timetable's own platforms."""

    timetable: Timetable
    hops: Connections
    hours: float

    @classmethod
    def of(cls, problem: Problem, timetable: Timetable) -> "PeriodService":
        start, end = period_minutes(problem.provenance.period)
        platforms = np.arange(len(timetable.platforms), dtype=np.int32)
        hops = connections_of(timetable, platforms, problem.day, (start, end))
        return cls(timetable, hops, (end - start) / 60).only(hops.departure < end)

    def only(self, chosen: Flags) -> "PeriodService":
        return self._replace(hops=Connections._make(column[chosen] for column in self.hops))

    def buses(self) -> "PeriodService":
        is_bus = np.array([route.mode == "bus" for route in self.timetable.routes], np.bool_)
        return self.only(is_bus[self.timetable.trips.route[self.hops.trip]])

    def boarded_at(self, least_an_hour: float = 0.0) -> Indices:
        """The platforms at which riders can board so often for one next stop: directions count apart."""
        hops, count = self.hops, len(self.timetable.platforms)
        pairs = (hops.tail.astype(np.int64) * count + hops.head)[hops.may_board]
        pair, departures = np.unique(pairs, return_counts=True)
        return np.unique(pair[departures >= least_an_hour * self.hours - 1e-9] // count)


def near_pairs(these: Floats, those: Floats, metres: float) -> csr_array:
    """(these, those) flags for the points that lie so near each other."""
    near = KDTree(these).sparse_distance_matrix(KDTree(those), metres, output_type="ndarray")
    return csr_array((np.ones(len(near), np.bool_), (near["i"], near["j"])), shape=(len(these), len(those)))


def covered_zones(problem: Problem, service: PeriodService, least_an_hour: float = 0.0) -> Flags:
    """The zones within `coverage_metres`, in a straight line, of a platform that is served so often."""
    served = service.timetable.platforms.xy[service.boarded_at(least_an_hour)]
    return KDTree(served).query(problem.demand.zones.xy)[0] <= problem.assumptions.coverage_metres


def near_a_bus(problem: Problem, timetable: Timetable) -> Flags:
    return covered_zones(problem, PeriodService.of(problem, timetable).buses())


def residents_losing_stop(problem: Problem, timetable: Timetable) -> float:
    """Of the residents near a bus stop that is served today, the percentage who no longer are."""
    if problem.timetable is None:
        return 0.0
    return share_losing_stop(problem, near_a_bus(problem, problem.timetable), near_a_bus(problem, timetable))


def share_losing_stop(problem: Problem, had: Flags, has: Flags) -> float:
    residents = resident_shares(problem)
    return 100 * float(residents[had & ~has].sum() / (residents[had].sum() or 1))

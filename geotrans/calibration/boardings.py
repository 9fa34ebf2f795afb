"""The calls at which today's riders can board, and how many would be expected to before any count."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.city.demand.time_of_day import busyness
from geotrans.core.assignment.rides import call_places
from geotrans.model import Flags, Floats, Ints, Problem
from geotrans.model.inputs import period_minutes

_BOARDINGS_A_BUS_HOUR = (
    15.0  # on a street with one bus an hour; it grows with the square root of their number
)
_FEWEST_AND_MOST = (10.0, 60.0)
_DISTRICT_METRES = 1200.0
_USUAL_LAYOVER = 0.15  # operators count it among their bus-hours


class TodaysCalls(NamedTuple):
    """A row for each call of today's lines and then the fixed lines, as the assignment numbers them."""

    line: Ints
    route: Ints  # lines that share a name and a mode are one route
    stop: Ints
    platform: Ints  # -1 where a pattern names none
    is_bus: Flags
    departures: Floats  # an hour, that riders may board
    bus_hours: Floats  # an hour, on the hop that follows, with its share of layover

    @classmethod
    def of(cls, problem: Problem) -> "TodaysCalls":
        lines = (*problem.today, *problem.fixed_lines)
        patterns = [pattern for line in lines for pattern in line.patterns]
        line = call_places(lines)[:, 0]
        names = [f"{each.mode} {each.name or row}" for row, each in enumerate(lines)]
        frequency = np.array([60 / (each.headway_minutes or np.inf) for each in lines])[line]
        is_bus = np.array([each.mode == "bus" for each in lines])[line]
        minutes = np.concatenate([np.append(way.minutes, 0) for way in patterns])
        open_doors = [
            np.ones(len(way.minutes)) if way.may_board is None else way.may_board[:-1] for way in patterns
        ]
        platforms = [
            np.full(len(way.stops), -1) if way.platforms is None else way.platforms for way in patterns
        ]
        return cls(
            line=line,
            route=np.unique(names, return_inverse=True)[1][line].astype(np.int32),
            stop=np.concatenate([way.stops for way in patterns]),
            platform=np.concatenate(platforms),
            is_bus=is_bus,
            departures=frequency * np.concatenate([np.append(doors, 0) for doors in open_doors]),
            bus_hours=is_bus * frequency * minutes / 60 * (1 + _USUAL_LAYOVER),
        )


def grouping(groups: Ints, count: int | None = None) -> csr_array:
    """(groups, members) with a 1 for each member of a group. A member of group -1 is in none."""
    members = np.flatnonzero(groups >= 0)
    shape = int(groups.max(initial=-1)) + 1 if count is None else count, len(groups)
    return csr_array((np.ones(len(members)), (groups[members], members)), shape)


def neighbours(xy: Floats, others: Floats, metres: float) -> csr_array:
    """(points, others) weights that fall from 1 at no distance to 0 at this one."""
    near = KDTree(xy).sparse_distance_matrix(KDTree(others), metres, output_type="ndarray")
    return csr_array((1 - (near["v"] / metres) ** 2, (near["i"], near["j"])), (len(xy), len(others)))


def districts(xy: Floats) -> csr_array:
    """Turns independent amounts at these places into ones of the same variance that neighbours share."""
    near = neighbours(xy, xy, _DISTRICT_METRES)
    return csr_array(near / np.sqrt(near.power(2).sum(axis=1))[:, None])


def expected_boardings(problem: Problem, calls: TodaysCalls) -> Floats:
    """(calls,) an hour, from the service alone. Operators run buses often where they fill them."""
    busy = busyness(np.arange(*period_minutes(problem.provenance.period))).mean()
    kerbs = np.where(calls.platform >= 0, calls.platform, calls.stop)
    # Service is compared as it is at an ordinary hour.
    departures = np.bincount(kerbs, calls.departures * calls.is_bus)[kerbs] / busy
    return busy * calls.bus_hours * np.clip(_BOARDINGS_A_BUS_HOUR * np.sqrt(departures), *_FEWEST_AND_MOST)

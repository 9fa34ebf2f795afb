"""What a line's stops do for the limits: whom they cover, which hubs they serve, and which are new."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from geotrans.algorithms.anneal.redesign.hubs import HUB_METRES, Hubs
from geotrans.appraisal.coverage import PeriodService, covered_zones, near_pairs
from geotrans.core.rules.coverage import resident_shares, zones_near_stops
from geotrans.model import Flags, Floats, Ints, Problem

Counts = NDArray[np.int16]

KEEPING_STOP, COVERED, REQUIRED = range(3)  # rows of the weights
SAME_STOP_METRES = 50.0


class Catchments(NamedTuple):
    """A place is a zone that is near a bus stop today, then any zone, then a required stop."""

    had_stop: Floats  # (zones, 2) those of the first kind
    metres: float
    by_platform: Flags  # (platforms, places of the first kind)
    by_stop: Flags  # (stops, other places)
    weights: Floats  # (3, places) percent of the residents who had a stop, percent of all, and stops
    near_hub: Flags  # (platforms, hubs), as is the next
    away_from_hub: Flags
    is_new: Flags  # (platforms,)

    @classmethod
    def of(cls, problem: Problem, buses: PeriodService, hubs: Hubs) -> "Catchments":
        network, zones, metres = problem.network, problem.demand.zones, problem.assumptions.coverage_metres
        xy, residents = (network.platforms or network.stops).xy, resident_shares(problem)
        had, near = covered_zones(problem, buses), zones_near_stops(problem)
        required, count = np.flatnonzero(network.stops.required), np.count_nonzero(had)
        by_stop = np.zeros((len(network.stops), len(zones) + len(required)), np.bool_)
        by_stop[near.owners, near.values] = by_stop[required, len(zones) + np.arange(len(required))] = True
        weights = np.zeros((3, count + by_stop.shape[1]))
        weights[KEEPING_STOP, :count] = 100 * residents[had] / (residents[had].sum() or 1)
        weights[COVERED, count : count + len(zones)], weights[REQUIRED, count + len(zones) :] = residents, 1
        served = buses.timetable.platforms.xy[buses.boarded_at()]
        is_new = (KDTree(served).query(xy)[0] > SAME_STOP_METRES) & bool(problem.today)
        by_platform, near_hub = (
            near_pairs(xy, zones.xy[had], metres).toarray(),
            near_pairs(xy, hubs.xy, HUB_METRES).toarray(),
        )
        return cls(zones.xy[had], metres, by_platform, by_stop, weights, near_hub, hubs.away(xy), is_new)

    def hub_calls(self, legs: Sequence[Sequence[int]]) -> Floats:
        """By hub, how many of a line's legs call there. None count unless it also goes somewhere else."""
        calling = np.sum([self.near_hub[platforms].any(axis=0) for platforms in legs], axis=0, dtype=float)
        return calling * self.away_from_hub[np.concatenate(legs)].any(axis=0)

    def of_platforms(self, platforms: Sequence[int], stops: Sequence[int]) -> Counts:
        """1 for each place that a line covers."""
        parts = self.by_platform[platforms].any(axis=0), self.by_stop[stops].any(axis=0)
        return np.concatenate(parts, dtype=np.int16)

    def of_points(self, xy: Floats, stops: Ints) -> Counts:
        """The same for a timetable's platforms, which need not be the network's."""
        near = KDTree(xy).query(self.had_stop)[0] <= self.metres
        return np.concatenate([near, self.by_stop[stops].any(axis=0)], dtype=np.int16)

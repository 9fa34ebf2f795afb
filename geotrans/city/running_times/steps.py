"""The time of each step from one call to the next. Where today's buses make it, that is their timetable's.

Without it a new line could dodge a wait at a timing point just by naming other platforms of the same stops.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotrans.city.running_times.runs import pool_runs
from geotrans.city.stops.served import Passed
from geotrans.city.streets.geometry import Indices
from geotrans.model import Floats, Problem
from geotrans.model.inputs import period_minutes

_QUICKEST = 0.5  # of the streets' time, since a timetable in whole minutes gives some steps none


class Steps(NamedTuple):
    """By hop, and then in the order of driving."""

    hop: Indices
    minutes: Floats  # with dwell


@dataclass(frozen=True, eq=False)
class StepTimes:
    problem: Problem

    def along(self, ends: Indices, driving: Floats, passed: Passed) -> Steps:
        """For hops between these platforms, which take so long to drive and call at those passed."""
        tails = np.insert(ends[:, 0], passed.hop + 1, passed.platform)
        heads = np.insert(ends[:, 1], passed.hop, passed.platform)
        reached = np.insert(driving, passed.hop, passed.minutes)
        left = np.insert(np.zeros(len(ends)), passed.hop + 1, passed.minutes)
        by_streets = np.maximum(reached - left, 0) + self.problem.assumptions.dwell_minutes
        steps = zip(self._place[tails].tolist(), self._place[heads].tolist(), strict=True)
        stated = np.array([self._timetabled.get(step, np.nan) for step in steps])
        minutes = np.where(np.isnan(stated), by_streets, np.maximum(stated, _QUICKEST * by_streets))
        return Steps(np.repeat(np.arange(len(ends)), 1 + passed.by_hop(len(ends))), minutes)

    @cached_property
    def _place(self) -> Indices:
        """By platform. One of the feed's stops is two platforms where buses reach it from both sides."""
        platforms = self.problem.network.platforms
        assert platforms
        return np.unique(platforms.xy, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def _timetabled(self) -> dict[tuple[int, int], float]:
        """By their places, the mean minutes of today's steps in the design period."""
        problem = self.problem
        if problem.timetable is None:
            return {}
        runs = pool_runs(problem.timetable, problem.day, period_minutes(problem.provenance.period))
        ends, step = np.unique(self._place[runs.ends], axis=0, return_inverse=True)
        made = step.ravel()[runs.hops.values]
        total, trips = (np.bincount(made, runs.in_period * each) for each in (runs.minutes, 1))
        return dict(zip(map(tuple, ends.tolist()), (total / trips).tolist(), strict=True))

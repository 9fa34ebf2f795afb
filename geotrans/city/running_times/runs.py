"""Today's trips of the design period, pooled into runs: those of one route that make the same hops."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from geotrans.city.running_times.observed import driving_window, made_during, observe
from geotrans.city.streets.geometry import Indices
from geotrans.model import Flags, Floats, Ragged, Timetable


class Runs(NamedTuple):
    """The busiest come first."""

    ends: Indices  # (hops, 2) the platforms of each distinct hop
    hops: Ragged  # for each run, its hops in order
    minutes: Floats  # beside `hops.values`: the timetabled time, the mean over the run's trips
    in_period: Floats  # beside `hops.values`: how many of its trips make that hop during the period
    is_rounded: Flags  # (hops,) stated in whole minutes at both ends, and so rough
    route: Indices  # (runs,)
    trips: Indices  # (runs,) how many
    shape: Indices  # (runs,) a row of the timetable's shapes, or -1

    def platforms(self, run: int) -> Indices:
        ends = self.ends[self.hops[run]]
        return np.append(ends[:, 0], ends[-1, 1])


def pool_runs(timetable: Timetable, day: int, period: tuple[float, float]) -> Runs:
    """A trip that leaves the study area and comes back makes a run each time that it is inside."""
    window = driving_window(*period)
    timetable = timetable.take(np.unique(timetable.running(day, *window).trips))
    observed = observe(timetable)
    during = made_during(observed, timetable, day, window)
    ends, hop = np.unique(observed.ends, axis=0, return_inverse=True)
    hop, route, alike = hop.ravel(), timetable.trips.route[observed.trip], defaultdict(list)
    for rows in np.split(np.arange(len(hop)), np.flatnonzero(~observed.follows))[1:]:
        alike[route[rows[0]], hop[rows].tobytes()].append(rows)
    runs = sorted(map(np.array, alike.values()), key=len, reverse=True)  # each (trips, hops)
    firsts = np.array([rows[0, 0] for rows in runs], int)
    weights = np.where(during, 1.0, 1e-3)
    return Runs(
        ends=ends,
        hops=Ragged.of_indices([hop[rows[0]] for rows in runs]),
        minutes=np.concatenate(
            [[], *(np.average(observed.minutes[rows], 0, weights[rows]) for rows in runs)]
        ),
        in_period=np.concatenate([[], *(weights[rows].sum(axis=0) for rows in runs)]),
        is_rounded=np.bincount(hop, ~observed.is_rounded, len(ends)) == 0,
        route=route[firsts],
        trips=np.array([len(rows) for rows in runs], int),
        shape=timetable.trips.shape[observed.trip[firsts]],
    )

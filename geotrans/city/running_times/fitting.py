"""Fit driving times to the timetable's hops by least squares: one for each direction of each street.

Every street starts from the pace of its surroundings, and moves from it as far as the timetable has evidence.
What a hop takes beyond its streets, such as a wait at a timing point, is fitted as the hop's own time.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from geotrans.city.running_times.least_squares import Equations, Unknowns, solve
from geotrans.city.running_times.runs import Runs
from geotrans.city.running_times.surroundings import FACTORS, Surroundings
from geotrans.city.streets.geometry import Spots, StreetMap
from geotrans.city.streets.speeds import TOP_KMH
from geotrans.model import Flags, Floats, Ragged

# Variances in square minutes, for each minute of running: of a street's time about that of its surroundings,
# of a hop's own time, and of a stated time about the true one.
_STREET_VARIANCE, _OWN_VARIANCE, _STATED_VARIANCE = 0.1, 0.05, 0.003
_ROUNDING_VARIANCE = 0.1  # of a hop that is stated in whole minutes
_QUICKEST = 0.3  # as a share of the surroundings' time
# Routes that share streets are timetabled at different paces. One that comes out further than this from its
# own is drawn in to it, so long as no hop becomes much quicker than its timetable.
_ROUTE_TOLERANCE, _HOP_TOLERANCE = 0.06, 0.02
_ROUTE_VARIANCE = 1e-3
_TOTAL_VARIANCE = 1e-6  # of the mean hop, which keeps that from shifting the city's total
_ROUNDS = 4


class FittedTimes(NamedTuple):
    arc_minutes: Floats  # without dwell; 0 where barred
    hop_minutes: Floats  # with dwell


def shares_driven(city: StreetMap, paths: Ragged, start: Spots, end: Spots) -> csr_array:
    """(paths, arcs) how much of each arc a path drives."""
    shares, found = np.ones(len(paths.values)), paths.lengths > 0
    shares[paths.starts[:-1][found]] -= city.share(start)[found]
    shares[paths.starts[1:][found] - 1] -= 1 - city.share(end)[found]
    return csr_array(
        (np.maximum(shares, 0), (paths.owners, paths.values)), shape=(len(paths), len(city.drivable))
    )


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits to any choice of today's runs, so that the others can test the result."""

    surroundings: Surroundings
    runs: Runs
    shares: csr_array  # (hops, arcs)
    dwell_minutes: Floats  # (hops,) at all its calls
    off_street_minutes: Floats  # (hops,) at the usual speed, for a hop with no path; otherwise 0

    @cached_property
    def usual_hop_minutes(self) -> Floats:
        """Without dwell."""
        return self.shares @ self.surroundings.router.arc_minutes + self.off_street_minutes

    def fit(self, chosen: Flags, *, by_route: bool = True) -> FittedTimes:
        """The times that agree best with the chosen runs, and if `by_route` with each route's total too."""
        runs, hops = self.runs, len(self.runs.ends)
        weights = runs.in_period * chosen[runs.hops.owners]
        trips = np.bincount(runs.hops.values, weights, hops)
        stated = np.bincount(runs.hops.values, weights * runs.minutes, hops) / np.maximum(trips, 1e-9)
        driving, seen = stated - self.dwell_minutes, np.flatnonzero(trips > 0)
        unknowns = self._unknowns(driving, seen)
        noise = _STATED_VARIANCE * (0.2 + stated) / np.sqrt(np.maximum(trips, 1) / 4)
        each_hop = Equations(self._terms, driving, noise + _ROUNDING_VARIANCE * runs.is_rounded)
        # Rounding cancels along a trip, so the sum of its hops is known better than any one of them.
        rounded = chosen & (self._hops_of_runs @ runs.is_rounded > 0)
        sums = self._hops_of_runs[np.flatnonzero(rounded)]
        equations = [each_hop.take(seen), Equations(sums @ self._terms, sums @ driving, sums @ noise)]
        minutes, floor = solve(unknowns, equations), (1 - _HOP_TOLERANCE) * stated * ~runs.is_rounded
        if by_route:
            total = csr_array(trips[None] / trips.sum())
            equations.append(Equations(total @ self._terms, total @ driving, np.array([_TOTAL_VARIANCE])))
        for _ in range(_ROUNDS if by_route else 0):
            fitted = self._terms @ minutes + self.dwell_minutes
            quick = np.flatnonzero(fitted < floor - 0.005)
            strays = self._stray_routes(fitted)
            if not (len(quick) or len(strays.minutes)):
                break
            equations += [strays, Equations(self._terms, floor - self.dwell_minutes, noise / 30).take(quick)]
            minutes = solve(unknowns, equations)
        hop_minutes = np.maximum(np.maximum(self._terms @ minutes, 0) + self.dwell_minutes, floor)
        return FittedTimes(minutes[:-hops], hop_minutes)

    def _unknowns(self, driving: Floats, seen: np.ndarray) -> Unknowns:
        """The time of each arc, and then each hop's own. Off the streets that is all of its time."""
        on_streets = seen[self.off_street_minutes[seen] == 0]
        arcs = self.surroundings.minutes(self.shares[on_streets], driving[on_streets])
        factor = np.clip(driving[seen].sum() / max(self.usual_hop_minutes[seen].sum(), 1e-9), *FACTORS)
        off_street = factor * self.off_street_minutes
        router = self.surroundings.router
        at_top_speed = np.minimum(router.city.arc_metres * 0.06 / TOP_KMH, router.arc_minutes)
        on_street = self.shares @ arcs
        return Unknowns(
            expected=np.append(arcs, off_street),
            variances=np.append(
                _STREET_VARIANCE * arcs,
                _OWN_VARIANCE * (0.2 + on_street) + (off_street > 0) * (1 + off_street),
            ),
            least=np.append(np.maximum(_QUICKEST * arcs, at_top_speed), _QUICKEST * (off_street - on_street)),
        )

    def _stray_routes(self, fitted: Floats) -> Equations:
        """For each route that these hop times put outside the tolerance, its mean trip at the edge of it."""
        runs = self.runs
        route = np.unique(runs.route, return_inverse=True)[1]
        weights = runs.in_period / np.bincount(route, runs.trips)[route][runs.hops.owners]
        trip = csr_array((weights, (route[runs.hops.owners], runs.hops.values)))
        stated = np.bincount(route[runs.hops.owners], weights * runs.minutes).astype(float)
        timed = trip @ fitted
        edge = np.clip(timed, (1 - _ROUTE_TOLERANCE) * stated, (1 + _ROUTE_TOLERANCE) * stated)
        strays = Equations(
            trip @ self._terms, edge - trip @ self.dwell_minutes, _ROUTE_VARIANCE * (1 + stated)
        )
        return strays.take(np.flatnonzero(abs(timed - edge) > 0.005 * stated))

    @cached_property
    def _terms(self) -> csr_array:
        """(hops, unknowns) what each hop's driving time is made of."""
        return hstack([self.shares, eye_array(len(self.runs.ends))], format="csr")

    @cached_property
    def _hops_of_runs(self) -> csr_array:
        hops = self.runs.hops
        return csr_array(
            (np.ones(len(hops.values)), (hops.owners, hops.values)), shape=(len(hops), len(self.runs.ends))
        )

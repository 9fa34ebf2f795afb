"""How well fitted running times agree with the timetable, on routes in the fit and left out of it."""

import numpy as np

from geotrans.city.running_times.fitting import Fitter
from geotrans.city.running_times.surroundings import FACTORS
from geotrans.model import Assumptions, Flags, Floats, Platforms, RunningTimeFit

_FOLDS = 5
_CLOSE = 0.1


def measure_fit(fitter: Fitter, hop_minutes: Floats, platforms: Platforms) -> RunningTimeFit:
    """Each route is timed over its hops of the period, and weighs by its running time."""
    runs = fitter.runs
    route = np.unique(runs.route, return_inverse=True)[1]
    fold = route % _FOLDS

    def by_route(minutes: Floats) -> Floats:
        """`minutes` lies beside the runs' hops."""
        return np.bincount(route[runs.hops.owners], runs.in_period * minutes).astype(float)

    def error_pct(minutes: Floats) -> float | None:
        return float(100 * abs(by_route(minutes) - stated).sum() / stated.sum()) if fold.any() else None

    stated, fitted = by_route(runs.minutes), by_route(hop_minutes[runs.hops.values])
    held_out, one_factor = np.zeros((2, len(runs.minutes)))
    for left_out in (fold == number for number in np.unique(fold) if fold.any()):
        rows = left_out[runs.hops.owners]
        held_out[rows] = fitter.fit(~left_out, by_route=False).hop_minutes[runs.hops.values[rows]]
        one_factor[rows] = _by_one_factor(fitter, platforms, ~rows)[runs.hops.values[rows]]
    return RunningTimeFit(
        routes=len(stated),
        total_error_pct=float(100 * (fitted.sum() / stated.sum() - 1)),
        routes_within_10_pct=int(np.count_nonzero(abs(fitted - stated) <= _CLOSE * stated)),
        held_out_error_pct=error_pct(held_out),
        single_factor_error_pct=error_pct(one_factor),
    )


def _by_one_factor(fitter: Fitter, platforms: Platforms, rows: Flags) -> Floats:
    """The plain alternative: all the usual times scaled alike, and the usual dwell at each stop."""
    runs, usual = fitter.runs, fitter.usual_hop_minutes
    dwell = Assumptions().dwell_minutes * (np.diff(platforms.stop[runs.ends])[:, 0] != 0)
    hops, weights = runs.hops.values[rows], runs.in_period[rows]
    factor = weights @ (runs.minutes[rows] - dwell[hops]) / max(weights @ usual[hops], 1e-9)
    return np.clip(factor, *FACTORS) * usual + dwell

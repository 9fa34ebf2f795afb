"""Lay today's hops on the streets, and set the streets' times to agree with the timetable."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geotrans.city.links.patterns import Hop, Timer, without_repeats
from geotrans.city.running_times.accuracy import measure_fit
from geotrans.city.running_times.fitting import Fitter, shares_driven
from geotrans.city.running_times.runs import Runs
from geotrans.city.running_times.shapes import hop_shapes
from geotrans.city.running_times.surroundings import Surroundings
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.following import follow_drawings, joined
from geotrans.city.streets.geometry import norms
from geotrans.city.streets.router import Router
from geotrans.model import Floats, Platforms, Ragged, RunningTimeFit, Streets
from geotrans.wording import Caution, counted

_GOOD_SHARE = 0.8  # of routes within a tenth of their timetable


class Calibration(NamedTuple):
    streets: Streets
    hops: dict[tuple[int, int], Hop]  # today's, by their platforms


def calibrate(
    streets: Streets,
    platforms: Platforms,
    runs: Runs,
    shapes: Ragged,
    *,
    dwell_minutes: float,
    notes: list[str],
) -> Calibration:
    """The streets with today's marked and all times fitted. `shapes` are the timetable's."""
    if not len(runs.ends):
        return Calibration(streets, {})
    timer, drawings = Timer(streets, platforms, dwell_minutes), hop_shapes(runs, shapes, platforms.xy)
    router, (start, end) = timer.router, (platform_spots(platforms).take(rows) for rows in runs.ends.T)
    paths = follow_drawings(router, timer.sensible_paths(runs.ends), start, end, drawings)
    hops = timer.hops(runs.ends, paths)
    for row in set(np.flatnonzero(paths.lengths == 0).tolist()) & drawings.keys():
        hops[row] = _along_drawing(hops[row], drawings[row])
    off_street = (
        (paths.lengths == 0) * np.maximum([hop.metres for hop in hops], 1) * router.usual_minutes_per_metre
    )
    dwells = dwell_minutes * (1 + timer.served.passed(paths, runs.ends).at_own_stops.by_hop(len(hops)))
    streets = replace(streets, served=np.isin(np.arange(streets.served.size), paths.values).reshape(-1, 2))
    fitter = Fitter(
        Surroundings(Router(streets), platforms),
        runs,
        shares_driven(router.city, paths, start, end),
        dwells,
        off_street,
    )
    if not runs.minutes.any():
        notes.append(Caution("The timetable gives its trips no running time, so buses run at usual speeds."))
        return Calibration(streets, _from_stop_to_stop(runs, hops, platforms))
    times = fitter.fit(np.ones(len(runs.route), bool))
    fit = measure_fit(fitter, times.hop_minutes, platforms)
    _report(
        fit,
        0.06
        * np.array([hop.metres for hop in hops])[runs.hops.values]
        @ runs.in_period
        / (runs.minutes @ runs.in_period),
        notes,
    )
    hops = [hop._replace(minutes=minutes) for hop, minutes in zip(hops, times.hop_minutes, strict=True)]
    minutes = np.where(router.city.drivable, times.arc_minutes, np.inf).reshape(-1, 2)
    return Calibration(
        replace(streets, bus_minutes=minutes, fit=fit), _from_stop_to_stop(runs, hops, platforms)
    )


def _along_drawing(hop: Hop, drawing: Floats) -> Hop:
    """A hop that the streets lack, as the feed draws it."""
    shape = np.vstack([hop.shape[0], drawing[1:-1], hop.shape[-1]])
    return hop._replace(shape=shape, metres=float(norms(np.diff(shape, axis=0)).sum()))


def _from_stop_to_stop(runs: Runs, hops: list[Hop], platforms: Platforms) -> dict[tuple[int, int], Hop]:
    """The hops of patterns, which name one platform of a stop though a bus may call at several in a row."""
    pooled: dict[tuple[int, int], Hop] = {}
    for run, rows in enumerate(runs.hops):
        calls = runs.platforms(run)
        kept = without_repeats(calls, platforms.stop).tolist()
        for first, last in [*pairwise(kept), *((first, len(rows)) for first in kept[-2:-1])]:
            if (ends := (int(calls[first]), int(calls[last]))) not in pooled:
                minutes, metres, shapes, arcs = zip(*(hops[row] for row in rows[first:last]), strict=True)
                pooled[ends] = Hop(sum(minutes), sum(metres), np.vstack(shapes), joined(arcs))
    return pooled


def _report(fit: RunningTimeFit, kmh: float, notes: list[str]) -> None:
    note = (
        f"Running times were fitted to the timetable's {kmh:.1f} km/h by street and direction, for today's "
        f"buses and new lines alike. They are {fit.total_error_pct:+.1f}% off in total, and within 10% on "
        f"{fit.routes_within_10_pct:,} of {counted(fit.routes, 'route')}."
    )
    if fit.held_out_error_pct is not None:
        note += (
            f" Routes left out of the fit are off by {fit.held_out_error_pct:.1f}%, "
            f"against {fit.single_factor_error_pct:.1f}% with one factor for the whole city."
        )
    notes.append(note if fit.routes_within_10_pct >= _GOOD_SHARE * fit.routes else Caution(note))

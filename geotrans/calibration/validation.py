"""Set modelled boardings beside counted ones, by route, area and stop."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.stats import rankdata

from geotrans.calibration.boardings import grouping
from geotrans.calibration.fitting import there_and_back
from geotrans.calibration.tally import Tally
from geotrans.core.assignment.rides import Rides
from geotrans.model import Floats, Ints, Stops
from geotrans.model.counts import ALL, Agreement, Comparison

FOLDS = 4
_AREA_METRES = 800.0


class Stages(NamedTuple):
    """Each count's modelled boardings an hour, as (2, counts): for comparing by route, and by stop."""

    unfitted: Floats
    fitted: Floats
    held_out: Floats | None


def modelled_boardings(trips: Floats, tally: Tally, rides: Rides) -> Floats:
    one_way = tally.calls @ rides.boardings(trips)
    both_ways = tally.calls @ rides.boardings(there_and_back(trips)) if tally.whole_day else one_way
    return np.array([one_way, both_ways])


def folds_of(tally: Tally, stops: Stops) -> Ints:
    """Whole routes are held out in turn, or whole areas where the counts name no route.

    A stop held out alone would be given away by the one across the street.
    """
    by_route = tally.route != ALL
    folds = np.zeros(len(by_route), np.int32)
    folds[by_route] = np.unique(tally.route[by_route], return_inverse=True)[1] % FOLDS
    folds[~by_route] = _areas(stops.xy[tally.stop[~by_route]]) % FOLDS
    return folds


def _areas(xy: Floats) -> Ints:
    return np.unique(np.floor(xy / _AREA_METRES) @ np.array([1, 1j]), return_inverse=True)[1].astype(np.int32)


def compare_routes(tally: Tally, names: tuple[str, ...], stages: Stages) -> Comparison | None:
    routes, rows = tally.by_route()
    return _compare([names[route] for route in routes], rows, tally, [s[0] for s in stages if s is not None])


def compare_stops(tally: Tally, stops: Stops, stages: Stages) -> tuple[Comparison | None, Comparison | None]:
    """By area, and by stop."""
    counted_stops, rows = tally.by_stop()
    names = [stops.names[stop] or stops.ids[stop] for stop in counted_stops]
    area, models = _areas(stops.xy[counted_stops]), [stage[1] for stage in stages if stage is not None]
    busiest = {area[row]: names[row] for row in np.argsort(rows @ tally.counted, kind="stable")}
    by_area = _compare([busiest[each] for each in sorted(busiest)], grouping(area) @ rows, tally, models)
    return by_area, _compare(names, rows, tally, models)


def _compare(names: list[str], groups: csr_array, tally: Tally, models: list[Floats]) -> Comparison | None:
    """Each group's modelled hour is expanded by the factor by which its count was brought down to an hour."""
    if not names:
        return None
    boardings, hourly = groups @ tally.counted, groups @ tally.hourly
    usual = np.full(len(names), tally.counted.sum() / tally.hourly.sum())
    hours = np.divide(boardings, hourly, out=usual, where=hourly > 0)
    unfitted, fitted, *unseen = (groups @ model * hours for model in models)
    return Comparison(
        names=tuple(names),
        counted=boardings,
        unfitted=unfitted,
        fitted=fitted,
        cross_validated=unseen[0] if unseen else None,
        unfitted_agreement=agreement(unfitted, boardings),
        fitted_agreement=agreement(fitted, boardings),
        cross_validated_agreement=agreement(unseen[0], boardings) if unseen else None,
    )


def agreement(modelled: Floats, boardings: Floats) -> Agreement:
    shares = [values / (values.sum() or 1) for values in (modelled, boardings)]
    ranked = np.ptp(modelled) > 0 and np.ptp(boardings) > 0
    spearman = float(np.corrcoef(rankdata(modelled), rankdata(boardings))[0, 1]) if ranked else None
    return Agreement(spearman, 100 * float(np.abs(shares[0] - shares[1]).sum()))

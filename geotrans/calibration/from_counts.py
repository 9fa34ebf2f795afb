"""Fit the demand to counted boardings, and find how well the fit predicts counts that it has not seen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.stats import rankdata

from geotrans.calibration.boardings import TodaysCalls
from geotrans.calibration.fitting import Fitter, Freedom, there_and_back
from geotrans.calibration.tally import Tally, tally_counts, targets_of
from geotrans.city.demand.gravity import rounded
from geotrans.core.assignment.rides import Rides
from geotrans.errors import InputError
from geotrans.model import Demand, Floats, Ints, Problem
from geotrans.model.counts import ALL, Agreement, Comparison, Counts, Validation
from geotrans.wording import Caution, counted

FREEDOM = Freedom(zone=0.35, district=0.5, route=0.4, band=0.1, pairs=100_000, steps=120)
FOLDS = 4
_FOLD_METRES = 800.0  # stops are held out by the square, or the one across the street would give them away
_POOR_FIT_PERCENT = 25.0


def fit_counts(
    problem: Problem, counts: Counts, rides: Rides, calls: TodaysCalls, notes: list[str]
) -> Demand:
    """The problem's demand, fitted, with its validation."""
    assert problem.timetable is not None
    tally = tally_counts(problem, problem.timetable, counts, calls)
    _check_use(tally, counts, problem, rides, notes)
    unfitted = problem.demand.trips
    fitter = _fitter(problem.demand, tally, rides, calls)
    fitted = _fitted(fitter, tally, problem)
    folds = _folds(tally, problem)
    held_out = np.zeros((2, len(folds)))
    for fold in range(FOLDS if folds.any() else 0):
        if (unseen := folds == fold).any():
            # Even the level of the demand must come from the other counts alone.
            trips = _fitted(fitter, tally.take(~unseen), problem)
            held_out[:, unseen] = _modelled(trips, tally, rides)[:, unseen]
    models = [
        _modelled(unfitted, tally, rides),
        _modelled(fitted, tally, rides),
        *[held_out] * bool(folds.any()),
    ]
    (routes, of_route), (stops, of_stop) = tally.by_route(), tally.by_stop()
    places, by_bus = problem.network.stops, rides.first >= 0
    unfitted_km, fitted_km = (
        float(np.average(fitter.metres[by_bus], weights=trips[by_bus])) / 1000 for trips in (unfitted, fitted)
    )
    validation = Validation(
        counts=counts.label,
        by_route=_compare(
            [counts.route_names[k] for k in routes], of_route, tally, [each[0] for each in models]
        ),
        by_stop=_compare(
            [places.names[k] or places.ids[k] for k in stops], of_stop, tally, [each[1] for each in models]
        ),
        folds=len(np.unique(folds)) if folds.any() else 0,
        unfitted_trip_km=unfitted_km,
        fitted_trip_km=fitted_km,
    )
    _report(validation, fitted.sum(), notes)
    return replace(problem.demand, trips=rounded(fitted), validation=validation)


def _check_use(tally: Tally, counts: Counts, problem: Problem, rides: Rides, notes: list[str]) -> None:
    period = problem.provenance.period
    if not tally.hourly.any():
        raise InputError(
            f"No boarding of {counts.label} is on a bus that runs in the study area in {period}. "
            "Check --period, --date and --counts-period."
        )
    if not (tally.calls @ rides.boardings(problem.demand.trips)).any():
        raise InputError(
            f"No trip of the demand boards at any stop or route of {counts.label}, so none can be fitted to "
            "it. Give more counts, or only their total with --ridership."
        )
    if unused := len(counts.boardings) - len(tally.counted):
        notes.append(
            f"{counted(unused, 'count')} of {counts.label}, with "
            f"{counts.boardings.sum() - tally.counted.sum():,.0f} boardings, had no public bus in the study "
            f"area in {period}, and played no part."
        )


def _fitter(demand: Demand, tally: Tally, rides: Rides, calls: TodaysCalls) -> Fitter:
    # An OD table is evidence too, and gives way less than an estimate.
    freedom = FREEDOM if demand.modelled else FREEDOM._replace(zone=0.25, district=0.25, route=0.25)
    return Fitter(demand, rides, calls, freedom)


def _fitted(fitter: Fitter, tally: Tally, problem: Problem) -> Floats:
    return fitter.apply(fitter.fit(targets_of(tally, problem, fitter.calls)), fitter.demand.trips)


def _modelled(trips: Floats, tally: Tally, rides: Rides) -> Floats:
    """(2, counts) boardings an hour, as they are compared by route and by stop."""
    one_way = tally.calls @ rides.boardings(trips)
    return np.array(
        [one_way, tally.calls @ rides.boardings(there_and_back(trips)) if tally.whole_day else one_way]
    )


def _folds(tally: Tally, problem: Problem) -> Ints:
    """Whole routes are held out in turn, or whole neighbourhoods where the counts name no route."""
    squares = np.floor(problem.network.stops.xy[tally.stop] / _FOLD_METRES) @ np.array([1, 1j])
    by_route = tally.route != ALL
    folds = np.zeros(len(by_route), np.int32)
    folds[by_route] = np.unique(tally.route[by_route], return_inverse=True)[1] % FOLDS
    folds[~by_route] = np.unique(squares[~by_route], return_inverse=True)[1] % FOLDS
    return folds


def _compare(
    names: list[str], groups: csr_array, tally: Tally, models: Sequence[Floats]
) -> Comparison | None:
    """Each group's modelled hour is expanded by the factor by which its count was brought down to an hour."""
    if not names:
        return None
    boardings, hourly = groups @ tally.counted, groups @ tally.hourly
    usual = np.full(len(names), tally.counted.sum() / tally.hourly.sum())
    unfitted, fitted, *unseen = (
        groups @ model * np.divide(boardings, hourly, out=usual.copy(), where=hourly > 0) for model in models
    )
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


def _report(validation: Validation, trips: float, notes: list[str]) -> None:
    found = f"Demand was fitted to {validation.counts}: {trips:,.0f} bus trips an hour."
    for noun, compared in (("route", validation.by_route), ("stop", validation.by_stop)):
        if compared and (unseen := compared.cross_validated_agreement):
            found += (
                f" By {noun}, the error is {compared.fitted_agreement.error_percent:.0f}% of riders, and "
                f"{unseen.error_percent:.0f}% on counts held out of the fit."
            )
    notes.append(found)
    if (routes := validation.by_route) and routes.fitted_agreement.error_percent > _POOR_FIT_PERCENT:
        worst = int(np.abs(routes.fitted - routes.counted).argmax())
        notes.append(
            Caution(
                f"No plausible demand gives the counts of {validation.counts}: route {routes.names[worst]} "
                f"has {routes.counted[worst]:,.0f} boardings, and {routes.fitted[worst]:,.0f} in the model. "
                "Check that the counts, the zones and the timetable are of the same time and area."
            )
        )

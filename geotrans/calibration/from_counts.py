"""Fit the demand to counted boardings, and find how well the fit predicts counts that it has not seen."""

from dataclasses import replace

import numpy as np

from geotrans.calibration.boardings import TodaysCalls
from geotrans.calibration.fitting import Fitter, Freedom
from geotrans.calibration.tally import Tally, tally_counts
from geotrans.calibration.targets import targets_of
from geotrans.calibration.validation import (
    Stages,
    compare_routes,
    compare_stops,
    folds_of,
    modelled_boardings,
)
from geotrans.city.demand.gravity import rounded
from geotrans.core.assignment.rides import Rides
from geotrans.errors import InputError
from geotrans.model import Demand, Floats, Ints, Problem
from geotrans.model.counts import Counts, Validation
from geotrans.wording import Caution, counted

_OF_AN_ESTIMATE = Freedom(zone=0.35, district=0.5, route=0.6, band=0.1, pairs_a_zone=80, steps=130)
_OF_AN_OD_TABLE = _OF_AN_ESTIMATE._replace(zone=0.25, district=0.25, route=0.25)  # which is evidence too
_POOR_FIT_PERCENT = 25.0


def fit_counts(
    problem: Problem, counts: Counts, rides: Rides, calls: TodaysCalls, notes: list[str]
) -> Demand:
    """The problem's demand, fitted, with its validation."""
    assert problem.timetable is not None
    demand, stops = problem.demand, problem.network.stops
    tally = tally_counts(problem, problem.timetable, counts, calls)
    _check_use(tally, counts, problem, rides, notes)
    fitter = Fitter(demand, rides, calls, _OF_AN_ESTIMATE if demand.modelled else _OF_AN_OD_TABLE)
    fitted, folds = _fitted(fitter, tally, problem), folds_of(tally, stops)
    stages = Stages(
        unfitted=modelled_boardings(demand.trips, tally, rides),
        fitted=modelled_boardings(fitted, tally, rides),
        held_out=_held_out(fitter, tally, problem, folds) if folds.any() else None,
    )
    by_area, by_stop = compare_stops(tally, stops, stages)
    validation = Validation(
        counts=counts.label,
        by_route=compare_routes(tally, counts.route_names, stages),
        by_area=by_area,
        by_stop=by_stop,
        folds=len(np.unique(folds)) if folds.any() else 0,
        unfitted_trip_km=_mean_km(fitter, demand.trips),
        fitted_trip_km=_mean_km(fitter, fitted),
    )
    _report(validation, fitted.sum(), notes)
    return replace(demand, trips=rounded(fitted), validation=validation)


def _fitted(fitter: Fitter, tally: Tally, problem: Problem) -> Floats:
    return fitter.apply(
        fitter.fit(targets_of(tally, problem, fitter.calls, fitter.unfitted_boardings)), fitter.demand.trips
    )


def _held_out(fitter: Fitter, tally: Tally, problem: Problem, folds: Ints) -> Floats:
    predicted = np.zeros((2, len(folds)))
    for unseen in (folds == fold for fold in np.unique(folds)):
        trips = _fitted(fitter, tally.take(~unseen), problem)
        predicted[:, unseen] = modelled_boardings(trips, tally, fitter.rides)[:, unseen]
    return predicted


def _mean_km(fitter: Fitter, trips: Floats) -> float:
    by_bus = fitter.rides.first >= 0
    return float(np.average(fitter.metres[by_bus], weights=trips[by_bus])) / 1000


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


def _report(validation: Validation, trips: float, notes: list[str]) -> None:
    found = f"Demand was fitted to {validation.counts}: {trips:,.0f} bus trips an hour."
    for noun, compared in (("route", validation.by_route), ("area", validation.by_area)):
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

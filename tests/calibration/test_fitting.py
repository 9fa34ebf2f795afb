import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist

from geotrans.calibration import fitting
from geotrans.calibration.boardings import TodaysCalls, grouping
from geotrans.calibration.validation import agreement
from geotrans.core.assignment.assign import assign
from geotrans.core.assignment.rides import trace_rides
from geotrans.core.assignment.transit import build_supply
from geotrans.errors import InputError
from tests.calibration.towns import boardings_of, estimated, fitted, with_trips
from tests.core.assignment.test_response import city
from tests.core.timetables import joined, one_way

PEAK = "07:00-09:00"


@pytest.fixture(scope="module")
def truth():
    """Unknown to the estimate, the north-east rides far more, and the west holds a campus."""
    town = estimated()
    xy = town.demand.zones.xy - town.demand.zones.xy.mean(axis=0)
    keen = np.exp((xy[:, 0] + xy[:, 1]) / 2500) + 6 * (np.hypot(xy[:, 0] + 1500, xy[:, 1]) < 600)
    return with_trips(town, town.demand.trips * np.outer(keen, keen))


@pytest.fixture(scope="module")
def counts(truth):
    table = boardings_of(truth)
    return table.assign(boardings=np.random.default_rng(0).poisson(2 * table.boardings))


@pytest.fixture(scope="module")
def fit(counts):
    return fitted(counts, counts_period=PEAK)


def other_network(problem):
    """Lines across the town in a grid, where today's all run to one hub."""
    xy = problem.network.stops.xy - problem.network.stops.xy.mean(axis=0)
    lines = []
    for across, along in (xy.T, xy.T[::-1]):
        for offset in (-1500, -500, 500, 1500):
            stops = np.flatnonzero(np.abs(across - offset) < 250)
            stops = stops[np.argsort(along[stops])]
            minutes = 0.3 + np.hypot(*np.diff(xy[stops], axis=0).T) / 400
            lines += [one_way(stops, minutes, 15), one_way(stops[::-1], minutes[::-1], 15)]
    return lines


@pytest.mark.parametrize("columns", [["route", "stop_id"], ["stop_id"], ["route"]], ids="+".join)
def test_fitting_brings_the_loads_of_a_different_network_closer_to_the_truth(truth, counts, columns):
    lines = other_network(truth)
    true_loads = joined(assign(truth, lines).loads)
    fit = fitted(counts.groupby(columns, as_index=False).boardings.sum(), counts_period=PEAK)
    before, after = (agreement(joined(assign(each, lines).loads), true_loads) for each in (estimated(), fit))
    assert after.error_percent < 0.75 * before.error_percent
    validation = fit.demand.validation
    assert (bool(validation.by_route), bool(validation.by_stop)) == ("route" in columns, "stop_id" in columns)


def test_the_validation_gives_the_boardings_that_an_assignment_finds(fit, counts):
    routes = fit.demand.validation.by_route
    assigned = 2 * boardings_of(fit).groupby("route").boardings.sum()[list(routes.names)]
    assert routes.fitted == pytest.approx(assigned.to_numpy(), rel=0.01)
    assert routes.counted.sum() == counts.boardings.sum()
    assert routes.fitted_agreement.error_percent < 5 < routes.cross_validated_agreement.error_percent
    assert not any("leans on today" in warning for warning in fit.provenance.warnings)


def test_a_held_out_prediction_owes_nothing_to_its_own_count(fit, counts):
    name = fit.demand.validation.by_route.names[0]
    tripled = counts.assign(boardings=counts.boardings * np.where(counts.route == name, 3, 1))
    before, after = (each.demand.validation.by_route for each in (fit, fitted(tripled, counts_period=PEAK)))
    assert after.cross_validated[0] == pytest.approx(before.cross_validated[0])
    assert after.fitted[0] > 2 * before.fitted[0]


def test_a_route_that_was_not_counted_is_not_taken_to_be_empty(fit, counts):
    partly = boardings_of(fitted(counts[counts.route != "3"], counts_period=PEAK))
    assert (
        0.5
        < partly.boardings[partly.route == "3"].sum() / (counts.boardings[counts.route == "3"].sum() / 2)
        < 2
    )


def test_absurd_counts_neither_shorten_the_trips_nor_empty_the_places_with_no_bus(counts):
    town = estimated()
    central = counts.groupby("stop_id").route.transform("size") > 1
    fit = fitted(counts.assign(boardings=np.where(central, 500, 0)), counts_period=PEAK)
    unserved, metres = ~assign(town, town.today).by_bus, cdist(town.demand.zones.xy, town.demand.zones.xy)
    before, after = (each.demand.trips / each.demand.trips.sum() for each in (town, fit))
    assert after[unserved].sum() == pytest.approx(before[unserved].sum(), rel=1e-4)
    assert (after * metres).sum() > 0.8 * (before * metres).sum()


def test_a_whole_days_counts_are_brought_down_to_the_period(counts):
    hourly = boardings_of(fitted(counts)).boardings.sum()
    assert 0.06 < hourly / counts.boardings.sum() < 0.11


def test_counts_of_hours_without_the_design_period_and_without_a_bus_are_refused(counts):
    with pytest.raises(InputError, match="Check --period, --date and --counts-period"):
        fitted(counts, counts_period="02:00-03:00")


def test_ridership_overrules_the_level_of_the_counts_with_a_warning(counts):
    near, far = (fitted(counts, ridership=factor * counts.boardings.sum()) for factor in (1.02, 2.04))
    assert far.demand.trips == pytest.approx(2 * near.demand.trips)
    assert [
        any("--ridership was followed" in w for w in each.provenance.warnings) for each in (near, far)
    ] == [False, True]


def test_the_slope_of_the_objective_is_that_of_its_differences():
    problem, rng = city(), np.random.default_rng(0)
    calls, zones = TodaysCalls.of(problem), np.arange(40, dtype=np.int32)
    rides = trace_rides(build_supply(problem, problem.today), zones)
    fitter = fitting.Fitter(problem.demand, rides, calls, fitting.Freedom(0.3, 0.4, 0.5, 0.1, 80, 1))
    targets = [
        fitting.Target(sets, rng.uniform(0, 3000, sets.shape[0]), np.ones(sets.shape[0]), both_ways)
        for sets, both_ways in ((grouping(calls.route), False), (grouping(calls.stop), True))
    ]
    parts = [fitting._Deviance.of(targets, fitter._sample, both_ways) for both_ways in (False, True)]
    at = rng.normal(size=2 * 40 + 8 + 8 + 1)
    expected = approx_fprime(at, lambda deviations: fitter._objective(deviations, parts)[0], 1e-6)
    assert fitter._objective(at, parts)[1] == pytest.approx(expected, abs=1e-4)

from dataclasses import replace

import numpy as np
import pytest

from geotrans.core.assignment.assign import assign
from geotrans.core.evaluation import evaluate_lines
from tests.core.timetables import joined, random_city


def city(seed=1, headway=1.0, **assumptions):
    problem, lines = random_city(seed, zones=40, lines=8)
    assumed = replace(problem.assumptions, **assumptions)
    return replace(problem, today=times(lines, headway), fixed_lines=(), assumptions=assumed)


def times(lines, factor):
    return tuple(replace(line, headway_minutes=factor * line.headway_minutes) for line in lines)


def growth(problem, lines):
    return assign(problem, lines).bus_trips / assign(problem, problem.today).bus_trips


def test_todays_bus_trips_are_the_demand_itself():
    problem = city()
    assert evaluate_lines(problem, times(problem.today, 1)).metrics.bus_trips == pytest.approx(
        problem.demand.trips.sum()
    )


@pytest.mark.parametrize("headway", [0.15, 1, 2.5])
@pytest.mark.parametrize("seed", range(3))
def test_a_tenth_more_service_wins_3_to_7_percent_more_riders(seed, headway):
    problem = city(seed, headway)
    assert 1.03 < growth(problem, times(problem.today, 1 / 1.1)) < 1.07


def test_the_elasticity_can_be_set_and_at_0_holds_the_demand_fixed():
    keen, fixed = city(service_elasticity=0.9), city(service_elasticity=0)
    assert growth(keen, times(keen.today, 1 / 1.01)) == pytest.approx(1.009, abs=0.001)
    better = times(fixed.today, 0.5)
    assert np.array_equal(
        joined(assign(fixed, better).loads), joined(assign(replace(fixed, today=()), better).loads)
    )


def test_with_no_bus_nobody_rides_and_the_mean_cost_keeps_its_weights():
    problem = city()
    metrics, demand = evaluate_lines(problem, ()).metrics, problem.demand
    assert metrics.bus_trips == 0
    assert metrics.generalised_minutes == pytest.approx(
        np.average(2 * demand.walk_minutes, weights=demand.trips)
    )


def test_given_trips_at_most_double_but_an_estimate_has_riders_in_reserve():
    problem = city(headway=4)
    estimate = replace(problem, demand=replace(problem.demand, follows_service=True))
    assert growth(problem, times(problem.today, 0.02)) <= 2 < growth(estimate, times(problem.today, 0.02))


def test_with_no_network_of_today_an_estimate_responds_and_an_od_table_does_not():
    problem, lines = replace(city(), today=()), city().today
    estimate = replace(problem, demand=replace(problem.demand, modelled=True))
    given, modelled = (assign(each, times(lines, 0.1)) for each in (problem, estimate))
    assert given.bus_trips == pytest.approx(given.trips[given.by_bus].sum())
    assert modelled.bus_trips > 1.1 * given.bus_trips


def test_other_assumptions_on_the_same_demand_start_from_their_own_today():
    problem = city()
    assign(problem, problem.today)
    other = replace(problem, assumptions=replace(problem.assumptions, wait_weight=3))
    assert growth(other, times(problem.today, 1)) == pytest.approx(1)
    assert assign(other, other.today).minutes.sum() > assign(problem, problem.today).minutes.sum()

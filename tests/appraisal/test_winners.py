"""Who wins and who loses, and how groups fare, in a town where the answers are known."""

from dataclasses import replace

import numpy as np
import pytest

from geotrans.appraisal import Travellers
from tests.appraisal.town import NAMES, NORTH, SOUTH, TODAY, appraised, service, timetable, town

WITHOUT_SOUTH = timetable(service(1, NORTH))


def test_today_against_itself_shows_no_change_no_loser_and_no_gap():
    plan = appraised(TODAY.take(np.arange(len(TODAY.trips))[::-1]))
    changes, (groups,) = plan.appraisal.changes, plan.appraisal.groups
    assert [value for value in vars(changes).values() if isinstance(value, float)] == [0] * 7
    assert {route.status for route in changes.routes} == {"kept"}
    assert {stop.status for stop in changes.stops} == {"same"}
    assert [band.label for band in changes.spread if band.all_trips] == ["within a minute"]
    assert changes.places_losing == changes.places_gaining == plan.warnings == ()
    assert groups.gap_points == 0 and groups.group.plan == groups.group.today
    assert plan.metrics.timetable_minutes == plan.today.metrics.timetable_minutes


def test_withdrawing_a_route_shows_exactly_its_riders_losing():
    plan = appraised(WITHOUT_SOUTH)
    changes, zones = plan.appraisal.changes, plan.appraisal.zones
    assert zones.losing_trips.tolist() == [3] * 4 + [0] * 4
    assert zones.loses_stop.tolist() == [True] * 4 + [False] * 4
    assert (changes.trips_losing_5_minutes, changes.residents_losing_stop) == (50, 50)
    assert changes.trips_gaining_5_minutes == 0 and changes.places_gaining == ()
    assert {place.name for place in changes.places_losing} == set(NAMES[:4])
    assert {place.name for place in changes.places_losing[:2]} == {"Ash", "Damson"}  # the longest walks
    assert sum(band.served_trips for band in changes.spread[:3]) == pytest.approx(50)
    assert sum(band.all_trips for band in changes.spread) == pytest.approx(100)
    assert any("50% of the residents" in text and "400 people" in text for text in plan.warnings)
    assert any("50% of the trips" in text and "Ash" in text for text in plan.warnings)
    assert any("busiest place, Beech, keeps 0%" in text for text in plan.warnings)


def test_a_loss_is_put_down_to_the_end_that_lost_its_bus():
    (place,) = appraised(timetable(service(0, SOUTH[:3]), service(1, NORTH))).appraisal.changes.places_losing
    assert (place.name, place.trips_per_hour, place.residents_losing_stop) == ("Damson", 6, 100)


def test_those_with_no_useful_bus_today_are_not_among_the_served():
    changes = appraised(TODAY, town(today=WITHOUT_SOUTH)).appraisal.changes
    assert changes.generalised_gain > 40 and changes.served_generalised_gain == 0
    assert (changes.trips_gaining_5_minutes, changes.residents_gaining_stop) == (0, 50)
    assert {place.name for place in changes.places_gaining} == set(NAMES[:4])


def test_a_gain_at_the_cost_of_todays_riders_is_a_warning():
    plan = appraised(timetable(service(0, SOUTH, 20), service(1, NORTH, 20)), town(today=WITHOUT_SOUTH))
    assert plan.appraisal.changes.generalised_gain > 0
    assert any("served today get" in text for text in plan.warnings)
    assert plan.appraisal.changes.trips_losing_5_minutes == 0  # each loses exactly five


def test_people_trips_compare_a_group_with_everyone_else():
    plan = appraised(WITHOUT_SOUTH)
    (outcome,) = plan.appraisal.groups
    group, others = outcome.group, outcome.others
    assert (group.residents, others.residents) == pytest.approx((400, 400))
    # 420 trips a week pass the middle stops of a street, and half as many can be boarded at its ends.
    assert group.today.people_trips == pytest.approx(100 * (2 * 420 + 2 * 210))
    assert (group.people_trips_change, others.people_trips_change) == pytest.approx((-90, -10))
    assert (group.plan.coverage, group.plan.frequent_coverage) == pytest.approx((10, 10))
    assert (group.residents_losing_stop, group.trips_losing_5_minutes) == pytest.approx((90, 90))
    assert plan.appraisal.everyone.people_trips_change == -50
    assert outcome.disparate and any("southern" in text and "-90.0%" in text for text in plan.warnings)
    assert not appraised(WITHOUT_SOUTH, town(disparity_points=80)).appraisal.groups[0].disparate
    assert not appraised(timetable(service(0, SOUTH))).appraisal.groups[0].disparate


def test_reach_and_jobs_follow_the_timetable():
    appraisal = appraised(WITHOUT_SOUTH).appraisal
    assert appraisal.today.reach[0].tolist() == [0, 0, 0, 0, 4, 4, 4, 4]  # 5 minutes' wait and 3 a hop
    assert appraisal.plan.reach[0].tolist() == [0, 2, 4, 4, 4, 4, 4, 4]  # 32.5 minutes' walk a hop
    assert (appraisal.today.jobs[0], appraisal.plan.jobs[0]) == (40, 20)


def test_without_todays_timetable_the_plan_is_still_described():
    plan = appraised(TODAY, town(today=None))
    assert plan.appraisal.changes is None and plan.appraisal.today is None
    assert plan.appraisal.groups[0].group.plan.coverage == 100
    assert plan.metrics.timetable_minutes == pytest.approx(10, abs=1)


def test_a_day_that_loses_all_its_buses_is_a_warning():
    days = (True,) * 6 + (False,)
    plan = appraised(timetable(service(0, SOUTH, days=days), service(1, NORTH, days=days)))
    assert plan.warnings == ("No bus runs on Sunday, as some do today.",)


def test_a_timetable_with_platforms_of_its_own_is_walked_to():
    five_minutes_north = replace(TODAY.platforms, xy=TODAY.platforms.xy + np.array([0, 400 / 1.3]))
    travellers = Travellers.of(town())
    moved = travellers.journeys(replace(TODAY, platforms=five_minutes_north))
    assert travellers.mean(moved.clock_minutes - travellers.today.clock_minutes) == pytest.approx(
        10, abs=0.01
    )


def test_a_sample_of_destinations_stands_for_all_the_trips():
    travellers = Travellers.of(town(), destinations=4)
    assert travellers.trips.shape == (8, 4) and travellers.trips.sum() == pytest.approx(24)
    assert travellers.gains(travellers.today, travellers.journeys(WITHOUT_SOUTH)).losing_5_minutes == 50

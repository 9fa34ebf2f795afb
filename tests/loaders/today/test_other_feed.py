import pytest

import geotrans
from geotrans.loaders.today.other_feed import read_feed_lines
from tests.city.maps import sample_town
from tests.loaders.today.feeds import EAST, NORTH, OUTSIDE, Service, both_ways, city_with, write_feed

TOWN = [*both_ways("1", 3, EAST, 2, 20), *both_ways("2", 3, NORTH, 3, 30)]
COUNTRY = Service("C", 3, EAST + OUTSIDE, [2, 2, 2, 2, 20, 20], 60)
TRAIN = Service("R", 2, [(60, 60), (1440, 1440)], 7, 20)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("today")


@pytest.fixture(scope="module")
def town(folder):
    return city_with(folder, *TOWN, COUNTRY, TRAIN)


def test_a_citys_own_feed_is_today_exactly(town, folder):
    (plan,) = geotrans.evaluate(town, folder / "feed")
    assert plan.timetable is town.timetable
    assert plan.metrics.faults == ()
    for figure in ("routes", "peak_vehicles", "door_to_door_minutes", "timetable_generalised_minutes"):
        assert getattr(plan.metrics, figure) == getattr(plan.today.metrics, figure)


def test_another_feed_brings_its_own_trips_and_leaves_the_trains(town, tmp_path):
    found = read_feed_lines(
        write_feed(tmp_path, [*TOWN[:2], *both_ways("2", 3, NORTH, 3, 10), COUNTRY]), town
    )
    assert [(line.name, line.headway_minutes) for line in found.lines] == [("1", 20), ("2", 10)]
    assert found.lines[0].patterns == town.today[0].patterns
    assert [(r.name, r.redesignable) for r in found.timetable.routes] == [
        ("1", True), ("2", True), ("C", False), ("R", False),
    ]  # fmt: skip
    assert len(found.timetable.trips) == len(town.timetable.trips) + 16
    assert found.replaces == ()


def test_a_feed_that_drops_a_kept_route_is_scored_without_it(town, tmp_path):
    (plan,) = geotrans.evaluate(town, write_feed(tmp_path, TOWN))
    assert (plan.metrics.routes, plan.today.metrics.routes) == (2, 3)
    assert plan.metrics.door_to_door_minutes > plan.today.metrics.door_to_door_minutes


def test_an_exported_feed_reads_back_to_the_same_figures(tmp_path):
    plan = geotrans.plan(sample_town(), fleet=17, iterations=2000, workers=1)
    geotrans.export(plan, tmp_path)
    (again,) = geotrans.evaluate(sample_town(), tmp_path / "gtfs.zip")
    assert (again.metrics.routes, again.metrics.peak_vehicles) == (
        plan.metrics.routes,
        plan.metrics.peak_vehicles,
    )
    assert again.metrics.timetable_minutes == pytest.approx(plan.metrics.timetable_minutes, rel=0.005)
    assert again.metrics.door_to_door_minutes == pytest.approx(plan.metrics.door_to_door_minutes, rel=0.005)

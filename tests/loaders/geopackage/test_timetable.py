"""Today's trips, through edits to the stops and streets that they use."""

import shutil

import numpy as np
import pyogrio
import pytest
import shapely

import geotrans
from geotrans.loaders.geopackage import read_problem
from tests.city.maps import ORIGIN, stop_near
from tests.loaders.geopackage.town import VERSION_1, assert_same, delete_rows, set_cells
from tests.loaders.today.feeds import EAST, Service, city_with


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("timetabled")
    town = city_with(folder, Service("1", 3, EAST, 2, 30, pickup="00010"), ("1", 3, EAST[::-1], 2, 30))
    geotrans.save(town, folder / "town.gpkg")
    return town, folder / "town.gpkg"


@pytest.fixture
def town(imported):
    return imported[0]


@pytest.fixture
def package(imported, tmp_path):
    return shutil.copy(imported[1], tmp_path / "town.gpkg")


def assert_first_trip_is_the_line(problem):
    trip, pattern = problem.timetable.take([0]), problem.today[0].patterns[0]
    platforms = trip.platforms.in_network[trip.calls.platform]
    assert platforms.tolist() == pattern.platforms.tolist()
    assert (trip.platforms.xy[trip.calls.platform] == problem.network.platforms.xy[platforms]).all()
    assert trip.arrivals[0] - 420 == pytest.approx(pattern.minutes.sum(), abs=0.1)
    assert pattern.may_board[:-1].tolist() == trip.calls.may_board[:-1].tolist()


def test_the_timetable_reads_back_whole(town, package):
    assert_same(read_problem(package).timetable, town.timetable)


def test_trips_pass_a_deleted_stop(town, package):
    delete_rows(package, "stops", [stop_near(town, EAST[1])])
    edited = read_problem(package)
    assert len(edited.timetable.calls) == 4 * len(town.timetable.trips)
    assert_first_trip_is_the_line(edited)


def test_trips_follow_a_moved_stop(town, package):
    set_cells(
        package, "stops", stop_near(town, EAST[2]), geometry=shapely.Point(ORIGIN + np.array([940, 375]))
    )
    assert_first_trip_is_the_line(read_problem(package))


def test_trips_take_longer_round_a_closed_street(town, package):
    streets = pyogrio.read_dataframe(package, layer="streets")
    closed = int(streets.distance(shapely.Point(ORIGIN + np.array([560, 375]))).argmin())
    set_cells(package, "streets", closed, bus_forward=False, bus_backward=False)
    edited = read_problem(package)
    assert (edited.timetable.arrivals > town.timetable.arrivals + 0.3).all()
    assert (edited.timetable.departures == town.timetable.departures).all()
    assert_first_trip_is_the_line(edited)


def test_a_file_of_format_1_says_what_it_lacks(package):
    assert any("format 1, which lacks" in each for each in read_problem(VERSION_1).provenance.warnings)
    assert not any("format 1" in each for each in read_problem(package).provenance.warnings)

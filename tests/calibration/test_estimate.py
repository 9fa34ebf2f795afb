import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import geotrans
from geotrans.calibration.calibrate import calibrate, hourly_share
from geotrans.city.demand.gravity import Clues, gravity_trips
from geotrans.core.assignment.assign import assign
from geotrans.errors import InputError
from geotrans.exporters.charts import validation_chart
from geotrans.exporters.summary import summarise
from geotrans.loaders.city.visitors import mapped_visitors
from geotrans.loaders.osm.extract import Feature
from geotrans.loaders.places.clues import read_clues
from geotrans.loaders.tables.table import Table
from geotrans.model import Zones
from geotrans.shipped import shipped
from tests.calibration.towns import boardings_of, by_land_use, estimated

# Two like suburbs, and two like centres midway between them.
ZONES = Zones(
    tuple("abcd"), [(-3000, 0), (3000, 0), (0, 2000), (0, -2000)], [900, 900, 0, 0], [0, 0, 500, 500]
)


def test_households_with_no_car_ride_more_and_visitors_draw_more():
    trips = gravity_trips(ZONES, Clues(no_car=np.array([1.0, 0, 0, 0]), visitors=np.array([0, 0, 500.0, 0])))
    assert trips[0, 2] / trips[1, 2] == pytest.approx(4)
    assert trips[0, 2] > 2 * trips[0, 3]


def test_trips_run_to_work_in_the_morning_and_home_in_the_afternoon():
    morning, afternoon, night = (
        gravity_trips(ZONES, period=(60 * hour, 60 * hour + 120)) for hour in (7, 17, 22)
    )
    assert (morning[0, 2] / morning[2, 0], afternoon[0, 2] / afternoon[2, 0]) == pytest.approx((3, 1 / 3))
    assert night.sum() < morning.sum() / 4


@pytest.mark.parametrize(
    "columns",
    [
        {"households_no_car": [10, 50], "households": [100, 100]},
        {"zero_veh_hh": [10, 50]},
        {"pct_no_car": [10, 50], "households": [7, 7]},
        {"carless": [0.1, 0.5]},
    ],
)
def test_households_with_no_car_are_read_as_counts_or_shares(columns):
    table = Table.of_frame(pd.DataFrame(columns), "zones.csv", None)
    assert read_clues(table, None, np.array([240.0, 240]), []).no_car == pytest.approx([0.1, 0.5])


def test_a_campus_counts_once_however_many_of_its_buildings_are_mapped():
    def site(size):
        return Feature({"amenity": "university"}, shapely.box(-size, -size, size, size).boundary.wkb_hex)

    zones = replace(ZONES, xy=[(0, 0), (9000, 0), (0, 9000), (9000, 9000)])
    visitors, sites = mapped_visitors([site(0.002), site(0.0005)], "EPSG:3857", zones)
    assert (sites, visitors[1:].sum()) == (1, 0)
    assert visitors[0] == pytest.approx(250 * 44.5**2 / 100, rel=0.01)


def test_todays_service_sets_the_level_and_hopeless_trips_weigh_little():
    town = estimated()
    hopeless = assign(town, town.today).bus_minutes > 150
    before, after = (np.average(hopeless, weights=each.demand.trips) for each in (by_land_use(), town))
    assert 0 < after < before / 4
    assert (
        15
        < boardings_of(town).boardings.sum()
        / sum(line.cycle_minutes(0.15) / line.headway_minutes for line in town.today)
        < 45
    )
    assert any("favours today's network" in warning for warning in town.provenance.warnings)


def test_a_tenth_more_service_wins_3_to_7_percent_more_of_the_estimates_riders():
    town = estimated()
    more = [replace(line, headway_minutes=line.headway_minutes / 1.1) for line in town.today]
    assert 1.03 < assign(town, more).bus_trips / town.demand.trips.sum() < 1.07


def test_ridership_is_a_weekdays_boardings_with_a_timetable_or_without():
    town = calibrate(estimated(), from_service=False, counts=None, ridership=8000)
    assert boardings_of(town).boardings.sum() == pytest.approx(8000 * hourly_share(town), rel=0.01)
    assert 0.07 < hourly_share(town) < 0.11
    feedless = replace(by_land_use(), today=(), fixed_lines=(), timetable=None)
    trips = calibrate(feedless, from_service=False, counts=None, ridership=8000).demand.trips
    assert trips.sum() == pytest.approx(8000 * 0.086 / 1.25, rel=0.01)


def test_an_imported_city_keeps_its_demand_and_takes_counts_later(tmp_path):
    geotrans.save(estimated(), path := tmp_path / "town.gpkg")
    assert np.array_equal(geotrans.load(path).demand.trips, estimated().demand.trips)

    counts = shipped("sample_town/sample_town_counts.csv")
    town = geotrans.load(path, counts=counts, encoding="utf-8")
    geotrans.save(town, again := tmp_path / "fitted.gpkg")
    (plan,) = geotrans.evaluate(geotrans.load(again), list(town.today))

    assert str(counts.resolve()) in town.provenance.files
    routes = json.loads(json.dumps(summarise(plan)["validation"]))["by_route"]
    assert routes["totals"]["counted"] == pd.read_csv(counts).boardings.sum()
    assert routes["fitted"]["error_percent"] < 5 < routes["cross_validated"]["error_percent"]
    titles = [axes.get_title("left") for axes in validation_chart(plan).axes]
    assert {"By route, fitted", "By route, held out", "By stop, fitted", "By stop, held out"} <= set(titles)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ridership": 100}, "is a benchmark"),
        ({"ridership": -5}, "Give more than 0"),
        ({"boardings": "ons"}, "--boardings says how to read --counts"),
        ({"counts": "absent.csv"}, "absent.csv"),
    ],
)
def test_options_that_cannot_be_used_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        geotrans.load("mandl", **options)

"""The small feeds of ../shared/cases/timetables, against the values that its README gives."""

import pytest

import geotrans
from geotrans.core.evaluation import evaluate_lines
from tests.city.maps import noted
from tests.support import shared


def load_case(name, feed="feed", **options):
    folder = shared(f"cases/timetables/{name}")
    od = folder / "od.csv"
    return geotrans.load(folder / "town.osm", gtfs=folder / feed, od=od if od.exists() else None, **options)


def departures_an_hour(lines):
    return sum(60 * len(line.patterns) / line.headway_minutes for line in lines)


@pytest.mark.parametrize(
    ("name", "options", "departures", "note"),
    [
        ("variant-trip", {}, 4, ""),
        ("duplicate-trips", {}, 6, "duplicate trips"),
        ("exact-times", {}, 6, ""),
        ("trip-starts-before-period", {}, 7, ""),
        ("id-like-a-total", {}, 8, ""),
        ("id-like-a-total", {"feed": "minority"}, 8, ""),
        ("after-midnight", {"date": "2026-03-07", "period": "00:00-02:00"}, 6, ""),
        ("after-midnight", {"feed": "feed2", "date": "2026-03-07", "period": "00:00-02:00"}, 6, ""),
        ("bad-shape-row", {}, 8, "shapes.txt row 3"),
        ("zip-in-zip", {"feed": "outer.zip"}, 12, ""),
    ],
)
def test_departures_in_both_directions(name, options, departures, note):
    problem = load_case(name, **options)
    assert departures_an_hour(problem.today + problem.fixed_lines) == pytest.approx(departures)
    assert noted(problem, note)


@pytest.mark.parametrize("name", ["set-down-only", "in-seat-transfer"])
def test_riders_board_and_change_only_as_the_feed_has_them(name):
    problem = load_case(name)
    assert evaluate_lines(problem, problem.today).metrics.door_to_door_minutes == pytest.approx(28.7, abs=0.1)


@pytest.mark.parametrize(("name", "buses"), [("variant-trip", 0.96), ("school-and-demand-buses", 0.99)])
def test_the_buses_to_redesign(name, buses):
    assert sum(line.buses for line in load_case(name).today) == pytest.approx(buses, abs=0.006)


def test_an_express_follows_its_shape():
    assert load_case("long-way-round").today[0].patterns[0].metres.sum() == pytest.approx(3700, abs=150)


def test_the_default_fleet_is_never_less_than_today_takes():
    """Its cycle takes 2.97 buses, but both ends send theirs out together, which puts four on the road."""
    plan = geotrans.plan(load_case("fleet-rounded-down"), max_changes=0, iterations=10, workers=1)
    assert plan.today.metrics.fleet == pytest.approx(2.97, abs=0.01)
    assert (plan.problem.rules.fleet, plan.metrics.faults) == (4, ())

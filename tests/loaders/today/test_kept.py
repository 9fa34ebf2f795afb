import pytest

import geotrans
from geotrans.api.rules import with_kept_lines
from geotrans.editing.kept import with_redesigned
from geotrans.errors import InputError
from geotrans.exporters.route_table import route_table
from geotrans.model import Rules
from tests.city.maps import noted
from tests.loaders.today.feeds import EAST, NORTH, OUTSIDE, Service, city_with

ALL_DAY = list(range(6 * 60, 23 * 60, 30))
# Each route, with words of the reason for keeping it and whether the public may ride.
ROUTES = [
    (Service("1", 3, EAST, 2, ALL_DAY, "daily", long_name="Harbour"), "", True),
    (Service("2", 3, NORTH, 2, ALL_DAY, long_name="High School"), "", True),
    (Service("Peak", 3, NORTH, 2, [430, 460, 490, 1000, 1030, 1060]), "", True),
    (Service("Edge", 3, EAST + OUTSIDE, 2, ALL_DAY), "", True),
    (Service("Typed", 712, NORTH, 2, 30), "school run", False),
    (Service("Named", 3, NORTH, 2, [470], long_name="Schulbus"), "school run", True),
    (Service("Term", 3, NORTH, 2, [450, 470, 490, 750, 1000], "term"), "school run", True),
    (Service("Bells", 3, NORTH, 2, [470, 930]), "school run", True),
    (Service("Dial", 715, NORTH, 2, 30), "demand-responsive", False),
    (Service("Phone", 3, NORTH, 2, ALL_DAY, pickup="2221"), "demand-responsive", False),
    (Service("Works", 3, NORTH, 2, [430, 1050]), "2 trips a day", True),
    (Service("Market", 3, NORTH, 2, ALL_DAY, "market"), "1 day a week", True),
    (Service("Country", 3, EAST + OUTSIDE, [2, 2, 2, 2, 12, 12], ALL_DAY), "75% of its running time", True),
    (Service("Evening", 3, NORTH, 2, [1200, 1260, 1320]), "not running in the period", True),
]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return city_with(tmp_path_factory.mktemp("kept"), *(service for service, _, _ in ROUTES))


@pytest.mark.parametrize(("service", "reason", "public"), ROUTES, ids=[each[0].name for each in ROUTES])
def test_a_route_is_kept_for_its_reason(town, service, reason, public):
    (row,) = (row for row in route_table(town) if row.name == service.name)
    assert reason in row.kept_because if reason else row.kept_because is None
    assert row.public == public
    lines = [line for line in (town.fixed_lines if reason else town.today) if line.name == service.name]
    assert len(lines) == row.branches == (service.name != "Evening")
    for line in lines:
        assert (line.patterns[0].may_board is None) == public


def test_kept_routes_are_named_and_count_as_routes(town):
    assert noted(town, "Kept unchanged, as a school run: Typed, Named, Term, Bells.")
    assert any("partly outside the study area: Edge." in warning for warning in town.provenance.warnings)
    assert town.count_routes(town.today) == len(ROUTES) - 1


def test_a_kept_route_can_be_given_to_the_plan(town):
    freed = with_redesigned(town, ["typed, rWorks"])
    assert [line.name for line in freed.today[len(town.today) :]] == ["Typed", "Works"]
    assert freed.today[-2].patterns[0].may_board is None
    assert {"Typed", "Works"} < {route.name for route in freed.timetable.routes if route.redesignable}
    assert with_redesigned(town, ["all"]).fixed_lines == ()
    with pytest.raises(InputError, match=r'no bus route "Wroks"\. Did you mean "Works"'):
        with_redesigned(town, ["Wroks"])


def test_that_works_on_an_imported_city_too(town, tmp_path):
    geotrans.save(town, tmp_path / "town.gpkg")
    assert geotrans.load(tmp_path / "town.gpkg", redesign="Country").today[-1].name == "Country"


def test_keep_takes_names_ids_long_names_and_routes_that_are_kept_anyway(town):
    rules = with_kept_lines(Rules(keep=("harbour", "r2,Peak", "Country")), town.today, town)
    assert rules.keep == ("1", "2", "Peak")
    with pytest.raises(InputError, match='no line "3"'):
        with_kept_lines(Rules(keep=("3",)), town.today, town)


def test_where_every_route_would_be_kept_none_is(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST + OUTSIDE, [2, 2, 2, 2, 20, 20], 10))
    assert problem.today
    assert any("or nothing could be" in warning for warning in problem.provenance.warnings)

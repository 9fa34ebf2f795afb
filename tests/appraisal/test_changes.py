"""What becomes of routes and stops, and how that is worded."""

from dataclasses import replace

import numpy as np

from geotrans.model import Route
from geotrans.model.timetable import SCHOOL_RUN
from geotrans.service.naming import FEEDER
from tests.appraisal.town import NORTH, ROUTES, SOUTH, TODAY, appraised, service, timetable


def routes_of(*services, routes=ROUTES):
    return appraised(timetable(*services, routes=routes)).appraisal.changes.routes


def test_other_times_and_other_headways_are_told_apart():
    shifted, halved = routes_of(service(0, SOUTH, first=363), service(1, NORTH, 20))
    assert (shifted.status, shifted.text) == ("retimed", "Route 1 keeps its stops, at other times.")
    assert halved.text == (
        "Route 2 keeps its stops. In the period studied it runs every 20 minutes, not every 10. "
        "It makes 210 trips a week, not 420."
    )


def test_a_trimmed_route_names_what_replaces_it_and_what_is_left_unserved():
    routes = (*ROUTES, Route("x", "9"))
    trimmed, _, new = routes_of(service(0, [0, 1]), service(1, NORTH), service(2, [1, 2]), routes=routes)
    assert (trimmed.status, trimmed.replaced_by, new.status) == ("altered", ("9",), "new")
    assert trimmed.text == (
        "Route 1 no longer calls at 2 stops: Cedar and Damson. Other buses serve 1 of them, chiefly route 9. "
        "No bus is left at 1 stop: Damson."
    )


def test_a_number_used_again_elsewhere_is_not_the_same_route():
    withdrawn, renamed = routes_of(service(0, NORTH))
    assert (withdrawn.name, withdrawn.status, withdrawn.stops_unserved) == ("1", "withdrawn", 4)
    assert withdrawn.text == "Route 1 is withdrawn from its 4 stops. No other bus serves them."
    assert (renamed.status, renamed.text) == ("altered", "Route 2 becomes route 1. It keeps its stops.")


def test_stops_are_lost_thinned_or_built():
    plan = appraised(timetable(service(0, SOUTH[:3], 20), service(1, [*NORTH, 8])))
    stops = {stop.name: stop for stop in plan.appraisal.changes.stops}
    assert [stops[name].status for name in ("Ash", "Damson", "Wren", "Newt")] == [
        "less",
        "lost",
        "same",
        "gained",
    ]
    assert (stops["Beech"].today_per_hour, stops["Beech"].plan_per_hour) == (12, 6)
    assert stops["Damson"].nearest_metres == 2000
    assert [name for name, stop in stops.items() if stop.to_build] == ["Newt"]
    assert any(text.startswith("1 stop has to be built") for text in plan.warnings)


def test_another_feeds_ids_and_rounded_coordinates_are_no_change():
    platforms = replace(
        TODAY.platforms,
        ids=tuple(f"other {name}" for name in TODAY.platforms.ids),
        xy=TODAY.platforms.xy + 0.3,
        in_network=np.full(9, -1),
    )
    routes = tuple(replace(route, id=f"other {route.id}") for route in ROUTES)
    changes = appraised(replace(TODAY, platforms=platforms, routes=routes)).appraisal.changes
    assert {route.status for route in changes.routes} == {"kept"}
    assert [stop.status for stop in changes.stops] == ["same"] * 8


def test_a_bus_closed_to_the_public_replaces_nothing():
    routes = (*ROUTES, Route("x", "School", public=False))
    plan = appraised(timetable(service(1, NORTH), service(2, SOUTH[:2]), routes=routes))
    assert plan.appraisal.changes.routes[0].replaced_by == ()
    assert plan.appraisal.changes.residents_losing_stop == 50


def test_a_plan_with_no_bus_at_all_withdraws_everything():
    changes = appraised(timetable()).appraisal.changes
    assert {route.status for route in changes.routes} == {"withdrawn"}
    assert changes.trips_losing_5_minutes == changes.residents_losing_stop == 100


def test_a_rare_bus_is_not_passed_off_as_a_replacement():
    routes = (*ROUTES, Route("x", "Rare"), Route("y", "Often"))
    others = service(1, NORTH), service(2, [0, 1, 2, 3, 8, 7, 6, 5], 300), service(3, [0, 1])
    withdrawn = routes_of(*others, routes=routes)[0]
    assert (withdrawn.replaced_by, withdrawn.stops_rarely_served) == (("Often",), 2)
    assert withdrawn.text.endswith("At 2 stops they call less than a quarter as often.")


def test_a_feeder_and_a_school_run_are_named_as_such():
    routes = (*ROUTES, Route("x", "2", kept_because=FEEDER), Route("y", "S", kept_because=SCHOOL_RUN))
    others = service(1, NORTH), service(2, [0, 1]), service(3, [2, 3], 20)
    withdrawn, _, feeder, _ = routes_of(*others, routes=routes)
    assert withdrawn.replaced_by == ("2 (feeder)", "S (school run)")
    assert feeder.text.startswith("Route 2 (feeder) is new.") and "beyond the study area" in feeder.text


def test_a_route_is_continued_by_its_namesake_before_its_feeder():
    routes = (*ROUTES, Route("x", "1", kept_because=FEEDER))
    others = service(0, SOUTH[:2]), service(1, NORTH), service(2, SOUTH[1:])
    routes = (replace(routes[0], id="redrawn"), *routes[1:])
    assert routes_of(*others, routes=routes)[0].plan_route == "redrawn"

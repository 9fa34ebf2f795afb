from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans.model import Ragged
from geotrans.model.operation import Operation
from geotrans.service.assumed import with_timetable
from geotrans.service.cost import cost_of
from geotrans.service.fitting import fit, fit_week
from geotrans.service.layover import with_todays_layover
from geotrans.service.review import remarks
from geotrans.service.timetabler import Timetabler
from tests.exporters.plans import grid_city
from tests.service.towns import CROSS, bare_city, buses_needed, departures, hours, lines_of, ours, week_of

TUESDAY, SATURDAY, SUNDAY = 1, 5, 6


def within_todays_means(problem):
    timetabler = Timetabler.of(problem)
    today = timetabler.today
    return timetabler.under(replace(problem.rules, fleet=today.peak_vehicles, bus_hours=today.bus_hours))


@pytest.fixture(scope="module", params=[3, 99], ids=["some lines", "all lines"])
def redone(town, request):
    """The town's lines at other headways, fitted to its fleet and hours."""
    lines = [
        replace(line, headway_minutes=20.0) if k < request.param else line
        for k, line in enumerate(town.today)
    ]
    return fit_week(within_todays_means(town), lines)


def test_todays_lines_are_todays_timetable(town):
    week = week_of(town, town.today)
    assert week.timetable.trips.ids == town.timetable.trips.ids
    assert week.timetable.trips.blocks == town.timetable.trips.blocks
    np.testing.assert_array_equal(week.timetable.calls.departure, town.timetable.calls.departure)
    assert week.peak_vehicles == buses_needed(town.timetable, TUESDAY)


@pytest.mark.parametrize("day", [TUESDAY, SATURDAY, SUNDAY])
def test_each_day_keeps_to_todays_buses_and_hours_and_first_and_last_trips(town, redone, day):
    plan, today = ours(redone.timetable, day), ours(town.timetable, day)
    assert "" not in plan.trips.blocks
    assert buses_needed(plan, day) <= redone.peak_vehicles <= Timetabler.of(town).today.peak_vehicles
    assert 0.75 * hours(today) < hours(plan) <= 1.01 * hours(today)
    assert plan.departures.min() <= today.departures.min()
    assert plan.departures.max() >= today.departures.max()


def test_the_design_period_keeps_to_todays_hours_on_clock_face_headways(town, redone):
    plan, today = (ours(table, TUESDAY) for table in (redone.timetable, town.timetable))
    assert hours(plan, 420, 540) <= 1.01 * hours(today, 420, 540)
    for position in redone.changes.new:
        line = redone.lines[position]
        assert 60 % line.headway_minutes == 0 or line.headway_minutes == 120


def test_kept_services_stay_and_a_draft_is_the_weeks_design_period(town, redone):
    kept = [
        {
            table.trips.ids[trip]
            for trip, route in enumerate(table.trips.route)
            if table.routes[route].kept_because
        }
        for table in (redone.timetable, town.timetable)
    ]
    assert kept[0] == kept[1] != set()
    tables = within_todays_means(town).draft(redone.lines).timetable, redone.timetable.on(town.day)
    times = [np.sort(each.departures[(each.arrivals > 420) & (each.departures < 540)]) for each in tables]
    np.testing.assert_array_equal(*times)


def test_lines_share_a_bus_where_the_fleet_is_short():
    problem = bare_city(fleet=2)
    week = week_of(problem, lines_of(problem, CROSS, 30))
    table = week.timetable.on(TUESDAY)
    assert buses_needed(table, TUESDAY) == week.peak_vehicles == 2
    assert len(set(table.trips.route[np.array(table.trips.blocks) == table.trips.blocks[0]])) > 1
    assert sum(line.buses for line in week.lines) <= 2
    before, after = table.successive_trips(TUESDAY)
    assert (table.departures[after] - table.arrivals[before]).min() >= problem.assumptions.min_layover_minutes


def test_headways_lengthen_to_fit_unless_nothing_would():
    problem = bare_city(fleet=3, max_headway=30)
    lines = lines_of(problem, CROSS, 10)
    assert fit(Timetabler.of(problem), lines).peak_vehicles <= 3
    hopeless = fit(Timetabler.of(problem).under(replace(problem.rules, fleet=1)), lines)
    assert ([line.headway_minutes for line in hopeless.lines], hopeless.fits) == ([10] * 4, False)


def test_without_a_feed_the_week_has_the_stated_profile_which_the_user_may_change():
    problem = bare_city(fleet=9)
    lines = lines_of(problem, CROSS[:2], 15)
    usual = week_of(problem, lines)
    times = departures(usual.timetable, "1", SUNDAY)
    assert 8 * 60 <= times[0] < 9 * 60 and 20 * 60 <= times[-1] <= 21 * 60
    assert "usual profile" in next(remarks(usual, lines))

    settings = Operation(
        headways=("evening = 10", "1 sunday = none", "9 = 5"), spans=("2 weekday = 05:00-24:30",)
    )
    lines[1] = replace(lines[1], headways=("saturday evening = 20",))
    week = week_of(replace(problem, operation=settings), lines)
    evening = [departures(week.timetable, *which) for which in (("1", TUESDAY), ("2", SATURDAY))]
    assert [set(np.diff(times[(times > 1170) & (times < 1300)])) for times in evening] == [{10}, {20}]
    assert not len(departures(week.timetable, "1", SUNDAY))
    times = departures(week.timetable, "2", TUESDAY)
    assert 300 <= times[0] < 360 and 1410 < times[-1] <= 1470
    assert 'a line "9"' in next(remarks(week, lines))


@pytest.mark.parametrize(
    "setting", [{"headways": ("evening",)}, {"headways": ("late = 0",)}, {"spans": ("sunday = 9",)}]
)
def test_a_setting_that_cannot_be_read_is_refused_with_its_form(setting):
    with pytest.raises(geotrans.InputError, match=r"Write \[line\]"):
        Operation(**setting)


def test_an_added_line_runs_all_week_and_the_cost_says_what_it_takes():
    problem = with_timetable(grid_city())
    added = replace(problem.network.line([0, 1, 6, 5], "N"), headway_minutes=60.0)
    week, timetabler = week_of(problem, [*problem.today, added]), Timetabler.of(problem)
    assert set(np.diff(departures(week.timetable, "N", SUNDAY))[1:-1]) == {60}
    rates = Operation(cost_per_hour=50, cost_per_km=2, cost_per_vehicle=1000)
    cost = cost_of(week, timetabler.todays_week, rates, 3)
    year = cost.plan
    assert year.bus_hours == pytest.approx(365 / 7 * sum(hours(week.timetable.on(day)) for day in range(7)))
    assert year.bus_km == pytest.approx(year.bus_hours * 18, rel=0.01)  # 600 m in 2 minutes
    paid = year.bus_hours + year.layover_hours + year.empty_hours
    assert year.money == pytest.approx(
        50 * paid + 2 * (year.bus_km + year.empty_km) + 1000 * year.peak_vehicles
    )
    assert year.money > cost.today.money
    assert cost_of(week, None, Operation(), 3).plan.money is None
    assert "more bus-hours" in list(remarks(week, week.lines))[-1]


def test_a_redrawn_route_goes_on_running_beyond_the_study_area():
    whole = with_timetable(replace(grid_city(), today=grid_city().today[:1]))
    table, network = whole.timetable, whole.network
    inside = np.where(np.isin(table.platforms.in_network, [12, 13, 14]), -1, table.platforms.in_network)
    table = replace(table, platforms=replace(table.platforms, in_network=inside))

    def route_a(stops):
        return replace(whole.today[0], patterns=network.line(stops).patterns)

    problem = replace(whole, today=(route_a([10, 11]),), timetable=table)
    week = week_of(problem, [route_a([5, 6, 11])])
    planned = week.timetable
    calls = Ragged(planned.calls.platform, planned.starts)
    ways = {
        " ".join(planned.platforms.ids[p] for p in calls[k]) for k in np.flatnonzero(planned.trips.route == 0)
    }
    assert ways == {"p5 p6 p11 p12 p13 p14", "p14 p13 p12 p11 p6 p5"}
    cut_back = week_of(problem, [route_a([5, 10])])
    feeders = cut_back.timetable.take([name.endswith("~out") for name in cut_back.timetable.trips.ids]).on(1)
    assert [feeders.platforms.ids[p] for p in feeders.calls.platform[:4]] == ["p11", "p12", "p13", "p14"]
    np.testing.assert_allclose(np.sort(feeders.departures), departures(table, "A", 1) + 2)
    assert "as feeders" in next(remarks(cut_back, cut_back.lines))
    small = week_of(replace(problem, rules=replace(problem.rules, fleet=1)), [route_a([5, 10])])
    assert "3 stops outside the study area" in next(remarks(small, small.lines))


def test_layover_falls_to_todays_unless_the_user_has_set_it():
    brisk = grid_city()
    brisk = replace(brisk, assumptions=replace(brisk.assumptions, layover_share=0, min_layover_minutes=0))
    lines = tuple(replace(line, headway_minutes=16.0) for line in brisk.today[:1])
    problem = replace(with_timetable(replace(brisk, today=lines)), assumptions=grid_city().assumptions)
    lowered = with_todays_layover(problem, given=["layover_share"]).assumptions
    assert (lowered.layover_share, lowered.min_layover_minutes) == (0.1, 0)
    assert "rest less" in with_todays_layover(problem, given=[]).provenance.notes[-1]

"""Redesigning the sample town from its timetable."""

from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans import InfeasibleError, InputError
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.redesign import limits, service_moves
from geotrans.algorithms.anneal.redesign.checking import check
from geotrans.algorithms.anneal.redesign.setup import Setup
from geotrans.algorithms.anneal.redesign.tours import Arm, arm_of, join
from geotrans.api.improving import improve_lines
from geotrans.model import Rules

QUICK = {"workers": 1, "iterations": 10_000}


@pytest.fixture(scope="module")
def town():
    return geotrans.load("sample-town")


@pytest.fixture(scope="module")
def plan(town):
    return geotrans.plan(town, workers=1, iterations=200_000)


@pytest.fixture
def setup(plan):
    return Setup.of(plan.problem, Parameters(), 1, plan.problem.today)


def departures_near(town, timetable, stop):
    day = timetable.on(town.day)
    calls, xy = day.calls, town.network.stops.xy[stop]
    near = np.hypot(*(day.platforms.xy[calls.platform] - xy).T) <= 200
    near[day.starts[1:] - 1] = False
    return len(set(calls.trip[near & (calls.departure >= 420) & (calls.departure < 540)]))


def test_the_plan_beats_today_within_the_default_limits(town, plan):
    changes, today = plan.appraisal.changes, plan.today.metrics
    assert plan.metrics.faults == ()
    assert changes.generalised_gain > 0.5
    assert changes.served_generalised_gain >= 0
    assert (changes.residents_losing_stop <= 5, changes.trips_losing_5_minutes <= 10) == (True, True)
    assert plan.metrics.peak_vehicles <= today.peak_vehicles
    assert plan.metrics.bus_hours <= 1.005 * today.bus_hours
    usual = [departures_near(town, town.timetable, stop) for stop in range(len(town.network.stops))]
    assert departures_near(town, plan.timetable, np.argmax(usual)) >= 0.4 * max(usual)


def test_changed_lines_are_continuous_and_keep_a_name_that_riders_would_know(town, plan):
    def stops_of(lines):
        return {stop for line in lines for pattern in line.patterns for stop in pattern.stops.tolist()}

    named = [line for line in plan.lines if line.route and line.departures]
    assert named
    for line in named:
        assert len(stops_of([line]) & stops_of(old for old in town.today if old.name == line.name)) >= 4
    for pattern in (pattern for line in plan.lines for pattern in line.patterns):
        ends = np.array([shape[[0, -1]] for shape in pattern.shapes])
        assert np.hypot(*(ends[1:, 0] - ends[:-1, 1]).T).max() < 30


def test_a_search_repeats_itself_on_two_workers(town):
    first, second = (geotrans.plan(town, fleet=10, workers=2, iterations=5000) for _ in range(2))
    assert first.metrics == second.metrics
    assert first.lines != town.today


def test_where_nothing_better_is_allowed_the_plan_is_todays_and_says_so(town):
    result = geotrans.plan(
        town, max_losing_time=0, max_losing_stop=0, min_hub_service=100, **QUICK | {"iterations": 1}
    )
    assert result.lines == town.today
    assert result.appraisal.changes.generalised_gain == 0
    assert any("the plan is today's" in warning for warning in result.warnings)


def test_default_limits_give_way_to_a_small_fleet_but_the_users_own_do_not(town):
    result = geotrans.plan(town, fleet=4, **QUICK)
    assert (result.metrics.peak_vehicles <= 4, result.metrics.faults) == (True, ())
    assert any("gave way" in warning for warning in result.warnings)
    with pytest.raises(InfeasibleError, match="--max-losing-time is 1"):
        geotrans.plan(town, fleet=4, max_losing_time=1, **QUICK)


def test_rules_for_a_line_bind_todays_lines_too(town):
    assert max(line.route_minutes for line in town.today) > 16
    result = geotrans.plan(town, max_route_minutes=16, **QUICK)
    assert max(line.route_minutes for line in result.lines) <= 16


def test_a_named_hub_gets_service(town):
    stops, ends = town.network.stops, {int(line.stops[end]) for line in town.today for end in (0, -1)}
    usual = {stop: departures_near(town, town.timetable, stop) for stop in sorted(ends)}
    quiet = min(usual, key=usual.get)
    result = geotrans.plan(town, hub=stops.ids[quiet], fleet=24, **QUICK | {"iterations": 40_000})
    assert departures_near(town, result.timetable, quiet) >= 0.4 * max(usual.values()) > usual[quiet]
    with pytest.raises(InputError, match='--hub: there is no stop "Nowhere"'):
        geotrans.plan(town, hub="Nowhere", **QUICK)


def test_only_a_line_that_leaves_the_neighbourhood_serves_a_hub(setup):
    catchments, xy = setup.baseline.catchments, setup.drawing.graph.xy
    metres = np.hypot(*(xy - setup.baseline.hubs.xy[0]).T)
    at_hub, nearby, far = metres.argmin(), np.abs(metres - 500).argmin(), metres.argmax()
    assert catchments.hub_calls([[at_hub, nearby], [nearby, at_hub]])[0] == 0
    assert catchments.hub_calls([[at_hub, far], [far, at_hub]])[0] == 2


def test_todays_lines_serve_a_hub_that_the_sketch_misses(setup):
    sketch = setup.sketched([])
    assert 0 < len(sketch.design.lines) < len(setup.start.design.lines)
    assert -sketch.figures[limits.HUB_CUT] >= 40


def test_a_front_runs_from_no_change_to_a_blank_sheet(town):
    result = geotrans.plan(town, objective="change", **QUICK)
    front = {each.title: each for each in result.alternatives}
    assert {"No change", "Within the limits", "Blank sheet"} < set(front)
    assert front["No change"].lines == town.today
    assert front["Blank sheet"].problem.rules.blank_sheet
    losers = [each.metrics.trips_losing_5_minutes for each in result.alternatives]
    assert losers == sorted(losers)
    assert any(note.startswith("Blank sheet: trips gain") for note in result.notes)
    with pytest.raises(InputError, match="needs today's network"):
        geotrans.plan(geotrans.load("mandl"), objective="change")


def test_the_searchs_figures_are_close_to_those_of_the_real_timetable(setup):
    annealer = setup.annealer(setup.start)
    annealer.run(0.2, 150)
    scored = annealer.now
    checked = check(setup.baseline, setup.problem.rules, setup.lines(scored), scored, routes=True)
    gaps = np.abs(checked.figures - scored.figures)
    assert sum(not line.untouched for line in scored.design.lines) >= 3
    assert gaps[limits.BUSES] <= 1
    assert gaps[limits.HOURS] < 0.1
    assert gaps[[limits.LOSING_STOP, limits.HUB_CUT]].max() < 0.5
    assert gaps[[limits.RIDER_LOSS, limits.LOSING_TIME]].max() < 3


def test_near_their_limit_losers_are_counted_on_the_streets_and_off_them_and_the_worse_stands(setup):
    baseline, shares = setup.baseline, []
    scored = setup.scorer.whole(setup.scorer.design(setup.start.design.lines[1:]))
    timetable = baseline.timetabler.draft(setup.lines(scored)).timetable
    for travellers in (baseline.travellers, baseline.travellers_off_the_map):
        shares.append(travellers.gains(travellers.today, travellers.journeys(timetable)).losing_5_minutes)

    def counted(limit):
        rules = replace(setup.problem.rules, max_losing_time=limit)
        return check(baseline, rules, setup.lines(scored), scored, routes=True).figures[limits.LOSING_TIME]

    assert 0 < shares[0] < shares[1]
    assert (counted(100), counted(shares[0])) == pytest.approx(shares)


def test_the_scan_sees_a_missed_pulse(setup):
    line = max(setup.start.design.lines, key=lambda line: len(line.course.stops))
    setup.drawing.follow(setup.start.design.lines)
    (steady,) = service_moves.shift(setup.drawing, line).added
    costs = []
    for minutes in (0, -10):
        moved = replace(steady, departures=tuple(time + minutes for time in line.departures))
        lines = [moved if each is line else each for each in setup.start.design.lines]
        costs.append(setup.scorer.whole(setup.scorer.design(lines)).cost)
    assert costs[1] > costs[0] + 0.1


def test_a_loop_is_trimmed_into_a_line_and_survives_a_new_home_end(setup):
    graph = setup.drawing.graph
    tour = next(line.course.tour for line in setup.start.design.lines if line.course.tour.is_loop)
    home, far = arm_of(graph, tour, False, 3), arm_of(graph, tour, True, 2)
    trimmed = join(graph, home, Arm(stop=graph.stop_of[graph.tails[home.going[0]]]))
    assert (trimmed.is_loop, trimmed.back[-1], len(trimmed.back) < len(tour.back)) == (
        False,
        tour.back[-1],
        True,
    )
    moved = join(graph, Arm(stop=graph.stop_of[graph.tails[far.going[0]]]), far)
    (hops,) = moved.legs
    assert [graph.heads[hop] for hop in hops[:-1]] == [graph.tails[hop] for hop in hops[1:]]


def test_improving_one_route_leaves_the_others_and_keeps_it_recognisable(town):
    lines = [replace(line, headway_minutes=60) if line.name == "4" else line for line in town.today]
    others = [line for line in lines if line.name != "4"]
    better = improve_lines(
        town, lines, keep={line.name for line in others}, time_limit=None, iterations=15_000
    )
    (old,), (new,) = ([line for line in each if line not in others] for each in (lines, better))
    assert len(better) == len(lines)
    assert (new.name, new.headway_minutes < 60) == ("4", True)
    assert len(set(new.stops) & set(old.stops)) >= len(old.stops) / 2


def test_sharing_out_buses_moves_no_line(town):
    better = improve_lines(
        town, town.today, frequencies_only=True, fleet=20, time_limit=None, iterations=10_000
    )
    assert [line.stops.tolist() for line in better] == [line.stops.tolist() for line in town.today]
    assert sum(line.headway_minutes for line in better) < sum(line.headway_minutes for line in town.today)


def test_a_price_rises_while_its_limit_is_broken_and_no_step_goes_further_beyond_it():
    bounds = limits.Limits.of(Rules(fleet=10, bus_hours=8), todays_coverage=50)
    figures, bounds.progress = np.zeros(limits.FIGURES), 1.0
    figures[[limits.HOURS, limits.HUB_CUT]] = 9, -100
    bounds.adapt(figures, 0.05)
    assert bounds.prices[limits.HOURS] > bounds.first_prices[limits.HOURS]
    assert bounds.prices[limits.BUSES] < bounds.first_prices[limits.BUSES]
    assert bounds.walls(figures)[[limits.BUSES, limits.HOURS]] == pytest.approx([10, 9], abs=1e-4)


def test_a_start_far_beyond_a_default_is_charged_more_than_a_redesign_gains():
    def charge(losing_stop, *, defaults_give_way=False, **given):
        figures = np.zeros(limits.FIGURES)
        figures[[limits.UNCOVERED, limits.HUB_CUT, limits.LOSING_STOP]] = -50, -100, losing_stop
        bounds = limits.Limits.of(Rules(fleet=10, bus_hours=8, **given), todays_coverage=50)
        return bounds.charge(figures, defaults_give_way=defaults_give_way)

    assert charge(4) == 0
    assert 0 < charge(7) < 1
    assert charge(30) > 15 > charge(30, defaults_give_way=True)
    assert charge(7, max_losing_stop=5) > 10

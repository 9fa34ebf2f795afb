import numpy as np
import pytest
import shapely
from scipy.sparse import csr_array

import geotrans
from geotrans.city.running_times.least_squares import Equations, Unknowns, solve
from geotrans.city.running_times.times import RunningTimes
from geotrans.exporters.summary import summarise
from geotrans.model import Period
from tests.city.feeds import Service, platform_at, town_with
from tests.city.maps import ORIGIN, grid, noted, sample_town

XS = (60, 440, 810, 1190, 1440)


def row(y, side):
    """Stops on the right of a street: eastbound for side 1, westbound for -1."""
    return [(x, y - 6 * side) for x in XS[::side]]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """One street is jammed eastbound in the morning, and clear at noon. Another is always quick."""
    return town_with(
        tmp_path_factory.mktemp("town"),
        Service("slow", row(375, 1), [3.0, 3.0, 3.0, 2.0]),
        Service("slow", row(375, 1), [1.5, 1.5, 1.5, 1.0], hours=(11, 14)),
        Service("slow", row(375, -1), [1.0, 1.5, 1.5, 1.5], hours=(7, 14)),
        Service("quick", row(1125, 1), [0.9, 0.9, 0.9, 0.6], hours=(7, 14)),
        Service("quick", row(1125, -1), [0.6, 0.9, 0.9, 0.9], hours=(7, 14)),
    )


def new_pattern(town, points):
    return town.network.pattern(town.network.platforms.stop[[platform_at(town, point) for point in points]])


@pytest.mark.parametrize(("y", "side", "minutes"), [(375, 1, 11.0), (375, -1, 5.5), (1125, 1, 3.3)])
def test_a_new_line_takes_the_time_of_its_street_and_direction(town, y, side, minutes):
    assert new_pattern(town, row(y, side)).minutes.sum() == pytest.approx(minutes, rel=0.025)


def test_the_streets_themselves_are_slow_where_the_buses_are(town):
    streets = town.network.streets
    y = streets.xy[streets.ends][:, :, 1] - ORIGIN[1]
    jammed, quick, unserved = (
        streets.bus_minutes[(abs(y - at) < 1).all(axis=1)].sum(0) for at in (375, 1125, 750)
    )
    assert jammed[0] > 1.4 * jammed[1] > 1.4 * 1.3 * quick[1]
    assert quick[0] < unserved[0] < jammed[0]
    assert streets.served[(abs(y - 375) < 1).all(axis=1)].all()
    assert not streets.served[(abs(y - 750) < 1).all(axis=1)].any()


def test_another_period_changes_only_the_street_and_direction_that_differ(town):
    times, noon = RunningTimes(town), Period("weekday", "noon", 11 * 60, 13 * 60)

    def ratio(points, period):
        pattern = new_pattern(town, points)
        return times.calls(pattern, period).minutes[-1] / pattern.minutes.sum()

    assert ratio(row(375, 1), noon) == pytest.approx(0.5, abs=0.1)
    assert ratio(row(1125, 1), noon) > 0.85
    assert ratio(row(375, -1), noon) > 0.8
    assert ratio(row(375, 1), Period("weekday", "peak", 7 * 60, 9 * 60)) == pytest.approx(1)
    assert ratio(row(375, 1), Period("sunday", "day", 9 * 60, 18 * 60)) == 1


def test_a_hop_follows_the_feeds_shape_and_not_the_quickest_way(tmp_path):
    shape = [(60, 375), (250, 375), (250, 750), (625, 750), (625, 375), (810, 375)]
    problem = town_with(tmp_path, Service("1", [(60, 369), (810, 369)], [5], shape))
    (pattern,) = problem.today[0].patterns
    assert pattern.arcs.lengths.all()
    assert shapely.LineString(pattern.shapes[0] - ORIGIN).hausdorff_distance(shapely.LineString(shape)) < 2
    assert pattern.minutes.sum() == pytest.approx(5, rel=0.025)


def test_a_loops_shape_is_cut_in_the_order_of_its_stops(tmp_path):
    shape = [(60, 375), (750, 375), (750, 1125), (0, 1125), (0, 375), (60, 375)]
    stops = [(60, 369), (756, 700), (60, 369)]
    (pattern,) = town_with(tmp_path, Service("O", stops, [4, 7], shape)).today[0].patterns
    assert pattern.metres == pytest.approx([1015, 1985], abs=3)


def test_a_bus_station_off_the_roads_stays_open_to_new_lines_at_todays_times(tmp_path):
    stops = [(-250, 375), (60, 369), (440, 369), (810, 369)]
    back = [(810, 381), (440, 381), (60, 381), (-250, 375)]
    problem = town_with(tmp_path, Service("1", stops, [4, 1.5, 1.5]), Service("1", back, [1.5, 1.5, 3]))
    assert problem.network.platforms.arc[platform_at(problem, stops[0])] < 0
    line = problem.network.line(problem.today[0].stops)
    assert sorted(pattern.minutes.sum() for pattern in line.patterns) == pytest.approx([6, 7], rel=0.025)
    assert problem.network.stops.terminal[line.stops[[0, -1]]].all()


def test_routes_at_different_paces_on_one_street_leave_no_hop_quicker_than_their_mean(tmp_path):
    services = Service("a", row(375, 1), [1.0] * 4), Service("b", row(375, 1), [2.0] * 4)
    problem = town_with(tmp_path, *services)
    assert (new_pattern(problem, row(375, 1)).minutes >= 0.98 * 1.5 - 1e-9).all()
    assert any("0 of 2 routes" in warning for warning in problem.provenance.warnings)


def test_a_timetable_with_no_running_time_leaves_the_usual_speeds(tmp_path):
    problem = town_with(tmp_path, Service("1", row(375, 1), [0] * 4))
    assert problem.network.streets.fit is None
    assert problem.network.streets.bus_minutes.sum() == pytest.approx(
        grid().streets(tmp_path).bus_minutes.sum()
    )
    assert problem.today[0].route_minutes > 2


def test_one_route_has_none_to_leave_out(tmp_path):
    problem = town_with(tmp_path, Service("1", row(375, 1), [2] * 4))
    assert problem.network.streets.fit.held_out_error_pct is None
    assert noted(problem, "within 10% on 1 of 1 route.")


def test_the_summary_gives_the_errors_of_the_fit():
    town = sample_town()
    fit = summarise(geotrans.plan(town, max_changes=0, iterations=1, workers=1))["running_times"]
    assert abs(fit["total_error_pct"]) < 1
    assert fit["routes_within_10_pct"] == fit["routes"] > 5
    assert 0 < fit["held_out_error_pct"] < fit["single_factor_error_pct"]


@pytest.mark.parametrize("seed", range(5))
def test_the_sparse_solution_is_that_of_plain_weighted_least_squares(seed):
    random = np.random.default_rng(seed)
    terms = random.random((8, 20)) * (random.random((8, 20)) < 0.3)
    equations = Equations(csr_array(terms), random.random(8), random.uniform(0.01, 1, 8))
    unknowns = Unknowns(random.random(20), random.uniform(0.1, 1, 20), np.full(20, -np.inf))
    scale = 1 / np.sqrt(np.append(equations.variances, unknowns.variances))
    rows, wanted = np.vstack([terms, np.eye(20)]), np.append(equations.minutes, unknowns.expected)
    plain = np.linalg.lstsq(rows * scale[:, None], wanted * scale, rcond=None)[0]
    assert solve(unknowns, [equations]) == pytest.approx(plain)
    assert solve(unknowns._replace(least=np.full(20, 0.4)), [equations]).min() == 0.4

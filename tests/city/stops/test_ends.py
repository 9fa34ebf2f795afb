from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import geotrans
from geotrans.city.running_times.times import RunningTimes
from geotrans.exporters.summary import summarise
from geotrans.shipped import shipped
from tests.city.feeds import Service, platform_at, town_with
from tests.city.legality import rules_of_osm
from tests.city.maps import ORIGIN, Sketch, grid, load, noted, stop_near


def with_spur(end):
    """A town, and a road of 3 km that leads east out of it."""
    sketch = grid(7)
    sketch.road((750, 375), (3750, 375))
    for x in (2000, 2800, 3600):
        sketch.stop((x, 369))
    if end:
        sketch.road((3750, 375), *end, (3750, 375), junction="roundabout")
    return sketch


ROUNDABOUT = [(3756, 361), (3770, 355), (3784, 361), (3790, 375), (3784, 389), (3770, 395), (3756, 389)]


def test_a_line_cannot_end_on_a_road_that_just_stops(tmp_path):
    problem = load(with_spur(None).write(tmp_path))
    terminal = problem.network.stops.terminal
    assert not terminal[[stop_near(problem, (x, 375)) for x in (2000, 2800, 3600)]].any()
    assert terminal[stop_near(problem, (375, 375))]


def test_a_roundabout_lets_a_line_end_and_its_turn_is_drawn_and_timed(tmp_path):
    problem = load(with_spur(ROUNDABOUT).write(tmp_path))
    network, (before, last) = problem.network, (stop_near(problem, (x, 375)) for x in (2800, 3600))
    assert network.stops.terminal[[before, last]].tolist() == [False, True]
    out, back = network.line([before, last]).patterns
    turn = RunningTimes(problem).turn(out.platforms[-1], back.platforms[0])
    assert turn.mapped
    assert turn.metres == pytest.approx(300 + shapely.LinearRing([(3750, 375), *ROUNDABOUT]).length, abs=2)
    assert turn.minutes == pytest.approx(turn.metres / 500)
    assert turn.shape[[0, -1]] == pytest.approx(np.array([out.shapes.values[-1], back.shapes.values[0]]))


@pytest.mark.parametrize(("median", "turns"), [(8, False), (25, True)])
def test_a_gap_in_a_median_will_do_only_if_a_bus_fits(tmp_path, median, turns):
    sketch = grid(7)
    sketch.road((750, 375), (2000, 375))
    for ends in pairwise([(2000, 375), (3750, 375), (3750, 375 + median), (2000, 375 + median), (2000, 375)]):
        sketch.road(*ends, oneway="yes")
    sketch.stop((3600, 369))
    problem = load(sketch.write(tmp_path))
    assert problem.network.stops.terminal[stop_near(problem, (3600, 375))] == turns


def test_a_line_may_end_where_todays_buses_do_with_no_turn_beyond_its_layover(tmp_path):
    stops = [(440, 369), (2000, 369), (3600, 369)]
    back = [(x, 381) for x, _ in stops[::-1]]
    problem = town_with(
        tmp_path, Service("1", stops, [4, 4]), Service("1", back, [4, 4]), sketch=with_spur(None)
    )
    network, end = problem.network, platform_at(problem, stops[-1])
    assert network.stops.terminal[network.platforms.stop[end]]
    assert network.turn_between(end, platform_at(problem, back[0])) == 0
    assert not network.stops.terminal[stop_near(problem, (2000, 375))]


def test_a_town_with_no_loop_is_still_planned_with_a_warning(tmp_path):
    sketch = Sketch()
    sketch.road(*((x, 0) for x in range(0, 6001, 500)))
    problem = load(sketch.write(tmp_path))
    assert noted(problem, "a turn is assumed")
    plan = geotrans.plan(problem, fleet=3, iterations=200, workers=1)
    assert {(turn.mapped, turn.minutes) for turn in plan.turns} == {(False, 2)}
    assert any("no way to turn" in warning for warning in plan.warnings)


def test_a_plans_turns_are_legal_and_in_its_summary_and_layers():
    source = shipped("sample_town/sample_town.osm.pbf")
    plan = geotrans.plan(load(source), fleet=8, iterations=300, workers=1)
    rules = rules_of_osm(source, plan.problem.network.crs)
    assert plan.turns
    for turn in plan.turns:
        assert turn.mapped
        assert rules.faults(SimpleNamespace(shapes=[turn.shape])) == []
    assert [row["minutes"] for row in summarise(plan)["turns"]] == [turn.minutes for turn in plan.turns]
    assert len(plan.to_gdf("turns")) == len(plan.turns)


@pytest.mark.parametrize("highway", ["motorway", "motorway_link", "trunk_link", "primary_link"])
def test_no_stop_is_proposed_on_a_motorway_or_a_slip_road(tmp_path, highway):
    def fast(start, end):
        return {"highway": highway, "oneway": "no", "foot": "yes"} if start[1] == end[1] == 750 else {}

    sketch = grid(tags=fast)
    sketch.stop((190, 744), "Mapped")
    network = load(sketch.write(tmp_path)).network
    ends = network.streets.xy[network.streets.ends[network.platforms.arc >> 1]] - ORIGIN
    on_it = (abs(ends[:, :, 1] - 750) < 1).all(axis=1)
    assert [network.platforms.names[row] for row in np.flatnonzero(on_it)] == ["Mapped"]
    assert network.platforms.generated.sum() > 20


def test_a_mapped_stop_in_a_car_park_is_served_from_the_nearest_road(tmp_path):
    sketch = grid(7)
    sketch.stop((-150, 400), "Superstore")
    network = load(sketch.write(tmp_path)).network
    assert network.stops.names.index("Superstore") in network.links.ends

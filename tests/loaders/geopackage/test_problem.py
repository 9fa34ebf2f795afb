from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely

from geotrans.city.connect import connect
from geotrans.city.links.todays import with_todays_buses
from geotrans.errors import InputError
from geotrans.exporters.geopackage import write_problem
from geotrans.loaders.geopackage import read_problem
from geotrans.loaders.load import load_problem
from geotrans.model import Rules
from geotrans.model.inputs import Inputs
from tests.exporters.plans import HOSTILE, grid_benchmark, grid_city
from tests.loaders.geopackage.town import (
    add_row,
    assert_drivable,
    assert_same,
    delete_rows,
    edit,
    set_cells,
    without_files,
)


def ids_along(problem, pattern):
    return [problem.network.stops.ids[stop] for stop in pattern.stops]


def street_between_stops(pattern):
    """A segment that the pattern drives, and on which it does not stop."""
    return next(int(arcs[1]) // 2 for arcs in list(pattern.arcs)[2:] if len(arcs) > 3)


def test_an_unedited_plan_holds_the_same_problem(package, plan):
    problem = read_problem(package)
    assert_same(without_files(plan.problem), without_files(problem))
    assert problem.provenance.files == (str(package),)


@pytest.mark.parametrize("problem", [grid_benchmark(), grid_city(HOSTILE)], ids=["benchmark", "city"])
def test_an_import_reads_back_with_its_rules(problem, tmp_path):
    problem = replace(problem, rules=Rules(max_routes=4, keep=("A",), coverage=80.5, clock_face=True))
    write_problem(problem, tmp_path / "city.gpkg")
    assert_same(problem, without_files(read_problem(tmp_path / "city.gpkg")))


def test_an_import_of_the_sample_town_reads_back(tmp_path):
    town = load_problem("sample-town", Inputs(), {})
    write_problem(town, tmp_path / "town.gpkg")
    assert_same(without_files(town), without_files(load_problem(tmp_path / "town.gpkg", Inputs(), {})))


def test_layers_saved_again_in_another_order_and_crs_are_no_edit(package, plan):
    for layer in ("stops", "zones", "streets"):
        edit(package, layer, lambda frame: frame[::-1].to_crs(4326))
    assert_same(without_files(plan.problem), without_files(read_problem(package)))


def test_marked_and_renamed_stops(package, plan):
    set_cells(package, "stops", 3, terminal=False, required=True, name="Depot")
    problem = read_problem(package)
    stops = problem.network.stops
    assert np.flatnonzero(~stops.terminal).tolist() == np.flatnonzero(stops.required).tolist() == [3]
    assert stops.names[3] == "Depot"
    assert "1 marked, 1 renamed" in problem.provenance.notes[-1]
    assert_same(plan.problem.network.links, problem.network.links)


def test_a_deleted_stop_leaves_the_links_and_the_lines(package, plan):
    old = plan.problem
    bus, tram = old.today[0], old.fixed_lines[0]
    delete_rows(package, "stops", [bus.stops[4], tram.stops[1]])
    gone = {old.network.stops.ids[stop] for stop in (bus.stops[4], tram.stops[1])}
    problem = read_problem(package)
    assert set(old.network.stops.ids) - set(problem.network.stops.ids) == gone
    for before, after in ((bus, problem.today[0]), (tram, problem.fixed_lines[0])):
        remaining = [name for name in ids_along(old, before.patterns[0]) if name not in gone]
        assert ids_along(problem, after.patterns[0]) == remaining
        assert after.headway_minutes == before.headway_minutes
    saved_dwell = (len(bus.stops) - len(problem.today[0].stops)) * old.assumptions.dwell_minutes
    assert problem.today[0].route_minutes == pytest.approx(bus.route_minutes - saved_dwell)
    assert problem.fixed_lines[0].route_minutes == tram.route_minutes
    assert_drivable(problem, problem.today[0].patterns[0])


def test_an_added_stop_gets_an_id_platforms_links_and_walks(package, plan):
    shape = plan.lines[0].patterns[0].shapes[3]
    add_row(package, "stops", shapely.LineString(shape).interpolate(0.5, normalized=True), name="Clinic")
    problem = read_problem(package)
    network, new = problem.network, len(plan.problem.network.stops)
    assert (network.stops.ids[new], network.stops.names[new]) == ("added-1", "Clinic")
    assert network.stops.terminal[new]
    assert (network.platforms.stop == new).sum() == 2
    assert (network.links.ends[:, 0] == new).sum() >= 2
    assert new in problem.demand.connectors.ends[:, 1]


def test_a_copied_stop_is_new_and_the_original_stays(package, plan):
    stops = plan.problem.network.stops
    add_row(package, "stops", shapely.Point(stops.xy[5] + 30), stop_id=stops.ids[5])
    edit(package, "stops", lambda frame: frame[::-1])
    edited = read_problem(package).network.stops
    assert edited.ids == (*stops.ids, "added-1")
    assert (edited.xy[5] == stops.xy[5]).all()


def test_a_moved_stop_takes_its_lines_with_it(package, plan):
    pattern = plan.problem.today[0].patterns[0]
    place = shapely.LineString(pattern.shapes[3]).interpolate(0.5, normalized=True)
    set_cells(package, "stops", pattern.stops[3], geometry=place)
    problem = read_problem(package)
    moved = problem.today[0].patterns[0]
    assert moved.stops.tolist() == pattern.stops.tolist()
    assert shapely.Point(moved.shapes[3][0]).distance(place) < 1
    assert moved.minutes.sum() == pytest.approx(pattern.minutes.sum(), rel=0.01)
    assert_drivable(problem, moved)


@pytest.mark.parametrize("how", ["unticked", "speed 0", "deleted"])
def test_buses_go_round_a_closed_street(package, plan, how):
    old, pattern = plan.problem.network.streets, plan.problem.today[0].patterns[0]
    street = street_between_stops(pattern)
    if how == "deleted":
        delete_rows(package, "streets", [street])
    elif how == "unticked":
        set_cells(package, "streets", street, bus_forward=False, bus_backward=False)
    else:
        set_cells(package, "streets", street, forward_kmh=0, backward_kmh=0)
    problem = read_problem(package)
    streets, detour = problem.network.streets, problem.today[0].patterns[0]
    for arcs in (problem.network.links.arcs, detour.arcs):
        assert not (streets.ends[arcs.values // 2] == old.ends[street]).all(axis=1).any()
    assert detour.minutes.sum() > pattern.minutes.sum()
    assert problem.today[0].buses > plan.problem.today[0].buses
    assert_drivable(problem, detour)
    turns = [[each.ends[row // 2].tolist() for row in each.banned_turns] for each in (old, streets)]
    assert turns[1] == [
        turn for turn in turns[0] if how != "deleted" or old.ends[street].tolist() not in turn
    ]


def test_a_slower_street_slows_the_lines_on_it(package, plan):
    old, pattern = plan.problem.network.streets, plan.problem.today[0].patterns[0]
    street = street_between_stops(pattern)
    arc = next(arc for arc in pattern.arcs.values if arc // 2 == street)
    set_cells(package, "streets", street, forward_kmh=5.0, backward_kmh=5.0)
    problem = read_problem(package)
    delay = old.metres[street] / 1000 / 5 * 60 - old.bus_minutes.ravel()[arc]
    assert problem.today[0].route_minutes == pytest.approx(pattern.minutes.sum() + delay)
    assert np.flatnonzero((problem.network.streets.bus_minutes != old.bus_minutes).any(axis=1)) == [street]


def test_a_drawn_street_joins_the_junctions_at_its_ends(package, plan):
    old = plan.problem.network.streets
    ends = old.ends[[10, 900], 0]
    add_row(package, "streets", shapely.LineString(old.xy[ends] + 1), name="New Bridge", forward_kmh=60.0)
    streets = read_problem(package).network.streets
    assert streets.ends[-1].tolist() == ends.tolist()
    assert streets.bus_minutes[-1] == pytest.approx([np.hypot(*np.diff(old.xy[ends], axis=0)[0]) / 1000] * 2)


def test_a_split_street_keeps_its_stop_and_its_line(package, plan):
    pattern = plan.problem.today[0].patterns[0]
    street = int(pattern.arcs[3][0]) // 2
    points = shapely.get_coordinates(
        shapely.LineString(plan.problem.network.streets.shapes[street]).segmentize(5)
    )
    halves = [
        shapely.LineString(half) for half in (points[: len(points) // 2 + 1], points[len(points) // 2 :])
    ]

    def split(frame):
        frame.loc[len(frame)] = frame.loc[street]
        frame.loc[[street, len(frame) - 1], "geometry"] = halves
        return frame.set_crs(plan.problem.network.crs)

    edit(package, "streets", split)
    problem = read_problem(package)
    assert problem.today[0].stops.tolist() == pattern.stops.tolist()
    assert problem.today[0].route_minutes == pytest.approx(pattern.minutes.sum(), rel=0.002)
    assert_drivable(problem, problem.today[0].patterns[0])


def test_more_residents_make_more_modelled_trips(package, plan):
    old = plan.problem.demand
    set_cells(package, "zones", 20, population=old.zones.population[20] + 5000)
    demand = read_problem(package).demand
    assert demand.zones.population.sum() == pytest.approx(old.zones.population.sum() + 5000)
    # The zone is now denser too, so its people ride a little more than the average.
    growth = demand.trips.sum() / old.trips.sum() - 1
    assert growth == pytest.approx(5000 / old.zones.population.sum(), rel=0.25)
    assert demand.trips[20].sum() > 2 * old.trips[20].sum()


def test_deleted_and_added_zones(package, plan):
    old = plan.problem.demand
    delete_rows(package, "zones", [0, 1])
    add_row(
        package, "zones", shapely.Point(old.zones.xy[50] + 80).buffer(100), zone_id="Estate", population=900.0
    )
    demand = read_problem(package).demand
    assert demand.zones.ids == (*old.zones.ids[2:], "Estate")
    assert demand.trips[-1].sum() > 0
    assert len(demand.zones) - 1 in demand.connectors.ends[:, 0]


def test_given_trips_follow_typed_totals_but_not_residents(grid_package):
    set_cells(grid_package, "zones", 2, trips_from_per_hour=500.0, trips_to_per_hour=40.0)
    set_cells(grid_package, "zones", 4, population=7.0)
    problem, old = read_problem(grid_package), grid_benchmark().demand.trips
    trips = problem.demand.trips
    assert (trips[2].sum(), trips[:, 2].sum()) == pytest.approx((500, 40))
    assert (trips[3:, 3:] == old[3:, 3:]).all()
    assert "edit trips_from_per_hour" in problem.provenance.notes[-1]


def test_other_assumptions_rebuild_what_depends_on_them(package, plan):
    old = plan.problem
    problem = read_problem(package, {"dwell_minutes": 1.0, "walk_kmh": 3.0})
    parts = old.network.streets, old.network.stops, old.network.platforms, old.demand.zones
    fresh = connect(*parts, assumptions=problem.assumptions, crs=old.network.crs)
    assert_same(with_todays_buses(replace(problem, network=fresh.network)).network, problem.network)
    assert_same(fresh.connectors, problem.demand.connectors)
    hops = old.today[0].patterns[0].minutes
    assert problem.today[0].patterns[0].minutes == pytest.approx(hops + 1 - old.assumptions.dwell_minutes)
    assert problem.fixed_lines[0].route_minutes == old.fixed_lines[0].route_minutes


def test_a_benchmark_loses_the_links_and_trips_of_a_deleted_stop(grid_package):
    old = grid_benchmark()
    delete_rows(grid_package, "stops", [6])
    problem = read_problem(grid_package)
    named = [
        {tuple(each.network.stops.ids[stop] for stop in ends) for ends in each.network.links.ends}
        for each in (old, problem)
    ]
    assert named[1] == {ends for ends in named[0] if "7" not in ends}
    assert (problem.demand.trips == np.delete(np.delete(old.demand.trips, 6, 0), 6, 1)).all()
    assert all(int(a) < int(b) for a, b in pairwise(problem.demand.zones.ids))


@pytest.mark.parametrize(
    ("layer", "values", "message"),
    [
        ("stops", {"geometry": shapely.Point(400_000, 4_000_000)}, r"\(stops\) feature 4: .* over 100 m"),
        ("stops", {"geometry": None}, r"\(stops\) feature 4: it has no geometry"),
        ("streets", {"forward_kmh": -5.0}, r'feature 4: "-5" in column forward_kmh is negative'),
        ("streets", {"road_class": "arterail"}, 'Did you mean "arterial"'),
        ("zones", {"jobs": np.inf}, "in column jobs is negative or infinite"),
    ],
)
def test_a_bad_edit_is_named(package, layer, values, message):
    set_cells(package, layer, 3, **values)
    with pytest.raises(InputError, match=message):
        read_problem(package)


@pytest.mark.parametrize(
    ("layer", "change", "message"),
    [
        ("stops", lambda frame: frame[:1], "fewer than two stops"),
        ("stops", lambda frame: frame.drop(columns="stop_id"), "lost its field stop_id"),
        ("zones", lambda frame: frame[:1], "no trips between zones"),
        ("zones", lambda frame: frame[:0], "no residents or jobs left"),
        ("streets", lambda frame: frame.assign(bus_forward=False, bus_backward=False), "no street left"),
        ("streets", lambda frame: frame[:0], "no street left"),
    ],
)
def test_a_gutted_layer_is_refused(package, layer, change, message):
    edit(package, layer, change)
    with pytest.raises(InputError, match=message):
        read_problem(package)


def test_a_benchmark_takes_no_new_stop(grid_package):
    add_row(grid_package, "stops", shapely.Point(5, 5))
    with pytest.raises(InputError, match="feature 26: a benchmark has no streets"):
        read_problem(grid_package)

import math
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely

from geotrans.errors import InputError
from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.geopackage import write_plan_package, write_problem
from geotrans.exporters.layers import write_layers
from geotrans.loaders.geopackage import read_lines, read_problem
from geotrans.model.limited_stops import limited_stop_line
from tests.exporters.plans import BLOCK_METRES, benchmark_plan, grid_benchmark, made_up_evaluation
from tests.loaders.geopackage.town import add_row, assert_drivable, assert_same, delete_rows, edit, set_cells


def drawn(plan, line, direction=0):
    return shapely.LineString(pattern_shape(plan.problem.network, line.patterns[direction]))


def stops_of(line):
    return [pattern.stops.tolist() for pattern in line.patterns]


def sketch(path, plan, *lines):
    geopandas.GeoDataFrame(geometry=list(lines), crs=plan.problem.network.crs).to_file(path)
    return read_lines(path, plan.problem)


def test_unedited_routes_read_back_exactly(package, plan):
    routes = read_lines(package, read_problem(package))
    assert_same(plan.lines, routes.lines)
    assert routes.faults == routes.notes == ()


def test_benchmark_routes_that_pass_stops_read_back(tmp_path):
    plan = benchmark_plan()
    lines = (limited_stop_line(plan.problem, [0, 4, 24], "Express"),)
    plan = replace(plan, lines=lines, evaluation=made_up_evaluation(plan.problem, lines, 1))
    write_plan_package(plan, tmp_path / "plan.gpkg")
    assert_same(lines, read_lines(tmp_path / "plan.gpkg", grid_benchmark()).lines)


def test_a_deleted_route_is_gone_but_can_be_read_as_written(package, plan):
    delete_rows(package, "routes", [1])
    routes = read_lines(package, plan.problem)
    assert_same(plan.lines[:1] + plan.lines[2:], routes.lines)
    assert "1 deleted" in routes.notes[0]
    assert_same(plan.lines, read_lines(package, plan.problem, as_written=True).lines)


def test_a_typed_headway_sets_the_buses_and_typed_buses_the_headway(package, plan):
    set_cells(package, "routes", 0, headway_minutes=5.0, name="X1")
    set_cells(package, "routes", 1, buses=7.0)
    first, second, *_ = read_lines(package, plan.problem).lines
    assert (first.name, first.headway_minutes) == ("X1", 5)
    assert first.buses == math.ceil(plan.problem.cycle_minutes(first) / 5)
    assert (second.buses, second.headway_minutes) == (7, plan.problem.cycle_minutes(second) / 7)
    assert_same(plan.lines[0].patterns, first.patterns)


@pytest.mark.parametrize("direction", [0, 1])
def test_redrawing_one_direction_moves_both(package, plan, direction):
    line = plan.lines[0]
    parts = [drawn(plan, line, 0), drawn(plan, line, 1)]
    parts[direction] = drawn(plan, plan.lines[1], direction)
    set_cells(package, "routes", 0, geometry=shapely.MultiLineString(parts))
    routes = read_lines(package, plan.problem)
    assert stops_of(routes.lines[0]) == stops_of(plan.lines[1])
    assert (routes.lines[0].name, routes.lines[0].headway_minutes) == (line.name, line.headway_minutes)
    assert "1 redrawn" in routes.notes[0]


def test_a_rough_single_line_becomes_a_legal_two_way_route(package, plan):
    random = np.random.default_rng(0)
    for line in plan.lines:
        clicks = shapely.get_coordinates(drawn(plan, line).simplify(50))
        add_row(package, "routes", shapely.MultiLineString([clicks + random.normal(0, 20, clicks.shape)]))
    routes = read_lines(package, plan.problem)
    assert routes.faults == ()
    for meant, matched in zip(plan.lines, routes.lines[4:], strict=True):
        for one, other in zip(meant.patterns, matched.patterns, strict=True):
            assert other.stops[[0, -1]].tolist() == one.stops[[0, -1]].tolist()
            assert np.isin(one.stops, other.stops).mean() > 0.85
            assert other.minutes.sum() == pytest.approx(one.minutes.sum(), rel=0.1)
            assert_drivable(plan.problem, other)
        assert matched.headway_minutes == pytest.approx(
            np.median([each.headway_minutes for each in plan.lines])
        )


def test_routes_are_read_from_a_table_as_from_a_file(plan, tmp_path):
    frame = geopandas.GeoDataFrame(geometry=[drawn(plan, plan.lines[0])], crs=plan.problem.network.crs)
    from_file = sketch(tmp_path / "one.gpkg", plan, *frame.geometry)
    assert_same(read_lines(frame, plan.problem).lines, from_file.lines)


def test_a_closed_line_is_a_loop_driven_one_way(plan, tmp_path):
    centre = plan.problem.network.stops.xy.mean(axis=0)
    ring = shapely.Point(centre[0], centre[1] + 1200).buffer(900).exterior
    (loop,) = sketch(tmp_path / "loop.gpkg", plan, shapely.LineString(ring)).lines
    assert len(loop.patterns) == 1
    assert loop.stops[0] == loop.stops[-1]
    assert drawn(plan, loop).hausdorff_distance(ring) < 400
    assert_drivable(plan.problem, loop.patterns[0])


def test_pieces_are_joined_in_any_order(plan, tmp_path):
    points = shapely.get_coordinates(drawn(plan, plan.lines[0]))
    pieces = shapely.MultiLineString([points[20:41], points[40:][::-1], points[:21]])
    assert stops_of(sketch(tmp_path / "pieces.gpkg", plan, pieces).lines[0]) == stops_of(plan.lines[0])


@pytest.mark.parametrize(("format", "name"), [("geojson", "routes.geojson"), ("shapefile", "routes.shp")])
def test_exported_routes_match_the_same_stops_and_service(plan, tmp_path, format, name):
    write_layers(plan, tmp_path, format)
    for line, matched in zip(plan.lines, read_lines(tmp_path / name, plan.problem).lines, strict=True):
        assert stops_of(matched) == stops_of(line)
        assert (matched.name, matched.buses) == (line.name, line.buses)
        assert matched.headway_minutes == pytest.approx(line.headway_minutes)


def test_a_line_that_leaves_the_streets_is_named_with_the_place(package, plan):
    points = shapely.get_coordinates(drawn(plan, plan.lines[2]))
    points[10] = astray = plan.problem.network.stops.xy.max(axis=0).round() + 5000
    set_cells(package, "routes", 2, geometry=shapely.MultiLineString([points]))
    set_cells(package, "routes", 3, geometry=None)
    routes = read_lines(package, plan.problem)
    assert [line.name for line in routes.lines] == ["1", "2"]
    assert 'feature 3: route "3" was left out' in routes.faults[0]
    assert f"({astray[0]:.0f}, {astray[1]:.0f}), which is latitude" in routes.faults[0]
    assert "no line on the map" in routes.faults[1]


def test_routes_drop_a_deleted_stop_and_serve_an_added_one(package, plan):
    pattern, ids = plan.lines[0].patterns[0], plan.problem.network.stops.ids
    place = shapely.LineString(pattern.shapes[5]).interpolate(0.5, normalized=True)
    add_row(package, "stops", place, stop_id="new")
    delete_rows(package, "stops", [pattern.stops[2]])
    problem = read_problem(package)
    line = read_lines(package, problem).lines[0]
    meant = [ids[stop] for stop in pattern.stops]
    meant = [*meant[:2], *meant[3:6], "new", *meant[6:]]
    assert [[problem.network.stops.ids[stop] for stop in way] for way in stops_of(line)] == [
        meant,
        meant[::-1],
    ]
    assert line.route_minutes == pytest.approx(pattern.minutes.sum())


def test_routes_of_another_import_are_matched_by_their_geometry(package, plan):
    network = plan.problem.network
    renamed = replace(network, stops=replace(network.stops, ids=network.stops.ids[::-1]))
    lines = read_lines(package, replace(plan.problem, network=renamed)).lines
    assert list(map(stops_of, lines)) == list(map(stops_of, plan.lines))


def test_a_benchmark_route_follows_the_stops_at_its_vertices(grid_package):
    corners = BLOCK_METRES * np.array([(0, 4), (3, 4), (3, 3)]) + 40
    add_row(grid_package, "routes", shapely.MultiLineString([corners]))
    add_row(grid_package, "routes", shapely.MultiLineString([[(0, 0), (-900, 0)]]), name="Z")
    routes = read_lines(grid_package, grid_benchmark())
    assert stops_of(routes.lines[3]) == [[20, 21, 22, 23, 18], [18, 23, 22, 21, 20]]
    assert 'no stop is at its vertex (-900, 0), nearest to stop "1"' in routes.faults[0]


def test_a_benchmark_route_through_a_deleted_stop_is_a_fault(grid_package):
    delete_rows(grid_package, "stops", [3])
    routes = read_lines(grid_package, read_problem(grid_package))
    assert len(routes.lines) == 1
    assert "no link from stop 3 to stop 5" in routes.faults[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.assign(headway_minutes=0.0), "feature 1: headway_minutes is 0"),
        (lambda frame: frame.assign(buses=-2), "in column buses is negative"),
        (
            lambda frame: frame.assign(headway_minutes="often"),
            '"often" in column headway_minutes is not a number',
        ),
        (lambda frame: frame[:0], "has no routes"),
        (lambda frame: frame.set_geometry(frame.translate(90_000, 0)), "No route of .* fits"),
    ],
)
def test_bad_route_edits_are_refused(package, plan, change, message):
    edit(package, "routes", change)
    with pytest.raises(InputError, match=message):
        read_lines(package, plan.problem)


def test_an_imported_city_has_no_routes(tmp_path):
    write_problem(grid_benchmark(), tmp_path / "city.gpkg")
    with pytest.raises(InputError, match='has no layer "routes"'):
        read_lines(tmp_path / "city.gpkg", grid_benchmark())

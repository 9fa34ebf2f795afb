import random

import pytest

from tests.city.maps import ORIGIN, grid, load, noted

XS = (190, 560, 940, 1310)


def town_with(folder, *relations, elsewhere=()):
    """Each relation is (tags, what to make of the main street's ways, the stops to list)."""
    sketch = grid()
    stops = [sketch.stop((x, 368), f"At {x}") for x in XS]
    for point in elsewhere:
        sketch.stop(point)
    row = [number for number, (_, tags) in enumerate(sketch.ways, 1) if tags["name"] == "Row 375"]
    for tags, arrange, listed in relations:
        members = [("node", stops[k], "platform") for k in listed] + [
            ("way", way, "") for way in arrange(row)
        ]
        sketch.relations.append((members, {"type": "route", "route": "bus"} | tags))
    return load(sketch.write(folder))


def eastings(problem, pattern):
    return [round(x, -1) for x in problem.network.stops.xy[pattern.stops, 0] - ORIGIN[0]]


def shuffled(ways):
    return random.Random(1).sample(ways, len(ways))


@pytest.mark.parametrize("arrange", [list, reversed, shuffled])
def test_a_route_calls_at_the_stops_on_its_ways_and_comes_back(tmp_path, arrange):
    problem = town_with(tmp_path, ({"ref": "5"}, arrange, []))
    (line,) = problem.today
    assert sorted(eastings(problem, pattern) for pattern in line.patterns) == [list(XS), list(XS[::-1])]
    assert (line.name, line.headway_minutes) == ("5", 30)
    assert any(
        "1 has no interval tag, and so an assumed headway" in each for each in problem.provenance.warnings
    )


@pytest.mark.parametrize("interval", ["12", "00:12", "0:12:00"])
def test_two_directions_make_one_line_at_their_interval_and_their_listed_stops(tmp_path, interval):
    tags = {"ref": "X", "interval": interval}
    problem = town_with(tmp_path, (tags, list, [0, 3]), (tags, reversed, [3, 2, 0]))
    (line,) = problem.today
    assert [eastings(problem, pattern) for pattern in line.patterns] == [[190, 1310], [1310, 940, 190]]
    assert line.headway_minutes == 12


def test_a_relation_of_stops_alone_is_driven_between_them(tmp_path):
    problem = town_with(tmp_path, ({"name": "Hopper"}, lambda _: [], [2, 1, 0]))
    assert eastings(problem, problem.today[0].patterns[0]) == [940, 560, 190]


def test_other_places_routes_are_kept_and_school_buses_and_coaches_carry_nobody(tmp_path):
    problem = town_with(
        tmp_path,
        ({"ref": "Country"}, lambda ways: [*ways, *range(9000, 9030)], []),
        ({"ref": "Coach"}, lambda ways: [*ways, *range(9000, 9500)], [1]),
        ({"ref": "S", "bus": "school"}, list, []),
    )
    assert (problem.today, [line.name for line in problem.fixed_lines]) == ((), ["Country"])
    assert noted(problem, "as a school run: S.")
    assert noted(problem, "Left out 1 bus route relation")


def test_ways_in_no_order_that_close_make_a_loop(tmp_path):
    sketch = grid()
    places = {number: point for point, number in sketch.nodes.items()}
    ring = [
        ("way", number, "")
        for number, (nodes, _) in enumerate(sketch.ways, 1)
        if all(max(abs(places[node][0] - 750), abs(places[node][1] - 750)) == 375 for node in nodes)
    ]
    for point in ((690, 368), (1132, 690), (690, 1132), (368, 690)):
        sketch.stop(point)
    sketch.relations.append((shuffled(ring), {"type": "route", "route": "bus", "ref": "O"}))
    (line,) = load(sketch.write(tmp_path)).today
    assert (len(line.patterns), len(line.stops), len(set(line.stops))) == (1, 5, 4)


def test_a_few_mapped_routes_among_many_stops_are_known_to_be_partial(tmp_path):
    relation = {"ref": "5"}, list, []
    assert not town_with(tmp_path, relation).provenance.today_is_partial
    assert town_with(
        tmp_path, relation, elsewhere=[(x, y) for x in XS for y in (743, 1118)]
    ).provenance.today_is_partial

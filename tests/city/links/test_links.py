from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geotrans.city.connect import connect
from geotrans.city.links.todays import with_todays_buses
from geotrans.model import Ragged
from geotrans.shipped import shipped
from tests.city.legality import rules_of_osm
from tests.city.maps import ORIGIN, Sketch, grid, load, sample_town, stop_near

TOWN = shipped("sample_town/sample_town.osm.pbf")


def drivable_triples(network):
    """Pairs of links that a two-way line may take in a row."""
    links, banned = network.links, set(map(tuple, network.banned_turns.tolist()))
    first, second = np.nonzero(links.platforms[:, 1, None] == links.platforms[:, 0])
    stops = np.column_stack([links.ends[first], links.ends[second, 1]])
    allowed = [a != c and not {(a, b, c), (c, b, a)} & banned for a, b, c in stops.tolist()]
    return first[allowed], second[allowed], stops[allowed]


def alternating(start, end):
    """Every street is one-way, against its neighbours."""
    line = start[1] if start[1] == end[1] else start[0]
    return {"oneway": "yes" if line % 250 else "-1", "highway": "secondary"}


def reconnected(town):
    """The stop graph without the links that only today's hops give."""
    network = town.network
    parts = network.streets, network.stops, network.platforms, town.demand.zones
    return connect(*parts, assumptions=town.assumptions, crs=network.crs)


def test_every_link_has_a_mirror_between_the_facing_platforms():
    network = reconnected(sample_town()).network
    links, facing = network.links, {}
    assert (links.ends[0::2] == links.ends[1::2, ::-1]).all()
    for platform, other in zip(links.platforms[0::2].flat, links.platforms[1::2, ::-1].flat, strict=True):
        assert facing.setdefault(platform, other) == other
        assert facing.setdefault(other, platform) == platform
    assert (network.platforms.stop[links.platforms] == links.ends).all()


def test_links_are_as_long_as_their_shapes_and_run_at_a_town_bus_speed():
    links = sample_town().network.links
    assert links.metres == pytest.approx(
        [shapely.LineString(shape).length for shape in links.shapes], abs=0.01
    )
    assert 15 < 0.06 * links.metres.sum() / links.minutes.sum() < 25
    assert 4 < len(links) / len(sample_town().network.stops) < 10


def test_any_two_links_that_may_follow_each_other_are_legal_by_the_source():
    network = sample_town().network
    rules = rules_of_osm(TOWN, network.crs)
    assert len(rules.restrictions) > 4
    assert [
        fault for stops in drivable_triples(network)[2] for fault in rules.faults(network.pattern(stops))
    ] == []


def test_the_check_of_legality_finds_a_wrong_way_a_gap_and_a_banned_turn(tmp_path):
    sketch = Sketch()
    west, north = sketch.road((-200, 0), (-100, 0), (0, 0)), sketch.road((0, 0), (0, 100), (0, 200))
    east = sketch.road((0, 0), (100, 0), oneway="yes")
    sketch.road((100, 0), (200, 0))
    sketch.restrict("no_left_turn", west, (0, 0), north)
    sketch.restrict("no_left_turn", north, [east], sketch.road((100, 0), (100, 100)))
    rules, pattern = rules_of_osm(sketch.write(tmp_path), "EPSG:32631"), sample_town().network.pattern

    def faults(*hops):
        stops = drivable_triples(sample_town().network)[2][0][: len(hops) + 1]
        shapes = Ragged.of_points([ORIGIN + hop for hop in hops])
        return " ".join(rules.faults(replace(pattern(stops), shapes=shapes)))

    assert faults([(-100, 0), (0, 0), (100, 0), (100, 100)]) == ""
    assert "no street" in faults([(100, 0), (0, 0), (-100, 0)])
    assert "gap" in faults([(-200, 0), (-100, 0)], [(0, 0), (100, 0)])
    assert "no_left_turn" in faults([(-100, 0), (0, 0), (0, 100)])
    assert "no_left_turn" in faults([(0, 100), (0, 0), (100, 0), (100, 100)])


def test_a_one_way_grid_keeps_its_inner_stops_on_through_routes(tmp_path):
    network = load(grid(16, tags=alternating).write(tmp_path)).network
    first, second, _ = drivable_triples(network)
    turns = coo_array((np.ones(len(first)), (first, second)), shape=(len(network.links),) * 2)
    _, piece = connected_components(turns, connection="strong")
    inner = np.flatnonzero((abs(network.stops.xy - ORIGIN - 937) < 700).all(axis=1))
    assert len(inner) > 10
    assert np.isin(inner, network.links.ends[piece == np.bincount(piece).argmax()]).all()


def test_a_long_road_links_two_towns_and_no_link_skips_a_stop_on_it(tmp_path):
    sketch = grid(7)
    sketch.road((750, 375), (5000, 375), (9000, 375), (9800, 375), highway="trunk")
    for x in (9100, 9400, 9700):
        sketch.stop((x, 369))
    problem = load(sketch.write(tmp_path))
    first, second, third = (stop_near(problem, (x, 375)) for x in (9100, 9400, 9700))
    links = problem.network.links
    assert links.metres[links.ends[:, 1] == first].max() > 8000
    assert links.ends[links.ends[:, 1] == third, 0].tolist() == [second]


def test_no_link_turns_round_through_a_gap_in_the_median(tmp_path):
    sketch = Sketch()
    xs = range(0, 1501, 150)
    sketch.road(*[(x, 0) for x in xs], oneway="yes")
    sketch.road(*[(x, 20) for x in xs[::-1]], oneway="yes")
    for x in xs:
        sketch.road((x, 0), (x, 20))
    for x in (200, 600, 1000, 1400):
        sketch.stop((x, -6))
    links = load(sketch.write(tmp_path)).network.links
    # Each way, three links join neighbours and two pass a stop.
    assert sorted(links.metres) == pytest.approx([400] * 6 + [800] * 4, abs=1)


def test_the_same_parts_give_the_same_connections():
    town = sample_town()
    network = town.network
    again = reconnected(town)
    rebuilt = with_todays_buses(replace(town, network=again.network)).network
    assert np.array_equal(rebuilt.links.arcs.values, network.links.arcs.values)
    assert np.array_equal(rebuilt.links.minutes, network.links.minutes)
    assert np.array_equal(rebuilt.banned_turns, network.banned_turns)
    assert np.array_equal(again.connectors.minutes, town.demand.connectors.minutes)

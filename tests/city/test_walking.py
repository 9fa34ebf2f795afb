import networkx as nx
import numpy as np
import pytest

from geotrans.city.streets.geometry import StreetMap
from geotrans.city.walking import Footpaths, find_walks
from geotrans.model import Assumptions, Stops, Zones
from tests.city.maps import ORIGIN, Sketch, grid

METRES_A_MINUTE = 80


def walks(streets, zone_points, stop_points, **assumptions):
    zone_xy, stop_xy = ORIGIN + zone_points, ORIGIN + stop_points
    ones, flags = np.ones(len(zone_xy)), np.ones(len(stop_xy), bool)
    zones = Zones(range(len(ones)), zone_xy, ones, ones)
    stops = Stops(range(len(flags)), [""] * len(flags), stop_xy, flags, ~flags)
    return find_walks(
        StreetMap(streets), stops, zones, Assumptions(**{"access_stops": 1} | assumptions), flags
    )


def metres(found):
    return dict(zip(map(tuple, found.ends.tolist()), (found.minutes * METRES_A_MINUTE).round(), strict=True))


def test_a_river_is_crossed_only_by_its_bridge(tmp_path):
    def river(start, end):
        return {"highway": "proposed"} if (start[1], end[1]) == (625, 750) and start[0] else {}

    streets = grid(tags=river).streets(tmp_path)
    found = walks(streets, [(1000, 625), (1000, 750)], [(1100, 625), (1100, 750), (1300, 750)])
    assert metres(found.connectors) == {(0, 0): 100, (1, 1): 100, (1, 2): 300}
    assert metres(found.transfers) == {(1, 2): 200, (2, 1): 200}
    assert found.zone_minutes[0, 1] * METRES_A_MINUTE == pytest.approx(2125, abs=0.1)


def test_a_remote_zone_is_joined_to_its_nearest_stop_and_long_walks_are_capped(tmp_path):
    found = walks(
        grid().streets(tmp_path), [(0, 0), (1500, 1500)], [(1000, 0), (1200, 0)], max_trip_minutes=20
    )
    assert metres(found.connectors) == {(0, 0): 1000, (1, 1): 1800}
    assert found.zone_minutes.tolist() == [[0, 20], [20, 0]]


@pytest.mark.parametrize(("access_stops", "reached"), [(1, 2), (3, 3), (24, 4)])
def test_a_zone_reaches_further_where_stops_are_few(tmp_path, access_stops, reached):
    stops = [(100, 0), (700, 0), (1100, 0), (1500, 400), (1500, 600)]
    found = walks(grid().streets(tmp_path), [(0, 0)], stops, access_stops=access_stops)
    assert found.connectors.ends[:, 1].tolist() == list(range(reached))


def test_main_roads_alone_are_not_walked_along(tmp_path):
    sketch = Sketch()
    sketch.road((0, 0), (5000, 0), (5000, 500), (0, 500))
    found = walks(sketch.streets(tmp_path), [(0, 200)], [(0, 0), (0, 500)])
    assert metres(found.connectors) == {(0, 0): 260, (0, 1): 390}


def test_agrees_with_networkx_on_streets_with_gaps(tmp_path):
    rng = np.random.default_rng(1)
    streets = grid(tags=lambda *ends: {"foot": "no"} if rng.random() < 0.2 else {}).streets(tmp_path)
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        zip(*streets.ends[streets.walkable].T, streets.metres[streets.walkable], strict=True)
    )
    nodes = rng.choice(sorted(max(nx.connected_components(graph), key=len)), 12, replace=False)
    found = walks(streets, streets.xy[nodes] - ORIGIN, [(0, 0)])
    expected = [[nx.dijkstra_path_length(graph, one, other) for other in nodes] for one in nodes]
    assert found.zone_minutes * METRES_A_MINUTE == pytest.approx(np.array(expected), abs=0.01)


def test_walks_between_chosen_places_follow_the_streets_until_the_map_ends(tmp_path):
    places = [(0, 0), (250, 250), (1500, 1500), (-700, 0), (-700, 200)]
    paths = Footpaths.of(StreetMap(grid().streets(tmp_path)), ORIGIN + places)
    ends, found = paths.walks_within(np.array([0, 3]), np.array([1, 2, 4]), 800)
    assert dict(zip(map(tuple, ends.tolist()), found.round(), strict=True)) == {(0, 0): 500, (1, 2): 260}

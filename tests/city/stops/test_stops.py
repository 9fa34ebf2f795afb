import numpy as np
import pytest
from scipy.spatial import KDTree

from geotrans.city.stops.names import shared_name
from geotrans.city.stops.platforms import facing_pairs
from geotrans.city.streets.geometry import StreetMap
from tests.city.maps import ORIGIN, Sketch, grid, load, noted, stop_near


def platforms_of(problem, point):
    platforms = problem.network.platforms
    rows = np.flatnonzero(platforms.stop == stop_near(problem, point))
    return (platforms.xy[rows] - ORIGIN).round().tolist(), platforms.generated[rows].tolist()


def test_platforms_across_a_street_merge_and_a_lone_one_gets_a_twin(tmp_path):
    sketch = grid()
    for point in ((170, 369), (210, 381), (200, 368), (800, 369)):
        sketch.stop(point, "Mill")
    problem = load(sketch.write(tmp_path))
    assert platforms_of(problem, (190, 375)) == ([[170, 369], [210, 381], [200, 368]], [False] * 3)
    assert platforms_of(problem, (800, 375)) == ([[800, 369], [800, 380]], [False, True])


def test_the_two_streets_of_a_one_way_pair_share_their_stops(tmp_path):
    one_way = {375: {"oneway": "yes"}, 500: {"oneway": "-1", "highway": "secondary"}}
    sketch = grid(tags=lambda start, end: one_way.get(start[1], {}) if start[1] == end[1] else {})
    sketch.stop((690, 369))
    sketch.stop((700, 506))
    assert platforms_of(load(sketch.write(tmp_path)), (695, 437)) == (
        [[690, 369], [700, 506]],
        [False, False],
    )


def test_a_one_way_street_with_none_back_has_one_platform_for_both_directions(tmp_path):
    sketch = grid(7)
    sketch.road((750, 0), (1100, 0), (1100, 750), (750, 750), oneway="yes")
    sketch.stop((1106, 400))
    problem = load(sketch.write(tmp_path))
    network, stop = problem.network, stop_near(problem, (1100, 400))
    first, second = facing_pairs(StreetMap(network.streets), network.platforms, len(network.stops))[stop]
    assert first == second
    assert stop in network.links.ends


@pytest.mark.parametrize(("eastbound_y", "side"), [(-10, -1), (10, 1)])
def test_dual_carriageways_show_the_side_of_the_road(tmp_path, eastbound_y, side):
    sketch = Sketch()
    sketch.road((0, eastbound_y), (500, eastbound_y), (500, -eastbound_y), (0, -eastbound_y), oneway="yes")
    assert StreetMap(sketch.streets(tmp_path)).kerb_side == side


def test_a_town_without_stops_gets_them_on_its_main_roads(tmp_path):
    sketch = grid()
    sketch.road((1500, 0), (5000, 0), highway="motorway", oneway="no")
    problem = load(sketch.write(tmp_path))
    stops, xy = problem.network.stops, problem.network.stops.xy - ORIGIN
    assert problem.network.platforms.generated.all()
    assert (np.abs((xy + 1) % 375 - 1).min(axis=1) < 1).all()
    assert xy.max() < 1501
    assert 300 < np.median(KDTree(xy).query(xy, k=2)[0][:, 1]) < 450
    assert KDTree(stops.xy).query(problem.demand.zones.xy)[0].max() < 400
    assert all("Row" in name and "Column" in name for name in stops.names)


def test_a_mapped_stop_far_from_any_road_is_reported(tmp_path):
    sketch = grid(7)
    sketch.stop((-300, 0), "Lost")
    assert noted(load(sketch.write(tmp_path)), "Left out 1 mapped stop, such as Lost")


@pytest.mark.parametrize(
    ("names", "name"),
    [
        (["Lamb Close (NW-bound)", "Lamb Close (SE-bound)"], "Lamb Close"),
        (["", "Institute, S-bound", "Institute, N-bound"], "Institute"),
        (["Main at 1st", "Main at 2nd"], "Main at 1st"),
        (["Rua Alegre dos Santos", "Rua Triste"], "Rua Alegre dos Santos"),
        ([""], ""),
    ],
)
def test_a_stop_is_named_by_what_its_platforms_share(names, name):
    assert shared_name(names) == name

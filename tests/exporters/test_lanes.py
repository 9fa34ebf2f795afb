from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from geotrans.exporters.edges import Edges
from geotrans.exporters.lanes import lay_out
from geotrans.model import Line, Ragged
from tests.exporters.plans import grid_benchmark, grid_city, large_front


def lanes_of(network, routes):
    strokes = lay_out(Edges(network), [network.line(stops) for stops in routes])
    return [[lane for stroke in own for lane in stroke.lanes] for own in strokes]


@pytest.mark.parametrize("problem", [grid_benchmark, grid_city])
def test_a_line_keeps_to_the_side_that_it_joins_and_leaves_by(problem):
    east, from_north, from_south = [10, 11, 12, 13, 14], [16, 11, 12, 13, 18], [8, 13, 12, 11, 6]
    lanes = lanes_of(problem().network, [east, from_north, from_south])
    assert lanes == [[0, 0, 0, 0], [0, 2, 2, 0], [0, 2, 2, 0]]  # the last runs west, so its left is south


def test_no_two_lines_share_a_lane_and_each_bundle_is_centred():
    plan, used = large_front(1), defaultdict(list)
    for own in lay_out(Edges(plan.problem.network), plan.lines):
        for stroke in own:
            for step, lane in zip(stroke.stretch.steps, stroke.lanes, strict=True):
                used[step // 2].append(-lane if step % 2 else lane)
    assert max(map(len, used.values())) > 5
    assert all(sorted(lanes) == list(range(1 - len(lanes), len(lanes), 2)) for lanes in used.values())


def test_the_way_back_is_drawn_only_where_it_differs():
    network = grid_city().network
    edges = Edges(network)
    ((out, back),) = lay_out(edges, [Line((network.pattern([0, 1, 2, 7]), network.pattern([7, 6, 1, 0])))])
    assert len(out.stretch.steps) == 3
    ends = [edges.shape(back.stretch.steps[0])[0], edges.shape(back.stretch.steps[-1])[-1]]
    np.testing.assert_array_equal(ends, network.stops.xy[[1, 7]])
    assert (back.stands_out(lane_metres=50), back.stands_out(lane_metres=400)) == (True, False)


def test_a_line_begins_and_ends_at_its_platforms():
    network = grid_city().network
    kerbs = network.stops.xy[[1, 0]] + [[-150, 0], [60, 0]]
    pattern = replace(network.pattern([1, 0]), shapes=Ragged.of_points([kerbs]))
    ((stroke,),) = lay_out(Edges(network), [Line((pattern,))])
    assert (stroke.stretch.start, stroke.stretch.end) == pytest.approx((0.25, 0.9))


def test_both_carriageways_of_a_road_carry_one_bundle():
    network = grid_benchmark().network
    network = replace(
        network, stops=replace(network.stops, xy=network.stops.xy * [1, 0.03])
    )  # rows 18 m apart
    east, west = network.pattern([0, 1, 2, 3]), network.pattern([3, 8, 7, 6, 5, 0])
    (one,), (other,) = lay_out(Edges(network), [Line((east, west)), Line((west, east))])
    assert one.stretch == other.stretch.reversed()
    assert {abs(lane) for lane in one.lanes + other.lanes} == {1}


def test_the_branches_of_a_route_share_a_lane():
    network = grid_benchmark().network
    lines = [network.line([0, 1, 2], "X"), network.line([0, 1, 6], "X"), network.line([0, 1], "Y")]
    assert [stroke.lanes[0] for (stroke,) in lay_out(Edges(network), lines)] == [1, 1, -1]

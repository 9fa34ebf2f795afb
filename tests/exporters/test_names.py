from geotrans.exporters.names import long_name, short_names
from geotrans.model import Line
from tests.exporters.plans import grid_benchmark, grid_city


def test_lines_are_named_after_their_ends():
    network = grid_city(["Old\n Market"]).network
    assert long_name(network, network.line([0, 1, 2])) == "Old Market – Corner 2"


def test_unnamed_stops_go_by_their_ids():
    network = grid_benchmark().network
    assert long_name(network, network.line([0, 1, 2])) == "Stop 1 – Stop 3"


def test_a_loop_is_named_after_its_furthest_stop():
    network = grid_city().network
    assert long_name(network, Line((network.pattern([0, 1, 6, 5, 0]),))) == "Corner 0 loop via Corner 6"


def test_unnamed_lines_take_numbers_that_are_free():
    network = grid_benchmark().network
    assert short_names([network.line([0, 1], name) for name in ("", "1", "", "X")]) == ["2", "1", "3", "X"]

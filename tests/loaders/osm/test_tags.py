import math

import pytest

from geotrans.loaders.osm.speed_limits import speed_limit_kmh
from geotrans.loaders.osm.tags import blocks_buses, is_bus_stop, way_rules


def tags_of(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(
    ("tags", "forth", "back", "walkable"),
    [
        ("highway=residential", True, True, True),
        ("highway=primary oneway=yes", True, False, True),
        ("highway=primary oneway=-1", False, True, True),
        ("highway=primary junction=roundabout", True, False, True),
        ("highway=primary junction=circular", True, False, True),
        ("highway=primary oneway=yes oneway:bus=no", True, True, True),
        ("highway=primary oneway=yes oneway:psv=no", True, True, True),
        ("highway=primary oneway=yes busway:left=opposite_lane", True, True, True),
        ("highway=primary oneway=yes lanes:psv:backward=1", True, True, True),
        ("highway=primary oneway:bus=yes", True, False, True),
        ("highway=primary motor_vehicle:forward=no", False, True, True),
        ("highway=primary motor_vehicle:forward=no bus=yes", True, True, True),
        ("highway=primary oneway=reversible", False, False, True),
        ("highway=motorway_link", True, False, False),
        ("highway=trunk foot=no", True, True, False),
        ("highway=tertiary motor_vehicle=no bus=yes", True, True, True),
        ("highway=tertiary access=no psv=designated", True, True, True),
        ("highway=tertiary access=no", False, False, False),
        ("highway=tertiary psv=yes bus=no", False, False, True),
        ("highway=residential access=private", False, False, True),
        ("highway=residential maxheight=2.4", False, False, True),
        ("highway=residential maxwidth=6'6\"", False, False, True),
        ("highway=residential maxheight=default", True, True, True),
        ("highway=bus_guideway", True, True, False),
        ("highway=busway access=no", True, True, False),
        ("highway=service", True, True, True),
        ("highway=service service=parking_aisle", False, False, True),
        ("highway=pedestrian", False, False, True),
        ("highway=pedestrian bus=yes", True, True, True),
        ("highway=platform bus=yes", False, False, True),
        ("highway=footway bus=yes public_transport=platform", False, False, True),
    ],
)
def test_who_may_use_a_way(tags, forth, back, walkable):
    assert way_rules(tags_of(tags))[1:4] == (forth, back, walkable)


@pytest.mark.parametrize("tags", ["building=yes", "highway=construction", "highway=proposed", "railway=rail"])
def test_what_is_no_street(tags):
    assert way_rules(tags_of(tags)) is None


@pytest.mark.parametrize(
    ("text", "kmh"),
    [("50", 50), ("30 mph", 48.28), ("30;50", 30), ("walk", 7), ("BR:urban", 50), ("DE:zone30", 30),
     ("signals", math.nan), ("", math.nan), ("0", math.nan)],
)  # fmt: skip
def test_speed_limits(text, kmh):
    assert speed_limit_kmh(text) == pytest.approx(kmh, abs=0.01, nan_ok=True)


def test_stops():
    assert is_bus_stop(tags_of("highway=bus_stop"))
    assert is_bus_stop(tags_of("public_transport=stop_position bus=yes"))
    assert is_bus_stop(tags_of("public_transport=platform highway=platform"))
    assert not is_bus_stop(tags_of("public_transport=platform tram=yes"))
    assert not is_bus_stop(tags_of("public_transport=platform highway=platform railway=platform"))
    assert not is_bus_stop(tags_of("highway=primary bus=yes"))


def test_barriers():
    assert blocks_buses(tags_of("barrier=gate access=private"))
    assert not blocks_buses(tags_of("barrier=gate"))
    assert not blocks_buses(tags_of("barrier=bus_trap motor_vehicle=no"))

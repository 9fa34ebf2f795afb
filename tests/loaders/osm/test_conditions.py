import pytest

from geotrans.loaders.osm.conditions import When, tags_in_force
from geotrans.loaders.osm.speed_limits import KMH_PER_MPH, limit_facing
from geotrans.model.inputs import Inputs

SATURDAY = {"date": "2026-01-17"}


@pytest.mark.parametrize(
    ("written", "options", "value"),
    [
        ("no @ (Mo-Fr 07:00-10:00)", {}, "no"),
        ("no @ (Mo-Fr 07:00-10:00)", SATURDAY, None),
        ("no @ 08:30-08:45,15:00-16:00", {}, "no"),
        ("no @ (09:00-17:00)", {}, None),
        ("no @ (22:00-07:30)", {}, "no"),
        ("no @ (Fr 22:00-08:00)", SATURDAY, "no"),
        ("no @ (Mo-Fr 10:00-12:00, Sa 06:00-12:00)", SATURDAY, "no"),
        ("no @ (Mo-Fr 10:00-12:00, Sa 06:00-12:00)", {}, None),
        ("no @ (Mo-Su 06:00-20:00; Sa off; PH off)", SATURDAY, None),
        ("no @ (Sa,Su,PH)", SATURDAY, "no"),
        ("no @ PH", {}, None),
        ("no @ (Nov 01-Mar 31)", SATURDAY, "no"),
        ("no @ (Nov-Mar)", {}, None),
        ("no @ (2019 Jan 01-2019 Feb 01)", SATURDAY, None),
        ("no @ wet", {}, None),
        ("no @ (weight>7.5 AND 06:00-20:00)", {}, "no"),
        ("no @ weight>26", {}, None),
        ("yes @ (06:00-08:00)", {}, None),
        ("no @ 24/7; yes @ (06:00-10:00)", {}, "yes"),
    ],
)
def test_what_holds_in_the_morning_peak(written, options, value):
    assert tags_in_force({"bus:conditional": written}, When.of(Inputs(**options))).get("bus") == value


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ({"maxspeed": "50", "maxspeed:conditional": "30 @ (Mo-Fr 07:00-17:00)"}, 30),
        ({"maxspeed": "50", "maxspeed:conditional": "30 @ (22:00-06:00)"}, 50),
        ({"maxspeed": "50", "maxspeed:forward": "70", "maxspeed:backward": "30"}, 70),
        ({"maxspeed": "100", "maxspeed:bus": "80"}, 80),
        ({"maxspeed": "RU:urban"}, 60),
        ({"maxspeed": "FR:rural"}, 80),
        ({"maxspeed:type": "GB:zone20"}, 20 * KMH_PER_MPH),
        ({"source:maxspeed": "GB:nsl_restricted"}, 30 * KMH_PER_MPH),
        ({"zone:maxspeed": "DE:30"}, 30),
    ],
)
def test_the_limit_going_forward(tags, kmh):
    assert limit_facing(tags_in_force(tags, When.of(Inputs())), "forward") == pytest.approx(kmh)

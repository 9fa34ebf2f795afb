import datetime
from pathlib import Path

import numpy as np
import pytest

import geotrans
from geotrans import InputError
from geotrans.api.config import SOURCE, gather
from geotrans.api.options import BENCH, LOAD, PLAN, convert_all

EVERY = SOURCE | LOAD | PLAN


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("routes", "6", range(6, 7)),
        ("routes", "4-8", range(4, 9)),
        ("routes", (4, 8), range(4, 9)),
        ("routes", np.int64(6), range(6, 7)),
        ("fleet", ["40, 50", "60"], (40, 50, 60)),
        ("fleet", 60.0, (60,)),
        ("iterations", "1e6", 1_000_000),
        ("seed", "9007199254740993", 9007199254740993),
        ("bbox", "-3.1,51.5,-2.9,51.6", (-3.1, 51.5, -2.9, 51.6)),
        ("keep", ["X1, express", 5], ("X1, express", "5")),
        ("gtfs", "a,b.zip", ("a,b.zip",)),
        ("format", "csv,geojson", ("csv", "geojson")),
        ("speed", "none", "none"),
        ("date", datetime.date(2024, 3, 5), "2024-03-05"),
        ("param", ["swarm-size = 20", "note=a=b"], {"swarm_size": "20", "note": "a=b"}),
    ],
)
def test_values_convert_and_converting_again_changes_nothing(name, given, value):
    assert convert_all(EVERY, {name: given}) == {name: value} == convert_all(EVERY, {name: value})


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("routes", "8-4", "--routes .* range such as 4-8"),
        ("routes", "-3", "--routes"),
        ("routes", (4, 6, 8), "--routes"),
        ("fleet", "40,many", "--fleet is 'many'. Give a whole number"),
        ("fleet", 4.5, "whole number"),
        ("fleet", True, "whole number"),
        ("time_limit", "nan", "--time-limit .* Give a number"),
        ("time_limit", "inf", "Give a number"),
        ("bbox", "1,2,3", "Give 4 values"),
        ("clock_face", "perhaps", "true or false"),
        ("param", "swarm", "NAME=VALUE"),
        ("time_limt", 5, 'Did you mean "time_limit"'),
    ],
)
def test_bad_values_name_the_flag_and_the_remedy(name, given, message):
    with pytest.raises(InputError, match=message):
        convert_all(EVERY, {name: given})


def test_an_option_given_to_the_wrong_function_is_pointed_home(mandl):
    with pytest.raises(InputError, match=r"Give it to geotrans\.plan"):
        geotrans.load("mandl", fleet=20)
    with pytest.raises(InputError, match=r"Give it to geotrans\.load"):
        geotrans.plan(mandl, transfer_minutes=3)
    with pytest.raises(InputError, match=r"Get one from geotrans\.load"):
        geotrans.plan("mandl")


def write_config(tmp_path, text):
    path = tmp_path / "study" / "run.toml"
    path.parent.mkdir()
    path.write_text(text)
    return path


def test_direct_options_beat_the_config_and_its_paths_start_beside_it(tmp_path):
    config = write_config(
        tmp_path,
        'source = "city.pbf"\ngtfs = ["bus.zip"]\nzones = "z/zones.shp"\npopulation = "POP"\nseeds = 3\n'
        "[rules]\nfleet = 40\nmax-headway = 20\n[assumptions]\nwalk_kmh = 4\n[param]\na = 1\nb = 2\n",
    )
    assert gather(EVERY, {"fleet": 50, "max_headway": None, "param": ["b=3"]}, config) == {
        "source": config.parent / "city.pbf",
        "gtfs": (config.parent / "bus.zip",),
        "zones": config.parent / Path("z", "zones.shp"),
        "population": "POP",
        "fleet": (50,),
        "max_headway": 20,
        "walk_kmh": 4,
        "param": {"a": 1, "b": "3"},
    }
    assert gather(BENCH, {}, config)["seeds"] == 3


def test_load_takes_a_shipped_name_and_assumptions_from_a_config(tmp_path):
    problem = geotrans.load(
        config=write_config(tmp_path, 'source = "mandl"\ntransfer_minutes = 3\nfleet = 9')
    )
    assert (len(problem.network.stops), problem.assumptions.transfer_minutes) == (15, 3)


def test_the_config_that_imported_a_city_also_serves_to_plan_it(mandl, tmp_path):
    config = write_config(tmp_path, 'source = "city.pbf"\nzones = "zones.shp"\ntransfer_minutes = 3')
    saved = geotrans.save(mandl, tmp_path / "city.gpkg")
    assert geotrans.load(saved, config=config).assumptions.transfer_minutes == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("flet = 40", 'run.toml: there is no key "flet". Did you mean "fleet"'),
        ("[rule]\nfleet = 40", 'Did you mean "rules"'),
        ('fleet = "lots"', "run.toml: fleet is 'lots'"),
        ("fleet = 4\n[rules]\nfleet = 5", "set twice"),
        ("zones = 7", "Give a path in quotes"),
    ],
)
def test_config_slips_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        gather(EVERY, {}, write_config(tmp_path, text))

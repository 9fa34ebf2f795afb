import errno
import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.algorithms.published.dice import BACKBONE
from tests.api.plans import write_routes
from tests.cli.running import DICE, errors, geotrans

pytestmark = pytest.mark.usefixtures("dice")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def edit(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


def test_help_and_import_load_no_heavy_library():
    script = (
        "import sys, geotrans.cli\n"
        "geotrans.cli.app(['plan', '--help'], standalone_mode=False)\n"
        "print(sorted({'numba', 'geopandas', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "--time-limit SECONDS" in printed
    assert printed.splitlines()[-1] == "[]"


def test_plan_writes_its_folder_and_evaluate_agrees_with_it():
    result = geotrans("plan", "mandl", *DICE, "--format", "csv")
    written = summary("geotrans-plan")["plan"]
    assert result.exit_code == 0
    assert f"{written['att']:.4f}" in result.stdout
    assert all(re.fullmatch(r"progress: \d+% .+", line) for line in result.stderr.splitlines())
    assert {"plan.gpkg", "map.html", "routes.txt"} <= {path.name for path in Path("geotrans-plan").iterdir()}
    assert list(Path("geotrans-plan").glob("*.csv"))
    (scored,) = json.loads(geotrans("evaluate", "mandl", "geotrans-plan/routes.txt", "--json").stdout)
    assert written.items() <= scored.items()
    assert scored.keys() - written.keys() == {"title", "previous", "warnings", "notes"}


def test_demo_plans_the_sample_town_into_its_own_folder(monkeypatch):
    monkeypatch.setattr("geotrans.cli.commands.DEMO_SECONDS", 0.3)
    result = geotrans("demo")
    assert (result.exit_code, "minutes door to door" in result.stdout) == (0, True)
    assert summary("geotrans-demo")["plan"]["coverage"] > 50
    assert Path("geotrans-demo", "gtfs.zip").exists()


def test_a_sweep_names_each_plan_in_its_table():
    printed = geotrans("plan", "mandl", *DICE, "--fleet", "60,40").stdout
    assert re.findall(r"^(\d+) buses .* (\d+)\.0$", printed, re.M) == [("40", "40"), ("60", "60")]


def test_flags_beat_the_config_file():
    Path("run.toml").write_text(
        'source = "mandl"\noutput = "out"\nroutes = 5\nseed = 3\ntransfer_minutes = 2'
    )
    assert geotrans("plan", "--config", "run.toml", "--routes", "7", *DICE).exit_code == 0
    written = summary("out")
    assert (written["plan"]["routes"], written["search"]["seed"]) == (7, 3)
    assert written["assumptions"]["transfer_minutes"] == 2


def test_evaluate_names_the_faults_of_each_set_and_applies_only_the_bounds_given():
    routes = write_routes(Path("r.txt"), BACKBONE, BACKBONE[:3], [*BACKBONE, [1, 9]])
    sound, short, broken = json.loads(geotrans("evaluate", "mandl", routes, "--json").stdout)
    assert (sound["title"], sound["faults"]) == ("Set 1", [])
    assert "14" in " ".join(short["faults"])
    assert "no link from stop 1 to stop 9" in broken["faults"][0]
    assert "fault: Set 1" in geotrans("evaluate", "mandl", routes, "--max-stops", "6").stdout


def test_evaluate_reports_what_an_edit_changed():
    geotrans("plan", "mandl", *DICE, "-o", "out")
    edit("out/plan.gpkg", "DELETE FROM routes WHERE name = '6'")
    result = geotrans("evaluate", "out/plan.gpkg", "out/plan.gpkg", "-o", "again")
    assert geotrans("evaluate", "out", "out/plan.gpkg").stdout == result.stdout
    assert re.search(r"routes +6 +5 +-1", result.stdout)
    assert summary("again")["previous"]["att"] == summary("out")["plan"]["att"]
    assert "edited" in errors(geotrans("plan", "mandl", *DICE, "-o", "out"))[0]


def test_import_saves_a_problem_and_spares_an_edited_one():
    assert geotrans("import", "mandl", "-o", "m.gpkg").exit_code == 0
    assert geotrans("import", "mandl", "-o", "m.gpkg").exit_code == 0
    assert geotrans("plan", "m.gpkg", *DICE).exit_code == 0
    assert "is an input" in errors(geotrans("import", "m.gpkg", "-o", "m.gpkg"))[0]
    edit("m.gpkg", "DELETE FROM stops WHERE fid = 1")
    assert "has been edited" in errors(geotrans("import", "mandl", "-o", "m.gpkg"))[0]
    assert geotrans("import", "mandl", "-o", "m.gpkg", "--force").exit_code == 0


def test_over_capacity_exits_3_names_a_fleet_that_does_and_still_writes():
    words = (
        "plan",
        "mandl",
        "--start",
        write_routes(Path("r.txt")),
        "--frequencies-only",
        "--capacity",
        "100",
    )
    result = geotrans(*words, "--fleet", "10", "-o", "out")
    written = summary("out")["plan"]
    assert (result.exit_code, written["over_capacity"]) == (3, True)
    assert re.search(rf"over capacity.*\b{written['fleet_needed']}\b", errors(result)[0])
    assert geotrans(*words, "--fleet", written["fleet_needed"], "-o", "out").exit_code == 0


def test_rules_that_cannot_be_met_exit_3_with_the_reason():
    result = geotrans("plan", "mandl", "--routes", "2", "--max-stops", "3")
    (message,) = errors(result)
    assert (result.exit_code, "stop" in message) == (3, True)
    assert not Path("geotrans-plan").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("plan sample-town --fleet -3", "fleet is -3"),
        ("plan sample-town --algorithm pos", 'Did you mean "pso"'),
        ("plan sample-town --param warmth=2", 'no parameter "warmth"'),
        ("plan sample-town --min-stops 9 --max-stops 4", "above max"),
        ("plan sample-town --start nowhere.txt", "nowhere.txt does not exist"),
        ("plan sample-town --format shp", '"shp" is not known'),
        ("plan sample-town --config nowhere.toml", "nowhere.toml"),
        ("evaluate sample-town", "Give a source and routes"),
        ("evaluate sample-town nowhere.txt", "nowhere.txt does not exist"),
        ("import sample-town -o town.shp", "ends in .gpkg"),
    ],
)
def test_bad_options_exit_2_with_one_message_before_anything_is_loaded(monkeypatch, words, message):
    monkeypatch.setattr("geotrans.api.demand.load_problem", lambda *_: pytest.fail("It began to load."))
    result = geotrans(*words.split())
    (line,) = errors(result)
    assert (result.exit_code, line[:7]) == (2, "error: ")
    assert message in line


@pytest.mark.parametrize("words", [["plan"], ["plan", "nowhere.osm.pbf"], ["bench", "nowhere"]])
def test_a_missing_source_exits_2(words):
    result = geotrans(*words)
    assert (result.exit_code, len(errors(result))) == (2, 1)


def test_names_stay_text_in_the_terminal():
    routes = write_routes(Path("r.txt"), BACKBONE, BACKBONE)
    title = "[bold]A[/bold] :smile: {{7*7}} 中文 شارع"
    routes.write_text(routes.read_text().replace("Set 1", f"{title}\x1b[2J\u202e."), encoding="utf-8")
    printed = geotrans("evaluate", "mandl", routes).stdout
    assert title in printed
    assert not {"\x1b", "\u202e"} & set(printed)


def test_a_failed_export_does_not_lose_the_plan(monkeypatch):
    monkeypatch.setattr("geotrans.exporters.folder.write_map", lambda *_, **__: 1 / 0)
    result = geotrans("plan", "mandl", *DICE, "-o", "out")
    assert (result.exit_code, "map.html" in errors(result)[0]) == (2, True)
    assert summary("out")["plan"]["routes"] == 6


def test_a_full_disk_is_named_and_leaves_the_earlier_result_and_the_new_routes(monkeypatch, tmp_path):
    def fsync(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    geotrans("plan", "mandl", *DICE, "-o", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    monkeypatch.setattr("os.fsync", fsync)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = geotrans("plan", "mandl", *DICE, "--routes", "7", "-o", "out")
    assert (result.exit_code, "the disk is full" in errors(result)[0]) == (2, True)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
    assert sum(bool(re.fullmatch(r"\d+(-\d+)+", line)) for line in errors(result)) == 7

"""Nothing is lost: after a kill, a full disk, or a change to the city's file."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

import geotrans
from geotrans.benchmarking.editor_client import EditorClient
from geotrans.editor.drafts import Step
from geotrans.editor.opening import open_plan
from geotrans.editor.serving import serving
from geotrans.errors import InputError
from geotrans.exporters.geopackage import write_plan_package
from geotrans.storage import store
from tests.api.fixtures import ROOT
from tests.cli import running
from tests.editor.planner import between_stops, line_of, stop_beside


@contextmanager
def command(folder):
    words = [sys.executable, "-m", "geotrans", "edit", str(folder), "--no-browser"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, env=os.environ | {"PYTHONPATH": str(ROOT)}, **options) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_kill_loses_no_edit_that_the_page_confirmed(folder, open_tab, town):
    line = line_of(town, "2")
    with command(folder) as (process, address):
        with pytest.raises(InputError, match="Another geotrans edit has"):
            open_plan(folder)
        planner = open_tab(address)
        planner.pick("2")
        before = planner.stops()
        planner.drag(
            between_stops(line, 4), town.network.stops.xy[stop_beside(town, line, between_stops(line, 4))]
        )
        after = planner.stops()
        planner.type("Route name", "Last")
        process.kill()
        expect(planner.page.locator("#saved")).to_have_text("Not connected")
        expect(planner.alert()).to_contain_text("Run geotrans edit again")
    with serving(folder) as address:
        planner = open_tab(address)
        planner.choose("Last")
        assert planner.stops() == after != before
        planner.press("Control+z")
        planner.press("Control+z")
        assert planner.stops() == before


def test_the_command_prints_its_address_and_ends_cleanly_on_ctrl_c(folder):
    with command(folder) as (process, address):
        assert address.startswith("http://127.0.0.1:")
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0 and "Traceback" not in process.stderr.read()


def test_a_plan_of_the_first_format_can_be_edited(tmp_path):
    source = ROOT / "tests" / "loaders" / "geopackage" / "sample_town_v1.gpkg"
    with serving(Path(shutil.copy(source, tmp_path))) as address:
        client = EditorClient(address)
        client.act("edit", edit={"kind": "service", "line": 0, "headway": 20})
        score = client.wait(lambda state: (state["scenario"]["score"] or {}).get("before"))["scenario"][
            "score"
        ]
    assert score["values"]["riders"] < score["before"]["riders"]


def test_an_edit_that_cannot_be_saved_is_refused_and_the_next_is_saved(folder, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    with serving(folder) as address:
        client = EditorClient(address)
        with monkeypatch.context() as patch, pytest.raises(InputError, match="the disk is full"):
            patch.setattr(store, "put", full)
            client.act("edit", edit={"kind": "rename", "line": 0, "name": "Lost"})
        client.act("edit", edit={"kind": "rename", "line": 0, "name": "Kept"})
    with closing((opened := open_plan(folder)).journal):
        assert [step.draft.lines[0].name for step in opened.scenarios[0].steps] == ["1", "Kept"]


def delete_first_route(folder):
    with closing((opened := open_plan(folder)).journal) as journal:
        (scenario,) = opened.scenarios
        journal.save(scenario.after(Step("delete", scenario.draft.with_routes({"1": ()}))), scenario)


def test_a_new_plan_in_the_folder_joins_the_scenarios(town, tmp_path):
    write_plan_package(geotrans.evaluate(town, town.today)[0], tmp_path / "plan.gpkg")
    delete_first_route(tmp_path)
    write_plan_package(geotrans.evaluate(town, town.today[:3])[0], tmp_path / "plan.gpkg")
    with closing((opened := open_plan(tmp_path)).journal):
        old, new = opened.scenarios
    assert (old.to_undo, len(new.draft.lines)) == ("delete", 3)
    assert opened.notices == ['plan.gpkg has other routes now. They are in "Plan 2".']


def test_scenarios_follow_a_change_to_the_city(town, folder):
    delete_first_route(folder)
    slower = replace(town.assumptions, dwell_minutes=town.assumptions.dwell_minutes + 0.5)
    geotrans.save(replace(town, assumptions=slower), folder / "town.gpkg", force=True)
    with closing((opened := open_plan(folder)).journal):
        line = opened.scenarios[0].draft.lines[0]
    assert line.name == "2" and line.route_minutes > line_of(town, "2").route_minutes + 3
    assert "earlier-1-edits.sqlite" in opened.notices[0]
    assert (folder / "town-scenarios" / "earlier-1-edits.sqlite").exists()


def test_an_export_leaves_alone_a_file_that_someone_edited(client):
    def exported():
        client.act("export")
        return client.wait(lambda state: state["export"]["status"] != "running")["export"]

    client.act("rename_scenario", name="../../Up & away")
    first = exported()
    assert first["folder"].endswith(f"town-scenarios{os.sep}{client.scenario}-up-away")
    Path(first["folder"], "routes.txt").write_text("mine")
    assert exported()["folder"] == first["folder"] + "-2"
    assert Path(first["folder"], "routes.txt").read_text() == "mine"


def test_what_cannot_be_opened_gets_a_message_and_is_left_alone(folder, tmp_path_factory):
    empty, journal = tmp_path_factory.mktemp("empty"), folder / "town-scenarios" / "edits.sqlite"
    journal.parent.mkdir()
    journal.write_bytes(b"not a database" * 100)
    benchmark = geotrans.save(geotrans.load("mandl"), tmp_path_factory.mktemp("mandl") / "mandl.gpkg")
    cases = {
        empty / "x": "does not exist",
        empty: "holds no plan",
        benchmark: "no streets",
        folder: "cannot be read",
    }
    for path, words in cases.items():
        result = running.geotrans("edit", str(path), "--no-browser")
        assert result.exit_code == 2 and words in result.stderr
    assert journal.read_bytes() == b"not a database" * 100

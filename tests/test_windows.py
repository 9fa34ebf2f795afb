"""What differs on Windows, as far as it can be simulated elsewhere."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import geotrans
from geotrans.benchmarking import assignment_speed
from geotrans.cli.job import Job
from geotrans.exporters.destination import Destination
from tests.city.maps import grid, load


@pytest.fixture
def held(monkeypatch):
    """The names of the files that another program has open, which cannot be replaced or deleted."""
    names, replace, unlink = set(), Path.replace, Path.unlink

    def check(path):
        if path.name in names and path.exists():
            raise PermissionError(errno.EACCES, "The file is being used by another process")

    monkeypatch.setattr(Path, "replace", lambda old, new: check(new) or replace(old, new))
    monkeypatch.setattr(Path, "unlink", lambda path, **options: check(path) or unlink(path, **options))
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    return names


def test_a_geopackage_that_qgis_holds_is_saved_under_another_name(tmp_path, held, caplog):
    (folder := tmp_path / "José Łódź").mkdir()
    problem = load(grid(7).write(folder))
    before = geotrans.save(problem, folder / "cité.gpkg").read_bytes()
    held.add("cité.gpkg")
    saved = geotrans.save(problem, folder / "cité.gpkg")
    assert (saved.name, (folder / "cité.gpkg").read_bytes()) == ("cité-2.gpkg", before)
    assert geotrans.load(saved).network.stops.ids == problem.network.stops.ids
    assert "the new one is cité-2.gpkg" in caplog.text


def test_held_outputs_stay_whole_until_a_later_run_can_clear_them(tmp_path, held):
    (out := tmp_path / "out").mkdir()

    def run(text):
        files = [tmp_path / name for name in ("lines.cpg", "lines.dbf", "lines.shp", "routes.txt")]
        for file in files:
            file.write_text(text)
        destination = Destination(out, (), force=False)
        destination.clear_stale([path.name for path in destination.move_in(files)], ())
        return {path.name: path.read_text() for path in out.glob("[!.]*")}

    first = run("first")
    held.update(["lines.dbf", "lines.shp"])
    second = dict.fromkeys(["lines-2.cpg", "lines-2.dbf", "lines-2.shp", "routes.txt"], "second")
    assert run("second") == first | second
    held.clear()
    assert run("third") == dict.fromkeys(first, "third")


def test_a_console_that_lacks_a_name_s_letters(tmp_path):
    command = [sys.executable, "-m", "geotrans", "import", grid(7).write(tmp_path), "--name", "Łódź"]
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    done = subprocess.run([*command, "-o", tmp_path / "東京.gpkg"], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"??.gpkg" in done.stdout


def test_ctrl_break_stops_a_job(monkeypatch):
    monkeypatch.setattr(
        signal, "SIGBREAK", getattr(signal, "SIGBREAK", None) or signal.SIGUSR1, raising=False
    )
    job = Job()
    with job._catching_signals():
        signal.raise_signal(signal.SIGBREAK)
    assert job.stopped()


def test_work_shorter_than_a_tick_of_the_clock_is_timed(monkeypatch):
    milliseconds = []
    monkeypatch.setattr(time, "process_time", lambda: len(milliseconds) // 15.625 * 0.015625)
    assert assignment_speed.least_seconds(lambda: milliseconds.append(1)) == pytest.approx(0.001, rel=0.07)

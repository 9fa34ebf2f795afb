import errno
import itertools
import json
import os
import shutil
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from geotrans.errors import InputError, OutputError
from geotrans.exporters import folder, safe
from geotrans.exporters.folder import check_destination, write_checkpoint, write_plan
from geotrans.exporters.geopackage import is_edited
from geotrans.loaders.route_text.reader import read_route_text
from geotrans.model import Provenance, RouteSet
from tests.exporters.plans import ROUTES, benchmark_plan, city_plan, fleet_sweep, with_trips

USUAL = {"routes.txt", "summary.json", "plan.gpkg", "map.html", "report.html"}
TIMETABLE = {"gtfs.zip", "timetables.html"}
NEXT = with_trips(city_plan(routes=ROUTES[:2]))


def visible(directory):
    return {path.name for path in directory.iterdir()} - {".geotrans.json"}


def contents(directory):
    return {name: (directory / name).read_bytes() for name in visible(directory)}


def routes_in(directory):
    return json.loads((directory / "summary.json").read_bytes())["plan"]["routes"]


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture(scope="module")
def first_result(tmp_path_factory):
    directory = tmp_path_factory.mktemp("first")
    write_plan(with_trips(city_plan()), directory)
    return directory


@pytest.fixture
def out(first_result, tmp_path):
    """A folder that holds an earlier result, of three routes."""
    return shutil.copytree(first_result, tmp_path / "résultat final")


def test_a_benchmark_gets_no_feed(tmp_path):
    written = write_plan(benchmark_plan(), tmp_path / "new" / "out")
    assert {path.name for path in written} == visible(tmp_path / "new" / "out") == USUAL


def test_nothing_of_an_earlier_result_is_left_to_mislead(out):
    write_plan(fleet_sweep(), out, formats=["csv", "PNG"])
    assert visible(out) > {"front.png", "comparison.png", "convergence.png", "routes.csv"}
    (out / "minutes.docx").write_text("someone's")
    (out / "stops.csv").write_text("edited")
    write_plan(benchmark_plan(), out)
    assert visible(out) == USUAL | {"minutes.docx", "stops.csv"}


@pytest.mark.parametrize("name", sorted(USUAL | TIMETABLE))
def test_an_edited_file_is_overwritten_only_by_force(name, out):
    (out / name).write_text("my work")
    before = contents(out)
    for attempt in (lambda: check_destination(out, NEXT.problem), lambda: write_plan(NEXT, out)):
        with pytest.raises(OutputError, match=f"{name} has been edited.*--force"):
            attempt()
    assert contents(out) == before
    write_plan(NEXT, out, force=True)
    assert (out / name).read_bytes() != b"my work"


def test_a_geopackage_may_be_opened_but_not_changed(out):
    with closing(sqlite3.connect(out / "plan.gpkg")) as database:
        database.execute("PRAGMA journal_mode = WAL")  # as QGIS does
    check_destination(out, NEXT.problem)
    with closing(sqlite3.connect(out / "plan.gpkg")) as database:
        database.execute("DELETE FROM routes")
        database.commit()
        with pytest.raises(OutputError, match="has been edited"):
            check_destination(out, NEXT.problem)


@pytest.mark.parametrize("ledger", [None, "", "[]", '{"sha256": {"routes.txt": 1}}'])
def test_a_file_that_is_not_ours_is_kept(ledger, tmp_path):
    (tmp_path / "routes.txt").write_text("route_id,route_type")
    if ledger is not None:
        (tmp_path / ".geotrans.json").write_text(ledger)
    with pytest.raises(OutputError, match="not a file that geotrans wrote"):
        write_plan(NEXT, tmp_path)


def test_an_input_is_neither_overwritten_nor_cleared_away(out):
    reading = Provenance(files=(str(out / "gtfs.zip"),))
    with pytest.raises(OutputError, match="is an input"):
        check_destination(out, replace(NEXT.problem, provenance=reading))
    plan = benchmark_plan()
    write_plan(replace(plan, problem=replace(plan.problem, provenance=reading)), out, force=True)
    assert "gtfs.zip" in visible(out)


def test_a_destination_is_checked_without_a_trace(tmp_path):
    check_destination(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
    (tmp_path / "a").touch()
    with pytest.raises(OutputError, match="is a file, not a folder"):
        check_destination(tmp_path / "a" / "b")
    (tmp_path / "map.html").mkdir()
    with pytest.raises(OutputError, match="is a folder"):
        check_destination(tmp_path, force=True)


@pytest.mark.parametrize(("number", "cause"), [(errno.EACCES, "permission"), (errno.EROFS, "Read-only")])
def test_an_unwritable_destination_is_found_beforehand(number, cause, tmp_path, monkeypatch):
    def refuse(**_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(safe.tempfile, "mkdtemp", refuse)  # file modes would not stop root
    with pytest.raises(OutputError, match=f"{cause}.*-o"):
        check_destination(tmp_path)


def test_unknown_formats_and_tiles_are_refused_beforehand(tmp_path):
    with pytest.raises(InputError, match='Did you mean "geojson"'):
        check_destination(tmp_path, formats=["geojsn"])
    with pytest.raises(InputError, match="--tiles"):
        check_destination(tmp_path, tiles="no such provider")


@pytest.mark.parametrize(
    ("fault", "cause"), [(full_disk, "the disk is full"), (lambda *_: {}[1], "KeyError")]
)
def test_one_failed_export_stops_no_other(fault, cause, out, monkeypatch):
    earlier = contents(out)
    with monkeypatch.context() as patch:
        patch.setattr(folder, "write_plan_package", fault)
        with pytest.raises(OutputError, match=f"plan.gpkg: {cause}.*\nWritten: .*map.html, gtfs.zip"):
            write_plan(NEXT, out)
    assert routes_in(out) == 2
    assert "plan.gpkg" not in visible(out)
    assert (out / "earlier-plan.gpkg").read_bytes() == earlier["plan.gpkg"]
    write_plan(NEXT, out)
    assert visible(out) == USUAL | TIMETABLE


def test_a_disk_with_no_room_at_all_leaves_the_earlier_result_whole(out, monkeypatch):
    earlier = contents(out)
    monkeypatch.setattr(safe.os, "fsync", full_disk)
    with pytest.raises(OutputError, match=r"(?s)the disk is full.*Nothing was written"):
        write_plan(NEXT, out)
    assert contents(out) == earlier


def test_a_kill_at_any_move_leaves_whole_files_that_the_next_run_may_replace(out, tmp_path, monkeypatch):
    """The folder is copied before and after each rename: the states that a kill can leave."""
    rename, numbers, states = Path.replace, itertools.count(), []

    def watched(source, target):
        states.append(shutil.copytree(out, tmp_path / str(next(numbers))))
        rename(source, target)
        states.append(shutil.copytree(out, tmp_path / str(next(numbers))))

    earlier = contents(out)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", watched)
        write_plan(NEXT, out)
    later = contents(out)
    assert len(states) >= 20
    for state in states:
        assert all((state / name).read_bytes() in (earlier[name], later[name]) for name in earlier)
        check_destination(state, NEXT.problem)


def test_what_a_killed_run_left_half_written_is_cleared_once_old(out):
    old, recent = (out / f"{safe.STAGING_PREFIX}{name}" for name in ("old", "recent"))
    old.mkdir(), recent.mkdir()
    os.utime(old, (0, 0))
    (out / "plan.gpkg-shm").touch()
    write_plan(NEXT, out)
    assert visible(out) == USUAL | TIMETABLE | {recent.name}
    assert not is_edited(out / "plan.gpkg")


def test_with_little_time_the_plan_is_saved_and_slow_exports_are_given_up(out, monkeypatch):
    release, threads = threading.Event(), set(threading.enumerate())
    monkeypatch.setattr(folder, "write_plan_package", lambda _, path: release.wait() and path.touch())
    written = write_plan(NEXT, out, seconds=0.5)
    release.set()
    for late in set(threading.enumerate()) - threads:
        late.join()
    assert [path.name for path in written] == ["routes.txt", "summary.json"]
    assert routes_in(out) == 2
    assert {name for name in visible(out) if not name.startswith("earlier-")} == {
        "routes.txt",
        "summary.json",
    }


def test_with_time_enough_everything_is_written(out):
    assert {path.name for path in write_plan(NEXT, out, seconds=600)} == USUAL | TIMETABLE


def test_a_checkpoint_resumes_touches_nothing_else_and_goes_with_the_result(out):
    earlier = contents(out)
    path = write_checkpoint(NEXT.problem, RouteSet("so far", NEXT.lines), out)
    assert contents(out) == earlier | {"checkpoint.txt": path.read_bytes()}
    (routes,) = read_route_text(path, NEXT.problem)
    assert [(line.stops.tolist(), line.buses) for line in routes.lines] == [(ROUTES[0], 2), (ROUTES[1], 2)]
    check_destination(out, replace(NEXT.problem, provenance=Provenance(files=(str(path),))))
    write_plan(NEXT, out)
    assert not path.exists()

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.api.fixtures import ROOT
from tests.cli.running import DICE, ENDLESS, geotrans, start

pytestmark = [pytest.mark.usefixtures("dice"), pytest.mark.skipif(os.name != "posix", reason="POSIX signals")]


def signalled(process, stage, number):
    """Send a signal once the process reports a stage, and return what it then prints."""
    with process:
        assert any(stage in line for line in process.stderr)
        process.send_signal(number)
        return "".join(process.communicate(timeout=60))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_search_saves_the_best_plan(tmp_path, number):
    process = start("plan", "mandl", *ENDLESS, "-o", tmp_path)
    printed = signalled(process, "searching", number)
    assert (process.returncode, "Interrupted" in printed, "Traceback" in printed) == (130, True, False)
    # A busy machine may get no further than the checkpoint in the time allowed.
    saved = next(path for path in (tmp_path / "routes.txt", tmp_path / "checkpoint.txt") if path.exists())
    (scored,) = json.loads(geotrans("evaluate", "mandl", saved, "--json").stdout)
    assert (scored["routes"], scored["faults"]) == (6, [])


def test_a_signal_while_the_work_is_stuck_before_any_plan_still_ends_it(tmp_path):
    os.mkfifo(tmp_path / "run.toml")  # reading it never returns
    process = start("plan", "mandl", "--config", tmp_path / "run.toml", "-o", tmp_path / "out")
    printed = signalled(process, "starting", signal.SIGINT)
    assert (process.returncode, printed) == (130, "Interrupted. There was no result to save yet.\n")
    assert not (tmp_path / "out").exists()


def test_start_resumes_from_the_checkpoint_of_a_killed_run(tmp_path):
    signalled(start("plan", "mandl", *ENDLESS, "-o", tmp_path), "searching", signal.SIGKILL)
    checkpoint = tmp_path / "checkpoint.txt"
    (before,) = json.loads(geotrans("evaluate", "mandl", checkpoint, "--json").stdout)
    assert (
        geotrans("plan", "mandl", "--start", checkpoint, "--iterations", "1", "-o", tmp_path).exit_code == 0
    )
    assert json.loads((tmp_path / "summary.json").read_text())["plan"]["att"] <= before["att"]


def test_kills_at_random_moments_leave_every_file_whole(tmp_path):
    command = [sys.executable, "-m", "tests.cli.killing", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.stdout.endswith("survived 20 kills\n"), result.stderr[-2000:]


def test_an_install_that_can_cache_nothing_still_runs(tmp_path, monkeypatch):
    # Files stand where the cache folders would go, which stops even root from writing them.
    site = tmp_path / "site"
    shutil.copytree(ROOT / "geotrans", site / "geotrans", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "data" / "mandl", site / "geotrans" / "data" / "mandl")
    for package in list(site.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    for name in ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    before = set(site.rglob("*"))
    with start("plan", "mandl", *DICE, "-o", tmp_path / "out", cwd=site) as process:
        printed = process.communicate()
    assert process.returncode == 0, printed
    assert (tmp_path / "out" / "map.html").exists()
    assert set(site.rglob("*")) == before

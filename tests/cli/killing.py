"""Kills `geotrans plan` at 20 random moments over an earlier result, and checks the folder after each.

Each run is a fork of this warm process, so the moments fall in the work and not in Python's start.
"""

import json
import os
import random
import signal
import sqlite3
import sys
import time
from contextlib import closing
from pathlib import Path

import geotrans
from geotrans.cli.commands import app
from tests.cli.running import DICE


def plan(folder, seed):
    return app(["plan", "mandl", *DICE, "--seed", str(seed), "-o", str(folder)], standalone_mode=False)


def fork_plan(folder, seed):
    if child := os.fork():
        return child
    os._exit(plan(folder, seed) or 0)


def check(folder, problem):
    assert json.loads((folder / "summary.json").read_text())["plan"]["routes"] == 6
    assert (folder / "map.html").read_text().rstrip().endswith("</html>")
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    for routes in [folder / "routes.txt", folder / "plan.gpkg", *folder.glob("checkpoint.txt")]:
        (scored,) = geotrans.evaluate(problem, routes)
        assert (scored.metrics.routes, scored.metrics.faults) == (6, ())


def main(folder):
    problem, rng, killed = geotrans.load("mandl"), random.Random(1), 0
    plan(folder, 0)
    began = time.monotonic()
    assert os.waitpid(fork_plan(folder, 1), 0)[1] == 0
    seconds = time.monotonic() - began
    while killed < 20:
        child = fork_plan(folder, rng.randrange(10**6))
        time.sleep(rng.uniform(0, seconds))
        os.kill(child, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL), "a run refused what a killed one had left"
        killed += status != 0
        check(folder, problem)
    assert not plan(folder, 2)
    print(f"survived {killed} kills")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Times a whole plan, from start-up to the last file, by stage, in a process of its own."""

import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Thread
from typing import IO

import psutil

from geotrans.api.options import LOAD, PLAN, Values, pick
from geotrans.benchmarking.results import Job, Stage
from geotrans.errors import GeotransError

_SAMPLE_SECONDS = 0.02
_STAGE_MARK = "stage: "


@dataclass
class _Usage:
    """What a stage has taken so far."""

    seconds: float = 0.0
    processor_seconds: float = 0.0
    peak_bytes: int = 0


@dataclass
class _Output:
    """What the job has printed so far."""

    stage: str = "starting"
    last_words: list[str] = field(default_factory=list)

    def follow(self, lines: IO[bytes]) -> None:
        for line in (raw.decode(errors="replace").strip() for raw in lines):
            if line.startswith(_STAGE_MARK):
                self.stage = line.removeprefix(_STAGE_MARK)
            elif line:
                self.last_words = [line]


def time_job(name: str, source: str | Path, values: Values, stopped: Callable[[], bool]) -> Job:
    """Load, plan and write a city as `geotrans plan` does, into a folder that is then removed."""
    with tempfile.TemporaryDirectory(prefix="geotrans-") as folder:
        order = Path(folder, "job.pickle")
        options = pick(values, PLAN) | {"output": Path(folder, "plan")}
        order.write_bytes(pickle.dumps((source, pick(values, LOAD), options)))
        command = [sys.executable, "-m", __name__, str(order)]
        with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            output = _Output()
            reader = Thread(target=output.follow, args=(process.stdout,))
            reader.start()
            try:
                usages = _sample(process, output, stopped)
            finally:
                if process.poll() is None:
                    process.kill()
                reader.join()
    if process.returncode:
        raise GeotransError("it was stopped" if stopped() else " ".join(output.last_words))
    stages = tuple(
        Stage(
            name=stage,
            seconds=used.seconds,
            processor_seconds=used.processor_seconds,
            peak_megabytes=used.peak_bytes / 1e6,
        )
        for stage, used in usages.items()
    )
    return Job(
        instance=name,
        stages=stages,
        seconds=sum(stage.seconds for stage in stages),
        peak_megabytes=max(stage.peak_megabytes for stage in stages),
    )


def _sample(process: psutil.Popen, output: _Output, stopped: Callable[[], bool]) -> dict[str, _Usage]:
    """Charge each moment of a process's life, and of any that it starts, to the stage that it last named."""
    usages: dict[str, _Usage] = {}
    clock, spent = time.perf_counter(), dict[int, float]()
    while process.poll() is None and not stopped():
        used = usages.setdefault(output.stage, _Usage())
        time.sleep(_SAMPLE_SECONDS)
        before, clock = clock, time.perf_counter()
        used.seconds += clock - before
        with suppress(psutil.Error):  # a process may end at any moment
            family = [process, *process.children(recursive=True)]
            used.peak_bytes = max(used.peak_bytes, sum(each.memory_info().rss for each in family))
            for each in family:
                times = each.cpu_times()
                used.processor_seconds += times.user + times.system - spent.get(each.pid, 0.0)
                spent[each.pid] = times.user + times.system
    return usages


def _run(order: Path) -> None:
    """The job itself, which prints the name of each stage as it begins."""
    from geotrans import load, plan

    def announce(stage: str) -> None:
        print(_STAGE_MARK + stage.partition(" (")[0], flush=True)

    source, inputs, options = pickle.loads(order.read_bytes())
    announce("loading")
    plan(load(source, **inputs), progress=lambda progress: announce(progress.stage), **options)
    announce("ending")


if __name__ == "__main__":
    _run(Path(sys.argv[1]))

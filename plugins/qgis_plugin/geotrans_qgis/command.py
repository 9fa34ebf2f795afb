"""Run geotrans as an outside process, since QGIS's Python has its own, older libraries."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path
from queue import Empty, Queue
from threading import Thread
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

SETTING = "GEOTRANS_PROGRAM"
INSTALL_HELP = (
    "Install it outside QGIS, with Python 3.11 or newer: in the geotrans folder, run "
    '"python -m venv .venv", then ".venv/bin/pip install ." (on Windows, ".venv\\Scripts\\pip install ."). '
    "Then choose .venv/bin/geotrans (.venv\\Scripts\\geotrans.exe) under "
    "Settings > Options > Processing > Providers > geotrans."
)

_PROGRESS = re.compile(r"progress: (\d+)% ?(.*)")
# QGIS points these at its own Python, PROJ and GDAL, which would break those that geotrans brings.
_OF_QGIS = ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH")
_POLL_SECONDS = 0.1
_SECONDS_TO_SAVE = 15


def find_program() -> str:
    """The geotrans program: the one in the setting, else the one on PATH."""
    chosen = ProcessingConfig.getSetting(SETTING)
    # A QGIS started from the desktop often lacks the folder in which pipx puts programs.
    folders = os.pathsep.join([os.environ.get("PATH", ""), str(Path.home() / ".local" / "bin")])
    program = shutil.which(chosen or "geotrans", path=folders)
    if program is None:
        place = f'at "{chosen}"' if chosen else "on PATH"
        raise QgsProcessingException(f"The geotrans program was not found {place}. {INSTALL_HELP}")
    return program


def run(arguments: list[str], feedback: Any) -> tuple[int, str]:
    """Pass on the program's progress and messages until it ends. Give its exit code and its error."""
    feedback.pushCommandInfo(subprocess.list2cmdline(["geotrans", *arguments]))
    process = _start([find_program(), *arguments])
    lines: Queue[str | None] = Queue()
    Thread(target=_listen, args=(process, lines), daemon=True).start()
    said: list[str] = []
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=_POLL_SECONDS)
        except Empty:
            continue
        if line is None:
            return process.wait(), _error(said)
        progress = _PROGRESS.fullmatch(line)
        if progress:
            feedback.setProgress(int(progress[1]))
        else:
            said.append(line)
            (feedback.pushWarning if line.startswith("warning:") else feedback.pushConsoleInfo)(line)
    return _stop(process), ""


def _start(command: list[str]) -> subprocess.Popen[str]:
    environment = {name: value for name, value in os.environ.items() if name not in _OF_QGIS}
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**environment, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "COLUMNS": "120"},
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"{command[0]} does not start: {error}. {INSTALL_HELP}") from error


def _listen(process: Any, lines: Queue[str | None]) -> None:
    """Reading blocks, so it has a thread of its own and a cancellation is seen at once."""
    with process.stdout:
        for line in process.stdout:
            lines.put(line.rstrip())
    lines.put(None)


def _stop(process: subprocess.Popen[str]) -> int:
    """Ask the program to end, which lets it save its best plan."""
    process.terminate()
    try:
        return process.wait(_SECONDS_TO_SAVE)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()


def _error(said: list[str]) -> str:
    first = next((number for number, line in enumerate(said) if line.lower().startswith("error")), -5)
    return "\n".join(said[first:])

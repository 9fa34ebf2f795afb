"""Start a script in real QGIS, offscreen, under the system's Python."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.support import require

PYTHON = Path("/usr/bin/python3")


def in_qgis(script, folder, /, **job):
    """What the script saw, and in `warnings` what QGIS and GDAL logged."""
    require(PYTHON.exists() and Path("/usr/share/qgis/python").is_dir(), "QGIS is not installed")
    (folder / "job.json").write_text(json.dumps(job, default=str))
    environment = {
        **os.environ,
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder / "profile"),
        "XDG_CONFIG_HOME": str(folder / "settings"),
        "PYTHONDONTWRITEBYTECODE": "1",
        "TMPDIR": str(folder),
    }
    command = [PYTHON, Path(__file__).with_name(script), folder / "job.json"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == 0, done.stderr
    seen = json.loads((folder / "seen.json").read_text())
    seen["warnings"] += [line for line in done.stderr.splitlines() if line.startswith(("Warning", "ERROR"))]
    return seen

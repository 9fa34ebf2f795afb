"""Installs a plugin with pip, offline, into a folder of its own."""

import subprocess
import sys
from importlib.util import find_spec

from tests.support import require


def install(plugin, folder):
    require(
        find_spec("hatchling") and find_spec("pip"), "building the plugin offline needs pip and hatchling"
    )
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", folder, plugin], check=True)
    return folder

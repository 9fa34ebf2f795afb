"""Runs the command line, in this process or in another."""

import subprocess
import sys

from typer.testing import CliRunner

from geotrans.cli.commands import app

DICE = ("--algorithm", "dice", "--iterations", "5", "--workers", "2")
ENDLESS = (*DICE, "--iterations", "1000000", "--param", "pause_seconds=0.02")


def geotrans(*words):
    """The result of a command. An error that would have shown a traceback is raised."""
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def start(*words, **options):
    command = [sys.executable, "-m", "geotrans", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def errors(result):
    """What a command wrote to standard error, but for its progress."""
    return [line for line in result.stderr.splitlines() if not line.startswith("progress: ")]

"""The command line: parse, call the API, print."""

import io
import sys

from geotrans.cli.commands import app


def main() -> None:
    """The `geotrans` command."""
    # On Windows a pipe or a file gets a legacy code page, which lacks the letters of many names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="geotrans")

"""The `edit` command: serves the editor until Ctrl-C."""

import os
import signal
import time
import webbrowser
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from geotrans.cli.job import BAD_INPUT
from geotrans.cli.terminal import complain, say
from geotrans.errors import GeotransError

_DIRECTORY_HELP = "A folder that plan wrote, or a GeoPackage that import wrote."


def edit(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help=_DIRECTORY_HELP, show_default=False)],
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", help="Default: any that is free.", show_default=False),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    config: Annotated[Path | None, typer.Option(help="TOML file of rules, headways and cost rates.")] = None,
) -> None:
    """Change a plan or today's network in the browser, with live figures."""
    from geotrans.editor.serving import serving  # loads numba, which --help must not

    try:
        with serving(directory, port, config) as address:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.default_int_handler)
            say(address)
            complain("The editor is at that address, and saves every change at once. Ctrl-C stops it.")
            if not no_browser:
                Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(3600)
    except (GeotransError, OSError) as error:
        complain(f"error: {error}")
        raise typer.Exit(BAD_INPUT) from error
    except KeyboardInterrupt:
        complain("The editor has stopped. Its changes are saved.")
        os._exit(0)  # an orderly exit would wait for threads that are searching or compiling

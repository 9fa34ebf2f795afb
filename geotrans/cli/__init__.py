"""The command line: parse, call the API, print."""

from geotrans.cli.commands import app


def main() -> None:
    """The `geotrans` command."""
    app(prog_name="geotrans")

"""The manual's examples run, page by page in an empty folder, with their searches cut short.

A command that needs the network, or a file that the page has not made, is checked only for its flags.
"""

import re
import shlex
from pathlib import Path

import pytest
import typer

import geotrans
from geotrans.cli.commands import app
from tests.api.fixtures import ROOT
from tests.cli import reference, running
from tests.plugins.installing import install

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = typer.main.get_command(app).commands
SHIPPED = {"mandl", "sample-town"}
READ = (
    "source",
    "sources",
    "routes_file",
    "config",
    "start",
    "stops",
    "zones",
    "od",
    "counts",
    "gtfs",
    "boundary",
)


def test_the_reference_lists_the_real_options():
    page = reference.PAGE.read_text(encoding="utf-8")
    assert page == reference.current_page(), "Rewrite it with: python -m tests.cli.reference"
    flags = {flag for command in COMMANDS.values() for each in command.params for flag in each.opts}
    assert [flag for flag in flags if flag.startswith("-") and flag not in page] == []


def test_the_python_page_covers_every_public_name():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in geotrans.__all__ if not re.search(rf"[`.]{name}\b", page)] == []
    assert all(getattr(geotrans, name).__name__ == name for name in geotrans.__all__)


@pytest.fixture
def short_searches(monkeypatch):
    def short_run(seed, objective, time_limit, iterations, start):
        return geotrans.Run(seed, objective, 0.3, iterations, start)

    monkeypatch.setattr("geotrans.api.searching.Run", short_run)
    monkeypatch.setattr("geotrans.benchmarking.comparing.kernel_speeds", lambda plan: [])
    monkeypatch.setattr("geotrans.benchmarking.comparing._jobs", lambda *_: [])
    monkeypatch.setattr(
        "geotrans.benchmarking.download.urlopen", lambda *_, **__: pytest.fail("It downloads.")
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, short_searches):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            run_python(compile(text, page.name, "exec"), text, names)
        else:
            for plugin in re.findall(r"^pip install \./(plugins/\S+)", text, re.M):
                monkeypatch.syspath_prepend(install(ROOT / plugin, tmp_path / "site"))
            for line in re.findall(r"^(?:\$ )?(?:\S*/)?geotrans ([a-z].*)", text.replace("\\\n", " "), re.M):
                run_command(shlex.split(line, comments=True))


def run_python(code, text, names):
    """Run a block, unless it or an earlier one on its page loads what we do not have."""
    sources = set(re.findall(r"geotrans\.load\(\s*\"?([^\",)]*)", text))
    if not all(map(is_here, sources)):
        names["blocked"] = True
    elif sources:
        names["blocked"] = False
    if not names.get("blocked"):
        exec(code, names)


def run_command(words):
    name, *rest = words[: words.index(">")] if ">" in words else words
    given = COMMANDS[name].make_context(name, list(rest)).params  # raises on an unknown flag
    if name == "edit":  # it serves until it is stopped, and tests/editor runs it
        return
    values = [given.get(key) or () for key in READ]
    files = [file for value in values for file in (value if isinstance(value, list | tuple) else [value])]
    if all(map(is_here, files)) and not any(given.get(key) for key in ("place", "bbox", "scheduler")):
        result = running.geotrans(name, *rest, *(["--seeds", "1"] if name == "bench" else []))
        assert result.exit_code == 0, f"geotrans {shlex.join(words)}\n{result.stderr}"


def is_here(source):
    return source in SHIPPED or (bool(source) and Path(source).exists())

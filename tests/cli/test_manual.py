"""The manual's examples run, page by page in an empty folder, with their searches cut short.

On a task page every command must run, and the sample town's files stand in for the reader's own. Elsewhere,
one that needs the network, or a file that the page has not made, is checked only for its flags.
"""

import re
import shlex
import shutil
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
import typer

import geotrans
from geotrans.api.demand import load_problem
from geotrans.cli.commands import app
from geotrans.editor.serving import serving
from geotrans.storage import change_layers, schema
from tests.api.fixtures import ROOT
from tests.cli import reference, running
from tests.plugins.installing import install

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
README = (ROOT / "README.md").read_text(encoding="utf-8")
TASKS = re.findall(r"\(docs/(\S+)\)", README[README.index("| task |") : README.index("| reference |")])
COMMANDS = typer.main.get_command(app).commands
SHIPPED = {"mandl", "sample-town"}
TOWN = ROOT / "data" / "sample_town"
STAND_INS = {
    "city.osm.pbf": TOWN / "sample_town.osm.pbf",
    "feed.zip": TOWN / "sample_town_gtfs.zip",
    "boardings.csv": TOWN / "sample_town_counts.csv",
}
PLANS = ("out/plan.gpkg", "edited.gpkg")
SEARCH_SECONDS, FEW_ITERATIONS = 0.05, 1000
READ = (
    "directory",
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


def test_the_geopackage_page_covers_every_layer_and_field():
    page = (ROOT / "docs" / "geopackage.md").read_text(encoding="utf-8")
    layers = [
        each for each in (vars(schema) | vars(change_layers)).values() if isinstance(each, schema.Layer)
    ]
    assert [name for layer in layers for name in (layer.name, *layer.fields) if f"`{name}`" not in page] == []


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def links(page):
    """The file and the anchor of each link or picture that points into the repository."""
    for target in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        file, _, anchor = target.partition("#")
        yield (page.parent / file).resolve() if file else page.resolve(), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    pages = [*PAGES, ROOT / "maps" / "README.md", *(ROOT / "data").glob("*/README.md")]
    broken = [
        (page.name, file.name, anchor)
        for page in pages
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_every_page_is_within_two_links_of_the_readme():
    listed = {file for file, _ in links(PAGES[0]) if file.suffix == ".md"}
    reached = listed | {file for page in listed for file, _ in links(page)}
    assert [page.name for page in PAGES[1:] if page.resolve() not in reached] == []


@pytest.fixture(scope="module")
def cities():
    """Those built from the sample town's files, by all that was given."""
    return {}


@pytest.fixture
def quickly(monkeypatch, cities):
    """Searches are short and on one worker, and a city that another page has built is not built again."""

    def short_run(seed, objective, time_limit, iterations, start):
        is_short = iterations is not None and iterations <= FEW_ITERATIONS
        return geotrans.Run(seed, objective, None if is_short else SEARCH_SECONDS, iterations, start)

    def load_once(source, inputs, assumptions):
        if str(source) not in ("sample-town", *STAND_INS):
            return load_problem(source, inputs, assumptions)
        if (given := repr((source, inputs, assumptions))) not in cities:
            cities[given] = load_problem(source, inputs, assumptions)
        return cities[given]

    monkeypatch.setattr("geotrans.api.searching.Run", short_run)
    monkeypatch.setattr("geotrans.algorithms.running.pool.usable_cores", lambda: 1)
    monkeypatch.setattr("geotrans.api.demand.load_problem", load_once)
    monkeypatch.setattr("geotrans.benchmarking.comparing.kernel_speeds", lambda plan: [])
    monkeypatch.setattr("geotrans.benchmarking.comparing._jobs", lambda *_: [])
    monkeypatch.setattr(
        "geotrans.benchmarking.download.urlopen", lambda *_, **__: pytest.fail("It downloads.")
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, quickly):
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
                run_command(shlex.split(line, comments=True), is_task=page.name in TASKS)


def run_python(code, text, names):
    """Run a block, unless it or an earlier one on its page loads what we do not have."""
    sources = set(re.findall(r"geotrans\.load\(\s*\"?([^\",)]*)", text))
    if not all(map(is_here, sources)):
        names["blocked"] = True
    elif sources:
        names["blocked"] = False
    if not names.get("blocked"):
        exec(code, names)


def run_command(words, *, is_task):
    name, *rest = words[: words.index(">")] if ">" in words else words
    given = COMMANDS[name].make_context(name, list(rest)).params  # raises on an unknown flag
    values = [given.get(key) or () for key in READ]
    files = [file for value in values for file in (value if isinstance(value, list | tuple) else [value])]
    if is_task:
        stand_in([file for file in files if not is_here(file)])
    if not all(map(is_here, files)) or any(given.get(key) for key in ("place", "bbox", "scheduler")):
        assert not is_task, f"A task page's commands must run anywhere: geotrans {shlex.join(words)}"
    elif name == "edit":  # the command serves until it is stopped, and its port may be taken
        editor = serving(Path(given["directory"]), 0, given["config"])
        with editor as address, build_opener(ProxyHandler({})).open(address) as reply:
            assert b"</html>" in reply.read()
    else:
        result = running.geotrans(name, *rest, *(["--seeds", "1"] if name == "bench" else []))
        assert result.exit_code == 0, f"geotrans {shlex.join(words)}\n{result.stderr}"


def stand_in(files):
    for file in STAND_INS.keys() & files:
        shutil.copy(STAND_INS[file], file)
    if set(PLANS) <= set(files):
        geotrans.plan(geotrans.load("sample-town"), max_changes=0, output=Path(PLANS[0]).parent)
        shutil.copy(*PLANS)


def is_here(source):
    return source in SHIPPED or (bool(source) and Path(source).exists())

"""Opens a plan or a city for editing, with the scenarios that were saved beside it."""

import hashlib
import shutil
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

import shapely

from geotrans.api.completing import with_service
from geotrans.api.config import gather
from geotrans.api.loading import load
from geotrans.api.options import EVALUATE
from geotrans.api.rules import rules_for_given_lines
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.lines import LineEdit, LineEditor
from geotrans.editor.differences import route_changes
from geotrans.editor.drafts import Draft, Lines, Scenario, Step, draft_of
from geotrans.editor.journal import Journal
from geotrans.errors import InputError
from geotrans.exporters import safe
from geotrans.exporters.geometry import pattern_shape
from geotrans.loaders.geopackage import is_ours, read_lines
from geotrans.loaders.geopackage.stored import read_stored
from geotrans.model import Line, Problem

JOURNAL = "edits.sqlite"
_REMEDY = "Give a folder that geotrans plan wrote, or a GeoPackage from geotrans import."


class Opened(NamedTuple):
    problem: Problem
    original: Draft  # the plan in the file, or today's network
    journal: Journal
    scenarios: list[Scenario]
    notices: list[str]  # for the planner to read once


def open_plan(path: Path, config: Path | None = None) -> Opened:
    """The file itself is only ever read. The rules and service settings in `config` beat its own."""
    values = gather(EVALUATE, {}, config)
    source, notices = _find_source(path), list[str]()
    folder = source.with_name("scenarios" if source.name == "plan.gpkg" else f"{source.stem}-scenarios")
    problem = load(source)
    if problem.network.streets is None or not problem.is_city:
        raise InputError(f"{source} holds a benchmark, which has no streets to draw on. Edit it in QGIS.")
    problem = with_service(replace(problem, rules=rules_for_given_lines(problem, values)), values)
    first = _first_scenario(source, problem, notices)
    with source.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    bare = replace(problem, provenance=replace(problem.provenance, files=()))
    if not (folder / JOURNAL).exists():
        Journal.write(folder / JOURNAL, bare, digest, [first])
    journal = Journal.open(folder / JOURNAL)
    if journal.source != digest:
        scenarios = _carried(journal, problem, notices)
        if all(route_changes(problem, step.draft.lines, first.draft.lines) for step in _steps(scenarios)):
            number = 1 + max((each.id for each in scenarios), default=0)
            scenarios.append(replace(first, id=number, name=f"{first.name} {number}"))
            notices.append(f'{source.name} has other routes now. They are in "{scenarios[-1].name}".')
        Journal.write(journal.path, bare, digest, scenarios)
        journal = Journal.open(journal.path)
    return Opened(problem, first.draft, journal, journal.scenarios(), notices)


def _find_source(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"{path} does not exist. {_REMEDY}")
    if (path / "plan.gpkg").is_file():
        return path / "plan.gpkg"
    found = [file for file in (sorted(path.glob("*.gpkg")) if path.is_dir() else [path]) if is_ours(file)]
    if not found:
        raise InputError(f"{path} holds no plan or city of geotrans. {_REMEDY}")
    if len(found) > 1:
        raise InputError(f"{path} holds {len(found)} GeoPackages. Name one, as in: geotrans edit {found[0]}")
    return found[0]


def _first_scenario(source: Path, problem: Problem, notices: list[str]) -> Scenario:
    name, lines = "Draft", problem.today
    if read_stored(source, "routes", tuple[Line, ...]):
        routes = read_lines(source, problem)
        name, lines = "Plan", routes.lines
        notices += [f"{fault}." for fault in routes.faults]
    draft = draft_of(problem, lines)
    return Scenario(1, name, (Step("", draft),))


def _steps(scenarios: Sequence[Scenario]) -> list[Step]:
    return [step for scenario in scenarios for step in scenario.steps]


def _carried(journal: Journal, problem: Problem, notices: list[str]) -> list[Scenario]:
    """Close a journal that was made for another version of the file, and give its scenarios on this one."""
    editor, scenarios = LineEditor(journal.problem(), problem), journal.scenarios()
    journal.close()
    if editor.identical:
        return scenarios
    backups = (journal.path.with_name(f"earlier-{number}-{JOURNAL}") for number in count(1))
    backup = next(path for path in backups if not path.exists())
    with safe.replacing(backup) as aside:
        shutil.copyfile(journal.path, aside)
    notices.append(
        "The city's streets or stops have changed, so the scenarios were moved onto the new ones. "
        f"They are as they were, with their history, in {backup.name}."
    )
    carried = []
    for scenario in scenarios:
        draft = replace(scenario.draft, lines=_moved(editor, scenario, notices)).with_routes({})
        carried.append(replace(scenario, steps=(Step("", draft),), position=0))
    return carried


def _moved(editor: LineEditor, scenario: Scenario, notices: list[str]) -> Lines:
    """As a plan's lines follow the edits that were made to its GeoPackage in QGIS."""
    lines = []
    for line in scenario.draft.lines:
        shape = shapely.MultiLineString([pattern_shape(editor.old.network, each) for each in line.patterns])
        try:
            lines.append(editor.apply(LineEdit(line.name, shape, line, shape, in_place=True)))
        except UnmatchedError as error:
            notices.append(f'Route {line.name} of "{scenario.name}" was left out: {error}.')
    return tuple(lines)

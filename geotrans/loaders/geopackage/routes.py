"""Read a layer of routes as lines: a plan that has been edited in QGIS, or lines drawn anywhere else."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geotrans.editing.errors import UnmatchedError
from geotrans.editing.lines import LineEdit, LineEditor, with_usual_headway
from geotrans.errors import InputError
from geotrans.loaders.geopackage.features import Features, read_features, tally
from geotrans.loaders.geopackage.problem import read_stored_problem
from geotrans.loaders.geopackage.stored import damaged, is_ours, read_stored
from geotrans.loaders.layers.request import Request
from geotrans.model import Line, Problem, RouteSet, limits
from geotrans.model.inputs import Source
from geotrans.projection import project
from geotrans.storage import schema


class _RoutesRequest(Request):
    def pick(self, layers: Mapping[str, int | None], label: str, notes: list[str]) -> str:
        lines = [name for name, dimension in layers.items() if dimension in (1, None)]
        chosen = [name for name in lines if name.casefold() == schema.ROUTES.name] or lines
        if len(chosen) != 1 or chosen == [schema.LINKS.name]:
            raise InputError(
                f'{label} has no layer "routes". Give the plan.gpkg of a run, or a file with one layer of '
                "lines, or call your layer routes."
            )
        return chosen[0]


def read_lines(source: Source, problem: Problem, as_written: bool = False) -> RouteSet:
    """The routes of a line layer. With `as_written`, those that geotrans stored in it, whatever the edits.

    A route that cannot be matched to the problem is left out, and named among the faults with the place.
    """
    label, notes = source.name if isinstance(source, Path) else "the routes table", list[str]()
    ours = isinstance(source, Path) and is_ours(source)
    stored = (ours and read_stored(source, "routes", tuple[Line, ...])) or ()
    editor = LineEditor(read_stored_problem(source) if stored else problem, problem)
    drawn = _stored_shapes(source, len(stored), editor)
    if as_written and stored:
        pairs = zip(stored, drawn, strict=True)
        edits = [(label, LineEdit(line.name, shape, line, shape, in_place=True)) for line, shape in pairs]
    else:
        edits = _find_edits(source, problem, stored, drawn, notes)
    lines, faults = [], []
    for place, edit in edits:
        try:
            lines.append(editor.apply(edit))
        except UnmatchedError as error:
            name = f'route "{edit.name}"' if edit.name else "the route"
            faults.append(f"{place}: {name} was left out: {error}")
    if not lines:
        raise InputError(
            f"No route of {label} fits {problem.name}. {faults[0]}. Check that both are of one city."
        )
    return RouteSet(label, with_usual_headway(lines, problem, notes), tuple(faults), tuple(notes))


def _find_edits(
    source: Source, problem: Problem, stored: Sequence[Line], drawn: Any, notes: list[str]
) -> list[tuple[str, LineEdit]]:
    """For each feature, its place in the file and what it asks for."""
    features = read_features(source, schema.ROUTES, problem.network.crs, _RoutesRequest("routes", None, (1,)))
    if not len(features):
        raise InputError(f"{features.place} has no routes. Draw at least one.")
    limits.check_size(len(features), limits.ROUTES, "routes", features.place)
    origin, in_place = np.full(len(features), -1), np.zeros(len(features), bool)
    if stored and features.table.find("route_id"):
        features, origin, in_place = features.traced(
            "route_id", [str(n + 1) for n in range(len(stored))], drawn
        )
    before = [stored[number] if number >= 0 else None for number in origin]
    headways, buses = (_typed(features, name, before) for name in ("headway_minutes", "buses"))
    listed = [text.split(schema.SEPARATOR) for text in features.texts("stop_ids")]
    columns = features.geometries, before, np.append(drawn, [None])[origin], in_place, headways, buses, listed
    edits = list(map(LineEdit, features.texts("name"), *columns))
    if stored:
        tally(
            features, notes, deleted=len(stored) - (origin >= 0).sum(), added=origin < 0,
            redrawn=(origin >= 0) & ~in_place,
            with_other_service=[bool(edit.before and (edit.headway_minutes or edit.buses)) for edit in edits],
        )  # fmt: skip
    return [(features.table.place(row), edit) for row, edit in enumerate(edits)]


def _typed(features: Features, name: str, before: list[Line | None]) -> list[float | None]:
    typed = features.edits(name, np.array([getattr(line, name, None) for line in before], float))
    for row in np.flatnonzero((typed < 0.01) | (typed > limits.BUSES)):
        features.refuse(row, f"{name} is {typed[row]:g}. Give a likelier number, or delete the route.")
    return [None if np.isnan(value) else float(value) for value in typed]


def _stored_shapes(path: Path, count: int, editor: LineEditor) -> Any:
    """The geometry that each stored line was written with, in the problem's CRS."""
    shapes = read_stored(path, "route_shapes", tuple[bytes, ...]) if count else ()
    drawn = shapely.from_wkb(np.array(shapes or (), object), on_invalid="ignore")
    if len(drawn) != count:
        raise damaged(path, "its routes lack their shapes")
    source, target = editor.old.network.crs, editor.new.network.crs
    if source and target and source != target:
        return shapely.transform(drawn, lambda points: project(points, source, target))
    return drawn

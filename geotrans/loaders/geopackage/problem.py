"""Read the problem stored in a GeoPackage, with whatever has been edited in its layers."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from geotrans.editing.errors import RefusedEditError
from geotrans.editing.problem import Edits, edit_problem
from geotrans.errors import InputError
from geotrans.loaders.geopackage.features import read_features
from geotrans.loaders.geopackage.stop_edits import find_stop_edits
from geotrans.loaders.geopackage.stored import damaged, format_version, read_stored
from geotrans.loaders.geopackage.street_edits import find_street_edits
from geotrans.loaders.geopackage.zone_edits import find_zone_edits
from geotrans.model import Assumptions, Problem
from geotrans.storage import schema
from geotrans.wording import Caution


def read_problem(path: Path, assumptions: Mapping[str, Any] | None = None) -> Problem:
    """The problem in a GeoPackage that geotrans wrote. `assumptions` override its own."""
    stored = read_stored_problem(path)
    chosen = replace(stored.assumptions, **(assumptions or {}))
    notes = list(stored.provenance.notes)
    if stored.is_city and format_version(path) == 1:
        notes.append(Caution(_what_format_1_lacks(stored, path)))
    problem = _with_edits(stored, chosen, path, notes)
    provenance = replace(stored.provenance, notes=tuple(notes), files=(str(path.resolve()),))
    return replace(problem, provenance=provenance)


def _what_format_1_lacks(problem: Problem, path: Path) -> str:
    lacks = "the places where a bus can turn, and running times by period"
    if problem.today:
        lacks = (
            "today's trips and blocks, which routes to keep, the places where a bus can turn, and running "
            "times by street and period. Today's timetable and buses are assumed from its headways"
        )
    return f"{path.name} is in format 1, which lacks {lacks}. Import the city again to add them."


def read_stored_problem(path: Path) -> Problem:
    """The problem as it was written."""
    problem = read_stored(path, "problem", Problem)
    if not isinstance(problem, Problem):
        raise damaged(path, "it holds no problem")
    return problem


def _with_edits(stored: Problem, assumptions: Assumptions, path: Path, notes: list[str]) -> Problem:
    network, crs = stored.network, stored.network.crs
    streets, platforms = network.streets, network.platforms
    if streets is not None:
        if platforms is None or crs is None:
            raise damaged(path, "its streets lack platforms or a CRS")
        streets, platforms = find_street_edits(
            streets, platforms, read_features(path, schema.STREETS, crs), notes
        )
    stops, stop_layer = find_stop_edits(network.stops, read_features(path, schema.STOPS, crs), notes)
    zone_layer = read_features(path, schema.ZONES, crs)
    edits = Edits(stops, find_zone_edits(stored.demand, zone_layer, notes), assumptions, streets, platforms)
    if streets is None and edits.zones.zones.ids != stored.demand.zones.ids:
        raise InputError(f"{zone_layer.place}: a benchmark's zones are its stops. Add or delete none here.")
    try:
        return edit_problem(stored, edits, notes)
    except RefusedEditError as error:
        stop_layer.refuse(*error.args)

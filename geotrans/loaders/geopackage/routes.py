"""Read a layer of routes as lines: a plan that has been edited in QGIS, or lines drawn anywhere else."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import shapely

from geotrans.errors import InputError
from geotrans.loaders.geopackage.carrying import Carrier
from geotrans.loaders.geopackage.directions import drawn_directions
from geotrans.loaders.geopackage.features import Features, read_features, tally, tolerance
from geotrans.loaders.geopackage.matching import LinkMatcher, StreetMatcher
from geotrans.loaders.geopackage.places import UnmatchedError
from geotrans.loaders.geopackage.problem import read_stored_problem
from geotrans.loaders.geopackage.stored import damaged, is_ours, read_stored
from geotrans.loaders.layers.request import Request
from geotrans.model import Line, Pattern, Problem, RouteSet, limits
from geotrans.projection import project
from geotrans.storage import schema
from geotrans.wording import counted

_ROUNDING_BUSES = 0.01  # a headway shown to two decimals must not cost a bus


class _Row(NamedTuple):
    """One feature. Its headway and buses are None unless the planner has typed them."""

    place: str
    name: str
    geometry: Any
    written: int = -1  # which of the stored lines it is
    in_place: bool = False
    headway_minutes: float | None = None
    buses: float | None = None
    stop_ids: str = ""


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


def read_lines(path: Path, problem: Problem, as_written: bool = False) -> RouteSet:
    """The routes of a line layer. With `as_written`, those that geotrans stored in it, whatever the edits.

    A route that cannot be matched to the problem is left out, and named among the faults with the place.
    """
    reader, notes = _Reader(path, problem), list[str]()
    rows = reader.written_rows() if as_written and reader.stored else reader.layer_rows(notes)
    lines, faults = [], []
    for row in rows:
        try:
            lines.append(reader.line(row))
        except UnmatchedError as error:
            name = f'route "{row.name}"' if row.name else "the route"
            faults.append(f"{row.place}: {name} was left out: {error}")
    if not lines:
        raise InputError(
            f"No route of {path.name} fits {problem.name}. {faults[0]}. Check that both are of one city."
        )
    return RouteSet(path.name, _with_usual_headway(lines, problem, notes), tuple(faults), tuple(notes))


class _Reader:
    def __init__(self, path: Path, problem: Problem) -> None:
        self._path, self._problem = path, problem
        self.stored: tuple[Line, ...] = (
            is_ours(path) and read_stored(path, "routes", tuple[Line, ...])
        ) or ()
        self._old = read_stored_problem(path) if self.stored else problem
        self._carrier = Carrier(self._old, problem)
        self._drawn = self._stored_shapes()

    def written_rows(self) -> list[_Row]:
        pairs = enumerate(zip(self.stored, self._drawn, strict=True))
        return [_Row(self._path.name, line.name, drawn, number, True) for number, (line, drawn) in pairs]

    def layer_rows(self, notes: list[str]) -> list[_Row]:
        request = _RoutesRequest("routes", None, (1,))
        features = read_features(self._path, schema.ROUTES, self._problem.network.crs, request)
        if not len(features):
            raise InputError(f"{features.place} has no routes. Draw at least one.")
        limits.check_size(len(features), limits.ROUTES, "routes", features.place)
        origin, in_place = np.full(len(features), -1), np.zeros(len(features), bool)
        if self.stored and features.table.find("route_id"):
            numbers = [str(number + 1) for number in range(len(self.stored))]
            features, origin, in_place = features.traced("route_id", numbers, self._drawn)
        headways, buses = (self._typed(features, name, origin) for name in ("headway_minutes", "buses"))
        places = map(features.table.place, range(len(features)))
        columns = features.geometries, origin, in_place, headways, buses, features.texts("stop_ids")
        rows = list(map(_Row, places, features.texts("name"), *columns))
        if self.stored:
            retimed = [row.written >= 0 and bool(row.headway_minutes or row.buses) for row in rows]
            tally(
                features, notes, deleted=len(self.stored) - (origin >= 0).sum(), added=origin < 0,
                redrawn=(origin >= 0) & ~in_place,
                with_other_service=retimed,
            )  # fmt: skip
        return rows

    def line(self, row: _Row) -> Line:
        before = self.stored[row.written] if row.written >= 0 else None
        if before and row.in_place and self._carrier.same_place:
            line = self._carrier.line(before, planned=True)
        else:
            line = Line(self._matched(row, before))
        return self._served(replace(line, name=row.name), row, before)

    def _matched(self, row: _Row, before: Line | None) -> tuple[Pattern, ...]:
        """A redrawn line skips the stops that it skipped before, and a copy those that its list omits."""
        network, matcher = self._problem.network, self._matcher
        written = self._drawn[row.written] if before else None
        parts = drawn_directions(row.geometry, written, network, tolerance(network.crs))
        two_way = before is None or len(before.patterns) == 2 or before.stops[0] == before.stops[-1]
        patterns = matcher.patterns(parts, two_way, self._passed_before(before))
        listed = {network.stops.index.get(name, -1) for name in row.stop_ids.split(schema.SEPARATOR)}
        called = set(patterns[0].stops.tolist())
        ends = set(patterns[0].stops[[0, -1]].tolist())
        if before is None and network.platforms and ends <= listed < called:
            omitted = np.flatnonzero(np.isin(network.platforms.stop, list(called - listed)))
            return matcher.patterns(parts, two_way, omitted.tolist())
        return patterns

    def _passed_before(self, before: Line | None) -> set[int]:
        if before is None or not self._carrier.same_place:
            return set()
        try:
            return self._matcher.passed_platforms(self._carrier.line(before, planned=True).patterns)
        except UnmatchedError:  # which may be the very reason why it was redrawn
            return set()

    def _served(self, line: Line, row: _Row, before: Line | None) -> Line:
        """The headway holds and whole buses follow from it, unless the buses alone were typed."""
        cycle = line.cycle_minutes(self._problem.assumptions.layover_share)
        headway = row.headway_minutes or (before.headway_minutes if before else None)
        if row.buses and (not row.headway_minutes or abs(cycle / row.buses - row.headway_minutes) < 0.006):
            return replace(line, headway_minutes=cycle / row.buses, buses=row.buses)
        was = before.cycle_minutes(self._old.assumptions.layover_share) if before else math.nan
        if before and not row.headway_minutes and math.isclose(cycle, was):
            return replace(line, headway_minutes=headway, buses=before.buses)
        return _at_headway(line, headway, self._problem) if headway else line

    def _typed(self, features: Features, name: str, origin: Any) -> list[float | None]:
        written = np.array([*(getattr(line, name) for line in self.stored), None], float)[origin]
        typed = features.edits(name, written)
        for row in np.flatnonzero((typed < 0.01) | (typed > limits.BUSES)):
            features.refuse(row, f"{name} is {typed[row]:g}. Give a likelier number, or delete the route.")
        return [None if np.isnan(value) else float(value) for value in typed]

    def _stored_shapes(self) -> Any:
        """The geometry that each stored line was written with, in the problem's CRS."""
        shapes = read_stored(self._path, "route_shapes", tuple[bytes, ...]) if self.stored else ()
        drawn = shapely.from_wkb(np.array(shapes or (), object), on_invalid="ignore")
        if len(drawn) != len(self.stored):
            raise damaged(self._path, "its routes lack their shapes")
        source, target = self._old.network.crs, self._problem.network.crs
        if source and target and source != target:
            return shapely.transform(drawn, lambda points: project(points, source, target))
        return drawn

    @cached_property
    def _matcher(self) -> StreetMatcher | LinkMatcher:
        network = self._problem.network
        if network.streets is None or network.platforms is None:
            return LinkMatcher(network)
        return StreetMatcher(
            network, network.streets, network.platforms, self._problem.assumptions.dwell_minutes
        )


def _at_headway(line: Line, headway_minutes: float, problem: Problem) -> Line:
    buses = line.cycle_minutes(problem.assumptions.layover_share) / headway_minutes
    return replace(
        line, headway_minutes=headway_minutes, buses=float(max(1, math.ceil(buses - _ROUNDING_BUSES)))
    )


def _with_usual_headway(lines: list[Line], problem: Problem, notes: list[str]) -> tuple[Line, ...]:
    """Lines drawn without a headway run as often as the others typically do."""
    known = [line.headway_minutes for line in lines if line.headway_minutes]
    if not known or len(known) == len(lines):
        return tuple(lines)
    usual = median(known)
    notes.append(
        f"{counted(len(lines) - len(known), 'route')} had neither headway_minutes nor buses, and got the "
        f"median headway of the others, {usual:.1f} minutes."
    )
    return tuple(line if line.headway_minutes else _at_headway(line, usual, problem) for line in lines)

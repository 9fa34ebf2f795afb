"""Route sets as text: a title, the number of routes, one `1-2-3` line a route, then any frequencies."""

import itertools
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from geotrans.errors import InputError
from geotrans.loaders.route_text.stop_ids import RouteIds
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.text import read_text
from geotrans.model import Line, Problem, RouteSet, limits
from geotrans.model.limited_stops import TITLE_MARK, limited_stop_line
from geotrans.wording import counted


@dataclass
class _WrittenSet:
    """One set as written."""

    title: str = ""
    stated: int | None = None  # the number of routes that it announces
    routes: list[list[str]] = field(default_factory=list)
    frequencies: list[float] = field(default_factory=list)  # buses an hour

    @property
    def awaits_routes(self) -> bool:
        return len(self.routes) < (self.stated or 0)


def read_route_text(path: str | Path, problem: Problem, encoding: str | None = None) -> list[RouteSet]:
    """Every set in a file. A route that the network cannot carry is left out and becomes a fault."""
    path, notes, ids = Path(path), list[str](), RouteIds(problem.network)
    text = read_text(path, notes, encoding)
    sets = _written_sets(text, ids, path.name)
    # Any table of numbers looks like routes written with commas, so those must prove more.
    is_route = ids.known if re.search(r'[\w"] ?- ?[\w"]', text) else ids.is_linked
    if not any(is_route(route) for written in sets for route in written.routes):
        raise InputError(
            f"{path.name} holds no routes on the stops of {problem.name}. Write one route a line, "
            f"as stop ids joined by hyphens: {'-'.join(problem.network.stops.ids[:3])}."
        )
    return [replace(_route_set(written, path, problem, ids), notes=tuple(notes)) for written in sets]


def _written_sets(text: str, ids: RouteIds, label: str) -> list[_WrittenSet]:
    rows = _rows(text)
    sets = [_WrittenSet()]
    for (number, line, gap), (_, following, _) in itertools.pairwise([*rows, (0, "", False)]):
        written = sets[-1]
        leads_routes = not cells.is_number(following) and ids.split(following, awaited=False) is not None
        if _is_frequency(line, written, gap, leads_routes):
            written.frequencies.append(_frequency(line, f"{label} line {number}"))
            continue
        route, count = ids.split(line, written.awaits_routes), _count(line)
        opens = (gap or not written.routes) and not written.awaits_routes
        if route and opens and _count(following) is not None and not ids.is_linked(route):
            route = None  # a title such as "2024-03-05"
        if route:
            is_new = bool(written.frequencies or (written.routes and opens))
        else:
            is_new = bool(written.routes or (count is None and written.stated is not None))
        if is_new:
            sets.append(written := _WrittenSet())
        if route:
            written.routes.append(route)
        else:
            written.title, written.stated = (line, None) if count is None else (written.title, count)
    return [written for written in sets if written.routes or written.stated]


def _rows(text: str) -> list[tuple[int, str, bool]]:
    """Each line that says something, with its number and whether an empty one parts it from the last."""
    lines = [(number, _tidy(line)) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(0, ""), *((number, line) for number, line in lines if not line.startswith("#"))]
    rows = [(number, line, not before) for (_, before), (number, line) in itertools.pairwise(lines) if line]
    double_spaced = all(gap for _, _, gap in rows)
    return [(number, line, gap and not double_spaced) for number, line, gap in rows]


def _tidy(line: str) -> str:
    """A line without the padding and quotation marks that a spreadsheet gives it."""
    line = line.strip().rstrip(",;\t ")
    return line[1:-1].strip() if line.count('"') == 2 and line[0] == line[-1] == '"' else line


def _count(line: str) -> int | None:
    match = re.fullmatch(r"([0-9]{1,9})([.,]0+)?", line)
    return int(match[1]) if match else None


def _is_frequency(line: str, written: _WrittenSet, gap: bool, leads_routes: bool) -> bool:
    """A number after a set's routes is a frequency, unless it counts the routes of the next set."""
    if len(written.frequencies) >= len(written.routes) or not cells.is_number(line):
        return False
    if "," in line and (written.stated is None or written.awaits_routes):
        return False  # a route of two stops
    return _count(line) is None or not (leads_routes or (gap and not written.frequencies))


def _frequency(line: str, place: str) -> float:
    value = cells.as_number(line, "," if "," in line else ".")
    if value is None or not 1e-6 < value < 1e6:
        raise InputError(f'{place}: "{line}" is no frequency. Give buses an hour, above 0.')
    return value


def _route_set(written: _WrittenSet, path: Path, problem: Problem, ids: RouteIds) -> RouteSet:
    title, count = written.title or path.stem, len(written.routes)
    if count > limits.ROUTES:
        raise InputError(
            f"{path.name}: a set of {count:,} routes is past the limit of {limits.ROUTES:,}. "
            "Put a title or an empty line between sets."
        )
    if len(written.frequencies) not in (0, count):
        raise InputError(
            f'{path.name}: "{title}" has {counted(count, "route")} but '
            f"{counted(len(written.frequencies), 'frequency', 'frequencies')}. "
            "Give one for each route, or none."
        )
    lines, faults = _lines(written, problem, ids)
    if written.stated not in (None, count):
        faults.append(f"{path.name} announces {counted(written.stated or 0, 'route')} but lists {count}")
    return RouteSet(" ".join(title.replace(TITLE_MARK, "").split()), tuple(lines), tuple(faults))


def _lines(written: _WrittenSet, problem: Problem, ids: RouteIds) -> tuple[list[Line], list[str]]:
    """A route with the stops of one of today's lines is that line, which need not follow the links."""
    unused = list(problem.today)
    taken = {line.name for line in unused}
    names = (str(number) for number in itertools.count(1) if str(number) not in taken)
    passes_stops = TITLE_MARK in written.title and not problem.is_city
    lines, faults = [], []
    for k, route in enumerate(written.routes):
        try:
            stops = ids.stops(route)
            if line := next((line for line in unused if line.stops.tolist() == stops), None):
                unused.remove(line)
            elif passes_stops:
                line = limited_stop_line(problem, stops, next(names))
            else:
                line = problem.network.line(stops, next(names))
        except InputError as error:
            faults.append(f"route {k + 1}: {error}")
        else:
            lines.append(
                _with_service(line, written.frequencies[k], problem) if written.frequencies else line
            )
    return lines, faults


def _with_service(line: Line, frequency: float, problem: Problem) -> Line:
    """The line at this many buses an hour, allowing for the file's six decimals."""
    if line.headway_minutes and abs(60 / line.headway_minutes - frequency) < 1e-6:
        return line
    buses = line.cycle_minutes(problem.assumptions.layover_share) * frequency / 60
    buses = round(buses) if abs(buses - round(buses)) < 1e-3 else buses
    return replace(line, headway_minutes=60 / frequency, buses=buses or None)

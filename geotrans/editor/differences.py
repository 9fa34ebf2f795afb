"""How two networks differ, route by route, in words."""

from typing import NamedTuple

from geotrans.editor.drafts import Lines, by_route
from geotrans.exporters.names import long_name, stop_name
from geotrans.model import Line, Problem
from geotrans.wording import counted


class RouteChange(NamedTuple):
    name: str
    kind: str  # "added", "withdrawn", "rerouted", "retimed", or "shifted" if only its departures move
    words: str


def route_changes(problem: Problem, before: Lines, after: Lines) -> list[RouteChange]:
    """A change for each route that does not run as it did."""
    old, new = by_route(before), by_route(after)
    changes = (_change(problem, name, old.get(name, ()), new.get(name, ())) for name in old | new)
    return [change for change in changes if change]


def same_course(one: Line, other: Line) -> bool:
    return _course(one) == _course(other)


def stops_changed(before: Lines, after: Lines) -> list[str]:
    """Such as "3 stops added" and "1 stop dropped"."""
    old, new = (
        {int(s) for line in lines for p in line.patterns for s in p.stops} for lines in (before, after)
    )
    counts = (len(new - old), "added"), (len(old - new), "dropped")
    return [f"{counted(count, 'stop')} {verb}" for count, verb in counts if count]


def _change(problem: Problem, name: str, old: Lines, new: Lines) -> RouteChange | None:
    if old == new:
        return None
    if not new:
        return RouteChange(name, "withdrawn", f"Withdrawn: {long_name(problem.network, _main(old))}")
    if not old:
        return RouteChange(
            name, "added", f"New: {long_name(problem.network, _main(new))}, every {_every(new)}"
        )
    parts = _service_changed(old, new)
    if {line.headways for line in old} != {line.headways for line in new}:
        parts.append("other headways outside the design period")
    if sorted(map(_course, old)) != sorted(map(_course, new)):
        course = [*_new_ends(problem, old, new), *stops_changed(old, new)] or [
            "another way between its stops"
        ]
        return RouteChange(name, "rerouted", _sentence([*course, *parts]))
    if not parts and [line.departures for line in old] != [line.departures for line in new]:
        return RouteChange(name, "shifted", "Leaves at other minutes past the hour")
    return RouteChange(name, "retimed", _sentence(parts)) if parts else None


def _course(line: Line) -> list[bytes]:
    paths = (each.arcs.values.tobytes() if each.arcs else b"" for each in line.patterns)
    return [*(each.stops.tobytes() for each in line.patterns), *paths]


def _new_ends(problem: Problem, old: Lines, new: Lines) -> list[str]:
    before, after = ({int(stop) for line in lines for stop in line.stops[[0, -1]]} for lines in (old, new))
    names = [stop_name(problem.network, stop) for stop in sorted(after - before)]
    return [f"now ends at {' and '.join(names)}"] if names else []


def _service_changed(old: Lines, new: Lines) -> list[str]:
    parts = [] if len(old) == len(new) else [f"{len(new)} branch{'es' * (len(new) > 1)}, not {len(old)}"]
    if _every(old) != _every(new):
        return [*parts, f"every {_every(new)}, not {_every(old)}"]
    return parts or ["other headways on its branches"] * (_headways(old) != _headways(new))


def _main(branches: Lines) -> Line:
    """The one that runs most often, and of those the one with most calls. The page lists the same."""
    return min(branches, key=lambda line: (line.headway_minutes, -sum(len(p.stops) for p in line.patterns)))


def _headways(lines: Lines) -> list[float]:
    return sorted(round(line.headway_minutes or 0, 1) for line in lines)


def _every(lines: Lines) -> str:
    headways = _headways(lines)
    return f"{' to '.join(f'{each:g}' for each in sorted({headways[0], headways[-1]}))} min"


def _sentence(parts: list[str]) -> str:
    text = "; ".join(parts)
    return text[0].upper() + text[1:]

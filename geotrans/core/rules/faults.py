"""The rules that a set of lines breaks, in words."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geotrans.core.graph.link_matrix import two_way_minutes
from geotrans.core.rules.coverage import served_stops
from geotrans.core.rules.headways import headway_of
from geotrans.model import Line, Metrics, Network, Problem

_SLACK = 1e-6  # so that rounding breaks no rule
_MOST_NAMED = 12

Course = tuple[tuple[int, ...], ...]
Labelled = Sequence[tuple[str, Line]]


def course(line: Line) -> Course:
    """What two lines have in common when they are the same route, whichever end they start from."""
    return tuple(sorted(tuple(pattern.stops.tolist()) for pattern in line.patterns))


def find_faults(
    problem: Problem,
    lines: Sequence[Line],
    metrics: Metrics,
    *,
    load_factors: Sequence[float | None],
    stranded: float,
    start: Sequence[Line] = (),
) -> tuple[str, ...]:
    """One sentence for each broken rule. `stranded` is the percentage of trips that cannot be made.

    A line that runs today is a fact, not a design: the rules of shape pass over it, and so do those of
    headway while it keeps today's.
    """
    labelled = list(zip(_labels(lines), lines, strict=True))
    courses = {course(line) for line in problem.today}
    services = {_service(line) for line in problem.today}
    redrawn = [(label, line) for label, line in labelled if course(line) not in courses]
    retimed = [(label, line) for label, line in labelled if _service(line) not in services]
    return (
        *_count_faults(problem, len(lines)),
        *_shape_faults(problem, redrawn),
        *_duplicate_faults(redrawn),
        *_reach_faults(problem, lines, metrics, stranded),
        *_change_faults(problem, lines, start or problem.today),
        *(_service_faults(problem, retimed, metrics) if retimed else ()),
        *_capacity_faults(labelled, load_factors, metrics),
    )


def is_overloaded(load_factor: float | None) -> bool:
    return load_factor is not None and load_factor > 1 + _SLACK


def _service(line: Line) -> tuple[Course, float]:
    return course(line), round(line.headway_minutes or 0, 4)


def _labels(lines: Sequence[Line]) -> list[str]:
    return [line.name or str(position) for position, line in enumerate(lines, 1)]


def _listed(rule: str, noun: str, names: Iterable[str]) -> Iterator[str]:
    """The fault, if anything is named."""
    if named := list(names):
        more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
        yield f"{rule}: {noun}{'s' * (len(named) > 1)} {', '.join(named[:_MOST_NAMED])}{more}"


def _bound_faults(
    lines: Labelled,
    rule: str,
    unit: str,
    measure: Callable[[Line], float],
    least: float | None,
    most: float | None,
) -> Iterator[str]:
    for side, sign, bound in (("under", -1, least), ("over", 1, most)):
        if bound is not None:
            values = ((label, measure(line)) for label, line in lines)
            outside = (f"{label} ({value:.4g})" for label, value in values if sign * (value - bound) > _SLACK)
            yield from _listed(f"{rule} {side} {bound:g} {unit}", "route", outside)


def _count_faults(problem: Problem, count: int) -> Iterator[str]:
    rules = problem.rules
    if rules.min_routes is not None and count < rules.min_routes:
        yield f"too few routes: {count}, where the rules ask for {rules.min_routes}"
    if rules.max_routes is not None and count > rules.max_routes:
        yield f"too many routes: {count}, where the rules allow {rules.max_routes}"


def _shape_faults(problem: Problem, lines: Labelled) -> Iterator[str]:
    rules, stops = problem.rules, problem.network.stops
    repeats = (f"{label} (stop {stops.ids[stop]})" for label, line in lines for stop in _repeats(line)[:1])
    yield from _listed("a route repeats a stop", "route", repeats)
    yield from _bound_faults(
        lines, "route length", "stops", lambda line: len(line.stops), rules.min_stops, rules.max_stops
    )
    yield from _bound_faults(
        lines,
        "route time",
        "minutes",
        lambda line: line.route_minutes,
        rules.min_route_minutes,
        rules.max_route_minutes,
    )
    if rules.max_detour is not None and lines:
        detour = _detours(problem.network, [line for _, line in lines]).__getitem__
        yield from _bound_faults(lines, "detour", "times the quickest way", detour, None, rules.max_detour)
    ends = ((label, int(stop)) for label, line in lines for stop in line.stops[[0, -1]])
    astray = (f"{label} (stop {stops.ids[stop]})" for label, stop in ends if not stops.terminal[stop])
    yield from _listed("ends off a terminal", "route", astray)


def _repeats(line: Line) -> list[int]:
    """The stops served twice in one direction. A loop may end where it began."""
    is_loop = len(line.patterns) == 1 and line.stops[0] == line.stops[-1]
    visits = (Counter(pattern.stops[int(is_loop) :].tolist()) for pattern in line.patterns)
    return [stop for counts in visits for stop, count in counts.items() if count > 1]


def _detours(network: Network, lines: Sequence[Line]) -> dict[Line, float]:
    """Each line's time over the quickest on two-way links between its ends; 1 where there is no such way."""
    graph = two_way_minutes(network)
    quickest = {line: float(dijkstra(graph, indices=line.stops[0])[line.stops[-1]]) for line in lines}
    return {line: line.route_minutes / best if 0 < best < np.inf else 1.0 for line, best in quickest.items()}


def _duplicate_faults(lines: Labelled) -> Iterator[str]:
    first: dict[Course, str] = {}
    copies = []
    for label, line in lines:
        if course(line) in first:
            copies.append(f"{label} (same as {first[course(line)]})")
        first.setdefault(course(line), label)
    yield from _listed("duplicate routes", "route", copies)


def _reach_faults(
    problem: Problem, lines: Sequence[Line], metrics: Metrics, stranded: float
) -> Iterator[str]:
    stops, floor = problem.network.stops, problem.rules.coverage
    missed = np.flatnonzero(stops.required & ~served_stops(problem, lines))
    yield from _listed("a stop is unserved", "stop", (stops.ids[stop] for stop in missed))
    if stranded:
        yield f"disconnected: {stranded:.3g}% of trips have no path"
    if floor is not None and metrics.coverage is not None and metrics.coverage < floor - _SLACK:
        yield f"coverage under {floor:.4g}% of residents: {metrics.coverage:.4g}%"


def _change_faults(problem: Problem, lines: Sequence[Line], before: Sequence[Line]) -> Iterator[str]:
    rules = problem.rules
    old, new = set(map(course, before)), set(map(course, lines))
    started = {line.name for line in before}
    known = (*before, *(line for line in problem.today if line.name not in started))
    lost = {line.name for line in known if line.name in rules.keep and course(line) not in new}
    yield from _listed("a line to keep is changed or missing", "line", sorted(lost))
    if rules.max_changes is not None and before:
        dropped, added = _count_absent(before, new), _count_absent(lines, old)
        if max(dropped, added) > rules.max_changes:
            yield f"more than {rules.max_changes} changes: {dropped} lines redrawn or dropped, {added} new"


def _count_absent(lines: Sequence[Line], courses: set[Course]) -> int:
    """The lines that are not among these courses. Branches and directions that share a name count once."""
    return len({line.name or position for position, line in enumerate(lines) if course(line) not in courses})


def _service_faults(problem: Problem, lines: Labelled, metrics: Metrics) -> Iterator[str]:
    rules = problem.rules
    timed = [(label, line) for label, line in lines if line.headway_minutes is not None]
    if rules.fleet is not None and metrics.fleet is not None and metrics.fleet > rules.fleet + _SLACK:
        yield f"too many buses: {metrics.fleet:.6g}, where the fleet is {rules.fleet}"
    yield from _bound_faults(timed, "headway", "minutes", _headway, rules.min_headway, rules.max_headway)
    if rules.clock_face:
        headways = ((label, _headway(line)) for label, line in timed)
        odd = (f"{label} ({h:.4g})" for label, h in headways if headway_of(h, 1, 0.0, True) - h > _SLACK)
        yield from _listed("headway not clock-face", "route", odd)


def _headway(line: Line) -> float:
    return float(line.headway_minutes or 0)


def _capacity_faults(
    lines: Labelled, load_factors: Sequence[float | None], metrics: Metrics
) -> Iterator[str]:
    pairs = zip(lines, load_factors, strict=True)
    overloaded = (f"{label} ({factor:.0%} full)" for (label, _), factor in pairs if is_overloaded(factor))
    remedy = "no fleet would do under these rules"
    if metrics.fleet_needed:
        remedy = f"a fleet of {metrics.fleet_needed} would do"
    return (f"{fault}; {remedy}" for fault in _listed("over capacity", "route", overloaded))

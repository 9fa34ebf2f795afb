"""Turn the search's lines back into a plan's. One that is recognisably a starting route keeps its name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine
from geotrans.model import Line

_RECOGNISABLE = 0.5  # twice the stops that two lines share, over the stops of both


def plan_lines(
    graph: HopGraph, lines: Sequence[TimedLine], start: Sequence[Line], *, as_branches: bool = True
) -> tuple[Line, ...]:
    """In the order of the starting lines, and then the new ones, the most frequent first.

    Unless `as_branches`, a redrawn line takes no name that another still has, and so counts as a route.
    """
    order, models = {line: place for place, line in enumerate(start)}, _namesakes(lines, start, as_branches)
    placed: list[tuple[float, Line]] = []
    for timed in lines:
        if timed.lines:
            placed += zip((order.get(line, len(start)) for line in timed.lines), _retimed(timed), strict=True)
            continue
        patterns, model = tuple(graph.pattern(leg.hops) for leg in timed.course.legs), models.get(timed)
        line = replace(model, patterns=patterns) if model else Line(patterns)
        line = replace(line, headway_minutes=timed.headway, buses=_buses(timed), departures=_times(timed))
        placed.append((order[model] if model else len(start) + timed.headway, line))
    return tuple(line for _, line in sorted(placed, key=lambda pair: pair[0]))


def _retimed(timed: TimedLine) -> Iterator[Line]:
    times = iter(_times(timed))
    for line in timed.lines:
        if timed.untouched:
            yield line
            continue
        patterns = tuple(replace(each, id="", continues_as="") for each in line.patterns)
        own, buses = tuple(next(times) for _ in patterns), _buses(timed) / len(timed.lines)
        yield replace(line, patterns=patterns, headway_minutes=timed.headway, buses=buses, departures=own)


def _times(timed: TimedLine) -> tuple[float, ...]:
    """Each leg's first departure in the period."""
    start = timed.baseline.timetabler.today.design.start
    return tuple(round(60 * (start + (time - start) % timed.headway)) / 60 for time in timed.departures)


def _buses(timed: TimedLine) -> float:
    """Not rounded up, since lines that meet share buses."""
    return timed.course.cycle_minutes / timed.headway


def _namesakes(lines: Sequence[TimedLine], start: Sequence[Line], as_branches: bool) -> dict[TimedLine, Line]:
    """The starting line that each redrawn one continues, the closest likeness first."""
    present = {line for timed in lines for line in timed.lines}
    gone = {
        line: {stop for each in line.patterns for stop in each.stops.tolist()}
        for line in start
        if line not in present
    }
    likeness = [
        (2 * len(stops & timed.course.stops) / (len(stops) + len(timed.course.stops)), timed, line)
        for timed in lines
        if not timed.lines
        for line, stops in gone.items()
    ]
    found, taken = dict[TimedLine, Line](), set() if as_branches else {line.name for line in present}
    for share, timed, line in sorted(likeness, key=lambda each: -each[0]):
        if share >= _RECOGNISABLE and timed not in found and line.name not in taken:
            found[timed] = line
            taken.add(line.name)
    return found

"""Turn lines into the search's own, pairing one-way lines with their ways back."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from geotrans.algorithms.anneal.redesign.courses import Surveyor
from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph, platforms_of
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine
from geotrans.algorithms.anneal.redesign.tours import Tour, loop_tour
from geotrans.model import Line
from geotrans.service.changes import Changes

_SAME_END_METRES = 600.0
_LOOP_CIRCUITY = 3.0  # a pattern whose ends are so near, for how far it goes, comes back by itself
_OTHER_HEADWAY = 2.01  # times: two directions that differ by more are not one line


def timed_lines(surveyor: Surveyor, lines: Sequence[Line]) -> list[TimedLine]:
    """Those that run as today keep their real trips. The others need headways and departures."""
    baseline, graph = surveyor.baseline, surveyor.graph
    unchanged, found = Changes(baseline.timetabler.today, lines, surveyor.rules).unchanged, []
    for group in _grouped(graph, lines, unchanged):
        own = tuple(lines[position] for position in group)
        real = [baseline.lines[unchanged[position]] for position in group if position in unchanged]
        departures = tuple(time for each in real or own for time in each.departures)
        headway = len(own) / sum(1 / (line.headway_minutes or np.inf) for line in own)
        course = surveyor.given(own, _tour(graph, own))
        found.append(TimedLine(baseline, course, headway, departures, untouched=True, real=real))
    return found


def _tour(graph: HopGraph, lines: tuple[Line, ...]) -> Tour | None:
    legs = [graph.hops_of(pattern) for line in lines for pattern in line.patterns]
    if len(legs) == 2:
        return Tour(legs[0], legs[1])
    return loop_tour(graph, legs[0]) if _is_loop(graph, lines[0]) else None


def _is_loop(graph: HopGraph, line: Line) -> bool:
    points = graph.points[platforms_of(line.patterns[0])]
    gap = abs(points[-1] - points[0])
    return len(points) > 2 and gap <= min(_SAME_END_METRES, np.abs(points - points[0]).max() / _LOOP_CIRCUITY)


def _grouped(graph: HopGraph, lines: Sequence[Line], unchanged: dict[int, int]) -> Iterator[tuple[int, ...]]:
    """Positions of lines. One-way lines pair up within their route first, and the most frequent first."""
    one_way = [k for k, line in enumerate(lines) if len(line.patterns) == 1 and not _is_loop(graph, line)]
    ends = {k: graph.points[platforms_of(lines[k].patterns[0])[[0, -1]]] for k in one_way}
    pairs = []
    for a, b in combinations(one_way, 2):
        shorter, longer = sorted(lines[k].headway_minutes or 0.0 for k in (a, b))
        both_real = a in unchanged and b in unchanged
        if both_real or (a not in unchanged and b not in unchanged and shorter == longer):
            gap = np.abs(ends[a] - ends[b][::-1]).max()
            if gap <= _SAME_END_METRES and longer <= _OTHER_HEADWAY * shorter:
                pairs.append((lines[a].name != lines[b].name, longer, gap, a, b))
    left = dict.fromkeys(range(len(lines)))
    for *_, a, b in sorted(pairs):
        if a in left and b in left:
            del left[a], left[b]
            yield a, b
    yield from ((position,) for position in left)

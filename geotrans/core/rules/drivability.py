"""The rule that a bus can drive a route both ways, with no banned turn and no stop twice."""

from collections import Counter
from collections.abc import Iterator

from geotrans.core.graph.stop_graph import Bounds, Graph, Marks, next_visit
from geotrans.core.rules.rule import Review, Rule, listed
from geotrans.jit import hot, inlined
from geotrans.model import Ints, Line


@inlined
def allows(graph: Graph, bounds: Bounds, marks: Marks, route: Ints) -> bool:
    return is_path(graph, marks, route)


@inlined
def is_path(graph: Graph, marks: Marks, route: Ints) -> bool:
    """Whether a bus can drive these stops both ways without coming to any twice."""
    visit = next_visit(marks)
    marks[route[0]] = visit
    for position in range(1, len(route)):
        stop = route[position]
        if marks[stop] == visit or graph.link[route[position - 1], stop] < 0:
            return False
        marks[stop] = visit
    return not graph.on_streets or _is_drivable(graph, marks, route)


@inlined
def may_follow(graph: Graph, link: int, following: int) -> bool:
    """Whether a bus can go on from one link into another without a U-turn or a banned turn."""
    if graph.enters[link] != graph.leaves[following]:
        return False
    for ban in range(graph.banned_starts[link], graph.banned_starts[link + 1]):
        if graph.banned[ban] == graph.heads[following]:
            return False
    return True


@hot
def _is_drivable(graph: Graph, marks: Marks, route: Ints) -> bool:
    for position in range(2, len(route)):
        stop = route[position - 1]
        if not may_follow(graph, graph.link[route[position - 2], stop], graph.link[stop, route[position]]):
            return False
    for back in range(2):
        visit = next_visit(marks)
        for position in range(1, len(route)):
            link = graph.link[route[position - 1 + back], route[position - back]]
            for entry in range(graph.junction_starts[link], graph.junction_starts[link + 1]):
                if marks[graph.junctions[entry]] == visit:
                    return False
                marks[graph.junctions[entry]] = visit
    return True


def faults(review: Review) -> Iterator[str]:
    ids = review.problem.network.stops.ids
    visits = (Counter(pattern.stops.tolist()) for line in review.problem.today for pattern in line.patterns)
    usual = {stop for counts in visits for stop, count in counts.items() if count > 1}
    found = (
        (label, [stop for stop in _repeats(line) if stop not in usual]) for label, line in review.redrawn
    )
    repeats = (f"{label} (stop {ids[stops[0]]})" for label, stops in found if stops)
    return listed("a route repeats a stop", "route", repeats)


def _repeats(line: Line) -> list[int]:
    """The stops served twice in one direction. A loop may close, and on streets come back the same way."""
    pattern = line.patterns[0]
    if len(line.patterns) == 1 and pattern.platforms is not None:
        return [stop for stop, count in Counter(pattern.stops[1:].tolist()).items() if count > 2]
    is_loop = len(line.patterns) == 1 and line.stops[0] == line.stops[-1]
    visits = (Counter(pattern.stops[int(is_loop) :].tolist()) for pattern in line.patterns)
    return [stop for counts in visits for stop, count in counts.items() if count > 1]


RULE = Rule(faults, allows, stage=2)

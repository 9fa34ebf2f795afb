"""The K quickest paths between two stops that visit none twice (Yen 1971), and that a bus can drive.

SciPy's knows no banned turns, and compiled loops cannot call it.
"""

import heapq

import numpy as np

from geotrans.core.graph.route_arrays import Routes, put, route_at
from geotrans.core.graph.stop_graph import Graph
from geotrans.core.rules.drivability import may_follow
from geotrans.jit import hot, kernel
from geotrans.model import Flags, Ints


@kernel
def _spur(graph: Graph, path: Ints, length: int, target: int, taken: Flags) -> tuple[int, float]:
    """Complete `path[:length]` by A* over links, leaving its last stop for none that is `taken`.

    Returns the length and the minutes of the whole, or 0 and inf.
    """
    before = np.full(len(graph.heads), -2, np.int32)
    barred, minutes, link = np.zeros(len(taken), np.bool_), 0.0, -1
    barred[path[0]] = True
    for position in range(1, length):
        link = graph.link[path[position - 1], path[position]]
        minutes, barred[path[position]] = minutes + graph.minutes[link], True
    root, queue = link, [(minutes, minutes, link, -1)]
    while queue:
        _, minutes, link, previous = heapq.heappop(queue)
        if link != root:
            if before[link] != -2:
                continue
            before[link] = previous
        stop = path[length - 1] if link == root else graph.heads[link]
        if stop == target:
            return _trace(graph.heads, before, root, link, path, length), minutes
        for offset in range(graph.starts[stop + 1] - graph.starts[stop]):
            onward = graph.starts[stop] + np.int64(offset)  # as wide as the queue's other links
            head = graph.heads[onward]
            if barred[head] or before[onward] != -2 or (link == root and taken[head]):
                continue
            if link < 0 or may_follow(graph, link, onward):
                reached = minutes + graph.minutes[onward]
                heapq.heappush(queue, (reached + graph.quickest[head, target], reached, onward, link))
    return 0, np.inf


@hot
def _trace(heads: Ints, before: Ints, root: int, last: int, path: Ints, length: int) -> int:
    """Write the stops from the root link to the last one behind `path[:length]`. 0 if they do not fit."""
    link = last
    while link != root:
        length, link = length + 1, before[link]
    if length > len(path):
        return 0
    link, position = last, length
    while link != root:
        position -= 1
        path[position], link = heads[link], before[link]
    for position in range(length):  # a way round a banned turn may loop
        for earlier in range(position):
            if path[earlier] == path[position]:
                return 0
    return length


@hot
def _starts_with(route: Ints, root: Ints) -> bool:
    same = len(route) >= len(root)
    for position in range(len(root) * same):
        same &= route[position] == root[position]
    return same


@kernel
def quickest_paths(graph: Graph, source: int, target: int, paths: Routes, minutes: np.ndarray) -> int:
    """Fill the slots of `paths` and `minutes`, the quickest first. Returns how many there are.

    Paths with more stops than a slot holds are passed over.
    """
    wanted, path = len(paths.lengths), np.zeros(paths.stops.shape[1], np.int32)
    taken, found = np.zeros(len(graph.terminal), np.bool_), 0
    for slot in range(wanted):
        paths.lengths[slot], minutes[slot] = 0, np.inf
    # The slots behind those found hold the best candidates so far, in order.
    for latest in range(-1, wanted - 1):
        if latest >= 0 and not paths.lengths[latest]:
            break
        for length in range(1, 2 if latest < 0 else paths.lengths[latest]):
            path[0] = source
            for position in range(1, length):
                path[position] = paths.stops[latest, position]
            taken[:] = False
            for slot in range(latest + 1):
                if _starts_with(route_at(paths, slot), path[:length]):
                    taken[paths.stops[slot, length]] = True
            whole, time = _spur(graph, path, length, target, taken)
            if whole:
                _rank(paths, minutes, latest + 1, path[:whole], time)
    for length in paths.lengths:
        found += length > 0
    return found


@hot
def _rank(paths: Routes, minutes: np.ndarray, first: int, path: Ints, time: float) -> None:
    """Insert a candidate among the slots from `first` on, unless it is there or too slow."""
    slot = len(minutes)
    for other in range(first, slot):
        if _starts_with(route_at(paths, other), path):
            return
    while slot > first and time < minutes[slot - 1] - 1e-9:
        slot -= 1
        if slot + 1 < len(minutes):
            put(paths, slot + 1, route_at(paths, slot))
            minutes[slot + 1] = minutes[slot]
    if slot < len(minutes):
        put(paths, slot, path)
        minutes[slot] = time

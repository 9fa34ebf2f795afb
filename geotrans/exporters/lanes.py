"""Lanes for lines that share a street, so that they can be drawn side by side."""

from collections.abc import Container, Sequence
from difflib import SequenceMatcher
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.exporters.edges import Edges, Stretch
from geotrans.model import Line, Pattern, Ragged

# Ways out and back that keep this close, as on a dual carriageway, are drawn as one. Two bundles of lines
# would lie on top of each other.
_SAME_STREET_METRES = 60.0

Route = str | int  # a name, which branches share, or the position of a line without one
Bundles = dict[int, list[Route]]  # for each edge, its routes from right to left
Courses = dict[tuple[Pattern, ...], list[Stretch]]


class Stroke(NamedTuple):
    """A stretch of one line, in its lanes."""

    stretch: Stretch
    lanes: list[int]  # for each step, half-widths of a line to the left of the edge's middle

    def stands_out(self, lane_metres: float) -> bool:
        """Whether, with lanes this wide, it is the trunk of its line or lies clear of that."""
        gap = self.stretch.gap_metres
        return gap is None or gap > lane_metres * (2 + max(map(abs, self.lanes)))


def lay_out(edges: Edges, lines: Sequence[Line], known: Courses | None = None) -> list[list[Stroke]]:
    """The strokes of each line: one from end to end, and more where its two directions part.

    A line joins a bundle on the outside and keeps its side until it leaves, so lines do not weave.
    The branches of one route share a lane. `known` saves the work for lines that were laid out before.
    """
    bundles: Bundles = {}
    known = {} if known is None else known
    routes, stretches = [line.name or position for position, line in enumerate(lines)], []
    for route, line in zip(routes, lines, strict=True):
        if line.patterns not in known:
            known[line.patterns] = _stretches(edges, line, bundles)
        stretches.append(known[line.patterns])
        for stretch in stretches[-1]:
            _join_bundles(edges, route, stretch.steps, bundles)
    return [
        [Stroke(stretch, [_lane(bundles, step, route) for step in stretch.steps]) for stretch in own]
        for route, own in zip(routes, stretches, strict=True)
    ]


def _stretches(edges: Edges, line: Line, taken: Container[int]) -> list[Stretch]:
    out, back = edges.follow(line.patterns[0]), edges.follow(line.patterns[-1]).reversed()
    if len(line.patterns) == 1 or out.steps == back.steps:
        return [out]
    trunk = _trunk(out, back, taken)
    spine = shapely.LineString(np.concatenate([edges.shape(step) for step in trunk.steps]))
    shapely.prepare(spine)
    astray = _astray(edges, spine, {*out.steps, *back.steps} - set(trunk.steps))
    return [trunk, *_branches(edges, spine, astray, out), *_branches(edges, spine, astray, back)]


def _trunk(out: Stretch, back: Stretch, taken: Container[int]) -> Stretch:
    """Wherever two ways between the same ends differ, the one that earlier lines have taken more of."""
    steps: tuple[int, ...] = ()
    for _, a, b, c, d in SequenceMatcher(None, out.steps, back.steps, autojunk=False).get_opcodes():
        steps += max(out.steps[a:b], back.steps[c:d], key=lambda way: sum(step // 2 in taken for step in way))
    first = out if steps[0] == out.steps[0] else back
    last = out if steps[-1] == out.steps[-1] else back
    return Stretch(steps, first.start, last.end)


def _astray(edges: Edges, spine: shapely.LineString, steps: set[int]) -> set[int]:
    """Those with a point that is not on the same street as the trunk."""
    shapes = Ragged.of_points([edges.shape(step) for step in steps])
    far = ~shapely.dwithin(spine, shapely.points(shapes.values), _SAME_STREET_METRES)
    return set(np.array(list(steps))[shapes.owners[far]].tolist())


def _branches(edges: Edges, spine: shapely.LineString, strays: set[int], way: Stretch) -> list[Stretch]:
    """The parts of a way that stray from the trunk, each tied to it where it leaves and returns."""

    def tie(point: np.ndarray) -> tuple[int, ...]:
        ends = shapely.get_coordinates(shapely.shortest_line(spine, shapely.Point(point)))
        return edges.straight(ends) if np.ptp(ends, axis=0).max() > 1 else ()

    branches, first = [], 0
    for astray, run in groupby(way.steps, key=strays.__contains__):
        steps = tuple(run)
        at_start, at_end = first == 0, first + len(steps) == len(way.steps)
        first += len(steps)
        if astray:
            before = () if at_start else tie(edges.shape(steps[0])[0])
            after = () if at_end else tuple(step ^ 1 for step in tie(edges.shape(steps[-1])[-1]))
            points = shapely.points(np.concatenate([edges.shape(step) for step in steps]))
            gap = round(shapely.distance(spine, points).max())
            branches.append(
                Stretch(before + steps + after, way.start * at_start, way.end if at_end else 1.0, gap)
            )
    return branches


def _join_bundles(edges: Edges, route: Route, steps: tuple[int, ...], bundles: Bundles) -> None:
    first = 0
    for shared, run in groupby([step // 2 in bundles for step in steps]):
        last = first + len(list(run))
        # A line that turns left to join a street, or to leave it, crosses no other if it keeps left.
        turns = [edges.turn(steps[n - 1], steps[n]) for n in (first, last) if shared and 0 < n < len(steps)]
        for step in steps[first:last]:
            bundle = bundles.setdefault(step // 2, [])
            if route not in bundle:
                bundle.insert(len(bundle) if (sum(turns) > 0) != step % 2 else 0, route)
        first = last


def _lane(bundles: Bundles, step: int, route: Route) -> int:
    bundle = bundles[step // 2]
    lane = 2 * bundle.index(route) - (len(bundle) - 1)
    return -lane if step % 2 else lane

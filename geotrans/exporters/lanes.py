"""Lanes for lines that share a street, so that they can be drawn side by side."""

from collections.abc import Hashable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.exporters.geometry import hop_shape
from geotrans.model import Floats, Line, Network, Pattern


class Stroke(NamedTuple):
    """A stretch of one line, to be drawn without lifting the pen."""

    steps: list[int]  # 2 * edge, plus 1 where it runs against the edge's polyline
    lanes: list[int]  # for each step, half-widths of a line to the left of the edge's middle
    start: float  # the share of the first step that lies before the line begins
    end: float  # the share of the last step that lies before it ends


class Edges:
    """The street segments, or else the straight pieces, that lines run along. Several networks may share them."""

    def __init__(self, network: Network) -> None:
        self.shapes: list[Floats] = []
        self._network = network
        self._index: dict[Hashable, int] = {}
        self._bearings: list[tuple[complex, complex]] = []  # for each step, at its start and at its end

    def strokes(self, lines: Sequence[Line]) -> list[list[Stroke]]:
        """The strokes of each line: the way out, and the way back where it takes other streets.

        A line joins a bundle on the outside and keeps its side until it leaves, so lines do not weave.
        """
        bundles: dict[int, list[int]] = {}  # for each edge, its lines from right to left
        stretches = [self._stretches(line) for line in lines]
        for position, own in enumerate(stretches):
            for stretch in own:
                self._join_bundles(position, stretch.steps, bundles)
        return [
            [each._replace(lanes=[_lane(bundles, step, position) for step in each.steps]) for each in own]
            for position, own in enumerate(stretches)
        ]

    def shape(self, step: int) -> Floats:
        """The polyline of a step, in the direction of travel."""
        return self.shapes[step // 2][:: -1 if step % 2 else 1]

    def _stretches(self, line: Line) -> list[Stroke]:
        stretches, drawn = [], set[int]()
        for pattern in line.patterns:
            steps, first = self._steps(pattern), 0
            for repeated, run in groupby(steps, key=lambda step: step // 2 in drawn):
                last = first + len(list(run))
                if not repeated:
                    start = self._share(pattern, 0, steps[0]) if first == 0 else 0.0
                    end = self._share(pattern, -1, steps[-1]) if last == len(steps) else 1.0
                    stretches.append(Stroke(steps[first:last], [], start, end))
                first = last
            drawn.update(step // 2 for step in steps)
        return stretches

    def _steps(self, pattern: Pattern) -> list[int]:
        network, steps = self._network, list[int]()
        if pattern.shapes is None:
            return self._straight_steps(network.stops.xy[pattern.stops])
        for hop in range(len(pattern.minutes)):
            if network.streets is None or pattern.arcs is None or not len(pattern.arcs[hop]):
                steps += self._straight_steps(hop_shape(network, pattern, hop))
                continue
            for arc in pattern.arcs[hop].tolist():
                if arc // 2 not in self._index:
                    self._add(arc // 2, network.streets.shapes[arc // 2])
                steps.append(2 * self._index[arc // 2] + arc % 2)
        return [step for step, _ in groupby(steps)]  # a hop begins on the arc where the one before ended

    def _straight_steps(self, points: Floats) -> list[int]:
        """Off the streets, lines share the straight pieces whose ends they share."""
        steps = []
        for tail, head in pairwise(map(tuple, points.tolist())):
            ends = (head, tail) if tail > head else (tail, head)
            if ends not in self._index:
                self._add(ends, np.array(ends))
            steps.append(2 * self._index[ends] + (tail > head))
        return steps

    def _add(self, key: Hashable, shape: Floats) -> None:
        self._index[key] = len(self.shapes)
        self.shapes.append(shape)
        leaving, arriving = (complex(*(shape[n] - shape[n - 1])) for n in (1, -1))
        self._bearings += [(leaving, arriving), (-arriving, -leaving)]

    def _share(self, pattern: Pattern, side: int, step: int) -> float:
        """How far along its street a pattern begins (side 0) or ends (side -1)."""
        hop = side % len(pattern.minutes)
        if pattern.arcs is None or not len(pattern.arcs[hop]):
            return float(-side)
        street = shapely.LineString(self.shape(step))
        kerb = shapely.Point(hop_shape(self._network, pattern, hop)[side])
        return float(street.project(kerb, normalized=True)) if street.length else float(-side)

    def _join_bundles(self, line: int, steps: list[int], bundles: dict[int, list[int]]) -> None:
        first = 0
        for shared, run in groupby([step // 2 in bundles for step in steps]):
            last = first + len(list(run))
            # A line that turns left to join a street, or to leave it, crosses no other if it keeps left.
            left = shared and self._turn(steps, first) + self._turn(steps, last) > 0
            for step in steps[first:last]:
                bundle = bundles.setdefault(step // 2, [])
                if line not in bundle:
                    bundle.insert(len(bundle) if left != step % 2 else 0, line)
            first = last

    def _turn(self, steps: list[int], before: int) -> float:
        """The angle turned to the left before this step."""
        if not 0 < before < len(steps):
            return 0.0
        arriving, leaving = self._bearings[steps[before - 1]][1], self._bearings[steps[before]][0]
        return float(np.angle(leaving * arriving.conjugate()))


def _lane(bundles: dict[int, list[int]], step: int, line: int) -> int:
    bundle = bundles[step // 2]
    lane = 2 * bundle.index(line) - (len(bundle) - 1)
    return -lane if step % 2 else lane
